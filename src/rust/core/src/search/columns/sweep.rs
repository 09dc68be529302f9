//! One sweep of exact moves over the variables.
//!
//! Pricing every group would waste most of the work. One matrix product ranks the groups for a batch
//! of variables, and only the first few get their exact cost.

use std::ops::Range;

use faer::Mat;

use super::placement::Block;
use crate::kernels::{add_scaled, dot, update_by, vectorised};
use crate::labels::counts;
use crate::linalg::cross_product;
use crate::model::Loadings;

const BATCH: usize = 64;
const SHORTLIST: usize = 2;

/// A smaller fall in cost is left to the M-step, which is cheaper.
const WORTHWHILE: f64 = 1e-4;

/// Gives each variable its cheapest place. `jitter` is added to each group's cost, for annealing.
/// The last variable of a group stays in it, and so does one whose group is known.
pub fn sweep(mut block: Block, jitter: &mut impl FnMut() -> f64) {
    let (p, q) = (block.data.p, block.clusters[0].q());
    let mut sizes = counts(&block.clusters[0].groups, q);
    for first in (0..p).step_by(BATCH) {
        let batch = first..p.min(first + BATCH);
        let mut ranking = Ranking::new(&block, batch.clone());
        vectorised!(for j in batch {
            let Some((present, mut best)) = block.take(j) else { continue };
            let own = best.group;
            if sizes[own] > 1 && block.data.known_groups[j].is_none() {
                let mut bar = best.cost + jitter();
                for &group in ranking.shortlist(&block, j, own).iter().flatten() {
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
    }
}

/// Ranks groups by the squared error that they leave, with the scores as a batch found them.
struct Ranking {
    first: usize,
    /// For each row cluster, `mean(E[u] r)` with a column per variable, and `mean(E[u]²)`.
    moments: Vec<(Mat<f64>, Vec<f64>)>,
    gains: Vec<f64>,
    squares: Vec<f64>,
}

impl Ranking {
    fn new(block: &Block, batch: Range<usize>) -> Self {
        let q = block.clusters[0].q();
        let moments = block.factors.iter().map(|factors| {
            let columns = factors.scatter.root.subcols(batch.start, batch.len());
            let square = |l| dot(factors.scores.col_as_slice(l), factors.scores.col_as_slice(l));
            (cross_product(factors.scores.as_ref(), columns), (0..q).map(square).collect())
        });
        Self {
            first: batch.start,
            moments: moments.collect(),
            gains: vec![0.0; q],
            squares: vec![0.0; q],
        }
    }

    #[inline(always)]
    fn shortlist(&mut self, block: &Block, j: usize, own: usize) -> [Option<usize>; SHORTLIST] {
        let Self { gains, squares, .. } = self;
        gains.fill(0.0);
        squares.fill(0.0);
        for (k, (cross, square)) in self.moments.iter().enumerate() {
            let weight = block.weight(k, j);
            add_scaled(gains, weight, cross.col_as_slice(j - self.first));
            add_scaled(squares, weight, square);
        }
        match block.model.loadings {
            Loadings::Binary => update_by(gains, squares, |a, b| 2.0 * a - b),
            Loadings::Signed => update_by(gains, squares, |a, b| 2.0 * a.abs() - b),
            Loadings::Free => update_by(gains, squares, |a, b| a * a / (b + f64::MIN_POSITIVE)),
        }
        gains[own] = f64::NEG_INFINITY;
        let mut leaders = [(f64::NEG_INFINITY, None); SHORTLIST];
        for (group, &gain) in gains.iter().enumerate() {
            if gain > leaders[SHORTLIST - 1].0 {
                let mut entry = (gain, Some(group));
                for leader in leaders.iter_mut().filter(|leader| gain > leader.0) {
                    std::mem::swap(leader, &mut entry);
                }
            }
        }
        leaders.map(|(_, group)| group)
    }
}
