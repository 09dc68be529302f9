//! Takes the best of two groupings of the same variables.
//!
//! Independent factors make the log-likelihood a sum over groups. Where two groupings differ, they
//! do so in separate *regions*: sets of variables that are whole groups in both. Each region can
//! come from either side, so one proposal can try many changes at once and keep just the good ones.

use std::collections::BTreeMap;

use crate::model::covariance::Covariance;
use crate::model::parameters::Cluster;

/// Row clusters that share their groups, and each group's part of their log-likelihood.
pub struct Parent<'a> {
    pub clusters: &'a [Cluster],
    pub logliks: &'a [f64],
}

/// What a region gains, in log-likelihood and in groups, if it comes from the second parent.
#[derive(Clone, Copy, Default)]
struct Region {
    gain: f64,
    growth: isize,
}

/// The clusters with the best criterion. `penalty(q)` is `None` for a number of groups that is not
/// allowed; the second parent's must be. Groups are numbered `by_variance`, or else in their old
/// order, in which those that the user has labelled keep their numbers.
pub fn cross(
    parents: &[Parent; 2],
    penalty: impl Fn(usize) -> Option<f64>,
    by_variance: bool,
) -> Vec<Cluster> {
    let [first, second] = parents.each_ref().map(|parent| &parent.clusters[0]);
    let names = region_names(first, second);
    let mut regions = vec![Region::default(); first.q()];
    for ((parent, names), sign) in parents.iter().zip(&names).zip([-1, 1]) {
        for (&name, loglik) in names.iter().zip(parent.logliks) {
            regions[name].gain += sign as f64 * loglik;
            regions[name].growth += sign;
        }
    }
    let swapped = best_regions(&regions, |growth| penalty(first.q().checked_add_signed(growth)?));

    let source = |name: usize| usize::from(swapped[name]);
    let mut kept: Vec<(usize, usize)> = (0..first.q().max(second.q()))
        .flat_map(|l| [(l, 0), (l, 1)])
        .filter(|&(l, side)| names[side].get(l).is_some_and(|&name| source(name) == side))
        .collect();
    if by_variance {
        let variance = |&(l, side): &(usize, usize)| [first, second][side].factor.variance(l);
        kept.sort_by(|a, b| variance(b).total_cmp(&variance(a)));
    }
    let sides: Vec<usize> = first.groups.iter().map(|&l| source(names[0][l])).collect();
    let child = |k: usize| combine(parents.each_ref().map(|one| &one.clusters[k]), &sides, &kept);
    (0..parents[0].clusters.len()).map(child).collect()
}

/// The region of each group of each side, named by its first group on the first side.
fn region_names(first: &Cluster, second: &Cluster) -> [Vec<usize>; 2] {
    let (mut own, mut other) = (Vec::from_iter(0..first.q()), vec![usize::MAX; second.q()]);
    let mut spreading = true;
    while std::mem::take(&mut spreading) {
        for (&l, &h) in first.groups.iter().zip(&second.groups) {
            spreading |= own[l] != other[h];
            own[l] = own[l].min(other[h]);
            other[h] = own[l];
        }
    }
    [own, other]
}

/// Which regions to swap: a knapsack over the change in the number of groups.
fn best_regions(regions: &[Region], penalty: impl Fn(isize) -> Option<f64>) -> Vec<bool> {
    let plain = regions.iter().map(|region| region.growth == 0 && region.gain > 0.0).collect();
    let mut by_growth: BTreeMap<isize, (f64, Vec<bool>)> = BTreeMap::from([(0, (0.0, plain))]);
    for (name, region) in regions.iter().enumerate().filter(|(_, region)| region.growth != 0) {
        for (growth, (gain, mut swapped)) in by_growth.clone() {
            let (growth, gain) = (growth + region.growth, gain + region.gain);
            if by_growth.get(&growth).is_none_or(|&(best, _)| gain > best) {
                swapped[name] = true;
                by_growth.insert(growth, (gain, swapped));
            }
        }
    }
    (by_growth.into_iter())
        .filter_map(|(growth, (gain, swapped))| Some((2.0 * gain - penalty(growth)?, swapped)))
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .expect("the second parent's q is allowed")
        .1
}

/// Each variable from its side in `sides`, and the `kept` groups, each a number and a side.
fn combine(parents: [&Cluster; 2], sides: &[usize], kept: &[(usize, usize)]) -> Cluster {
    let mut child = parents[0].clone();
    let mut numbers = parents.map(|parent| vec![0; parent.q()]);
    kept.iter().enumerate().for_each(|(number, &(l, side))| numbers[side][l] = number);
    for (j, &side) in sides.iter().enumerate() {
        child.groups[j] = numbers[side][parents[side].groups[j]];
        (child.loadings[j], child.noise[j]) = (parents[side].loadings[j], parents[side].noise[j]);
    }
    let variance = |l: usize, _| parents[kept[l].1].factor.variance(kept[l].0);
    Cluster { factor: Covariance::from_fn(kept.len(), false, variance), ..child }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cluster(groups: [usize; 7], mark: f64) -> [Cluster; 1] {
        let q = groups.iter().max().unwrap() + 1;
        [Cluster {
            proportion: 1.0,
            mean: vec![0.0; 7],
            groups: groups.to_vec(),
            loadings: vec![1.0; 7],
            factor: Covariance::from_fn(q, false, |l, _| mark + l as f64),
            noise: vec![mark; 7],
            nu: f64::INFINITY,
        }]
    }

    /// The second side gains 3 by a split, loses 1 by a merger and loses 2 by a move.
    fn child(penalty: impl Fn(usize) -> Option<f64>) -> Cluster {
        let (first, second) =
            (cluster([0, 0, 1, 2, 3, 3, 4], 10.0), cluster([0, 1, 2, 2, 3, 4, 4], 20.0));
        let parents = [
            Parent { clusters: &first, logliks: &[0.0; 5] },
            Parent { clusters: &second, logliks: &[1.0, 2.0, -1.0, 1.0, -3.0] },
        ];
        cross(&parents, penalty, false).remove(0)
    }

    #[test]
    fn only_the_regions_that_gain_are_swapped() {
        let child = child(|_| Some(0.0));
        assert_eq!(child.groups, [0, 2, 1, 3, 4, 4, 5]);
        assert_eq!(child.noise, [20.0, 20.0, 10.0, 10.0, 10.0, 10.0, 10.0]);
        assert_eq!(child.factor.values(), [20.0, 11.0, 21.0, 12.0, 13.0, 14.0]);
    }

    #[test]
    fn a_fixed_q_pairs_a_split_with_a_merger() {
        assert_eq!(child(|q| (q == 5).then_some(0.0)).groups, [0, 1, 2, 2, 3, 3, 4]);
    }

    #[test]
    fn a_dear_group_is_given_up() {
        assert_eq!(child(|q| Some(7.0 * q as f64)).groups, [0, 0, 1, 1, 2, 2, 3]);
    }
}
