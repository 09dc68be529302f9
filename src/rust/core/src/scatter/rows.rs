//! Gathers a cluster's rows into a root of its scatter.

use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::{Accum, Mat, Par};
use rayon::prelude::*;

use super::gaps::{Gaps, fill_gaps};
use crate::data::{Data, PANEL};
use crate::estep::Posterior;
use crate::kernels::{add_scaled, dot, padded, update_by, vectorised};
use crate::linalg::semidefinite_root;
use crate::parameters::Cluster;
use crate::random::stream;

/// A posterior below this share of the row's weight leaves the row out of a cluster's scatter.
const NEGLIGIBLE: f64 = 1e-10;

/// The rows of one cluster. Both roots come with the shift from the old mean to the new.
pub struct Rows<'a> {
    pub data: &'a Data,
    pub posterior: &'a Posterior,
    pub k: usize,
    pub cluster: &'a Cluster,
    pub size: f64,
}

/// A row that counts: its place in its panel, and the square root of its share of the cluster.
pub type Member = (usize, f64);

impl Rows<'_> {
    pub fn cholesky_root(&self) -> (Vec<f64>, Mat<f64>) {
        let chunks = self.data.chunks();
        let mut parts: Vec<_> = chunks.into_par_iter().map(|panels| self.gram(panels)).collect();
        let (mut shift, mut gram) = parts.remove(0);
        for (more_shift, more_gram) in parts {
            add_scaled(&mut shift, 1.0, &more_shift);
            gram += more_gram;
        }
        let root = semidefinite_root(self.data.p, |i, j| gram[(i, j)] - shift[i] * shift[j]);
        (shift, root)
    }

    /// Some panels' part of the mean residual, and of the lower triangle of its second moments.
    fn gram(&self, panels: std::ops::Range<usize>) -> (Vec<f64>, Mat<f64>) {
        let p = self.data.p;
        let (mut shift, mut gram) = (vec![0.0; p], Mat::zeros(p, p));
        let mut buffer = Mat::zeros(self.data.panels[0].nrows(), p);
        for index in panels {
            let members = self.members(index);
            self.gather(index, &members, &mut buffer, 0, &mut shift, |gaps| gaps.add_to(&mut gram));
            let (rows, full) = (buffer.subrows(0, members.len()), BlockStructure::Rectangular);
            let (target, lower) = (gram.as_mut(), BlockStructure::TriangularLower);
            let left = rows.transpose();
            triangular::matmul(target, lower, Accum::Add, left, full, rows, full, 1.0, Par::Seq);
        }
        (shift, gram)
    }

    /// The conditional covariance of a row's missing cells has no short root, so one extra row with
    /// fixed random signs stands in for it: right on average, and the fit checks every step.
    pub fn residual_root(&self) -> (Vec<f64>, Mat<f64>) {
        let members: Vec<_> =
            (0..self.data.panels.len()).map(|index| self.members(index)).collect();
        let scales: Vec<f64> = members.iter().flatten().map(|&(_, scale)| scale).collect();
        let mut spare =
            Mat::zeros(if self.data.has_missing { scales.len() } else { 0 }, self.data.p);
        let mut root = Mat::zeros(padded(scales.len() + spare.nrows()), self.data.p);
        let (mut shift, mut first) = (vec![0.0; self.data.p], 0);
        for (index, members) in members.iter().enumerate() {
            self.gather(index, members, &mut root, first, &mut shift, |gaps| {
                let rng = stream(index as u64, &[members[gaps.member].0 as u64]);
                gaps.draw(rng, |j, value| spare[(first + gaps.member, j)] = value);
            });
            first += members.len();
        }
        vectorised!(for (j, shift) in shift.iter().enumerate() {
            let (residuals, rest) = root.col_as_slice_mut(j).split_at_mut(scales.len());
            add_scaled(residuals, -shift, &scales);
            update_by(rest, spare.col_as_slice(j), |_, value| value);
        });
        (shift, root)
    }

    fn members(&self, index: usize) -> Vec<Member> {
        let posteriors = self.posterior.panels[index].col_as_slice(self.k);
        let mut members = Vec::with_capacity(posteriors.len());
        for (i, (z, weight)) in
            posteriors.iter().zip(&self.data.weights[index * PANEL..]).enumerate()
        {
            if *z > NEGLIGIBLE * weight {
                members.push((i, (z / self.size).sqrt()));
            }
        }
        members
    }

    /// Copies the members' scaled residuals to the rows of `target` from `first` on, and adds their
    /// weighted sum to `shift`. A missing cell gets its conditional mean, and `on_gaps` hears
    /// of each member that has one.
    fn gather(
        &self,
        index: usize,
        members: &[Member],
        target: &mut Mat<f64>,
        first: usize,
        shift: &mut [f64],
        on_gaps: impl FnMut(&Gaps),
    ) {
        let panel = &self.data.panels[index];
        for (j, mean) in self.cluster.mean.iter().enumerate() {
            let column = panel.col_as_slice(j);
            for (cell, &(i, scale)) in target.col_as_slice_mut(j)[first..].iter_mut().zip(members) {
                *cell = scale * (column[i] - mean);
            }
        }
        if self.data.has_missing {
            fill_gaps(self.cluster, members, target, first, on_gaps);
        }
        let mut scales = [0.0; PANEL];
        scales.iter_mut().zip(members).for_each(|(scale, member)| *scale = member.1);
        vectorised!(for (j, shift) in shift.iter_mut().enumerate() {
            *shift +=
                dot(&target.col_as_slice(j)[first..][..members.len()], &scales[..members.len()]);
        });
    }
}
