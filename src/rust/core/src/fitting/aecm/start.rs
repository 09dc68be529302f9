//! The paper's starting values, from principal components that serve every model and every `q`.

use faer::Mat;
use rayon::prelude::*;

use crate::data::Data;
use crate::fitting::fit::Context;
use crate::likelihood::failure::Failure;
use crate::likelihood::mstep::{noise_floor, pool_factors, pool_noise};
use crate::likelihood::scatter::Scatter;
use crate::model::constraints::Model;
use crate::model::covariance::Covariance;
use crate::model::parameters::{Cluster, Parameters};
use crate::numeric::kernels::{add_scaled, dot};
use crate::numeric::labels::{argmax, repair_groups};
use crate::numeric::linalg::Components;

pub struct Start {
    pub scatters: Vec<Scatter>,
    of_scatters: Vec<Components>,
    of_correlations: Vec<Mat<f64>>,
    of_pooled_correlations: Mat<f64>,
}

impl Start {
    /// Makes only the decompositions that the `models` need: on many variables they take longer
    /// than the fits.
    pub fn new(
        context: Context,
        models: &[Model],
        scatters: Vec<Scatter>,
    ) -> Result<Self, Failure> {
        let decompose = |root: &Mat<f64>| {
            context.check_cancelled()?;
            Components::of(root.as_ref()).ok_or(Failure::Numerical)
        };
        let correlations = |root| decompose(&standardised(root)).map(turned_upwards);
        let is_needed = |shared| models.iter().any(|model| model.shared_groups == shared);
        let of_scatters = scatters.par_iter().map(|scatter| decompose(&scatter.root));
        let own = if is_needed(false) { &scatters[..] } else { &[] };
        let of_correlations = own.par_iter().map(|scatter| correlations(scatter.root.clone()));
        Ok(Self {
            of_scatters: of_scatters.collect::<Result<_, _>>()?,
            of_correlations: of_correlations.collect::<Result<_, _>>()?,
            of_pooled_correlations: if is_needed(true) {
                correlations(pooled_root(&scatters))?
            } else {
                Mat::new()
            },
            scatters,
        })
    }

    /// `T` is the top `q` eigenvalues and `D` the diagonal that they leave. Each variable joins the
    /// component of the correlations on which it loads most.
    pub fn parameters(&self, data: &Data, model: Model, q: &[usize]) -> Parameters {
        let cluster = |(k, proportion): (usize, f64)| {
            let loadings = if model.shared_groups {
                &self.of_pooled_correlations
            } else {
                &self.of_correlations[k]
            };
            let mut groups: Vec<usize> =
                loadings.row_iter().map(|row| argmax(row.iter().take(q[k]).copied())).collect();
            repair_groups(&mut groups, q[k], &data.known_groups);
            // Beyond the scatter's rank, a variance of zero could never grow.
            let values = &self.of_scatters[k].values;
            let variance = |l: usize, _| values.get(l).or(values.last()).copied().unwrap_or(0.0);
            Cluster {
                proportion,
                mean: self.scatters[k].mean.clone(),
                groups,
                loadings: vec![1.0; data.p],
                factor: Covariance::from_fn(q[k], false, variance),
                noise: vec![0.0; data.p],
                nu: model.starting_nu(),
            }
        };
        let clusters = Scatter::proportions(&self.scatters).enumerate().map(cluster).collect();
        let mut parameters = Parameters { clusters };
        let left_over = |k: usize, _: &Cluster, j: usize| {
            let Components { values, vectors } = &self.of_scatters[k];
            let explained: f64 =
                values.iter().zip(vectors.row(j).iter()).take(q[k]).map(|(t, v)| t * v * v).sum();
            let variance = self.scatters[k].variances[j];
            (variance - explained, noise_floor(data, j, variance).max(1e-6 * variance))
        };
        pool_noise(model, |k| self.scatters[k].size, left_over, &mut parameters);
        pool_factors(model, |k| self.scatters[k].size, &mut parameters);
        parameters
    }
}

/// A root of the scatters' weighted mean.
fn pooled_root(scatters: &[Scatter]) -> Mat<f64> {
    let rows = scatters.iter().map(|scatter| scatter.root.nrows()).sum();
    let mut pooled = Mat::zeros(rows, scatters[0].mean.len());
    let mut first = 0;
    for (scatter, proportion) in scatters.iter().zip(Scatter::proportions(scatters)) {
        for j in 0..pooled.ncols() {
            let target = &mut pooled.col_as_slice_mut(j)[first..];
            add_scaled(target, proportion.sqrt(), scatter.root.col_as_slice(j));
        }
        first += scatter.root.nrows();
    }
    pooled
}

/// Scales each non-zero column of a root to length 1, which makes it a root of the correlations.
fn standardised(mut root: Mat<f64>) -> Mat<f64> {
    for j in 0..root.ncols() {
        let column = root.col_as_slice_mut(j);
        let length = dot(column, column).sqrt();
        if length > 0.0 {
            column.iter_mut().for_each(|value| *value /= length);
        }
    }
    root
}

/// The components, each turned so that its loadings sum to at least zero.
fn turned_upwards(Components { mut vectors, .. }: Components) -> Mat<f64> {
    for l in 0..vectors.ncols() {
        let loadings = vectors.col_as_slice_mut(l);
        if loadings.iter().sum::<f64>() < 0.0 {
            loadings.iter_mut().for_each(|loading| *loading = -*loading);
        }
    }
    vectors
}
