//! One sweep of exact moves over the variables.
//!
//! The exact cost of every group would mostly be wasted work. One matrix product ranks the groups
//! for a batch of variables, and only the first few that come near the variable's own get their
//! exact cost.

use super::placement::Block;
use super::ranking::Ranking;
use crate::numeric::kernels::vectorised;
use crate::numeric::labels::counts;

const BATCH: usize = 96;

/// A smaller fall in cost is left to the M-step, which is cheaper.
const WORTHWHILE: f64 = 1e-4;

/// Up to this many groups, ranking them costs less than passing over a good one would.
const FEW_GROUPS: usize = 8;

/// Gives each variable its cheapest place. `jitter` is added to each group's cost, and is of the
/// order of `heat`. The last variable of a group stays in it, and so does one whose group is known.
///
/// Only `contested` variables try other groups. One without a close second-best group loses that
/// mark.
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
    let (refits_in_place, mut first) = (block.refits_in_place(), 0);
    while first < p {
        let batch: Vec<usize> = (first..p).filter(|&j| contested[j]).take(BATCH).collect();
        let end = if batch.len() == BATCH { batch[BATCH - 1] + 1 } else { p };
        let mut ranking = Ranking::new(&block, &batch);
        vectorised!(for (j, contested) in (first..).zip(&mut contested[first..end]) {
            if !(*contested || refits_in_place) {
                continue;
            }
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
