//! What it costs to put one variable in a group, on the observed likelihood.
//!
//! The other variables predict it with error `e = s - 2λa + λ²b` and variance `V = λ²v + d`, where
//! `a`, `b` and `v` are a [`Prediction`]. It then costs `n_k (log V + e / V)` in each row cluster.

use super::factors::{Factors, Prediction};
use crate::data::Data;
use crate::likelihood::mstep::noise_floor;
use crate::model::constraints::{Loadings, Model, tied};
use crate::model::parameters::Cluster;

#[derive(Clone, Copy)]
pub struct Placement {
    pub group: usize,
    pub loading: f64,
    /// Whether `d` takes its best value for this place, or stays.
    refits_noise: bool,
    /// Minus twice the log-likelihood, up to a constant.
    pub cost: f64,
}

/// The row clusters that have one set of groups.
pub struct Block<'a, 'b> {
    pub model: Model,
    pub data: &'a Data,
    pub clusters: &'a mut [Cluster],
    pub factors: &'a mut [Factors<'b>],
    /// The predictions of the current variable from the group that is `predicted`.
    predictions: Vec<Prediction>,
    predicted: usize,
    noises: Vec<f64>,
}

impl<'a, 'b> Block<'a, 'b> {
    pub fn new(
        model: Model,
        data: &'a Data,
        clusters: &'a mut [Cluster],
        factors: &'a mut [Factors<'b>],
    ) -> Self {
        let (predictions, noises) =
            (vec![Prediction::default(); clusters.len()], vec![0.0; clusters.len()]);
        Self { model, data, clusters, factors, predictions, predicted: 0, noises }
    }

    /// Makes `j` the current variable. Returns what it costs now, and its best place in its own
    /// group; `None` if it cannot be left out.
    #[inline(always)]
    pub fn take(&mut self, j: usize) -> Option<(f64, Placement)> {
        for (factors, cluster) in self.factors.iter().zip(&*self.clusters) {
            factors.can_leave_out(cluster, j).then_some(())?;
        }
        let (group, loading) = (self.clusters[0].groups[j], self.clusters[0].loadings[j]);
        let refitted = self.best_in(j, group);
        let present =
            if self.refits_in_place() { self.priced(j, group, loading, false) } else { refitted };
        Some((present.cost, if refitted.cost < present.cost { refitted } else { present }))
    }

    /// The best place in `group` for the current variable.
    #[inline(always)]
    pub fn best_in(&mut self, j: usize, group: usize) -> Placement {
        self.predict(j, group);
        let refits_noise = self.refits_noise();
        match self.model.loadings {
            Loadings::Binary => self.priced(j, group, 1.0, refits_noise),
            Loadings::Signed => {
                let up = self.priced(j, group, 1.0, refits_noise);
                let down = self.priced(j, group, -1.0, refits_noise);
                if down.cost < up.cost { down } else { up }
            }
            Loadings::Free => self.priced(j, group, self.least_squares_loading(j), refits_noise),
        }
    }

    /// Whether a variable has anything to gain in the group where it is.
    pub fn refits_in_place(&self) -> bool {
        self.refits_noise() || self.model.loadings != Loadings::Binary
    }

    /// A variance that other variables or other blocks share is left to the M-step.
    #[inline(always)]
    fn refits_noise(&self) -> bool {
        let Model { isotropic, shared_noise, shared_groups, .. } = self.model;
        !isotropic && (shared_groups || !shared_noise)
    }

    /// Moves the current variable.
    #[inline(always)]
    pub fn settle(&mut self, j: usize, Placement { group, loading, refits_noise, .. }: Placement) {
        if group != self.predicted {
            self.predict(j, group);
        }
        self.choose_noises(j, loading, refits_noise);
        for ((factors, cluster), &noise) in
            self.factors.iter_mut().zip(&mut *self.clusters).zip(&self.noises)
        {
            let mut precision = noise.recip();
            if (group, loading) == (cluster.groups[j], cluster.loadings[j]) {
                precision -= cluster.noise[j].recip();
            } else {
                factors.measure(
                    j,
                    cluster.groups[j],
                    cluster.loadings[j],
                    -cluster.noise[j].recip(),
                );
            }
            factors.measure(j, group, loading, precision);
            (cluster.groups[j], cluster.loadings[j], cluster.noise[j]) = (group, loading, noise);
        }
    }

    /// How much row cluster `k` counts for variable `j`: its rows over its error's rough variance.
    #[inline(always)]
    pub fn weight(&self, k: usize, j: usize) -> f64 {
        let (cluster, factors) = (&self.clusters[k], &self.factors[k]);
        let unexplained =
            cluster.loadings[j].powi(2) * factors.uncertainty.variance(cluster.groups[j]);
        factors.scatter.size
            / (cluster.noise[j] + unexplained + 1e-3 * factors.scatter.variances[j])
    }

    /// How much the group that was last priced lowers the variable's squared error in cluster `k`.
    #[inline(always)]
    pub fn explained(&self, k: usize, loading: f64) -> f64 {
        let Prediction { cross, square, .. } = self.predictions[k];
        loading * (2.0 * cross - loading * square)
    }

    #[inline(always)]
    fn predict(&mut self, j: usize, group: usize) {
        self.predicted = group;
        for (k, prediction) in self.predictions.iter_mut().enumerate() {
            *prediction = self.factors[k].predict(&self.clusters[k], j, group);
        }
    }

    #[inline(always)]
    fn least_squares_loading(&self, j: usize) -> f64 {
        let (mut cross, mut square, mut scale) = (0.0, 0.0, 0.0);
        for (k, prediction) in self.predictions.iter().enumerate() {
            let weight = self.weight(k, j);
            cross += weight * prediction.cross;
            square += weight * prediction.square;
            scale += weight * prediction.uncertainty;
        }
        // Nothing is known of a factor that no other variable measures.
        if square > 1e-6 * scale { cross / square } else { self.clusters[0].loadings[j] }
    }

    #[inline(always)]
    fn error(&self, k: usize, j: usize, loading: f64) -> f64 {
        (self.factors[k].scatter.variances[j] - self.explained(k, loading)).max(0.0)
    }

    #[inline(always)]
    fn choose_noises(&mut self, j: usize, loading: f64, refit: bool) {
        if !refit {
            self.noises
                .iter_mut()
                .zip(&*self.clusters)
                .for_each(|(noise, cluster)| *noise = cluster.noise[j]);
            return;
        }
        for run in tied(self.model.shared_noise, self.clusters.len()) {
            let (mut size, mut best, mut floor) = (0.0, 0.0, 0.0_f64);
            for k in run.clone() {
                let (scatter, error) = (self.factors[k].scatter, self.error(k, j, loading));
                size += scatter.size;
                best +=
                    scatter.size * (error - loading * loading * self.predictions[k].uncertainty);
                // Below a small share of the error, `d` gains nothing and costs precision.
                floor =
                    floor.max(1e-5 * error).max(noise_floor(self.data, j, scatter.variances[j]));
            }
            self.noises[run].fill((best / size).max(floor));
        }
    }

    #[inline(always)]
    fn priced(&mut self, j: usize, group: usize, loading: f64, refits_noise: bool) -> Placement {
        self.choose_noises(j, loading, refits_noise);
        let mut cost = 0.0;
        for (k, noise) in self.noises.iter().enumerate() {
            let variance = loading * loading * self.predictions[k].uncertainty + noise;
            cost += self.factors[k].scatter.size
                * (variance.ln() + self.error(k, j, loading) / variance);
        }
        Placement { group, loading, refits_noise, cost }
    }
}
