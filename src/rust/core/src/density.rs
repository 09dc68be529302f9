//! One row cluster's log-density over a panel of rows, in O(np) and without forming `Σ`.
//!
//! With `r = y - μ`, `w_l = Σ λ_j² / d_j`, `f_l = Σ λ_j r_j / d_j` and `β = (T⁻¹ + diag w)⁻¹`:
//! `log |Σ| = Σ log d_j + log |I + T diag w|`, `r' Σ⁻¹ r = Σ r_j² / d_j - f' β f` and `E[u | y] = β f`.

use std::f64::consts::TAU;

use faer::Mat;

use crate::covariance::Covariance;
use crate::kernels::{log_product, update_by, vectorised};
use crate::parameters::Cluster;

/// What a cluster's density needs that is the same for all complete rows.
#[derive(Clone)]
pub struct Density {
    /// `w`
    pub precisions: Vec<f64>,
    /// `β`, the covariance of the factors given a row.
    pub uncertainty: Covariance,
    /// `log |2πΣ|`
    pub log_determinant: f64,
}

impl Density {
    pub fn new(cluster: &Cluster) -> Self {
        let (precisions, uncertainty) = (vec![0.0; cluster.q()], cluster.factor.clone());
        let mut density = Self { precisions, uncertainty, log_determinant: 0.0 };
        density.update(cluster);
        density
    }

    pub fn update(&mut self, cluster: &Cluster) {
        cluster.group_precisions(&mut self.precisions);
        self.log_determinant = log_product(cluster.noise.iter().map(|noise| TAU * noise))
            + self.uncertainty.condition(&cluster.factor, &self.precisions);
    }

    /// Writes `log(π × density)` of each row of a complete panel, and leaves `f` in `sums`, one
    /// group after another.
    pub fn evaluate(&self, cluster: &Cluster, panel: &Mat<f64>, sums: &mut [f64], out: &mut [f64]) {
        let rows = out.len();
        vectorised!({
            sums.fill(0.0);
            out.fill(cluster.proportion.ln() - 0.5 * self.log_determinant);
            for (j, &group) in cluster.groups.iter().enumerate() {
                let precision = cluster.noise[j].recip();
                let terms = (cluster.mean[j], cluster.loadings[j] * precision, 0.5 * precision);
                add_variable(panel.col_as_slice(j), terms, &mut sums[group * rows..][..rows], out);
            }
            for (l, own) in sums.chunks_exact(rows).enumerate() {
                let half = 0.5 * self.uncertainty.variance(l);
                update_by(out, own, |out, f| out + half * f * f);
                for h in self.uncertainty.linked(l).start..l {
                    let link = self.uncertainty.get(l, h);
                    for ((out, f), other) in out.iter_mut().zip(own).zip(&sums[h * rows..]) {
                        *out += link * f * other;
                    }
                }
            }
        });
    }
}

#[inline(always)]
fn add_variable(column: &[f64], terms: (f64, f64, f64), sums: &mut [f64], out: &mut [f64]) {
    let (mean, weight, half_precision) = terms;
    for ((y, sum), out) in column.iter().zip(sums).zip(out) {
        let residual = y - mean;
        *sum += weight * residual;
        *out -= half_precision * residual * residual;
    }
}
