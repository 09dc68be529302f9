//! How a subtype fares on samples that had no part in choosing its genes.

use rand::seq::SliceRandom;

use super::profiles::Profiles;
use super::rule::Rule;
use super::split::Split;
use crate::data::Table;
use crate::numeric::random::Stream;

const FOLDS: usize = 3;
const REPEATS: usize = 2;

/// The genes, weights and threshold are learnt afresh without each third of the samples, and call
/// that third. The result is the mean Jaccard index of those calls and the members.
pub fn stability(
    table: Table,
    profiles: &Profiles,
    split: &Split,
    families: &[usize],
    rng: &mut Stream,
) -> f64 {
    let deals = [(); REPEATS].map(|()| deal(split, families, rng));
    let without = |folds: &[usize], fold| {
        Split(split.0.iter().zip(folds).map(|(side, &own)| side.filter(|_| own != fold)).collect())
    };
    let training = deals.iter().flat_map(|folds| (0..FOLDS).map(move |fold| without(folds, fold)));
    let calls = profiles.for_splits(&Vec::from_iter(training), |training, correlations| {
        Rule::learn(table, training, correlations).apply(table)
    });
    let agreement = |(folds, calls): (&Vec<usize>, &[Split])| {
        split.jaccard(&Split(folds.iter().enumerate().map(|(i, &own)| calls[own].0[i]).collect()))
    };
    deals.iter().zip(calls.chunks(FOLDS)).map(agreement).sum::<f64>() / REPEATS as f64
}

/// A fold for each sample, with the members spread evenly. Each of the `families` stays together.
fn deal(split: &Split, families: &[usize], rng: &mut Stream) -> Vec<usize> {
    let mut rows = Vec::from_iter(0..split.0.len());
    rows.shuffle(rng);
    rows.sort_by_key(|&i| split.0[i]);
    let (mut folds, mut turn) = (vec![None; rows.len()], 0);
    for i in rows {
        if folds[families[i]].is_none() {
            folds[families[i]] = Some(turn % FOLDS);
            turn += 1;
        }
    }
    families.iter().filter_map(|&family| folds[family]).collect()
}
