//! What the two cycles gather from the data, in the same pass as their E-step.

use faer::Mat;

use super::completion::Completion;
use super::products::add_products;
use super::sums::{add_squares, add_totals, weigh_groups};
use crate::data::Data;
use crate::estep::{Scored, Tally};
use crate::kernels::{add_scaled, sum, sum_by, update_by, vectorised};
use crate::parameters::Cluster;

/// Sums over rows for `π` and `μ`.
#[derive(Clone)]
pub struct FirstCycle {
    pub sizes: Vec<f64>,
    /// `Σ z y`, a column per cluster.
    pub totals: Mat<f64>,
    completion: Option<Completion>,
}

impl FirstCycle {
    pub fn new(data: &Data, clusters: usize) -> Self {
        let completion = data.has_missing.then(Completion::new);
        Self { sizes: vec![0.0; clusters], totals: Mat::zeros(data.p, clusters), completion }
    }

    /// Adds the chunks up, in order, in the first.
    pub fn total(chunks: &mut [Self]) -> &Self {
        let (total, rest) = chunks.split_first_mut().expect("the data has rows");
        for chunk in rest {
            add_scaled(&mut total.sizes, 1.0, &chunk.sizes);
            total.totals += &chunk.totals;
        }
        total
    }
}

impl Tally for FirstCycle {
    fn reset(&mut self) {
        self.sizes.fill(0.0);
        self.totals.fill(0.0);
    }

    fn add(&mut self, Scored { panel, posterior, parameters, .. }: Scored) {
        for (k, cluster) in parameters.clusters.iter().enumerate() {
            let values = self.completion.as_mut().map_or(panel, |completion| {
                completion.update(cluster, panel);
                &completion.values
            });
            self.sizes[k] += vectorised!(sum(posterior.col_as_slice(k)));
            add_totals(values, posterior.col_as_slice(k), self.totals.col_as_slice_mut(k));
        }
    }
}

/// Sums over rows for `B`, `T` and `D`. The groups of all clusters are numbered in one run.
///
/// With missing cells `β` differs by row, so the sums hold `u` in place of `f`, as expectations.
#[derive(Clone)]
pub struct SecondCycle {
    pub sizes: Vec<f64>,
    /// `Σ z r²`, a column per cluster.
    pub squares: Mat<f64>,
    /// `Σ z f` and `Σ z f²`
    pub groups: Vec<[f64; 2]>,
    /// `Σ z y f'`. With `y` in place of `r`, one product serves all clusters.
    pub cross: Mat<f64>,
    completion: Option<Completion>,
}

impl SecondCycle {
    /// `Var(u)` and the multiplier that turns the sums' `f` into `E[u]`, as far as they lack them.
    pub fn conditioning(&self, beta: f64) -> (f64, f64) {
        if self.completion.is_some() { (0.0, 1.0) } else { (beta, beta) }
    }

    pub fn new(data: &Data, q: &[usize]) -> Self {
        let (p, groups) = (data.p, q.iter().sum());
        Self {
            sizes: vec![0.0; q.len()],
            squares: Mat::zeros(p, q.len()),
            groups: vec![[0.0; 2]; groups],
            cross: Mat::zeros(p, groups),
            completion: data.has_missing.then(Completion::new),
        }
    }

    /// Adds the chunks up, in order, in the first.
    pub fn total(chunks: &mut [Self]) -> &Self {
        let (total, rest) = chunks.split_first_mut().expect("the data has rows");
        for chunk in rest {
            add_scaled(&mut total.sizes, 1.0, &chunk.sizes);
            add_scaled(total.groups.as_flattened_mut(), 1.0, chunk.groups.as_flattened());
            total.squares += &chunk.squares;
            total.cross += &chunk.cross;
        }
        total
    }

    /// What conditional means leave out, for cluster `k`, whose groups are numbered from `first`.
    #[inline(always)]
    fn add_uncertainties(
        &mut self,
        panel: &Mat<f64>,
        z: &[f64],
        cluster: &Cluster,
        uncertainties: &mut [f64],
        (k, first): (usize, usize),
    ) {
        for (betas, [_, square]) in
            uncertainties.chunks_exact_mut(z.len()).zip(&mut self.groups[first..])
        {
            update_by(betas, z, |beta, z| beta * z);
            *square += sum(betas);
        }
        for (j, &group) in cluster.groups.iter().enumerate() {
            let where_missing = |y: f64, term: f64| if y.is_nan() { term } else { 0.0 };
            let common =
                sum_by(panel.col_as_slice(j), &uncertainties[group * z.len()..], where_missing);
            let absent = sum_by(panel.col_as_slice(j), z, where_missing);
            self.cross[(j, first + group)] += common;
            self.squares[(j, k)] += common + absent * cluster.noise[j];
        }
    }
}

impl Tally for SecondCycle {
    fn reset(&mut self) {
        self.sizes.fill(0.0);
        self.groups.fill([0.0; 2]);
        self.squares.fill(0.0);
        self.cross.fill(0.0);
    }

    fn add(&mut self, Scored { panel, posterior, sums, parameters }: Scored) {
        let (mut completion, mut first) = (self.completion.take(), 0);
        for (k, cluster) in parameters.clusters.iter().enumerate() {
            let (z, groups) = (posterior.col_as_slice(k), first..first + cluster.q());
            self.sizes[k] += vectorised!(sum(z));
            if let Some(completion) = &mut completion {
                completion.update(cluster, panel);
                let Completion { values, scores, uncertainties } = completion;
                add_squares(values, z, &cluster.mean, self.squares.col_as_slice_mut(k));
                weigh_groups(scores, z, &mut self.groups[groups]);
                add_products(values, scores, &mut self.cross, first);
                vectorised!(self.add_uncertainties(panel, z, cluster, uncertainties, (k, first)));
            } else {
                add_squares(panel, z, &cluster.mean, self.squares.col_as_slice_mut(k));
                weigh_groups(&mut sums[first * z.len()..], z, &mut self.groups[groups]);
            }
            first += cluster.q();
        }
        if completion.is_none() {
            add_products(panel, sums, &mut self.cross, 0);
        }
        self.completion = completion;
    }
}
