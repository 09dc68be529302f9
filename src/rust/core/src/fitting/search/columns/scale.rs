//! The variance of each independent factor, straight from the observed likelihood. EM gets there
//! slowly when a group is small or weak.

use super::factors::Factors;
use crate::model::constraints::{FactorVariance, Loadings, Model, tied};
use crate::model::parameters::Cluster;

/// The least `t w`, since a variance of exactly zero could never be scaled up again.
const FAINTEST: f64 = 1e-8;

/// Rescales each factor, through `T` or else through free loadings. `factors` must be gathered.
pub fn rescale(model: Model, clusters: &mut [Cluster], factors: &mut [Factors]) {
    let separate = model.factor_variance == FactorVariance::Separate;
    let through_loadings = model.loadings == Loadings::Free && !separate;
    if model.correlated || model.factor_variance == FactorVariance::Identity && !through_loadings {
        return;
    }
    let together = if through_loadings { model.shared_groups } else { !separate };
    let mut terms = Vec::new();
    for run in tied(together, clusters.len()) {
        let mut scales = vec![1.0; clusters[run.start].q()];
        for (l, scale) in scales.iter_mut().enumerate() {
            terms.clear();
            terms.extend(run.clone().map(|k| {
                let (t, (w, m)) = (clusters[k].factor.variance(l), factors[k].signal(l));
                Term { size: factors[k].scatter.size, signal: t * w, observed: t * m }
            }));
            *scale = best_multiplier(&terms).sqrt();
        }
        for k in run {
            if through_loadings {
                clusters[k].scale_loadings(&scales);
                factors[k].gather(&clusters[k]);
            } else {
                scales
                    .iter()
                    .enumerate()
                    .for_each(|(l, &scale)| clusters[k].factor.scale_factor(l, scale));
            }
        }
    }
}

/// One row cluster's `n_k`, `t w` and `t m`.
struct Term {
    size: f64,
    signal: f64,
    observed: f64,
}

/// One step of Fisher scoring, which is exact for one row cluster; 1 if the step does not help.
fn best_multiplier(terms: &[Term]) -> f64 {
    let (mut excess, mut information, mut strongest) = (0.0, 0.0, 0.0_f64);
    for &Term { size, signal, observed } in terms {
        let weight = size / (1.0 + signal).powi(2);
        excess += weight * (observed - signal);
        information += weight * signal * signal;
        strongest = strongest.max(signal);
    }
    let multiplier = (excess / information).max(FAINTEST / strongest);
    let cost = |multiplier: f64| -> f64 {
        let term = |&Term { size, signal, observed }: &Term| {
            let shrinkage = 1.0 + multiplier * signal;
            size * (shrinkage.ln() - multiplier * observed / shrinkage)
        };
        terms.iter().map(term).sum()
    };
    let helps = multiplier.is_finite() && (terms.len() == 1 || cost(multiplier) < cost(1.0));
    if helps { multiplier } else { 1.0 }
}
