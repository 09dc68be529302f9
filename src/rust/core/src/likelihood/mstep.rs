//! The M-step for `Λ`, `T` and `D`. Every model takes the same step; constraints only say how to
//! pool.

use crate::data::Data;
use crate::model::constraints::{FactorVariance, Loadings, Model, tied};
use crate::model::covariance::Covariance;
use crate::model::parameters::{Cluster, Parameters};

/// A cluster's weighted means over its rows, with the factors `u` at their posterior.
#[derive(Clone)]
pub struct Moments {
    /// `n_k`
    pub size: f64,
    /// `s_j = mean(r_j²)`
    pub variances: Vec<f64>,
    /// `mean(r_j E[u])`, for the factor of the variable's own group.
    pub own_cross: Vec<f64>,
    /// `θ = mean(E[uu'])`
    pub second: Covariance,
}

impl Moments {
    /// The variance that its factor leaves of variable `j`, and the floor for its `d`.
    #[inline(always)]
    fn residual(&self, data: &Data, cluster: &Cluster, j: usize) -> (f64, f64) {
        let loading = cluster.loadings[j];
        let variance = self.variances[j] - 2.0 * loading * self.own_cross[j]
            + loading * loading * self.second.variance(cluster.groups[j]);
        // A floor above the present value could lower the likelihood.
        (variance, noise_floor(data, j, self.variances[j]).min(cluster.noise[j]))
    }
}

/// The least noise variance for variable `j`, given its variance within the row cluster.
///
/// The first term keeps the density's arithmetic accurate. Tied to the cluster, it does not bite
/// however far apart the clusters lie. The second only stops a collapse short of zero.
#[inline]
pub fn noise_floor(data: &Data, j: usize, variance: f64) -> f64 {
    (1e-9 * variance).max(1e-16 * data.spread[j])
}

/// Raises the expected log-likelihood in `Λ`, `D` and `T`, in that order.
pub fn maximise(model: Model, data: &Data, moments: &[Moments], parameters: &mut Parameters) {
    if model.loadings == Loadings::Free {
        for block in model.blocks(moments.len()) {
            update_loadings(&moments[block.clone()], &mut parameters.clusters[block]);
        }
    }
    pool_noise(
        model,
        |k| moments[k].size,
        #[inline(always)]
        |k, cluster, j| moments[k].residual(data, cluster, j),
        parameters,
    );
    for (cluster, moments) in parameters.clusters.iter_mut().zip(moments) {
        cluster.factor.values_mut().copy_from_slice(moments.second.values());
    }
    pool_factors(model, |k| moments[k].size, parameters);
}

fn update_loadings(moments: &[Moments], clusters: &mut [Cluster]) {
    for j in 0..clusters[0].groups.len() {
        let (mut cross, mut second) = (0.0, 0.0);
        for (cluster, moments) in clusters.iter().zip(moments) {
            let weight = moments.size / cluster.noise[j];
            cross += weight * moments.own_cross[j];
            second += weight * moments.second.variance(cluster.groups[j]);
        }
        if second > 0.0 {
            clusters.iter_mut().for_each(|cluster| cluster.loadings[j] = cross / second);
        }
    }
}

/// Sets `D` from each cluster's and variable's `estimate`, a variance and its floor, averaged over
/// all that the model ties together.
pub fn pool_noise(
    model: Model,
    size: impl Fn(usize) -> f64,
    estimate: impl Fn(usize, &Cluster, usize) -> (f64, f64),
    parameters: &mut Parameters,
) {
    let p = parameters.clusters[0].noise.len();
    for run in tied(model.shared_noise, parameters.clusters.len()) {
        // Nothing to pool: the general loop would take a good part of a small fit's time.
        if run.len() == 1 && !model.isotropic {
            let cluster = &mut parameters.clusters[run.start];
            for j in 0..p {
                let (variance, floor) = estimate(run.start, cluster, j);
                cluster.noise[j] = variance.max(floor);
            }
            continue;
        }
        let per_row = run.clone().map(&size).sum::<f64>().recip();
        let (mut total, mut floor) = (0.0, 0.0);
        for j in 0..p {
            for k in run.clone() {
                let (variance, least) = estimate(k, &parameters.clusters[k], j);
                total += size(k) * per_row * variance;
                floor = if least > floor { least } else { floor };
            }
            if !model.isotropic {
                run.clone().for_each(|k| parameters.clusters[k].noise[j] = total.max(floor));
                (total, floor) = (0.0, 0.0);
            }
        }
        if model.isotropic {
            run.for_each(|k| parameters.clusters[k].noise.fill((total / p as f64).max(floor)));
        }
    }
}

/// Replaces each cluster's own estimate of `T` by what the model allows.
pub fn pool_factors(model: Model, size: impl Fn(usize) -> f64, parameters: &mut Parameters) {
    let clusters = &mut parameters.clusters;
    match model.factor_variance {
        FactorVariance::Separate => {}
        FactorVariance::Identity => {
            clusters.iter_mut().for_each(|cluster| cluster.factor.values_mut().fill(1.0));
        }
        FactorVariance::Shared => {
            let total: f64 = (0..clusters.len()).map(&size).sum();
            for entry in 0..clusters[0].factor.values().len() {
                let weighted =
                    |(k, cluster): (usize, &Cluster)| size(k) * cluster.factor.values()[entry];
                let pooled = clusters.iter().enumerate().map(weighted).sum::<f64>() / total;
                clusters.iter_mut().for_each(|cluster| cluster.factor.values_mut()[entry] = pooled);
            }
        }
    }
}
