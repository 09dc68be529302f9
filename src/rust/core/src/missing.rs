//! Rows with missing cells. `D` is diagonal, so the formulas of [`crate::density`] hold with sums
//! over the observed cells; the price is that `w` and `β` differ from row to row.

use std::f64::consts::TAU;

use faer::Mat;

use crate::covariance::Covariance;
use crate::kernels::{log, vectorised};
use crate::parameters::Cluster;

/// The distribution of one row's factors given its observed cells.
pub struct RowFactors {
    /// `E[u | y]`
    pub scores: Vec<f64>,
    /// `β`
    pub uncertainty: Covariance,
    sums: Vec<f64>,
    precisions: Vec<f64>,
}

impl RowFactors {
    pub fn new(cluster: &Cluster) -> Self {
        let zeros = vec![0.0; cluster.q()];
        let uncertainty = cluster.factor.clone();
        Self { scores: zeros.clone(), uncertainty, sums: zeros.clone(), precisions: zeros }
    }

    /// Returns `f' β f` and `log |I + T diag w|`.
    pub fn condition_on(
        &mut self,
        cluster: &Cluster,
        row: impl Iterator<Item = f64>,
    ) -> (f64, f64) {
        self.sums.fill(0.0);
        self.precisions.fill(0.0);
        for (j, y) in row.enumerate().filter(|(_, y)| !y.is_nan()) {
            let (group, weight) = (cluster.groups[j], cluster.loadings[j] / cluster.noise[j]);
            self.sums[group] += weight * (y - cluster.mean[j]);
            self.precisions[group] += weight * cluster.loadings[j];
        }
        self.solve(&cluster.factor)
    }

    /// The conditional mean of variable `j`'s residual.
    pub fn expected_residual(&self, cluster: &Cluster, j: usize) -> f64 {
        cluster.loadings[j] * self.scores[cluster.groups[j]]
    }

    fn solve(&mut self, prior: &Covariance) -> (f64, f64) {
        let log_determinant = self.uncertainty.condition(prior, &self.precisions);
        let mut explained = 0.0;
        for (l, score) in self.scores.iter_mut().enumerate() {
            *score = prior.linked(l).map(|h| self.uncertainty.get(l, h) * self.sums[h]).sum();
            explained += *score * self.sums[l];
        }
        (explained, log_determinant)
    }
}

/// [`crate::density::Density::evaluate`] over the observed cells. `precisions` is room for `w`.
pub fn evaluate(
    cluster: &Cluster,
    panel: &Mat<f64>,
    sums: &mut [f64],
    precisions: &mut [f64],
    out: &mut [f64],
) {
    let rows = out.len();
    sums.fill(0.0);
    precisions.fill(0.0);
    out.fill(cluster.proportion.ln());
    vectorised!(for (j, &group) in cluster.groups.iter().enumerate() {
        let own = group * rows..(group + 1) * rows;
        let column = panel.col_as_slice(j);
        add_variable(cluster, j, column, &mut sums[own.clone()], &mut precisions[own], out);
    });
    if cluster.factor.is_correlated() {
        let mut factors = RowFactors::new(cluster);
        for (i, out) in out.iter_mut().enumerate() {
            for l in 0..cluster.q() {
                factors.sums[l] = sums[l * rows + i];
                factors.precisions[l] = precisions[l * rows + i];
            }
            let (explained, log_determinant) = factors.solve(&cluster.factor);
            *out += 0.5 * (explained - log_determinant);
        }
    } else {
        let groups = sums.chunks_exact(rows).zip(precisions.chunks_exact(rows));
        vectorised!(for ((sums, precisions), t) in groups.zip(cluster.factor.values()) {
            for ((out, f), w) in out.iter_mut().zip(sums).zip(precisions) {
                let shrinkage = 1.0 + t * w;
                *out += 0.5 * (t * f * f / shrinkage - log(shrinkage));
            }
        });
    }
}

#[inline(always)]
fn add_variable(
    cluster: &Cluster,
    j: usize,
    column: &[f64],
    sums: &mut [f64],
    precisions: &mut [f64],
    out: &mut [f64],
) {
    let (mean, loading, noise) = (cluster.mean[j], cluster.loadings[j], cluster.noise[j]);
    let (weight, half_precision, constant) = (loading / noise, 0.5 / noise, 0.5 * log(TAU * noise));
    for (((y, sum), precision), out) in column.iter().zip(sums).zip(precisions).zip(out) {
        let (observed, residual) = if y.is_nan() { (0.0, 0.0) } else { (1.0, y - mean) };
        *sum += weight * residual;
        *precision += observed * (weight * loading);
        *out -= half_precision * residual * residual + observed * constant;
    }
}
