//! The rule that says whether a sample is in a subtype, from that sample's values alone.

use faer::Mat;

use super::correlations::{Correlations, FEWEST, Gene, OWN_SHARE};
use super::split::Split;
use crate::data::Table;
use crate::numeric::kernels::{add_scaled, vectorised};
use crate::numeric::linalg::cross_product;

const MOST_GENES: usize = 50;

/// A gene may vote if it has this share of the third best gene's correlation.
const VOTING_SHARE: f32 = 0.5;

/// The part of the genes' correlations that a rule ignores.
const SHRINKAGE: f64 = 0.3;

/// One gene's say in a rule.
#[derive(Clone, Debug, PartialEq)]
pub struct Vote {
    /// The gene's column in the table.
    pub gene: usize,
    /// Its mean outside the subtype.
    pub baseline: f64,
    /// How far above that the members' mean lies.
    pub difference: f64,
    /// Always positive, so that any of the genes can stand in for the rest.
    pub weight: f64,
    /// Whether it is one of the subtype's own genes. The others only sharpen the score: alone, they
    /// may speak for a larger subtype that holds this one.
    pub is_own: bool,
}

/// A linear discriminant. A sample's score is the weighted mean of how far its genes have gone from
/// their baselines to the members' means: about 0 outside the subtype, and about 1 inside.
#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    pub votes: Vec<Vote>,
    /// Members score above this.
    pub threshold: f64,
}

impl Rule {
    /// The rule that best reproduces a `split` on its leading genes.
    pub(super) fn learn(table: Table, split: &Split, correlations: Correlations) -> Self {
        let genes = choose_genes(table, &correlations.leading(VOTING_SHARE, 4 * MOST_GENES));
        let floor = correlations.floor(OWN_SHARE);
        let sides = [false, true].map(|side| Vec::from_iter(split.rows(side)));
        let cast = |(j, r): Gene| vote(table, j, r.abs() > floor, &sides);
        let mut votes = Vec::from_iter(genes.into_iter().filter_map(cast));
        weigh(table, &mut votes, &sides);
        let mut rule = Self { votes, threshold: 0.5 };
        rule.threshold = best_threshold(&rule.scores(table), split);
        rule
    }

    pub(super) fn apply(&self, table: Table) -> Split {
        Split::above(&self.scores(table), self.threshold)
    }

    /// Each row's score on the genes that it has, or `NaN` if it has none of the subtype's own.
    pub fn scores(&self, table: Table) -> Vec<f64> {
        let (mut sums, mut weights) = (vec![0.0; table.rows], vec![0.0; table.rows]);
        vectorised!(for vote in &self.votes {
            let (slope, column) = (vote.weight / vote.difference, table.column(vote.gene));
            for ((sum, weight), value) in sums.iter_mut().zip(&mut weights).zip(column) {
                *sum += if value.is_nan() { 0.0 } else { slope * (value - vote.baseline) };
                *weight += if value.is_nan() { 0.0 } else { vote.weight };
            }
        });
        let has_own = |i: usize| {
            self.votes.iter().any(|vote| vote.is_own && !table.column(vote.gene)[i].is_nan())
        };
        (0..table.rows).map(|i| if has_own(i) { sums[i] / weights[i] } else { f64::NAN }).collect()
    }
}

/// The best of the `leading` genes, and for a sample that lacks those, the best that it has.
fn choose_genes(table: Table, leading: &[Gene]) -> Vec<Gene> {
    let mut lacking = Vec::from_iter((0..table.rows).map(|i| (i, 3 * FEWEST)));
    let mut chosen = Vec::new();
    for &(j, r) in leading {
        let column = table.column(j);
        if chosen.len() < MOST_GENES || lacking.iter().any(|&(i, _)| !column[i].is_nan()) {
            chosen.push((j, r));
            lacking.retain_mut(|(i, wanted)| {
                *wanted -= usize::from(!column[*i].is_nan());
                *wanted > 0
            });
        }
    }
    chosen
}

/// `None` if the gene was not seen on both `sides`, or is the same on both.
fn vote(table: Table, gene: usize, is_own: bool, sides: &[Vec<usize>; 2]) -> Option<Vote> {
    let column = table.column(gene);
    let [baseline, inside] = sides.each_ref().map(|rows| {
        let seen = rows.iter().map(|&i| column[i]).filter(|value| !value.is_nan());
        let (sum, count) = seen.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
        sum / count
    });
    let difference = inside - baseline;
    difference.is_normal().then_some(Vote { gene, baseline, difference, weight: 1.0, is_own })
}

/// Gives the votes the positive weights that leave the least spread on the two sides. Genes that
/// err together share a weight, but their correlations are shrunk, as there may be few samples.
fn weigh(table: Table, votes: &mut [Vote], sides: &[Vec<usize>; 2]) {
    let mut errors = Mat::zeros(sides[0].len() + sides[1].len(), votes.len());
    for (k, vote) in votes.iter().enumerate() {
        fill_errors(table.column(vote.gene), vote, sides, errors.col_as_slice_mut(k));
    }
    let products = cross_product(errors.as_ref(), errors.as_ref());
    // A gene that makes no error here would otherwise silence the others.
    let variances = Vec::from_iter((0..votes.len()).map(|k| products[(k, k)] + 0.01));
    let mut covariance = products * (1.0 - SHRINKAGE);
    variances.iter().enumerate().for_each(|(k, &variance)| covariance[(k, k)] = variance);

    // Coordinate descent on w'Cw / 2 - Σw, with every weight held above a sliver of its own.
    let (mut weights, mut slopes) = (vec![0.0; votes.len()], vec![1.0; votes.len()]);
    vectorised!(for _ in 0..30 {
        for (k, weight) in weights.iter_mut().enumerate() {
            let next = (*weight + slopes[k] / variances[k]).max(1e-4 / variances[k]);
            add_scaled(&mut slopes, *weight - next, covariance.col_as_slice(k));
            *weight = next;
        }
    });
    let total: f64 = weights.iter().sum();
    votes.iter_mut().zip(weights).for_each(|(vote, weight)| vote.weight = weight / total);
}

/// How far one gene alone scores each sample from 0 or 1, so that the squares add up to their mean.
fn fill_errors(column: &[f64], vote: &Vote, sides: &[Vec<usize>; 2], errors: &mut [f64]) {
    let aims = sides[0].iter().map(|&i| (i, 0.0)).chain(sides[1].iter().map(|&i| (i, 1.0)));
    let (mut seen, slope) = (0.0_f64, vote.difference.recip());
    for (error, (i, aim)) in errors.iter_mut().zip(aims).filter(|(_, (i, _))| !column[*i].is_nan())
    {
        *error = (column[i] - vote.baseline) * slope - aim;
        seen += 1.0;
    }
    let scale = seen.sqrt().recip();
    errors.iter_mut().for_each(|error| *error *= scale);
}

/// The middle of the gap between scores that puts the fewest samples on the wrong side.
fn best_threshold(scores: &[f64], split: &Split) -> f64 {
    let placed = scores.iter().zip(&split.0).filter(|(score, _)| !score.is_nan());
    let mut sorted = Vec::from_iter(placed.filter_map(|(&score, side)| Some((score, (*side)?))));
    sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut correct = 0;
    let gaps = sorted.windows(2).filter_map(|pair| {
        let ((low, is_member), (high, _)) = (pair[0], pair[1]);
        correct += if is_member { -1 } else { 1 };
        (high > low).then_some((correct, high - low, low.midpoint(high)))
    });
    gaps.max_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))).map_or(0.5, |gap| gap.2)
}
