//! Part of the data clustered afresh: how often each row stays with its cluster, and how well each
//! number of clusters does.

use rand::Rng;
use rayon::prelude::*;

use super::discriminant::{CHUNK, Discriminant};
use super::plan::Plan;
use super::proposals::{Proposal, Proposer};
use crate::embedding::points::{Point, pick};
use crate::embedding::{Projection, View};
use crate::neighbours::landmarks;
use crate::numeric::kernels::vectorised;
use crate::numeric::labels::argmax;
use crate::numeric::random::{Stream, draw, stream};

/// A resample has four fifths of the rows, up to this many.
const MOST_ROWS: usize = 1200;
const STARTS: usize = 2;

/// Chances are counted in whole parts of this, so that their sum is the same in any order.
pub const CERTAIN: f64 = (1 << 24) as f64;

#[derive(Debug, Default, PartialEq)]
pub struct Resampled {
    /// For each resolution, the expected number of resamples in which each row stays, times
    /// [`CERTAIN`].
    pub stays: Vec<Vec<u32>>,
    /// The score of each resolution, resample after resample. `NaN` if a cluster was too small.
    pub scores: Vec<f64>,
    /// In the same order, the largest share of any cluster's links that lead out of it.
    pub conductances: Vec<f64>,
}

/// The given `resamples` at each of the plan's resolutions, whose labels are the `partitions`.
///
/// Resamples are drawn from the `pool` of rows. With the `view` that the points came from, each has
/// components of its own, from half of the variables. A resample's result does not depend on the others.
pub fn resample(
    points: &[Point],
    pool: &[usize],
    view: Option<&View>,
    plan: Plan,
    partitions: &[Vec<usize>],
    resamples: &[usize],
) -> Resampled {
    let one = |&resample: &usize| {
        let mut rng = stream(plan.seed, &[u64::MAX, resample as u64]);
        let rows = resampled_rows(points, pool, &mut rng);
        let afresh = view.map(|view| {
            let p = view.values.ncols();
            Projection::learn(view, &rows, &draw(p, p.div_ceil(2), &mut rng)).points(view)
        });
        let points = afresh.as_deref().unwrap_or(points);
        let sample = pick(points, &rows);
        let proposer = Proposer::new(&sample, Plan { seed: rng.next_u64(), ..plan });
        let again = |clusters| proposer.quick(clusters, STARTS);
        let found = plan.each(1.0 / resamples.len() as f64, again);
        let compared = partitions.iter().zip(&found);
        let score = |one: &Proposal| if one.is_whole { one.score } else { f64::NAN };
        Resampled {
            stays: compared.map(|(old, new)| agreement(old, &new.rule, points)).collect(),
            scores: found.iter().map(score).collect(),
            conductances: found.iter().map(|one| one.cohesion.conductance).collect(),
        }
    };
    let add = |mut all: Resampled, more: Resampled| {
        let pairs = all.stays.iter_mut().flatten().zip(more.stays.iter().flatten());
        pairs.for_each(|(total, more)| *total += more);
        all.scores.extend(more.scores);
        all.conductances.extend(more.conductances);
        all
    };
    let running = resamples.par_iter().with_max_len(1).filter(|_| !plan.monitor.is_cancelled());
    running.map(one).reduce_with(add).unwrap_or_default()
}

fn resampled_rows(points: &[Point], pool: &[usize], rng: &mut Stream) -> Vec<usize> {
    let drawn = draw(pool.len(), (4 * pool.len()).div_ceil(5), rng);
    let drawn = Vec::from_iter(drawn.into_iter().map(|i| pool[i]));
    landmarks(&pick(points, &drawn), MOST_ROWS, rng).into_iter().map(|i| drawn[i]).collect()
}

/// Each row's chance that the `new` rule puts it in a cluster that is mostly made of its old one.
fn agreement(old: &[usize], new: &Discriminant, points: &[Point]) -> Vec<u32> {
    let clusters = new.biases.len();
    let mut overlaps = vec![vec![0.0; clusters]; clusters];
    new.labels(points).into_iter().zip(old).for_each(|(k, &own)| overlaps[k][own] += 1.0);
    let sources: Vec<usize> = overlaps.into_iter().map(argmax).collect();
    let mut stays = Vec::with_capacity(old.len());
    for (points, old) in points.chunks(CHUNK).zip(old.chunks(CHUNK)) {
        let (z, mut chances) = (new.probabilities(points), vec![0.0; old.len()]);
        vectorised!(for (k, source) in sources.iter().enumerate() {
            for ((chance, z), own) in chances.iter_mut().zip(z.col_as_slice(k)).zip(old) {
                *chance += if own == source { *z } else { 0.0 };
            }
        });
        stays.extend(chances.iter().map(|chance| (chance * CERTAIN + 0.5) as u32));
    }
    stays
}
