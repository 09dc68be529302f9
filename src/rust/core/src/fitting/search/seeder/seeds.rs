//! Proposed groups, and the rough parameters from which they settle.

use rand::RngExt;

use super::{Seed, Seeder};
use crate::fitting::fit::Context;
use crate::fitting::search::geometry::{Geometry, Grouping};
use crate::likelihood::scatter::Scatter;
use crate::model::constraints::Loadings;
use crate::model::covariance::Covariance;
use crate::model::parameters::{Cluster, Parameters};
use crate::numeric::kernels::{add_scaled, dot};
use crate::numeric::labels::{argmax, counts, repair_groups};
use crate::numeric::random::Stream;

impl Seeder<'_> {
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

    /// The groups of other parameters, split or merged to `q`. Shared groups come from the largest
    /// cluster.
    pub fn adapted(&self, source: &Parameters, q: &[usize]) -> Seed {
        let largest = argmax(source.clusters.iter().map(|cluster| cluster.proportion));
        self.by_block(|k, geometry| {
            let cluster = &source.clusters[if self.model.shared_groups { largest } else { k }];
            geometry.resized(Grouping::of(cluster), q[k], &mut || 1.0)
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

    fn by_block(&self, mut propose: impl FnMut(usize, &Geometry) -> Grouping) -> Seed {
        let blocks = self.model.blocks(self.scatters.len());
        blocks.map(|block| propose(block.start, &self.geometry(&self.scatters[block]))).collect()
    }

    fn geometry<'b>(&self, scatters: &'b [Scatter]) -> Geometry<'b> {
        Geometry::new(scatters, self.model.loadings != Loadings::Binary)
    }

    /// Half of each variable's variance goes to its factor, and half to noise.
    pub(super) fn parameters(&self, seed: Seed) -> Parameters {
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
                let (proportion, nu) = (0.0, model.starting_nu());
                clusters.push(Cluster { proportion, mean, groups, loadings, factor, noise, nu });
            }
        }
        let mut parameters = Parameters { clusters };
        self.constrain(&mut parameters);
        parameters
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
