//! The likelihood of rows that cannot change their clusters, which depends on their scatters alone.

use faer::Mat;

use super::Scatter;
use crate::likelihood::density::Density;
use crate::likelihood::normalise::Likelihood;
use crate::likelihood::residuals;
use crate::model::parameters::{Cluster, Parameters};
use crate::numeric::kernels::{add_scaled, dot, sum_by, vectorised};

impl Scatter {
    /// What an E-step would give, for normal `parameters` that have the means of the `scatters`.
    pub fn held_likelihood(scatters: &[Self], parameters: &Parameters) -> Likelihood {
        let clusters = scatters.iter().zip(&parameters.clusters);
        let loglik = clusters.map(|(rows, cluster)| rows.size * rows.mean_loglik(cluster)).sum();
        Likelihood { loglik, entropy: 0.0 }
    }

    fn mean_loglik(&self, cluster: &Cluster) -> f64 {
        let Density { uncertainty, log_determinant, cancels, .. } = Density::new(cluster);
        let peak = cluster.proportion.ln() - 0.5 * log_determinant;
        if cancels {
            // The mean distance of the rows is the total distance of the root's rows from zero.
            let centred = Cluster { mean: vec![0.0; self.mean.len()], ..cluster.clone() };
            let mut logs = vec![0.0; self.root.nrows()];
            residuals::evaluate(&centred, &self.root, &mut logs, &mut []);
            return peak + logs.iter().map(|log| log - peak).sum::<f64>();
        }
        let mut sums = Mat::zeros(self.root.nrows(), cluster.q());
        let mut distance = sum_by(&self.variances, &cluster.noise, |s, d| s / d);
        vectorised!({
            for (j, &group) in cluster.groups.iter().enumerate() {
                let weight = cluster.loadings[j] / cluster.noise[j];
                add_scaled(sums.col_as_slice_mut(group), weight, self.root.col_as_slice(j));
            }
            for l in 0..cluster.q() {
                for h in uncertainty.linked(l) {
                    distance -=
                        uncertainty.get(l, h) * dot(sums.col_as_slice(l), sums.col_as_slice(h));
                }
            }
        });
        peak - 0.5 * distance
    }
}
