//! Partitions given as labels: counting, matching and repairing them.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

/// Writes the number of items that have each label.
pub fn count_into(counts: &mut [usize], labels: &[usize]) {
    counts.fill(0);
    labels.iter().for_each(|&label| counts[label] += 1);
}

pub fn counts(labels: &[usize], size: usize) -> Vec<usize> {
    let mut counts = vec![0; size];
    count_into(&mut counts, labels);
    counts
}

/// The position of the first of the largest values.
pub fn argmax(values: impl IntoIterator<Item = f64>) -> usize {
    let mut best = (0, f64::NEG_INFINITY);
    for (position, value) in values.into_iter().enumerate() {
        if value > best.1 {
            best = (position, value);
        }
    }
    best.0
}

/// A permutation of `0..size` that takes the first label of most pairs to the second. The largest
/// overlaps are matched first.
pub fn matching(pairs: impl Iterator<Item = (usize, usize)>, size: usize) -> Vec<usize> {
    let mut overlaps = BTreeMap::<(usize, usize), usize>::new();
    pairs.for_each(|pair| *overlaps.entry(pair).or_default() += 1);
    let mut overlaps = Vec::from_iter(overlaps);
    overlaps.sort_by_key(|&(_, count)| Reverse(count));
    let (mut targets, mut taken) = (vec![None; size], vec![false; size]);
    for ((from, to), _) in overlaps {
        if targets[from].is_none() && !taken[to] {
            (targets[from], taken[to]) = (Some(to), true);
        }
    }
    let mut unused = (0..size).filter(|&label| !taken[label]);
    targets.into_iter().filter_map(|target| target.or_else(|| unused.next())).collect()
}

/// Whether two labellings differ only in their names.
pub fn same_partition(a: &[usize], b: &[usize]) -> bool {
    let pairs = BTreeSet::from_iter(a.iter().zip(b)).len();
    pairs == BTreeSet::from_iter(a).len() && pairs == BTreeSet::from_iter(b).len()
}

/// Makes `groups` a valid start: known variables go to their group, and each empty group takes
/// the last free variable of the largest one.
pub fn repair_groups(groups: &mut [usize], q: usize, known: &[Option<usize>]) {
    if known.iter().any(Option::is_some) {
        let pairs = groups.iter().zip(known).filter_map(|(&group, &known)| Some((group, known?)));
        let renamed = matching(pairs, q);
        for (group, known) in groups.iter_mut().zip(known) {
            *group = known.unwrap_or(renamed[*group]);
        }
    }
    let mut sizes = counts(groups, q);
    while let Some(empty) = sizes.iter().position(|&size| size == 0) {
        let donor = (0..groups.len())
            .filter(|&j| known[j].is_none() && sizes[groups[j]] > 1)
            .max_by_key(|&j| (sizes[groups[j]], Reverse(groups[j])))
            .expect("q is at most the number of known groups plus free variables");
        sizes[groups[donor]] -= 1;
        (groups[donor], sizes[empty]) = (empty, 1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matching_follows_the_overlaps_and_is_a_permutation() {
        assert_eq!(matching([(0, 2), (0, 2), (1, 2), (1, 0)].into_iter(), 3), [2, 0, 1]);
    }

    #[test]
    fn repair_fills_empty_groups_without_moving_known_variables() {
        let mut groups = [1, 1, 1, 1];
        repair_groups(&mut groups, 3, &[None, None, Some(0), Some(0)]);
        assert_eq!(groups, [2, 1, 0, 0]);
    }
}
