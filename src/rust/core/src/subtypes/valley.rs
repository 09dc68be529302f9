//! Whether a split lies in a valley between two modes, or cuts through something graded.
//!
//! Genes that were chosen to fit a split widen its gap, so each sample is scored on the genes that
//! the other samples choose. The gap is then compared with the spacing of the scores around it. A
//! skewed or heavy tail thins out smoothly, so it has no valley however far it reaches.

use std::iter::successors;

use super::correlations::{Correlations, FEWEST};
use super::dependence::Dependence;
use super::profiles::Profiles;
use super::split::Split;
use crate::data::Table;
use crate::numeric::kernels::{sum, sum_by, vectorised};

/// A valley is less than half as dense as its surroundings.
const DEPTH: f64 = 2.0;

/// The evidence that shows a gap. The best of all candidates reaches it in about one study of thirty
/// that hold a few graded modules, and more often where there are many.
pub const DISTINCT: f64 = 5.0;

/// The evidence that one split reaches by chance at most one time in twenty.
pub const SUGGESTIVE: f64 = 3.0;

/// A variance below this is zero.
const ROUNDING: f64 = 1e-9;

/// The evidence about a split's border, in nats.
#[derive(Default)]
pub struct Border {
    /// Minus the log of the chance of so wide a gap at the split, were there no valley.
    pub valley: f64,
    /// The better of that and the gain of two Gaussians over one. The gain needs no gap, but misses
    /// a border whose sides have several modes each.
    pub sharpness: f64,
}

pub fn border(
    table: Table,
    profiles: &Profiles,
    split: &Split,
    correlations: Correlations,
) -> Border {
    let scores = leave_one_out_scores(table, profiles, split, correlations);
    let placed =
        |side| Vec::from_iter(split.rows(side).map(|i| scores[i]).filter(|s| s.is_finite()));
    let (members, others) = (placed(true), placed(false));
    if members.len().min(others.len()) < FEWEST {
        return Border::default();
    }
    let valley = gap_evidence([members.as_slice(), &others].concat(), members.len());
    let sharpness = valley.max(mixture_gain(&members, &others));
    let share = profiles.independent_share;
    Border { valley: share * valley, sharpness: share * sharpness }
}

/// The log-likelihood that the scores gain from a mixture of a Gaussian for each side, with one
/// spread, over a single Gaussian. A cut through a Gaussian gains nothing, however many samples it has.
fn mixture_gain(members: &[f64], others: &[f64]) -> f64 {
    let all = [members, others].concat();
    let n = all.len() as f64;
    let moments = |scores: &[f64]| {
        let mean = sum(scores) / scores.len() as f64;
        (mean, sum_by(scores, scores, |score, _| (score - mean).powi(2)))
    };
    let [(high, inside), (low, outside), (_, scatter)] = [members, others, &all].map(moments);
    if high <= low {
        return 0.0;
    }
    let variance = (inside + outside).max(ROUNDING * scatter) / n;
    let log_density = |score: &f64| {
        let [one, other] = [(members, high), (others, low)].map(|(side, mean)| {
            (side.len() as f64 / n).ln() - (score - mean).powi(2) / (2.0 * variance)
        });
        one.max(other) + (-(one - other).abs()).exp().ln_1p()
    };
    all.iter().map(log_density).sum::<f64>() + n / 2.0 * (1.0 + (scatter / n / variance).ln())
}

/// A gene's weight is how far its correlation with the split, without the sample, exceeds a floor.
fn leave_one_out_scores(
    table: Table,
    profiles: &Profiles,
    split: &Split,
    correlations: Correlations,
) -> Vec<f64> {
    let weakest = correlations.significant(0.5, FEWEST, 100).last().map_or(0.0, |(_, r)| r.abs());
    let floor = 0.8 * f64::from(weakest);
    let (growth, leverage) = leaving_out(split, &profiles.dependence);

    let n = table.rows;
    let (mut sums, mut weights) = (vec![0.0; n], vec![0.0; n]);
    for (j, r) in correlations.leading(0.3, 250) {
        let (raw, profile, rescale) =
            (&table.column(j)[..n], &profiles.gene(j)[..n], profiles.rescaler(j));
        let (sums, weights, growth, leverage) =
            (&mut sums[..n], &mut weights[..n], &growth[..n], &leverage[..n]);
        vectorised!(for i in 0..n {
            let r = f64::from(r) * growth[i] - f64::from(profile[i]) * leverage[i];
            let weight = (r.abs() - floor).max(0.0).copysign(r);
            sums[i] += if raw[i].is_nan() { 0.0 } else { weight * rescale(raw[i]) };
            weights[i] += if raw[i].is_nan() { 0.0 } else { weight * r };
        });
    }
    // A sample for which the others choose no gene has not shown that it stands apart.
    sums.iter()
        .zip(weights)
        .map(|(sum, weight)| if weight > 0.0 { sum / weight } else { 0.0 })
        .collect()
}

/// Without sample `i`, a gene's correlation `r` with the split is `r * growth[i] - value * leverage[i]`.
/// That is the part of `r` which the sample's own noise does not move, nor that of its relatives.
fn leaving_out(split: &Split, dependence: &Dependence) -> (Vec<f64>, Vec<f64>) {
    let contrast = Vec::from_iter(split.contrast());
    let shared = dependence.with_contrast(&contrast);
    let total = sum_by(&contrast, &shared, |weight, covariance| weight * covariance).max(ROUNDING);
    let of_sample = |(i, covariance): (usize, &f64)| {
        let own = dependence.variance(i) - covariance.powi(2) / total;
        let leverage = covariance / own;
        // With no noise of its own, the sample and its copies are all that there is of the split.
        if own > ROUNDING { (1.0 + leverage * covariance / total, leverage) } else { (0.0, 0.0) }
    };
    shared.iter().enumerate().map(of_sample).unzip()
}

/// The evidence for a valley below the `top` highest scores.
///
/// Times `i (n - i)`, the `i`-th spacing of a logistic sample is about exponential, with one mean
/// for all `i`. In any other smooth density that mean changes slowly, so the spacings at the cut
/// can be compared with those on both sides by an F test.
fn gap_evidence(mut scores: Vec<f64>, top: usize) -> f64 {
    let n = scores.len();
    scores.sort_unstable_by(|a, b| b.total_cmp(a));
    let mut spacings =
        Vec::from_iter((1..n).map(|i| (scores[i - 1] - scores[i]) * (i * (n - i)) as f64));
    if 2 * top > n {
        spacings.reverse();
    }
    let smaller = top.min(n - top);
    spacings.truncate(smaller + smaller.max(10));
    let (cut, total) = (smaller - 1, sum(&spacings));
    // A valley need not be empty: up to a quarter of the smaller side may stray into it.
    let strays = successors(Some(0), |strays| Some(strays + 1 + strays / 2));
    let evidence = |strays: usize| {
        let (before, after) = (&spacings[cut - strays..cut], &spacings[cut + 1..=cut + strays]);
        // A gap on one side only is the valley of some other split, so the narrower side counts.
        let width = spacings[cut] + 2.0 * sum(before).min(sum(after));
        let rest = total - sum(&spacings[cut - strays..=cut + strays]);
        let (share, count) = (width / (width + DEPTH * rest), 2 * strays + 1);
        -log_beta_tail(share.min(1.0 - 1e-9), count, spacings.len() - count)
    };
    strays.take_while(|strays| 4 * strays <= smaller).map(evidence).fold(0.0, f64::max)
}

/// The log of the chance that `a` of `a + b` exponentials make up more than a `share` of their sum.
fn log_beta_tail(share: f64, a: usize, b: usize) -> f64 {
    // That is the chance of fewer than `a` successes in `a + b - 1` trials.
    let (trials, log_odds) = ((a + b - 1) as f64, (share / (1.0 - share)).ln());
    let mut terms = vec![trials * (1.0 - share).ln()];
    for k in 1..a {
        terms.push(terms[k - 1] + log_odds + ((trials - (k - 1) as f64) / k as f64).ln());
    }
    let largest = terms.iter().copied().fold(f64::MIN, f64::max);
    largest + terms.iter().map(|term| (term - largest).exp()).sum::<f64>().ln()
}

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use rand_distr::{Exp1, StandardNormal};

    use super::*;
    use crate::numeric::random::{Stream, stream};

    #[test]
    fn the_beta_tail_is_exact() {
        assert!((log_beta_tail(0.3, 1, 9) - 9.0 * 0.7_f64.ln()).abs() < 1e-12);
        assert!((log_beta_tail(0.5, 7, 7) - 0.5_f64.ln()).abs() < 1e-12);
        assert!((log_beta_tail(0.5, 3, 8).exp() - 56.0 / 1024.0).abs() < 1e-12);
    }

    #[test]
    fn two_gaussians_gain_from_two_groups_and_not_from_a_cut() {
        let mut rng = stream(1, &[]);
        let mut scores = Vec::from_iter((0..1000).map(|_| rng.sample::<f64, _>(StandardNormal)));
        let raised = Vec::from_iter(scores[..500].iter().map(|score| score + 20.0));
        // Far apart, each sample gains the log of the ratio of the spreads, less that of two.
        let expected = 1000.0 * (101.0_f64.sqrt() / 2.0).ln();
        assert!((mixture_gain(&raised, &scores[500..]) / expected - 1.0).abs() < 0.05);
        scores.sort_unstable_by(|a, b| b.total_cmp(a));
        assert!(
            [10, 100, 500].iter().all(|&top| mixture_gain(&scores[..top], &scores[top..]) < 2.0)
        );
    }

    #[test]
    fn no_cut_through_a_smooth_score_is_a_valley_but_a_gap_is() {
        let shapes: [fn(&mut Stream) -> f64; 4] = [
            |rng| rng.sample(StandardNormal),
            |rng| rng.random(),
            |rng| rng.sample::<f64, _>(StandardNormal).exp(),
            |rng| rng.sample::<f64, _>(StandardNormal) / rng.sample::<f64, _>(Exp1).sqrt(),
        ];
        let mut rng = stream(1, &[]);
        for (shape, n) in shapes.iter().flat_map(|shape| [30, 500].map(|n| (shape, n))) {
            let is_false = |run: &usize| {
                let top = [3, n / 10, n / 3, n / 2][run % 4];
                gap_evidence((0..n).map(|_| shape(&mut rng)).collect(), top) > SUGGESTIVE
            };
            assert!((0..400).filter(is_false).count() <= 20);
        }
        let parted =
            Vec::from_iter((0..200).map(|i| shapes[0](&mut rng) + if i < 24 { 9.0 } else { 0.0 }));
        assert!(gap_evidence(parted.clone(), 24) > DISTINCT);
        assert!(gap_evidence(parted, 20) < SUGGESTIVE);
    }
}
