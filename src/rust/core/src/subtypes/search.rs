//! Splits that a few genes draw sharply, which no clustering of all the genes would show.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use super::correlations::{Correlations, OWN_SHARE, strongest};
use super::profiles::{BATCH, Profiles};
use super::split::Split;
use crate::job::Monitor;

const SEEDS: usize = 150;
const SEED_GENES: usize = 5;
const MOST_GENES: usize = 30;
const PASSES: usize = 5;

/// Seeds come from the correlations of all pairs of the first genes: of so many at most, and of
/// fewer where the samples would make that more than `MOST_PRODUCTS` multiplications.
const MOST_PAIRED: usize = 2000;
const MOST_PRODUCTS: usize = 1_000_000_000;

/// Genes and samples choose each other in turn, from the best seeds and from the given `starts`.
pub fn sharp_splits(
    profiles: &Profiles,
    starts: &[Split],
    fewest: usize,
    monitor: &Monitor,
) -> Vec<Split> {
    let step = |_: &Split, correlations: Correlations| {
        let genes = correlations.significant(OWN_SHARE, SEED_GENES, MOST_GENES);
        Split::at_best_cut(&profiles.scores(&genes), fewest).map(|(split, _)| split)
    };
    let mut splits = BTreeSet::from_iter(seeds(profiles, fewest, monitor));
    splits.extend(starts.iter().cloned());
    let mut successors = BTreeMap::new();
    for _ in (0..PASSES).take_while(|_| !monitor.is_cancelled()) {
        let new = Vec::from_iter(splits.iter().filter(|&s| !successors.contains_key(s)).cloned());
        let next = profiles.for_splits(&new, step);
        successors.extend(new.into_iter().zip(next));
        splits = splits.iter().filter_map(|split| successors[split].clone()).collect();
    }
    splits.into_iter().collect()
}

/// Each gene and its closest few give a score. The seeds are the cuts that show two modes best.
fn seeds(profiles: &Profiles, fewest: usize, monitor: &Monitor) -> Vec<Split> {
    let paired =
        profiles.genes().min(MOST_PAIRED).min((MOST_PRODUCTS / profiles.samples()).isqrt());
    let batch = |first: usize| {
        let correlations = profiles.gene_correlations(paired, first, BATCH.min(paired - first));
        let seed = |k: usize| {
            let mut genes = strongest(correlations.col_as_slice(k), SEED_GENES);
            genes.iter_mut().for_each(|(_, weight)| *weight = weight.signum());
            let (split, ratio) = Split::at_best_cut(&profiles.scores(&genes), fewest)?;
            Some((ratio, genes, split))
        };
        Vec::from_iter((0..correlations.ncols()).filter_map(seed))
    };
    let firsts = (0..paired).into_par_iter().step_by(BATCH).filter(|_| !monitor.is_cancelled());
    let mut seeds: Vec<_> = firsts.flat_map_iter(batch).collect();
    seeds.sort_by(|a, b| b.0.total_cmp(&a.0));

    // One large module must not supply every seed, so a gene that has served leads no other.
    let mut has_served = vec![false; paired];
    let fresh = seeds.into_iter().filter(|(_, genes, _)| {
        let is_fresh = !has_served[genes[0].0];
        genes.iter().for_each(|&(j, _)| has_served[j] |= is_fresh);
        is_fresh
    });
    fresh.map(|(.., split)| split).take(SEEDS).collect()
}
