//! Recognises degenerate fits. The likelihood is unbounded as a `Σ` turns singular, so near that
//! point only the floors and chance decide its value.

use std::cell::LazyCell;

use crate::data::Data;
use crate::likelihood::density::Density;
use crate::likelihood::estep::Posterior;
use crate::likelihood::failure::Failure;
use crate::model::constraints::Model;
use crate::model::parameters::Parameters;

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
    if sits_on_ties(data, parameters) { Err(Failure::NoVariance) } else { Ok(()) }
}

/// Whether a cluster is far tighter than the others in some variable because most of its rows have
/// one value there, as at a detection limit. A tight cluster of distinct values is real.
fn sits_on_ties(data: &Data, parameters: &Parameters) -> bool {
    let posterior = LazyCell::new(|| Posterior::of(data, parameters));
    (0..data.p).any(|j| {
        let variances = || parameters.clusters.iter().map(|cluster| cluster.variance(j));
        let usual = variances().fold(0.0, f64::max).min(data.spread[j]);
        let is_tied = |k| has_majority((0..data.n).map(|i| (data.cell(i, j), posterior.get(i, k))));
        variances().enumerate().any(|(k, variance)| variance < 1e-3 * usual && is_tied(k))
    })
}

/// Whether one of the observed values has over half of the weight, by Boyer and Moore's vote.
fn has_majority(cells: impl Iterator<Item = (f64, f64)> + Clone) -> bool {
    let observed = cells.filter(|(value, _)| !value.is_nan());
    let (mut leader, mut lead) = (f64::NAN, 0.0);
    for (value, weight) in observed.clone() {
        lead += if value == leader { weight } else { -weight };
        if lead < 0.0 {
            (leader, lead) = (value, -lead);
        }
    }
    observed.map(|(value, weight)| if value == leader { weight } else { -weight }).sum::<f64>()
        > 0.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_majority_is_by_weight_and_ignores_missing_cells() {
        let cells = [(1.0, 0.3), (2.0, 1.0), (f64::NAN, 9.0), (3.0, 0.8), (2.0, 0.2)];
        assert!(has_majority(cells.into_iter()));
        assert!(!has_majority(cells[..4].iter().copied()));
    }
}
