//! What the two cycles gather from complete data, in the same pass as their E-step.

use faer::{Mat, MatRef};

use super::sums::{add_squares, add_totals, weigh_groups};
use crate::estep::{Scored, Tally};
use crate::kernels::{add_scaled, sum};
use crate::linalg::add_cross_product;

/// Sums over rows for `π` and `μ`.
#[derive(Clone)]
pub struct FirstCycle {
    pub sizes: Vec<f64>,
    /// `Σ z y`, a column per cluster.
    pub totals: Mat<f64>,
}

impl FirstCycle {
    pub fn new(p: usize, clusters: usize) -> Self {
        Self { sizes: vec![0.0; clusters], totals: Mat::zeros(p, clusters) }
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

    fn add(&mut self, Scored { panel, posterior, .. }: Scored) {
        for (k, size) in self.sizes.iter_mut().enumerate() {
            *size += sum(posterior.col_as_slice(k));
            add_totals(panel, posterior.col_as_slice(k), self.totals.col_as_slice_mut(k));
        }
    }
}

/// Sums over rows for `B`, `T` and `D`. The groups of all clusters are numbered in one run.
#[derive(Clone)]
pub struct SecondCycle {
    pub sizes: Vec<f64>,
    /// `Σ z r²`, a column per cluster.
    pub squares: Mat<f64>,
    /// `Σ z f` and `Σ z f²`
    pub groups: Vec<[f64; 2]>,
    /// `Σ z y f'`. With `y` in place of `r`, one product serves all clusters.
    pub cross: Mat<f64>,
}

impl SecondCycle {
    pub fn new(p: usize, q: &[usize]) -> Self {
        let groups = q.iter().sum();
        Self {
            sizes: vec![0.0; q.len()],
            squares: Mat::zeros(p, q.len()),
            groups: vec![[0.0; 2]; groups],
            cross: Mat::zeros(p, groups),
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
}

impl Tally for SecondCycle {
    fn reset(&mut self) {
        self.sizes.fill(0.0);
        self.groups.fill([0.0; 2]);
        self.squares.fill(0.0);
        self.cross.fill(0.0);
    }

    fn add(&mut self, Scored { panel, posterior, sums, parameters }: Scored) {
        let (rows, mut first) = (panel.nrows(), 0);
        for (k, cluster) in parameters.clusters.iter().enumerate() {
            let (z, groups) = (posterior.col_as_slice(k), first..first + cluster.q());
            first = groups.end;
            self.sizes[k] += sum(z);
            add_squares(panel, z, &cluster.mean, self.squares.col_as_slice_mut(k));
            weigh_groups(&mut sums[groups.start * rows..], z, &mut self.groups[groups]);
        }
        let weighted_sums = MatRef::from_column_major_slice(sums, rows, self.groups.len());
        add_cross_product(self.cross.as_mut(), panel.as_ref(), weighted_sums);
    }
}
