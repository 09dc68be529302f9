//! Turns proposed groups into parameters, and finds the best of them for given row clusters.

use rand::RngExt;

use super::columns::Columns;
use super::crossover::{Parent, cross};
use super::geometry::{Geometry, Grouping};
use crate::covariance::Covariance;
use crate::fit::Context;
use crate::kernels::{add_scaled, dot};
use crate::labels::{argmax, counts, repair_groups};
use crate::model::{Loadings, Model};
use crate::mstep::{noise_floor, pool_factors, pool_noise};
use crate::parameters::{Cluster, Parameters};
use crate::random::Stream;
use crate::scatter::Scatter;

/// A grouping for each block of row clusters.
pub type Seed = Vec<Grouping>;

/// Parameters at a local maximum for the rows in hand, and each cluster's log-likelihood.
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
    pub scatters: Vec<Scatter>,
}

impl<'a> Seeder<'a> {
    /// Sweeps that rank seeds need not be exact: a climb follows.
    const SWEEPS: usize = 12;

    pub fn new(context: Context<'a>, model: Model, tolerance: f64, scatters: Vec<Scatter>) -> Self {
        Self { context, model, tolerance, scatters }
    }

    /// How many rows each cluster has.
    pub fn rows(&self) -> Vec<f64> {
        self.scatters.iter().map(|scatter| scatter.size).collect()
    }

    /// Hierarchical groups: of each block, and of all rows together where that differs.
    pub fn hierarchical(&self, q: &[usize]) -> Vec<Seed> {
        let mut seeds = vec![self.by_block(|k, geometry| geometry.hierarchical(q[k]))];
        if seeds[0].len() > 1 {
            let pooled = self.geometry(&self.scatters);
            seeds.push(self.by_block(|k, _| pooled.hierarchical(q[k])));
        }
        seeds
    }

    pub fn random(&self, q: &[usize], rng: &mut Stream) -> Seed {
        self.by_block(|k, geometry| geometry.random(q[k], rng))
    }

    /// The groups of other parameters, split or merged to `q`. Shared groups come from the largest cluster.
    pub fn adapted(
        &self,
        source: &Parameters,
        q: &[usize],
        luck: &mut impl FnMut() -> f64,
    ) -> Seed {
        let largest = argmax(source.clusters.iter().map(|cluster| cluster.proportion));
        self.by_block(|k, geometry| {
            let cluster = &source.clusters[if self.model.shared_groups { largest } else { k }];
            geometry.resized(Grouping::of(cluster), q[k], luck)
        })
    }

    /// `q` groups after some random splits and merges, in either order.
    pub fn shaken(&self, source: &Parameters, q: &[usize], rng: &mut Stream) -> Seed {
        self.by_block(|k, geometry| {
            let (grouping, p) = (Grouping::of(&source.clusters[k]), self.context.data.p);
            let (q, step) = (q[k], rng.random_range(1..=1 + q[k] / 4));
            let detour =
                if rng.random() { (q + step).min(p) } else { q.saturating_sub(step).max(1) };
            let mut luck = || (1.5 * rng.random::<f64>()).exp();
            geometry.resized(geometry.resized(grouping, detour, &mut luck), q, &mut luck)
        })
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

    /// The best of two candidates and of their cross, in which row cluster `k` may have any `q`
    /// that `allows(k, q)`.
    pub fn crossed(&self, pair: [Settled; 2], allows: impl Fn(usize, usize) -> bool) -> Settled {
        let Self { context, model, .. } = *self;
        if model.correlated {
            let may_mix = pair[0].parameters.sizes() == pair[1].parameters.sizes();
            return self.best(pair.into(), may_mix);
        }
        let by_variance =
            self.pairs_by_strength() && context.data.known_groups.iter().all(Option::is_none);
        let mut child = Parameters { clusters: Vec::new() };
        for (b, block) in model.blocks(self.scatters.len()).enumerate() {
            let parents = pair.each_ref().map(|one| Parent {
                clusters: &one.parameters.clusters[block.clone()],
                logliks: &one.group_logliks[b],
            });
            let penalty = |q: usize| {
                allows(block.start, q).then(|| context.penalty(model, &vec![q; block.len()]))
            };
            child.clusters.extend(cross(&parents, penalty, by_variance));
        }
        self.constrain(&mut child);
        let [first, second] = pair;
        self.best(vec![first, second, Settled::of(self.columns(child))], false)
    }

    /// The best by BIC. If they `may_mix`, row clusters with groups of their own may each take
    /// another candidate's.
    pub fn best(&self, mut candidates: Vec<Settled>, may_mix: bool) -> Settled {
        let Self { context, model, .. } = *self;
        if may_mix && !model.shared_groups && self.scatters.len() > 1 {
            let source = |k: usize| {
                let bic = |one: &Settled| {
                    2.0 * one.logliks[k] - context.penalty(model, &[one.parameters.clusters[k].q()])
                };
                argmax(candidates.iter().map(bic))
            };
            let sources: Vec<usize> = (0..self.scatters.len()).map(source).collect();
            if sources.iter().any(|&source| source != sources[0]) {
                let cluster = |(k, &source): (usize, &usize)| {
                    candidates[source].parameters.clusters[k].clone()
                };
                let mut hybrid =
                    Parameters { clusters: sources.iter().enumerate().map(cluster).collect() };
                self.constrain(&mut hybrid);
                candidates.push(self.polish(hybrid));
            }
        }
        candidates.swap_remove(argmax(candidates.iter().map(|one| self.bic(one))))
    }

    /// With the rows held in their clusters.
    pub fn bic(&self, one: &Settled) -> f64 {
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

    fn by_block(&self, mut propose: impl FnMut(usize, &Geometry) -> Grouping) -> Seed {
        let blocks = self.model.blocks(self.scatters.len());
        blocks.map(|block| propose(block.start, &self.geometry(&self.scatters[block]))).collect()
    }

    fn geometry<'b>(&self, scatters: &'b [Scatter]) -> Geometry<'b> {
        Geometry::new(scatters, self.model.loadings != Loadings::Binary)
    }

    /// Half of each variable's variance goes to its factor, and half to noise.
    fn parameters(&self, seed: Seed) -> Parameters {
        let Self { model, context: Context { data, .. }, .. } = *self;
        let mut clusters = Vec::new();
        for (mut grouping, block) in seed.into_iter().zip(model.blocks(self.scatters.len())) {
            if self.pairs_by_strength() {
                sort_by_strength(&mut grouping, &self.scatters[block.start]);
            }
            let Grouping { q, mut groups, signs: mut loadings } = grouping;
            repair_groups(&mut groups, q, &data.known_groups);
            let half = |scatter: &Scatter, j: usize| {
                0.5 * scatter.variances[j].max(1e-12 * data.spread[j])
            };
            if model.loadings == Loadings::Free {
                for (j, loading) in loadings.iter_mut().enumerate() {
                    let total: f64 =
                        self.scatters[block.clone()].iter().map(|scatter| half(scatter, j)).sum();
                    *loading *= (total / block.len() as f64).sqrt();
                }
            }
            let sizes = counts(&groups, q);
            for scatter in &self.scatters[block] {
                let noise: Vec<f64> = (0..data.p).map(|j| half(scatter, j)).collect();
                let mut variances = vec![0.0; q];
                for (j, &group) in groups.iter().enumerate() {
                    variances[group] += noise[j] / (loadings[j].powi(2) * sizes[group] as f64);
                }
                let (groups, loadings, mean) =
                    (groups.clone(), loadings.clone(), scatter.mean.clone());
                let factor = Covariance::diagonal(&variances, model.correlated);
                clusters.push(Cluster { proportion: 0.0, mean, groups, loadings, factor, noise });
            }
        }
        let mut parameters = Parameters { clusters };
        self.constrain(&mut parameters);
        parameters
    }

    /// Whether the numbers of the groups matter: a shared `T` ties different groups by them.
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

/// Numbers the groups by the variance of their mean, so that a shared `T` pairs like with like.
fn sort_by_strength(grouping: &mut Grouping, scatter: &Scatter) {
    let sizes = counts(&grouping.groups, grouping.q);
    let mut means = vec![vec![0.0; scatter.root.nrows()]; grouping.q];
    for (j, &group) in grouping.groups.iter().enumerate() {
        add_scaled(
            &mut means[group],
            grouping.signs[j] / sizes[group] as f64,
            scatter.root.col_as_slice(j),
        );
    }
    let mut order: Vec<(f64, usize)> = means.iter().map(|mean| dot(mean, mean)).zip(0..).collect();
    order.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut ranks = vec![0; grouping.q];
    order.iter().enumerate().for_each(|(rank, &(_, group))| ranks[group] = rank);
    grouping.groups.iter_mut().for_each(|group| *group = ranks[*group]);
}
