//! Finds good groups for given row clusters: proposes seeds, settles them and picks the best.

mod seeds;
mod selection;

use super::columns::Columns;
use super::geometry::Grouping;
use crate::fitting::fit::Context;
use crate::likelihood::mstep::{noise_floor, pool_factors, pool_noise};
use crate::likelihood::scatter::Scatters;
use crate::model::constraints::{Loadings, Model};
use crate::model::parameters::{Cluster, Parameters};
use crate::numeric::random::Stream;

/// A grouping for each block of row clusters.
pub type Seed = Vec<Grouping>;

/// Parameters at a local maximum for fixed row clusters, and each cluster's log-likelihood.
#[derive(Clone)]
pub struct Settled {
    pub parameters: Parameters,
    logliks: Vec<f64>,
    /// The same by block and group.
    group_logliks: Vec<Vec<f64>>,
}

impl Settled {
    fn of(columns: Columns) -> Self {
        let (logliks, group_logliks) = (columns.logliks().collect(), columns.group_logliks());
        Self { parameters: columns.parameters, logliks, group_logliks }
    }
}

/// One model, on rows that stay in their clusters.
pub struct Seeder<'a> {
    context: Context<'a>,
    model: Model,
    tolerance: f64,
    pub scatters: Scatters,
}

impl<'a> Seeder<'a> {
    /// Sweeps that rank seeds need not be exact: a climb follows.
    const SWEEPS: usize = 12;

    pub fn new(context: Context<'a>, model: Model, tolerance: f64, scatters: Scatters) -> Self {
        Self { context, model, tolerance, scatters }
    }

    /// How many rows each cluster has.
    pub fn rows(&self) -> Vec<f64> {
        self.scatters.iter().map(|scatter| scatter.size).collect()
    }

    pub fn settle(&self, seed: Seed) -> Settled {
        let mut columns = self.columns(self.parameters(seed));
        // Rough variances would drive variables out of good groups.
        columns.refit_variances();
        self.finish(columns)
    }

    pub fn polish(&self, parameters: Parameters) -> Settled {
        self.finish(self.columns(parameters))
    }

    pub fn anneal(
        &self,
        parameters: Parameters,
        heat: f64,
        sweeps: usize,
        rng: &mut Stream,
    ) -> Settled {
        let mut columns = self.columns(parameters);
        columns.anneal(heat, sweeps, rng);
        self.finish(columns)
    }

    /// The criterion, with the rows held in their clusters and at their tail weights.
    pub fn merit(&self, one: &Settled) -> f64 {
        let clusters = self.scatters.iter().zip(&one.parameters.clusters);
        let labels: f64 = clusters.map(|(rows, cluster)| rows.size * cluster.proportion.ln()).sum();
        2.0 * (labels + one.logliks.iter().sum::<f64>())
            - self.context.penalty(self.model, &one.parameters.sizes())
    }

    fn columns(&self, parameters: Parameters) -> Columns<'_> {
        Columns::new(self.context, self.model, &self.scatters, parameters)
    }

    fn finish(&self, mut columns: Columns) -> Settled {
        columns.improve(Self::SWEEPS, self.tolerance);
        Settled::of(columns)
    }

    /// Whether the order of the groups matters: a shared `T` pairs the clusters' groups by number.
    fn pairs_by_strength(&self) -> bool {
        let Model { shared_groups, correlated, loadings, .. } = self.model;
        self.model.shared_factor() && !shared_groups && !correlated && loadings != Loadings::Free
    }

    fn constrain(&self, parameters: &mut Parameters) {
        let size = |k: usize| self.scatters[k].size;
        let present = |k: usize, cluster: &Cluster, j: usize| {
            (cluster.noise[j], noise_floor(self.context.data, j, self.scatters[k].variances[j]))
        };
        pool_noise(self.model, size, present, parameters);
        pool_factors(self.model, size, parameters);
    }
}
