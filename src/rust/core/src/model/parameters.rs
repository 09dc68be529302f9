//! The parameters of a mixture, and the conventions that make them unique.

use std::ops::Range;

use crate::model::constraints::{FactorVariance, Loadings, Model, tied};
use crate::model::covariance::Covariance;
use crate::numeric::kernels::add_scaled;

/// One row cluster. What the model shares between clusters is stored in each, with equal values.
#[derive(Clone, Debug, PartialEq)]
pub struct Cluster {
    /// `π`
    pub proportion: f64,
    /// `μ`
    pub mean: Vec<f64>,
    /// The group of each variable: the pattern of the paper's `B`.
    pub groups: Vec<usize>,
    /// `λ`
    pub loadings: Vec<f64>,
    /// `T`
    pub factor: Covariance,
    /// The diagonal of `D`.
    pub noise: Vec<f64>,
    /// `ν`, the degrees of freedom of t tails, and infinite for normal ones.
    pub nu: f64,
}

impl Cluster {
    pub fn q(&self) -> usize {
        self.factor.size()
    }

    pub(crate) fn has_heavy_tails(&self) -> bool {
        self.nu.is_finite()
    }

    /// Writes `w_l = Σ λ_j² / d_j`: how precisely each group's variables measure its factor.
    pub(crate) fn group_precisions(&self, precisions: &mut [f64]) {
        precisions.fill(0.0);
        for ((&group, loading), noise) in self.groups.iter().zip(&self.loadings).zip(&self.noise) {
            precisions[group] += loading * loading / noise;
        }
    }

    pub(crate) fn scale_loadings(&mut self, scales: &[f64]) {
        for (loading, &group) in self.loadings.iter_mut().zip(&self.groups) {
            *loading *= scales[group];
        }
    }

    /// The diagonal of `Σ`.
    pub(crate) fn variance(&self, j: usize) -> f64 {
        self.loadings[j].powi(2) * self.factor.variance(self.groups[j]) + self.noise[j]
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Parameters {
    pub clusters: Vec<Cluster>,
}

impl Parameters {
    /// The number of groups in each row cluster.
    pub fn sizes(&self) -> Vec<usize> {
        self.clusters.iter().map(Cluster::q).collect()
    }

    /// The `ν` that all row clusters share.
    pub fn nu(&self) -> f64 {
        self.clusters[0].nu
    }

    pub(crate) fn has_heavy_tails(&self) -> bool {
        self.clusters[0].has_heavy_tails()
    }

    /// Says whether that changed it.
    pub(crate) fn set_nu(&mut self, nu: f64) -> bool {
        let differs = self.nu() != nu;
        self.clusters.iter_mut().for_each(|cluster| cluster.nu = nu);
        differs
    }

    /// How many of `n` rows each cluster expects.
    pub(crate) fn rows(&self, n: f64) -> Vec<f64> {
        self.clusters.iter().map(|cluster| cluster.proportion * n).collect()
    }

    /// Moves the means by `direction` times `centre`, between the user's origin and the engine's.
    pub(crate) fn shifted(mut self, direction: f64, centre: &[f64]) -> Self {
        self.clusters
            .iter_mut()
            .for_each(|cluster| add_scaled(&mut cluster.mean, direction, centre));
        self
    }

    /// Turns each factor so that most loadings are positive, and scales it so that their mean
    /// square is 1, as far as that leaves every `Σ` and every constraint as it is.
    pub(crate) fn normalised(mut self, model: Model) -> Self {
        let clusters = self.clusters.len();
        if model.loadings == Loadings::Free && model.factor_variance != FactorVariance::Identity {
            for run in tied(model.shared_groups || model.shared_factor(), clusters) {
                self.rescale(run, |loadings| {
                    let squares: f64 = loadings.iter().map(|loading| loading * loading).sum();
                    if squares > 0.0 { (loadings.len() as f64 / squares).sqrt() } else { 1.0 }
                });
            }
        }
        if model.loadings != Loadings::Binary {
            let turned_together = model.shared_groups || model.shared_factor() && model.correlated;
            for run in tied(turned_together, clusters) {
                self.rescale(run, |loadings| {
                    let majority: f64 = loadings.iter().map(|loading| loading.signum()).sum();
                    if majority == 0.0 { loadings[0].signum() } else { majority.signum() }
                });
            }
        }
        self
    }

    /// Multiplies each group's loadings by `scale(loadings)`, and divides its factor by the same.
    fn rescale(&mut self, run: Range<usize>, scale: impl Fn(&[f64]) -> f64) {
        let clusters = &mut self.clusters[run];
        let mut by_group = vec![Vec::new(); clusters[0].q()];
        for cluster in &*clusters {
            for (&group, &loading) in cluster.groups.iter().zip(&cluster.loadings) {
                by_group[group].push(loading);
            }
        }
        let scales: Vec<f64> = by_group.iter().map(|loadings| scale(loadings)).collect();
        for cluster in clusters {
            cluster.scale_loadings(&scales);
            for (l, scale) in scales.iter().enumerate() {
                cluster.factor.scale_factor(l, scale.recip());
            }
        }
    }
}
