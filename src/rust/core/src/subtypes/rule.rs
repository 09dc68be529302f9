//! The rule that says whether a sample is in a subtype, from that sample's values alone.

use faer::Mat;

use super::correlations::{Correlations, FEWEST};
use super::split::Split;
use crate::data::Table;
use crate::numeric::kernels::{add_scaled, vectorised};
use crate::numeric::linalg::cross_product;

const MOST_GENES: usize = 50;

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
        let genes = choose_genes(table, &correlations.leading(0.5, 4 * MOST_GENES));
        let sides = [false, true].map(|side| Vec::from_iter(split.rows(side)));
        let mut votes = Vec::from_iter(genes.into_iter().filter_map(|j| vote(table, j, &sides)));
        weigh(table, &mut votes, &sides);
        let mut rule = Self { votes, threshold: 0.5 };
        rule.threshold = best_threshold(&rule.scores(table), split);
        rule
    }

    pub(super) fn apply(&self, table: Table) -> Split {
        Split::above(&self.scores(table), self.threshold)
    }

    /// Each row's score on the genes that it has, or `NaN` if it has none.
    pub fn scores(&self, table: Table) -> Vec<f64> {
        let (mut sums, mut weights) = (vec![0.0; table.rows], vec![0.0; table.rows]);
        vectorised!(for vote in &self.votes {
            let slope = vote.weight / vote.difference;
            for ((sum, weight), value) in
                sums.iter_mut().zip(&mut weights).zip(table.column(vote.gene))
            {
                *sum += if value.is_nan() { 0.0 } else { slope * (value - vote.baseline) };
                *weight += if value.is_nan() { 0.0 } else { vote.weight };
            }
        });
        sums.iter().zip(weights).map(|(sum, weight)| sum / weight).collect()
    }
}

/// The best of the `leading` genes, and for a sample that lacks those, the best that it has.
fn choose_genes(table: Table, leading: &[(usize, f32)]) -> Vec<usize> {
    let mut lacking = Vec::from_iter((0..table.rows).map(|i| (i, 3 * FEWEST)));
    let mut chosen = Vec::new();
    for &(j, _) in leading {
        let column = table.column(j);
        if chosen.len() < MOST_GENES || lacking.iter().any(|&(i, _)| !column[i].is_nan()) {
            chosen.push(j);
            lacking.retain_mut(|(i, wanted)| {
                *wanted -= usize::from(!column[*i].is_nan());
                *wanted > 0
            });
        }
    }
    chosen
}

/// `None` if the gene was not seen on both `sides`, or is the same on both.
fn vote(table: Table, gene: usize, sides: &[Vec<usize>; 2]) -> Option<Vote> {
    let column = table.column(gene);
    let [baseline, inside] = sides.each_ref().map(|rows| {
        let seen = rows.iter().map(|&i| column[i]).filter(|value| !value.is_nan());
        let (sum, count) = seen.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
        sum / count
    });
    let difference = inside - baseline;
    difference.is_normal().then_some(Vote { gene, baseline, difference, weight: 1.0 })
}

/// Gives the votes the positive weights that leave the least spread on the two sides. Genes that
/// err together share a weight, but their correlations are shrunk, as there may be few samples.
fn weigh(table: Table, votes: &mut [Vote], sides: &[Vec<usize>; 2]) {
    let mut errors = Mat::zeros(sides[0].len() + sides[1].len(), votes.len());
    let mut variances = Vec::new();
    for (k, vote) in votes.iter().enumerate() {
        let (column, errors) = (table.column(vote.gene), errors.col_as_slice_mut(k));
        let rows = sides
            .iter()
            .zip([0.0, 1.0])
            .flat_map(|(rows, aim)| rows.iter().map(move |&i| (column[i], aim)));
        let (mut seen, scale) = (0.0_f64, vote.difference.recip());
        for (error, (value, aim)) in
            errors.iter_mut().zip(rows).filter(|(_, (value, _))| !value.is_nan())
        {
            *error = (value - vote.baseline) * scale - aim;
            seen += 1.0;
        }
        let scale = seen.sqrt().recip();
        errors.iter_mut().for_each(|error| *error *= scale);
        // A gene that makes no error here would otherwise silence the others.
        variances.push(errors.iter().map(|error| error * error).sum::<f64>() + 0.01);
    }
    let mut covariance = cross_product(errors.as_ref(), errors.as_ref()) * (1.0 - SHRINKAGE);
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
