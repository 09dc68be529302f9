//! Gathers a cluster's rows into a root of its scatter.

use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::{Accum, Mat, Par};
use rand::RngExt;
use rayon::prelude::*;

use crate::data::{Data, PANEL};
use crate::estep::Posterior;
use crate::kernels::{add_scaled, dot, padded, update_by, vectorised};
use crate::linalg::semidefinite_root;
use crate::missing::RowFactors;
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
type Member = (usize, f64);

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
            self.gather(
                index,
                &members,
                &mut buffer,
                0,
                &mut shift,
                |_, scale, absent, factors| {
                    for (position, &j) in absent.iter().enumerate() {
                        let Cluster { groups, loadings, noise, .. } = self.cluster;
                        gram[(j, j)] += scale * scale * noise[j];
                        for &other in &absent[..=position] {
                            let link = factors.uncertainty.get(groups[j], groups[other]);
                            gram[(j, other)] +=
                                scale * scale * loadings[j] * loadings[other] * link;
                        }
                    }
                },
            );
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
            self.gather(
                index,
                members,
                &mut root,
                first,
                &mut shift,
                |m, scale, absent, factors| {
                    let mut rng = stream(index as u64, &[members[m].0 as u64]);
                    let mut sign = || if rng.random() { scale } else { -scale };
                    let noises: Vec<f64> = absent.iter().map(|_| sign()).collect();
                    let draws: Vec<f64> = (0..self.cluster.q())
                        .map(|l| sign() * factors.uncertainty.variance(l).sqrt())
                        .collect();
                    for (&j, noise) in absent.iter().zip(noises) {
                        spare[(first + m, j)] = self.cluster.loadings[j]
                            * draws[self.cluster.groups[j]]
                            + noise * self.cluster.noise[j].sqrt();
                    }
                },
            );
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
    /// weighted sum to `shift`. A missing cell gets its conditional mean, and `on_incomplete` hears
    /// of the member's number, scale, missing variables and factors.
    fn gather(
        &self,
        index: usize,
        members: &[Member],
        target: &mut Mat<f64>,
        first: usize,
        shift: &mut [f64],
        mut on_incomplete: impl FnMut(usize, f64, &[usize], &RowFactors),
    ) {
        let panel = &self.data.panels[index];
        for (j, mean) in self.cluster.mean.iter().enumerate() {
            let column = panel.col_as_slice(j);
            for (cell, &(i, scale)) in target.col_as_slice_mut(j)[first..].iter_mut().zip(members) {
                *cell = scale * (column[i] - mean);
            }
        }
        if self.data.has_missing {
            let (mut factors, mut absent) = (RowFactors::new(self.cluster), Vec::new());
            for (m, &(i, scale)) in members.iter().enumerate() {
                absent.clear();
                absent.extend((0..self.data.p).filter(|&j| panel[(i, j)].is_nan()));
                if !absent.is_empty() {
                    factors.condition_on(self.cluster, panel.row(i).iter().copied());
                    for &j in &absent {
                        target[(first + m, j)] = scale * factors.expected_residual(self.cluster, j);
                    }
                    on_incomplete(m, scale, &absent, &factors);
                }
            }
        }
        let mut scales = [0.0; PANEL];
        scales.iter_mut().zip(members).for_each(|(scale, member)| *scale = member.1);
        vectorised!(for (j, shift) in shift.iter_mut().enumerate() {
            *shift +=
                dot(&target.col_as_slice(j)[first..][..members.len()], &scales[..members.len()]);
        });
    }
}
