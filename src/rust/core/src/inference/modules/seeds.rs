//! Where the search starts. A fit's groups may each hold several modules, or scraps of many, so
//! the nearest neighbours of some probe variables start modules too.

use rand::seq::IndexedRandom;

use super::chance::joining_correlation;
use super::module::{Member, Module, Rules};
use super::profiles::Profiles;
use crate::inference::clustered::each;
use crate::job::Monitor;
use crate::numeric::linalg::cross_product;
use crate::numeric::random::stream;

/// A module of the least size expects this many probes, up to a number that keeps the cost linear.
const PROBES_PER_MODULE: usize = 4;
const MOST_PROBES: usize = 768;
const PROBES_AT_ONCE: usize = 64;
/// More neighbours would add little to a seed's score, and blur the small modules.
const MOST_NEIGHBOURS: usize = 10;

/// Small, disjoint sets of `variables` that move together, the tightest first.
pub fn around(
    profiles: &Profiles,
    variables: &[usize],
    rules: Rules,
    monitor: &Monitor,
) -> Option<Vec<Module>> {
    let size = rules.min_size.min(MOST_NEIGHBOURS);
    if variables.len() < rules.min_size {
        return Some(Vec::new());
    }
    let count = (PROBES_PER_MODULE * variables.len() / size).min(MOST_PROBES);
    let probes = Vec::from_iter(variables.sample(&mut stream(0, &[]), count).copied());
    let neighbourhoods = each(monitor, Vec::from_iter(probes.chunks(PROBES_AT_ONCE)), |probes| {
        let products = cross_product(profiles.values.as_ref(), profiles.select(probes).as_ref());
        let nearest = |probe| nearest(products.col_as_slice(probe), variables, size, rules);
        Vec::from_iter((0..probes.len()).map(nearest))
    })?;

    let reach = |seed: &Module| rules.affinity(seed[size - 1].correlation);
    let mut seeds = neighbourhoods.concat();
    // Two members correlate by the product of what each does with their module.
    let least = joining_correlation(size, profiles.variables(), profiles.freedom);
    seeds.retain(|seed| reach(seed) > least.max(rules.min_correlation).powi(2));
    seeds.sort_by(|a, b| reach(b).total_cmp(&reach(a)));
    let mut taken = vec![false; profiles.variables()];
    seeds.retain_mut(|seed| {
        seed.retain(|member| !taken[member.variable]);
        let is_new = 2 * seed.len() > size;
        seed.iter().for_each(|member| taken[member.variable] = is_new);
        is_new
    });
    Some(seeds)
}

/// The `size` variables that correlate most with a probe, which is itself one of them.
fn nearest(correlations: &[f64], variables: &[usize], size: usize, rules: Rules) -> Module {
    let mut nearest = Module::with_capacity(size + 1);
    for &variable in variables {
        let correlation = correlations[variable];
        let is_ahead = |of: &Member| rules.affinity(of.correlation) >= rules.affinity(correlation);
        if !nearest.get(size - 1).is_some_and(is_ahead) {
            nearest.insert(nearest.partition_point(is_ahead), Member { variable, correlation });
            nearest.truncate(size);
        }
    }
    nearest
}

/// The `seeds`, and what they leave of the `groups`.
pub fn split(mut groups: Vec<Module>, mut seeds: Vec<Module>) -> Vec<Module> {
    let mut taken = Vec::from_iter(seeds.iter().flatten().map(|member| member.variable));
    taken.sort_unstable();
    for group in &mut groups {
        group.retain(|member| taken.binary_search(&member.variable).is_err());
    }
    seeds.extend(groups.into_iter().filter(|group| group.len() > 1));
    seeds
}
