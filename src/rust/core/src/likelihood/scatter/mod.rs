//! A row cluster's mean and scatter, condensed so that work on the columns need not visit the data.

mod gaps;
mod held;
mod rows;

use std::sync::Arc;

use faer::Mat;

use crate::data::Data;
use crate::likelihood::estep::Posterior;
use crate::likelihood::failure::Failure;
use crate::model::covariance::Covariance;
use crate::model::parameters::{Cluster, Parameters};
use crate::numeric::kernels::{dot, sum};
use rows::{Root, Rows};

/// With missing values, up to this many variables get the exact expected scatter even when there
/// are few rows.
const EXACT_MISSING_LIMIT: usize = 256;

/// One for each row cluster. They are as large as high-dimensional data, so their users share them.
pub type Scatters = Arc<[Scatter]>;

/// Missing values enter through their conditional distribution, as the EM algorithm asks. With t
/// tails each row's residual counts by its tail weight, but the `size` does not.
pub struct Scatter {
    /// `n_k`, the sum of the cluster's weighted posteriors.
    pub size: f64,
    pub mean: Vec<f64>,
    /// `R`, with `R'R = S_k`: a Cholesky factor for tall data, the weighted residuals when `p > n`.
    pub root: Mat<f64>,
    /// The diagonal of `S_k`.
    pub variances: Vec<f64>,
    /// The `ν` that gave the rows their tail weights, and infinite if they have none.
    nu: f64,
}

impl Scatter {
    /// The scatters under `posterior`, with missing values completed by `parameters`.
    pub fn collect(
        data: &Data,
        posterior: &Posterior,
        parameters: &Parameters,
    ) -> Result<Vec<Self>, Failure> {
        let tall = data.p * posterior.clusters() <= data.n;
        let through_gram = tall || data.has_missing && data.p <= EXACT_MISSING_LIMIT;
        let rows = |(k, cluster)| {
            let size = posterior.panels.iter().map(|panel| sum(panel.col_as_slice(k))).sum();
            Failure::check_size(size).map(|()| Rows { data, posterior, k, cluster, size })
        };
        let clusters: Vec<Rows> =
            parameters.clusters.iter().enumerate().map(rows).collect::<Result<_, _>>()?;
        let roots: Vec<Root> = if through_gram {
            Rows::cholesky_roots(data, &clusters).collect()
        } else {
            clusters.iter().map(Rows::residual_root).collect()
        };
        Ok(clusters.iter().zip(roots).map(|(rows, root)| Self::new(rows, root)).collect())
    }

    fn new(&Rows { cluster, size, .. }: &Rows, Root { shift, root }: Root) -> Self {
        let square = |j| dot(root.col_as_slice(j), root.col_as_slice(j));
        let variances = (0..root.ncols()).map(square).collect();
        let mean = cluster.mean.iter().zip(shift).map(|(mean, shift)| mean + shift).collect();
        Self { size, mean, root, variances, nu: cluster.nu }
    }

    /// The scatters of a start, before there are parameters: a missing value then has the mean and
    /// variance of its variable's observed values in the cluster.
    pub fn of_start(data: &Data, posterior: &Posterior) -> Result<Vec<Self>, Failure> {
        let clusters =
            (0..posterior.clusters()).map(|k| unstructured(data, posterior, k)).collect();
        Self::collect(data, posterior, &Parameters { clusters })
    }

    /// Each cluster's share of the rows.
    pub fn proportions(scatters: &[Self]) -> impl Iterator<Item = f64> {
        let total: f64 = scatters.iter().map(|scatter| scatter.size).sum();
        scatters.iter().map(move |scatter| scatter.size / total)
    }

    /// The M-step for `π` and `μ`. The clusters also take the `ν` that belongs to the scatters.
    pub fn update_locations(scatters: &[Self], parameters: &mut Parameters) {
        let locations = scatters.iter().zip(Self::proportions(scatters));
        for (cluster, (scatter, proportion)) in parameters.clusters.iter_mut().zip(locations) {
            cluster.proportion = proportion;
            cluster.mean.copy_from_slice(&scatter.mean);
            if scatter.nu.is_finite() {
                cluster.nu = scatter.nu;
            }
        }
    }
}

/// Cluster `k` as independent variables.
fn unstructured(data: &Data, posterior: &Posterior, k: usize) -> Cluster {
    let members = |z: &Mat<f64>| {
        Vec::from_iter(z.col_as_slice(k).iter().copied().enumerate().filter(|&(_, z)| z > 0.0))
    };
    let members = Vec::from_iter(posterior.panels.iter().map(members));
    let observed_mean = |j: usize, term: &dyn Fn(f64) -> f64| {
        let (mut total, mut weight) = (0.0, 0.0);
        for (panel, members) in data.panels.iter().zip(&members) {
            let column = panel.col_as_slice(j);
            for &(i, z) in members.iter().filter(|&&(i, _)| !column[i].is_nan()) {
                total += z * term(column[i]);
                weight += z;
            }
        }
        (weight > 0.0).then(|| total / weight)
    };
    let mean: Vec<f64> = (0..data.p).map(|j| observed_mean(j, &|y| y).unwrap_or(0.0)).collect();
    let variance = |j: usize| {
        // Only a missing value needs it.
        let variance =
            if data.has_missing { observed_mean(j, &|y| (y - mean[j]).powi(2)) } else { None };
        variance.filter(|&variance| variance > 0.0).unwrap_or(data.spread[j])
    };
    Cluster {
        proportion: 1.0,
        groups: vec![0; data.p],
        loadings: vec![0.0; data.p],
        factor: Covariance::diagonal(&[0.0], false),
        noise: (0..data.p).map(variance).collect(),
        nu: f64::INFINITY,
        mean,
    }
}
