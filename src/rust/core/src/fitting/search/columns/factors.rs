//! One row cluster's factors, in the coordinates of its scatter's root `R`.
//!
//! Inner products there are weighted means over the rows. A variable is a noisy measurement of its
//! group's factor, so the Kalman filter's update takes it out or puts it in, whatever `T` is.

use std::f64::consts::TAU;

use faer::Mat;

use crate::likelihood::mstep::Moments;
use crate::likelihood::scatter::Scatter;
use crate::model::covariance::Covariance;
use crate::model::parameters::Cluster;
use crate::numeric::kernels::{add_scaled, dot, log_product, sum_by, vectorised};

/// The closed form for leaving a variable out scales the scores by a `stretch`, and rounding errors
/// by its square. This bounds it.
const SAFE_STRETCH: f64 = 16.0;

pub struct Factors<'a> {
    pub scatter: &'a Scatter,
    /// `f`, a column per group.
    sums: Mat<f64>,
    /// `w`
    precisions: Vec<f64>,
    /// `E[u | y]`, a column per group.
    pub scores: Mat<f64>,
    /// `β`
    pub uncertainty: Covariance,
    log_determinant: f64,
    /// The current variable's residual, given the scores.
    residual: Vec<f64>,
}

/// What the other variables say about one factor `u`, beside the variable `r` that is left out.
#[derive(Clone, Copy, Default)]
pub struct Prediction {
    /// `mean(r E[u])`
    pub cross: f64,
    /// `mean(E[u]²)`
    pub square: f64,
    /// `Var(u)`
    pub uncertainty: f64,
}

impl<'a> Factors<'a> {
    pub fn new(scatter: &'a Scatter, cluster: &Cluster) -> Self {
        let (rows, q) = (scatter.root.nrows(), cluster.q());
        Self {
            scatter,
            sums: Mat::zeros(rows, q),
            precisions: vec![0.0; q],
            scores: Mat::zeros(rows, q),
            uncertainty: cluster.factor.clone(),
            log_determinant: 0.0,
            residual: vec![0.0; rows],
        }
    }

    /// The factors after [`Self::gather`] and [`Self::condition`].
    pub fn of((scatter, cluster): (&'a Scatter, &Cluster)) -> Self {
        let mut factors = Self::new(scatter, cluster);
        factors.gather(cluster);
        factors.condition(cluster);
        factors
    }

    /// Finds `f` and `w`, which do not depend on `T`.
    pub fn gather(&mut self, cluster: &Cluster) {
        cluster.group_precisions(&mut self.precisions);
        self.sums.fill(0.0);
        vectorised!(for (j, &group) in cluster.groups.iter().enumerate() {
            let weight = cluster.loadings[j] / cluster.noise[j];
            add_scaled(
                self.sums.col_as_slice_mut(group),
                weight,
                self.scatter.root.col_as_slice(j),
            );
        });
    }

    /// `w_l` and `m_l = mean(f_l²)`.
    pub fn signal(&self, l: usize) -> (f64, f64) {
        (self.precisions[l], dot(self.sums.col_as_slice(l), self.sums.col_as_slice(l)))
    }

    /// Finds `β` and the scores from what was gathered.
    pub fn condition(&mut self, cluster: &Cluster) {
        self.log_determinant = self.uncertainty.condition(&cluster.factor, &self.precisions);
        self.scores.fill(0.0);
        vectorised!(for l in 0..cluster.q() {
            for h in self.uncertainty.linked(l) {
                let link = self.uncertainty.get(l, h);
                add_scaled(self.scores.col_as_slice_mut(l), link, self.sums.col_as_slice(h));
            }
        });
    }

    /// The log-likelihood of the cluster's rows, as of the last [`Self::condition`].
    pub fn loglik(&self, cluster: &Cluster) -> f64 {
        let explained = |l| dot(self.sums.col_as_slice(l), self.scores.col_as_slice(l));
        let distance = sum_by(&self.scatter.variances, &cluster.noise, |s, d| s / d)
            - (0..cluster.q()).map(explained).sum::<f64>();
        let volume = self.log_determinant + log_product(cluster.noise.iter().map(|d| TAU * d));
        -0.5 * self.scatter.size * (volume + distance)
    }

    /// Adds each group's part of [`Self::loglik`], apart from a constant, if the factors are
    /// independent.
    pub fn add_group_logliks(&self, cluster: &Cluster, logliks: &mut [f64]) {
        let weight = -0.5 * self.scatter.size;
        for (j, (&group, &d)) in cluster.groups.iter().zip(&cluster.noise).enumerate() {
            logliks[group] += weight * (d.ln() + self.scatter.variances[j] / d);
        }
        for (l, loglik) in logliks.iter_mut().enumerate() {
            let ((w, m), t) = (self.signal(l), cluster.factor.variance(l));
            *loglik += weight * ((t * w).ln_1p() - self.uncertainty.variance(l) * m);
        }
    }

    pub fn moments(&self, cluster: &Cluster) -> Moments {
        let score = |l| self.scores.col_as_slice(l);
        let (mut own_cross, mut second) =
            (vec![0.0; cluster.groups.len()], self.uncertainty.clone());
        vectorised!({
            for (j, cross) in own_cross.iter_mut().enumerate() {
                *cross = dot(self.scatter.root.col_as_slice(j), score(cluster.groups[j]));
            }
            for l in 0..cluster.q() {
                for h in second.linked(l).start..=l {
                    second.set(l, h, second.get(l, h) + dot(score(l), score(h)));
                }
            }
        });
        let variances = self.scatter.variances.clone();
        Moments { size: self.scatter.size, variances, own_cross, second }
    }

    /// `false` if variable `j` so dominates its group that only rounding error would be left.
    #[inline(always)]
    pub fn can_leave_out(&self, cluster: &Cluster, j: usize) -> bool {
        let (group, loading) = (cluster.groups[j], cluster.loadings[j]);
        loading * loading * self.uncertainty.variance(group) < (1.0 - 1e-10) * cluster.noise[j]
    }

    /// Factor `h` as it would be without variable `j`.
    #[inline(always)]
    pub fn predict(&mut self, cluster: &Cluster, j: usize, h: usize) -> Prediction {
        let (column, score) = (self.scatter.root.col_as_slice(j), self.scores.col_as_slice(h));
        let (group, loading) = (cluster.groups[j], cluster.loadings[j]);
        let (cross, square) = (dot(column, score), dot(score, score));
        let (link, uncertainty) =
            (loading * self.uncertainty.get(h, group), self.uncertainty.variance(h));
        if link == 0.0 {
            return Prediction { cross, square, uncertainty };
        }
        let pull = link / (cluster.noise[j] - loading * loading * self.uncertainty.variance(group));
        let (uncertainty, stretch) = (uncertainty + pull * link, 1.0 + pull * loading);
        if h == group && stretch < SAFE_STRETCH {
            // The scores become `stretch × u - pull × r`, whose products are known already.
            let left = stretch * cross - pull * self.scatter.variances[j];
            let square = stretch * (stretch * square - pull * cross) - pull * left;
            return Prediction { cross: left, square, uncertainty };
        }
        self.find_residual(j, group, loading);
        let (score, residual) = (self.scores.col_as_slice(h), &self.residual);
        Prediction {
            cross: cross - pull * dot(column, residual),
            square: sum_by(score, residual, |u, e| (u - pull * e) * (u - pull * e)),
            uncertainty,
        }
    }

    /// Lets variable `j` measure the factor of `group`, with `precision` for `1 / d`. A negative
    /// one takes that back.
    #[inline(always)]
    pub fn measure(&mut self, j: usize, group: usize, loading: f64, precision: f64) {
        self.find_residual(j, group, loading);
        self.uncertainty.observe(group, loading * loading * precision);
        for h in self.uncertainty.linked(group) {
            let gain = self.uncertainty.get(h, group) * loading * precision;
            add_scaled(self.scores.col_as_slice_mut(h), gain, &self.residual);
        }
    }

    #[inline(always)]
    fn find_residual(&mut self, j: usize, group: usize, loading: f64) {
        let terms = self.scatter.root.col_as_slice(j).iter().zip(self.scores.col_as_slice(group));
        for (residual, (r, u)) in self.residual.iter_mut().zip(terms) {
            *residual = r - loading * u;
        }
    }
}
