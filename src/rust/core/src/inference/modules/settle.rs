//! Moves variables between modules, merging and dropping modules, until little changes.

use faer::Mat;

use super::chance::{is_beyond_chance, joining_correlation};
use super::merge::merge;
use super::module::{Member, Module, Rules, places};
use super::profiles::Profiles;
use crate::inference::clustered::each;
use crate::job::Monitor;
use crate::numeric::kernels::dot;
use crate::numeric::linalg::cross_product;

const MOST_PASSES: usize = 30;
/// A seed's score is rough and its size says nothing yet. So for this many passes it is as easy to
/// join as a module with a tenth of the variables, and it is judged only after one more.
const GROWTH: usize = 2;
const VARIABLES_AT_ONCE: usize = 256;

pub fn settle(
    profiles: &Profiles,
    mut modules: Vec<Module>,
    rules: Rules,
    monitor: &Monitor,
) -> Option<Vec<Module>> {
    let p = profiles.variables();
    for pass in 0..MOST_PASSES {
        let (before, count) = (places(&modules, p), modules.len());
        let least_size = if pass < GROWTH { p / 10 } else { 0 };
        modules = reassign(profiles, &modules, least_size, rules, monitor)?;
        let moved = places(&modules, p).iter().zip(&before).filter(|(now, was)| now != was).count();
        modules.retain(|module| module.len() > 1);
        modules = merge(&profiles.sums(&modules), modules, rules);
        if pass > GROWTH {
            drop_weak(profiles, &mut modules, rules);
            if modules.len() == count && moved <= p / 500 {
                break;
            }
        }
    }
    Some(modules)
}

fn squared_lengths(sums: &Mat<f64>) -> Vec<f64> {
    (0..sums.ncols()).map(|m| dot(sums.col_as_slice(m), sums.col_as_slice(m))).collect()
}

/// Each variable joins the module that it follows best, if it follows any well enough. It is left
/// out of its own module's score, which would otherwise hold on to it. A module counts as having
/// at least `least_size` members.
fn reassign(
    profiles: &Profiles,
    modules: &[Module],
    least_size: usize,
    rules: Rules,
    monitor: &Monitor,
) -> Option<Vec<Module>> {
    let (p, sums) = (profiles.variables(), profiles.sums(modules));
    let (squares, places) = (squared_lengths(&sums), places(modules, p));
    let scales = Vec::from_iter(squares.iter().map(|square| square.sqrt().recip()));
    let least = Vec::from_iter(modules.iter().map(|module| {
        joining_correlation(module.len().max(least_size), p, profiles.freedom)
            .max(rules.min_correlation)
    }));
    let choose = |variable: usize, products: &[f64]| {
        let (mut choice, mut best) = (None, 0.0);
        for (m, &product) in products.iter().enumerate() {
            let correlation = match places[variable] {
                Some((own, sign)) if own == m => {
                    (product - sign) / (squares[m] - 2.0 * sign * product + 1.0).max(1e-9).sqrt()
                }
                _ => product * scales[m],
            };
            let affinity = rules.affinity(correlation);
            if affinity > best && affinity >= least[m] {
                (choice, best) = (Some((m, Member { variable, correlation })), affinity);
            }
        }
        choice
    };
    let choices = each(monitor, 0..p.div_ceil(VARIABLES_AT_ONCE), |block| {
        let first = block * VARIABLES_AT_ONCE;
        let block = profiles.values.subcols(first, VARIABLES_AT_ONCE.min(p - first));
        let products = cross_product(sums.as_ref(), block);
        let choices =
            (0..block.ncols()).filter_map(|j| choose(first + j, products.col_as_slice(j)));
        Vec::from_iter(choices)
    })?;
    let mut moved = vec![Module::new(); modules.len()];
    choices.into_iter().flatten().for_each(|(m, member)| moved[m].push(member));
    Some(moved)
}

fn drop_weak(profiles: &Profiles, modules: &mut Vec<Module>, rules: Rules) {
    let mut squares = squared_lengths(&profiles.sums(modules)).into_iter();
    modules.retain(|module| {
        let size = module.len() as f64;
        let tightness =
            (squares.next().expect("one for each module") - size) / (size * (size - 1.0));
        module.len() >= rules.min_size
            && is_beyond_chance(tightness, module.len(), profiles.variables(), profiles.freedom)
    });
}
