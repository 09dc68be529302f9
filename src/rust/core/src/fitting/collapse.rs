//! Recognises degenerate fits. The likelihood is unbounded as a `Σ` turns singular, so near that
//! point only the floors and chance decide its value.

use std::cell::LazyCell;

use crate::data::Data;
use crate::likelihood::density::Density;
use crate::likelihood::estep::Posterior;
use crate::likelihood::failure::Failure;
use crate::model::constraints::{Model, tied};
use crate::model::parameters::Parameters;
use crate::numeric::kernels::sum_by;

/// The tail weights of a t distribution have a mean of 1, and even for `ν = 2` fewer than one in
/// five lies below this.
const FAINT_TAIL_WEIGHT: f64 = 0.2;

/// One noise variance near zero in a group is harmless, and passes.
pub fn check(
    data: &Data,
    min_size: f64,
    model: Model,
    parameters: &Parameters,
) -> Result<(), Failure> {
    let may_overfit = parameters.clusters.len() > 1 && model.has_own_covariance();
    for cluster in &parameters.clusters {
        if may_overfit && (cluster.proportion * data.total_weight).round() < min_size {
            return Err(Failure::TooSmall(min_size));
        }
        let uncertainty = Density::new(cluster).uncertainty;
        for (j, &noise) in cluster.noise.iter().enumerate() {
            if cluster.variance(j) < 1e-14 * data.spread[j] {
                return Err(Failure::NoVariance);
            }
            // `1 / (Σ⁻¹)_jj = d / (1 - λ²β / d)` is the variance given all other variables.
            let own_share = cluster.loadings[j].powi(2) * uncertainty.variance(cluster.groups[j]);
            if noise < 1e-8 * cluster.variance(j) * (1.0 - own_share / noise) {
                return Err(Failure::Collinear);
            }
        }
    }
    if parameters.has_heavy_tails() && rests_on_few_rows(data, model, parameters) {
        return Err(Failure::OnFewRows);
    }
    if sits_on_ties(data, parameters) { Err(Failure::NoVariance) } else { Ok(()) }
}

/// Whether most of the rows that share a `D` count for next to nothing.
///
/// Once a share `ν / (ν + p)` of them lie at the means, the t likelihood rises without bound as `Σ`
/// shrinks. With many variables one row in each cluster is enough, and the rise is so slow that a
/// fit can end long before it reaches a floor.
fn rests_on_few_rows(data: &Data, model: Model, parameters: &Parameters) -> bool {
    let Posterior { panels, tail_weights } = Posterior::of(data, parameters);
    let margin = |k: usize| -> f64 {
        let vote = |z: f64, weight: f64| if weight < FAINT_TAIL_WEIGHT { z } else { -z };
        let panels = panels.iter().zip(&tail_weights);
        panels.map(|(z, w)| sum_by(z.col_as_slice(k), w.col_as_slice(k), vote)).sum()
    };
    tied(model.shared_noise, parameters.clusters.len())
        .any(|run| run.map(margin).sum::<f64>() > 0.0)
}

/// Whether the fit owes its likelihood to repeated values of some variable. Tight clusters of
/// distinct values are real.
fn sits_on_ties(data: &Data, parameters: &Parameters) -> bool {
    let posterior = LazyCell::new(|| Posterior::of(data, parameters));
    (0..data.p).any(|j| {
        let tie = |k| majority((0..data.n).map(|i| (data.value(i, j), posterior.get(i, k))));
        one_sits_on_a_tie(data, parameters, j, tie) || most_sit_on_levels(data, parameters, j, tie)
    })
}

/// A cluster far tighter than the others, most of whose rows have one value, as at a detection
/// limit. `tie` gives that value for a cluster.
fn one_sits_on_a_tie(
    data: &Data,
    parameters: &Parameters,
    j: usize,
    tie: impl Fn(usize) -> Option<f64>,
) -> bool {
    let variances = || parameters.clusters.iter().map(|cluster| cluster.variance(j));
    let usual = variances().fold(0.0, f64::max).min(data.spread[j]);
    variances().enumerate().any(|(k, variance)| variance < 1e-3 * usual && tie(k).is_some())
}

/// Clusters that share out the levels of a grade or a flag, and so collapse together.
///
/// Rounding to a step `h` alone has the variance `h² / 12`. A cluster below that gains density from
/// the rounding, not from the data. One level is not enough: a marker is zero in most clusters.
fn most_sit_on_levels(
    data: &Data,
    parameters: &Parameters,
    j: usize,
    tie: impl Fn(usize) -> Option<f64>,
) -> bool {
    let clusters = &parameters.clusters;
    let centre: f64 = clusters.iter().map(|c| c.proportion * c.mean[j]).sum();
    let between: f64 = clusters.iter().map(|c| c.proportion * (c.mean[j] - centre).powi(2)).sum();
    let repeats = LazyCell::new(|| may_repeat(data, j));
    let (mut share, mut lowest, mut highest) = (0.0, f64::INFINITY, f64::NEG_INFINITY);
    for (k, cluster) in clusters.iter().enumerate() {
        let variance = cluster.variance(j);
        let tied = if variance < 0.1 * between && *repeats { tie(k) } else { None };
        if let Some(level) = tied.filter(|&level| 12.0 * variance < step(data, j, level).powi(2)) {
            share += cluster.proportion;
            (lowest, highest) = (lowest.min(level), highest.max(level));
        }
    }
    share > 0.5 && lowest < highest
}

/// False if evenly spaced rows all have distinct values, which spares continuous variables a pass
/// over all rows.
fn may_repeat(data: &Data, j: usize) -> bool {
    let rows = (0..data.n).step_by(data.n.div_ceil(256));
    let mut values: Vec<f64> = rows.map(|i| data.value(i, j)).collect();
    values.sort_unstable_by(f64::total_cmp);
    values.windows(2).any(|pair| pair[0] == pair[1] || pair[0].is_nan() || pair[1].is_nan())
}

/// The distance from `level` to the nearest other value of the variable.
fn step(data: &Data, j: usize, level: f64) -> f64 {
    let gaps = (0..data.n).map(|i| (data.value(i, j) - level).abs());
    gaps.filter(|&gap| gap > 0.0).fold(f64::INFINITY, f64::min)
}

/// The observed value that has over half of the weight, by Boyer and Moore's vote.
fn majority(entries: impl Iterator<Item = (f64, f64)> + Clone) -> Option<f64> {
    let observed = entries.filter(|(value, _)| !value.is_nan());
    let (mut leader, mut lead) = (f64::NAN, 0.0);
    for (value, weight) in observed.clone() {
        lead += if value == leader { weight } else { -weight };
        if lead < 0.0 {
            (leader, lead) = (value, -lead);
        }
    }
    let margin: f64 =
        observed.map(|(value, weight)| if value == leader { weight } else { -weight }).sum();
    (margin > 0.0).then_some(leader)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_majority_is_by_weight_and_ignores_missing_values() {
        let entries = [(1.0, 0.3), (2.0, 1.0), (f64::NAN, 9.0), (3.0, 0.8), (2.0, 0.2)];
        assert_eq!(majority(entries.into_iter()), Some(2.0));
        assert_eq!(majority(entries[..4].iter().copied()), None);
    }
}
