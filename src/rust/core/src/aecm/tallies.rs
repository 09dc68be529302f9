//! What the two cycles gather from complete data, in the same pass as their E-step.

use faer::{Mat, MatRef};

use crate::estep::{Scored, Tally};
use crate::kernels::{add_scaled, dot, sum, sum_by, update_by, vectorised};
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
        vectorised!(for (k, size) in self.sizes.iter_mut().enumerate() {
            let z = posterior.col_as_slice(k);
            *size += sum(z);
            for (j, total) in self.totals.col_as_slice_mut(k).iter_mut().enumerate() {
                *total += dot(z, panel.col_as_slice(j));
            }
        });
    }
}

/// Sums over rows for `B`, `T` and `D`. The groups of all clusters are numbered in one run.
#[derive(Clone)]
pub struct SecondCycle {
    pub sizes: Vec<f64>,
    /// `Σ z r²`, a column per cluster.
    pub squares: Mat<f64>,
    /// `Σ z E[u]`
    pub scores: Vec<f64>,
    /// `Σ z E[u]²`
    pub squared_scores: Vec<f64>,
    /// `Σ z E[u] y'`. With `y` in place of `r`, one product serves all clusters.
    pub cross: Mat<f64>,
}

impl SecondCycle {
    pub fn new(p: usize, q: &[usize]) -> Self {
        let groups = q.iter().sum();
        Self {
            sizes: vec![0.0; q.len()],
            squares: Mat::zeros(p, q.len()),
            scores: vec![0.0; groups],
            squared_scores: vec![0.0; groups],
            cross: Mat::zeros(groups, p),
        }
    }

    /// Adds the chunks up, in order, in the first.
    pub fn total(chunks: &mut [Self]) -> &Self {
        let (total, rest) = chunks.split_first_mut().expect("the data has rows");
        for chunk in rest {
            add_scaled(&mut total.sizes, 1.0, &chunk.sizes);
            add_scaled(&mut total.scores, 1.0, &chunk.scores);
            add_scaled(&mut total.squared_scores, 1.0, &chunk.squared_scores);
            total.squares += &chunk.squares;
            total.cross += &chunk.cross;
        }
        total
    }
}

impl Tally for SecondCycle {
    fn reset(&mut self) {
        for sums in [&mut self.sizes, &mut self.scores, &mut self.squared_scores] {
            sums.fill(0.0);
        }
        self.squares.fill(0.0);
        self.cross.fill(0.0);
    }

    fn add(&mut self, Scored { panel, posterior, sums, parameters, densities }: Scored) {
        let rows = panel.nrows();
        let mut groups = sums.chunks_exact_mut(rows).enumerate();
        vectorised!(for (k, (cluster, density)) in
            parameters.clusters.iter().zip(densities).enumerate()
        {
            let z = posterior.col_as_slice(k);
            self.sizes[k] += sum(z);
            for (j, square) in self.squares.col_as_slice_mut(k).iter_mut().enumerate() {
                let mean = cluster.mean[j];
                *square += sum_by(z, panel.col_as_slice(j), |z, y| z * (y - mean) * (y - mean));
            }
            for (beta, (l, f)) in density.uncertainty.values().iter().zip(&mut groups) {
                self.squared_scores[l] += sum_by(z, f, |z, f| z * (beta * f) * (beta * f));
                update_by(f, z, |f, z| z * (beta * f));
                self.scores[l] += sum(f);
            }
        });
        let weighted_scores = MatRef::from_column_major_slice(sums, rows, self.scores.len());
        add_cross_product(self.cross.as_mut(), weighted_scores, panel.as_ref());
    }
}
