//! Gathers a cluster's rows into a root of its scatter.

use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::{Accum, Mat, Par};
use rayon::prelude::*;

use super::gaps::{Gaps, Member};
use crate::data::{Data, PANEL};
use crate::likelihood::estep::Posterior;
use crate::model::parameters::Cluster;
use crate::numeric::kernels::{LANES, add_scaled, dot, padded, update_by, vectorised};
use crate::numeric::linalg::semidefinite_root;
use crate::numeric::random::stream;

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
        let mut gaps = self.data.has_missing.then(|| Gaps::new(self.cluster));
        for index in panels {
            let (panel, members) = (&self.data.panels[index], self.members(index, true));
            if let Some(gaps) = &mut gaps {
                vectorised!(
                    for (first, strip) in (0..).step_by(LANES).zip(members.chunks(LANES)) {
                        gaps.complete(panel, strip, &mut buffer, first);
                        gaps.add_covariances(&mut gram);
                    }
                );
            } else {
                self.copy_residuals(panel, &members, &mut buffer, 0);
            }
            add_weighted_sums(&mut shift, &scales(&members), &buffer);
            let (rows, full) = (buffer.subrows(0, members.len()), BlockStructure::Rectangular);
            let (target, lower) = (gram.as_mut(), BlockStructure::TriangularLower);
            let left = rows.transpose();
            triangular::matmul(target, lower, Accum::Add, left, full, rows, full, 1.0, Par::Seq);
        }
        if let Some(gaps) = gaps {
            gaps.add_variances(&mut gram);
        }
        (shift, gram)
    }

    /// The conditional covariance of a row's missing cells has no short root, so one extra row with
    /// fixed random signs stands in for it: right on average, and the fit checks every step.
    pub fn residual_root(&self) -> (Vec<f64>, Mat<f64>) {
        let Data { p, panels, has_missing, .. } = self.data;
        let members: Vec<_> = (0..panels.len()).map(|index| self.members(index, false)).collect();
        let scales = scales(&members.concat());
        // The extra rows also take the padding of the last strip.
        let mut spare = Mat::zeros(if *has_missing { scales.len().max(LANES) } else { 0 }, *p);
        let mut root = Mat::zeros(padded(scales.len() + spare.nrows()), *p);
        let (mut gaps, mut first) = (has_missing.then(|| Gaps::new(self.cluster)), 0);
        for (index, (panel, members)) in panels.iter().zip(&members).enumerate() {
            if let Some(gaps) = &mut gaps {
                for (first, strip) in (first..).step_by(LANES).zip(members.chunks(LANES)) {
                    vectorised!(gaps.complete(panel, strip, &mut root, first));
                    for (lane, &(i, _)) in strip.iter().enumerate() {
                        let rng = stream(index as u64, &[i as u64]);
                        gaps.draw(lane, rng, |j, value| spare[(first + lane, j)] = value);
                    }
                }
            } else {
                self.copy_residuals(panel, members, &mut root, first);
            }
            first += members.len();
        }
        let mut shift = vec![0.0; *p];
        add_weighted_sums(&mut shift, &scales, &root);
        vectorised!(for (j, shift) in shift.iter().enumerate() {
            let (residuals, rest) = root.col_as_slice_mut(j).split_at_mut(scales.len());
            add_scaled(residuals, -shift, &scales);
            update_by(rest, spare.col_as_slice(j), |_, value| value);
        });
        (shift, root)
    }

    /// If most rows count and `may_fill`, all are members, since a whole panel is faster to copy.
    fn members(&self, index: usize, may_fill: bool) -> Vec<Member> {
        let posteriors = self.posterior.panels[index].col_as_slice(self.k);
        let weights = &self.data.weights[index * PANEL..][..posteriors.len()];
        let counts = |z: f64, weight: f64| z > NEGLIGIBLE * weight;
        let count = posteriors.iter().zip(weights).filter(|&(&z, &w)| counts(z, w)).count();
        let per_row = self.size.recip();
        let fills = may_fill && 5 * count > 4 * posteriors.len();
        let (mut members, mut length) = (vec![(0, 0.0); posteriors.len()], 0);
        // Without a branch, which would often be guessed wrongly.
        for (i, (&z, &weight)) in posteriors.iter().zip(weights).enumerate() {
            members[length] = (i, (f64::from(counts(z, weight)) * z * per_row).sqrt());
            length += usize::from(fills | counts(z, weight));
        }
        members.truncate(length);
        members
    }

    /// Copies the members' scaled residuals to the rows of `target` from `first` on.
    fn copy_residuals(
        &self,
        panel: &Mat<f64>,
        members: &[Member],
        target: &mut Mat<f64>,
        first: usize,
    ) {
        let scales = scales(members);
        vectorised!(for (j, mean) in self.cluster.mean.iter().enumerate() {
            let (column, cells) = (panel.col_as_slice(j), &mut target.col_as_slice_mut(j)[first..]);
            if members.len() == column.len() {
                for (cell, (scale, y)) in cells.iter_mut().zip(scales.iter().zip(column)) {
                    *cell = scale * (y - mean);
                }
            } else {
                for (cell, &(i, scale)) in cells.iter_mut().zip(members) {
                    *cell = scale * (column[i] - mean);
                }
            }
        });
    }
}

fn scales(members: &[Member]) -> Vec<f64> {
    members.iter().map(|&(_, scale)| scale).collect()
}

fn add_weighted_sums(sums: &mut [f64], weights: &[f64], rows: &Mat<f64>) {
    vectorised!(for (j, sum) in sums.iter_mut().enumerate() {
        *sum += dot(weights, rows.col_as_slice(j));
    });
}
