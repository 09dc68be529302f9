//! One sweep of exact moves over the variables.
//!
//! Pricing every group would waste most of the work. One matrix product ranks the groups for a batch
//! of variables, and only the first few that come near the variable's own get their exact cost.

use faer::Mat;

use super::placement::{Block, Placement};
use crate::model::constraints::Loadings;
use crate::numeric::kernels::{LANES, add_scaled, dot, update_by, vectorised};
use crate::numeric::labels::counts;
use crate::numeric::linalg::{cross_product, rough_cross_product};

const BATCH: usize = 96;
const SHORTLIST: usize = 2;

/// A smaller fall in cost is left to the M-step, which is cheaper.
const WORTHWHILE: f64 = 1e-4;

/// Up to this many groups, ranking them costs less than passing over a good one would.
const FEW_GROUPS: usize = 8;

/// Beyond this many, the product that ranks them takes so long that single precision pays.
const MANY_GROUPS: usize = 64;

/// Gives each variable its cheapest place. `jitter` is added to each group's cost, and is of the
/// order of `heat`. The last variable of a group stays in it, and so does one whose group is known.
///
/// Only `contested` variables look at other groups; those that find no rival cease to be.
pub fn sweep(
    mut block: Block,
    contested: &mut [bool],
    heat: f64,
    jitter: &mut impl FnMut() -> f64,
) {
    let (p, q) = (block.data.p, block.clusters[0].q());
    let mut sizes = counts(&block.clusters[0].groups, q);
    let rows: f64 = block.factors.iter().map(|factors| factors.scatter.size).sum();
    let slack = if q <= FEW_GROUPS { f64::INFINITY } else { 4.0 + 0.05 * rows + 4.0 * heat };
    let mut first = 0;
    while first < p {
        let batch: Vec<usize> = (first..p).filter(|&j| contested[j]).take(BATCH).collect();
        let end = if batch.len() == BATCH { batch[BATCH - 1] + 1 } else { p };
        let mut ranking = Ranking::new(&block, &batch);
        vectorised!(for (j, contested) in (first..).zip(&mut contested[first..end]) {
            let Some((present, mut best)) = block.take(j) else { continue };
            let own = best.group;
            if *contested && sizes[own] > 1 && block.data.known_groups[j].is_none() {
                let rivals = ranking.shortlist(&block, j, best, slack);
                *contested = rivals[0].is_some();
                let mut bar = best.cost + jitter();
                for &group in rivals.iter().flatten() {
                    let other = block.best_in(j, group);
                    let cost = other.cost + jitter() + WORTHWHILE;
                    if cost < bar {
                        (best, bar) = (other, cost);
                    }
                }
            }
            if best.group != own || best.cost < present - WORTHWHILE {
                block.settle(j, best);
                sizes[own] -= 1;
                sizes[best.group] += 1;
            }
        });
        first = end;
    }
}

/// Ranks groups by the squared error that they leave, with the scores as a batch found them.
struct Ranking<'a> {
    batch: &'a [usize],
    /// For each row cluster, `mean(E[u] r)` with a column per variable, and `mean(E[u]²)`.
    moments: Vec<(Mat<f64>, Vec<f64>)>,
    gains: Vec<f64>,
    squares: Vec<f64>,
}

impl<'a> Ranking<'a> {
    fn new(block: &Block, batch: &'a [usize]) -> Self {
        let q = block.clusters[0].q();
        let is_unbroken = batch.last().is_some_and(|last| last - batch[0] < batch.len());
        let moments = block.factors.iter().map(|factors| {
            let (root, scores) = (&factors.scatter.root, &factors.scores);
            let cross = if q > MANY_GROUPS {
                let largest =
                    batch.iter().map(|&j| factors.scatter.variances[j]).fold(0.0, f64::max);
                rough_cross_product(scores, root, batch, largest.max(f64::MIN_POSITIVE).sqrt())
            } else if is_unbroken {
                cross_product(scores.as_ref(), root.subcols(batch[0], batch.len()))
            } else {
                let mut columns = Mat::zeros(root.nrows(), batch.len());
                for (position, &j) in batch.iter().enumerate() {
                    columns.col_as_slice_mut(position).copy_from_slice(root.col_as_slice(j));
                }
                cross_product(scores.as_ref(), columns.as_ref())
            };
            let square = |l| dot(scores.col_as_slice(l), scores.col_as_slice(l));
            (cross, vectorised!((0..q).map(square).collect()))
        });
        Self { batch, moments: moments.collect(), gains: vec![0.0; q], squares: vec![0.0; q] }
    }

    /// The best other groups for the variable in hand, as far as they come within `slack` of its `own`.
    #[inline(always)]
    fn shortlist(
        &mut self,
        block: &Block,
        j: usize,
        own: Placement,
        slack: f64,
    ) -> [Option<usize>; SHORTLIST] {
        let Self { batch, gains, squares, .. } = self;
        let (position, mut bar) = (batch.partition_point(|&other| other < j), -slack);
        gains.fill(0.0);
        squares.fill(0.0);
        for (k, (cross, square)) in self.moments.iter().enumerate() {
            let weight = block.weight(k, j);
            add_scaled(gains, weight, cross.col_as_slice(position));
            add_scaled(squares, weight, square);
            bar += weight * block.explained(k, own.loading);
        }
        match block.model.loadings {
            Loadings::Binary => update_by(gains, squares, |a, b| 2.0 * a - b),
            Loadings::Signed => update_by(gains, squares, |a, b| 2.0 * a.abs() - b),
            Loadings::Free => update_by(gains, squares, |a, b| a * a / (b + f64::MIN_POSITIVE)),
        }
        gains[own.group] = f64::NEG_INFINITY;
        largest_above(gains, bar)
    }
}

#[inline(always)]
fn largest_above(gains: &[f64], bar: f64) -> [Option<usize>; SHORTLIST] {
    let mut leaders = [(bar, None); SHORTLIST];
    for (first, chunk) in (0..).step_by(LANES).zip(gains.chunks(LANES)) {
        let last = leaders[SHORTLIST - 1].0;
        if chunk.iter().fold(false, |any, &gain| any | (gain > last)) {
            for (group, &gain) in (first..).zip(chunk) {
                let mut entry = (gain, Some(group));
                for leader in leaders.iter_mut().filter(|leader| gain > leader.0) {
                    std::mem::swap(leader, &mut entry);
                }
            }
        }
    }
    leaders.map(|(_, group)| group)
}
