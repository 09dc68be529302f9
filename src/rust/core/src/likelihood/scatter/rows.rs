//! Gathers a cluster's rows into a root of its scatter.

use std::ops::Range;

use faer::Mat;
use rayon::prelude::*;

use super::gaps::{Gaps, Member};
use crate::data::{CACHED_ENTRIES, Data, PANEL};
use crate::likelihood::estep::Posterior;
use crate::model::parameters::Cluster;
use crate::numeric::gram::add_lower_gram;
use crate::numeric::kernels::{LANES, add_scaled, dot, padded, update_by, vectorised};
use crate::numeric::linalg::semidefinite_root;
use crate::numeric::random::stream;

/// A posterior below this share of the row's weight leaves the row out of a cluster's scatter.
const NEGLIGIBLE: f64 = 1e-10;

/// A root of a cluster's scatter, and the shift from its old mean to the new.
pub struct Root {
    pub shift: Vec<f64>,
    pub root: Mat<f64>,
}

/// The rows of one cluster.
pub struct Rows<'a> {
    pub data: &'a Data,
    pub posterior: &'a Posterior,
    pub k: usize,
    pub cluster: &'a Cluster,
    pub size: f64,
}

/// Some panels' part of the lower triangle of a cluster's second moments. After the residuals comes
/// a constant, whose row so holds the mean residual.
type Gram = Mat<f64>;

impl Rows<'_> {
    /// Clusters share a pass over the data, as many as have room for their sums in the cache.
    pub fn cholesky_roots(data: &Data, clusters: &[Self]) -> impl Iterator<Item = Root> {
        let together = (CACHED_ENTRIES / data.p.pow(2)).max(1);
        clusters.chunks(together).flat_map(|clusters| {
            let chunks = data.chunks().into_par_iter();
            let mut parts: Vec<_> = chunks.map(|panels| Self::grams(clusters, panels)).collect();
            let mut totals = parts.remove(0);
            for part in parts {
                totals.iter_mut().zip(part).for_each(|(total, more)| *total += more);
            }
            totals.into_iter().zip(clusters).map(|(gram, rows)| {
                let pull = rows.mean_pull(|| gram[(data.p, data.p)]);
                let shift = Vec::from_iter((0..data.p).map(|j| gram[(data.p, j)] / pull));
                let entry = |i, j| gram[(i, j)] - pull * shift[i] * shift[j];
                Root { root: semidefinite_root(data.p, entry), shift }
            })
        })
    }

    /// The members' mean tail weight, which is the sum of their squared scales.
    fn mean_pull(&self, squared_scales: impl Fn() -> f64) -> f64 {
        if self.cluster.has_heavy_tails() { squared_scales() } else { 1.0 }
    }

    fn grams(clusters: &[Self], panels: Range<usize>) -> Vec<Gram> {
        let Data { p, has_missing, .. } = *clusters[0].data;
        let mut buffer = Mat::zeros(clusters[0].data.panels[0].nrows(), p + 1);
        let begin =
            |rows: &Self| (Mat::zeros(p + 1, p + 1), has_missing.then(|| Gaps::new(rows.cluster)));
        let mut sums = Vec::from_iter(clusters.iter().map(begin));
        for index in panels {
            for (rows, (gram, gaps)) in clusters.iter().zip(&mut sums) {
                rows.add_panel(index, gram, gaps.as_mut(), &mut buffer);
            }
        }
        let finish = |(mut gram, gaps): (Gram, Option<Gaps>)| {
            gaps.into_iter().for_each(|gaps| gaps.add_variances(&mut gram));
            gram
        };
        sums.into_iter().map(finish).collect()
    }

    fn add_panel(
        &self,
        index: usize,
        gram: &mut Gram,
        gaps: Option<&mut Gaps>,
        buffer: &mut Mat<f64>,
    ) {
        let (panel, members) = (&self.data.panels[index], self.members(index, true));
        if let Some(gaps) = gaps {
            vectorised!(for (first, strip) in (0..).step_by(LANES).zip(members.chunks(LANES)) {
                gaps.complete(panel, strip, buffer, first);
                gaps.add_covariances(gram);
            });
        } else {
            self.copy_residuals(panel, &members, buffer, 0);
        }
        let constant = buffer.col_as_slice_mut(self.data.p).iter_mut();
        constant.zip(&members).for_each(|(entry, member)| *entry = member.scale);
        add_lower_gram(gram, buffer, members.len());
    }

    /// The conditional covariance of a row's missing values has no short root, so one extra row
    /// with fixed random signs stands in for it: right on average, and the fit checks every step.
    pub fn residual_root(&self) -> Root {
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
                    for (lane, member) in strip.iter().enumerate() {
                        let rng = stream(index as u64, &[member.row as u64]);
                        gaps.draw(lane, rng, |j, value| spare[(first + lane, j)] = value);
                    }
                }
            } else {
                self.copy_residuals(panel, members, &mut root, first);
            }
            first += members.len();
        }
        let (mut shift, pull) = (vec![0.0; *p], self.mean_pull(|| dot(&scales, &scales)));
        vectorised!(for (j, shift) in shift.iter_mut().enumerate() {
            *shift = dot(&scales, root.col_as_slice(j)) / pull;
            let (residuals, rest) = root.col_as_slice_mut(j).split_at_mut(scales.len());
            add_scaled(residuals, -*shift, &scales);
            update_by(rest, spare.col_as_slice(j), |_, value| value);
        });
        Root { shift, root }
    }

    /// If most rows count and `may_fill`, all are members, since a whole panel is faster to copy.
    fn members(&self, index: usize, may_fill: bool) -> Vec<Member> {
        let posteriors = self.posterior.panels[index].col_as_slice(self.k);
        let weights = &self.data.weights[index * PANEL..][..posteriors.len()];
        let (per_row, scales) = (self.size.recip(), &mut [0.0; PANEL][..posteriors.len()]);
        let count = vectorised!({
            for ((scale, &z), &weight) in scales.iter_mut().zip(posteriors).zip(weights) {
                *scale = (f64::from(z > NEGLIGIBLE * weight) * z * per_row).sqrt();
            }
            scales.iter().filter(|&&scale| scale > 0.0).count()
        });
        let fills = may_fill && 5 * count > 4 * posteriors.len();
        let (mut members, mut length) = (vec![Member::default(); posteriors.len()], 0);
        // Without a branch, which would often be guessed wrongly.
        for (i, &scale) in scales.iter().enumerate() {
            members[length] = Member { row: i, scale, gap_scale: scale };
            length += usize::from(fills | (scale > 0.0));
        }
        members.truncate(length);
        let tail_weights = self.posterior.tail_weights[index].col_as_slice(self.k);
        if !tail_weights.is_empty() {
            members.iter_mut().for_each(|member| member.scale *= tail_weights[member.row].sqrt());
        }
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
            let (column, entries) =
                (panel.col_as_slice(j), &mut target.col_as_slice_mut(j)[first..]);
            if members.len() == column.len() {
                for (entry, (scale, y)) in entries.iter_mut().zip(scales.iter().zip(column)) {
                    *entry = scale * (y - mean);
                }
            } else {
                for (entry, member) in entries.iter_mut().zip(members) {
                    *entry = member.scale * (column[member.row] - mean);
                }
            }
        });
    }
}

fn scales(members: &[Member]) -> Vec<f64> {
    members.iter().map(|member| member.scale).collect()
}
