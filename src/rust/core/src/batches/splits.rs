//! A batch can move one type of cell more than another, as a treatment does. One shift for each batch
//! then leaves that type split by batch, along a direction that is taken out of the components.

use std::collections::BTreeSet;

use faer::{Col, Mat, MatRef};

use super::mixture::sums_by;
use crate::embedding::points::points_of;
use crate::job::Monitor;
use crate::numeric::labels::{argmax, counts};
use crate::numeric::linalg::cross_product;
use crate::numeric::truncated::orient;
use crate::partition::{Plan, Samples, resolve};

/// A split type is sought among the clusters at every resolution up to this one. Its halves are still
/// together at some of them.
const MOST_CLUSTERS: usize = 12;
const FEWEST_CELLS: usize = 20;

/// The batches split a cluster if they explain most of its variance along some direction, and this
/// many times what chance would.
const BEYOND_CHANCE: f64 = 3.0;

/// Two types that different batches hold differ in genes of their own, so the gap between them has a
/// cosine near 0 with the batches' overall effect. The gap within a split type follows that effect,
/// and is at most a few times as long.
const LEAST_COSINE: f64 = 0.3;
const LONGEST: f64 = 4.0;

/// Cells from which each batch's overall effect has been removed.
#[derive(Clone, Copy)]
pub struct Corrected<'a> {
    /// A row for each cell, and a column for each component.
    pub scores: MatRef<'a, f64>,
    pub batches: &'a [usize],
    /// What was removed, with a row for each batch and a column for each gene.
    pub effects: MatRef<'a, f64>,
    /// A row for each gene, and a column for each component.
    pub loadings: MatRef<'a, f64>,
}

/// The direction in which the batches split a cluster, and the sum of squares between them.
struct Split {
    direction: Col<f64>,
    scatter: f64,
}

/// Orthonormal combinations of the components, along which the batches split no type. The widest split
/// goes first, as it may hide others, and at most a third of the components go. `None` if the job is
/// cancelled.
pub fn axes_without_splits(cells: Corrected, seed: u64, monitor: &Monitor) -> Option<Mat<f64>> {
    let width = cells.scores.ncols();
    let mut axes = Mat::<f64>::identity(width, width);
    let clusters = Vec::from_iter(2..=MOST_CLUSTERS.min(cells.batches.len() / 8));
    let plan = Plan { clusters: &clusters, samples: Samples::Cells, is_noisy: true, seed, monitor };
    for _ in 0..width / 3 {
        let [scores, loadings] = [cells.scores, cells.loadings]
            .map(|matrix| cross_product(matrix.transpose(), axes.as_ref()));
        let left = Corrected { scores: scores.as_ref(), loadings: loadings.as_ref(), ..cells };
        let splits = left.clusters(plan).into_iter().filter_map(|rows| left.split(&rows));
        let Some(widest) = splits.max_by(|a, b| a.scatter.total_cmp(&b.scatter)) else { break };
        axes = cross_product(axes.transpose(), across(&widest.direction).as_ref());
    }
    (!monitor.is_cancelled()).then_some(axes)
}

impl Corrected<'_> {
    /// The rows of every different cluster.
    fn clusters(&self, plan: Plan) -> BTreeSet<Vec<usize>> {
        let mut clusters = BTreeSet::new();
        for found in resolve(&Vec::from_iter(points_of(self.scores)), plan) {
            let mut rows = vec![Vec::new(); found.rule.biases.len()];
            found.labels.iter().enumerate().for_each(|(i, &k)| rows[k].push(i));
            clusters.extend(rows.into_iter().filter(|rows| rows.len() >= FEWEST_CELLS));
        }
        clusters
    }

    fn split(&self, rows: &[usize]) -> Option<Split> {
        let (n, width) = (rows.len(), self.scores.ncols());
        let mut points = Mat::from_fn(width, n, |l, i| self.scores[(rows[i], l)]);
        for component in points.row_iter_mut() {
            let mean = component.sum() / n as f64;
            component.iter_mut().for_each(|score| *score -= mean);
        }
        let batches = Vec::from_iter(rows.iter().map(|&i| self.batches[i]));
        let sums = sums_by(points.as_ref(), &batches);
        let sizes = counts(&batches, sums.nrows());
        let root = |b: usize| (sizes[b] as f64).sqrt();
        let between = Mat::from_fn(sizes.len(), width, |b, l| sums[(b, l)] / root(b).max(1.0));
        let parts = between.thin_svd().ok()?;
        let (direction, gap) = (parts.V().col(0).to_owned(), parts.S()[0]);

        let present = sizes.iter().filter(|&&size| size > 0).count();
        let within = (direction.transpose() * &points).squared_norm_l2() - gap * gap;
        let by_chance = within * (width + present) as f64 / (n - present) as f64;
        let is_split = gap * gap > within && gap * gap > BEYOND_CHANCE * by_chance;

        // The same contrast of batches, in their overall effects.
        let contrast = Col::from_fn(sizes.len(), |b| parts.U()[(b, 0)] * root(b));
        let effect = contrast.transpose() * self.effects.subrows(0, sizes.len());
        let along: f64 = &effect * (self.loadings * &direction);
        let follows =
            along.abs() > LEAST_COSINE * effect.norm_l2() && gap < LONGEST * effect.norm_l2();
        (is_split && follows).then_some(Split { direction, scatter: gap * gap })
    }
}

/// Orthonormal axes across a unit `direction`. They stay close to the components and in their order,
/// so that the axis of a rare type keeps its place.
fn across(direction: &Col<f64>) -> Mat<f64> {
    let (width, closest) = (direction.nrows(), argmax(direction.iter().map(|entry| entry.abs())));
    let entry = |l, h: usize| match h {
        0 => direction[l],
        _ => f64::from(l == h - usize::from(h <= closest)),
    };
    let mut axes = Mat::from_fn(width, width, entry).qr().compute_thin_Q();
    (1..width).for_each(|h| orient(axes.col_as_slice_mut(h), 1.0));
    axes.subcols(1, width - 1).to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::embedding::points::tests::blobs;

    /// Of three types in two batches, the first has a gap between its batches on component 5. The
    /// components are the first of 40 genes, and the batches' overall effect is given.
    fn axes_given(effect: impl Fn(usize) -> f64) -> Mat<f64> {
        let (points, types) = blobs(&[150, 150, 150], 10, 14.0);
        let batches = Vec::from_iter((0..points.len()).map(|i| i % 2));
        let gap = |i: usize, l: usize| 6.0 * f64::from(l == 5 && types[i] == 0 && batches[i] == 1);
        let scores = Mat::from_fn(points.len(), 10, |i, l| points[i][l] + gap(i, l));
        let effects = Mat::from_fn(2, 40, |b, j| b as f64 * effect(j));
        let loadings = Mat::<f64>::identity(40, 10);
        let [scores, effects, loadings] = [&scores, &effects, &loadings].map(Mat::as_ref);
        let cells = Corrected { scores, batches: &batches, effects, loadings };
        axes_without_splits(cells, 1, &Monitor::default()).unwrap()
    }

    #[test]
    fn a_gap_that_follows_the_overall_effect_goes_and_the_other_components_stay() {
        let axes = axes_given(|j| if j == 5 || j == 20 { 2.0 } else { 0.0 });
        assert_eq!(axes.ncols(), 9);
        assert!((0..9).all(|h| axes[(h + usize::from(h >= 5), h)] > 0.98));
    }

    #[test]
    fn a_gap_in_genes_of_its_own_or_far_beyond_the_effect_stays() {
        assert_eq!(axes_given(|j| f64::from(j >= 10)).ncols(), 10);
        assert_eq!(axes_given(|j| 0.5 * f64::from(j == 5)).ncols(), 10);
    }
}
