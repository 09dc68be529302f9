//! Axes for types of cell that are too rare to have a principal component.
//!
//! Such a type adds less variance than chance does, but its cells still lie far out, and all in one
//! direction. So cells that the components explain badly serve as seeds. Each gathers the cells that
//! lie farthest along its direction, and their mean is the next direction. Noise gathers nothing.

use faer::linalg::solvers::SolveLstsq;
use faer::{Mat, MatRef};
use rayon::prelude::*;

use crate::data::SparseTable;
use crate::job::Monitor;
use crate::numeric::kernels::dot;
use crate::numeric::linalg::cross_product;

const SEEDS: usize = 64;
const STEPS: usize = 3;
const MOST_AXES: usize = 10;

/// A type has at least this many cells, enough to be each other's neighbours in the graph.
const FEWEST_CELLS: usize = 10;

/// In standard deviations along a direction. Cells beyond the first join it. It becomes an axis if
/// `FEWEST_CELLS` lie beyond the second, where the best sets of noise reach about 4.
const JOINS: f64 = 4.5;
const STANDS_OUT: f64 = 6.0;

/// The cells that share a direction, and how far out the `FEWEST_CELLS`-th of them lies.
struct Group {
    cells: Vec<usize>,
    reach: f64,
}

/// The orthonormal `known` axes, followed by any that rare types add. `squares` are the rows' squared
/// lengths, and `detected` the number of genes that each has.
pub(super) fn with_rare_axes(
    table: &SparseTable,
    mut known: Mat<f64>,
    squares: &[f64],
    detected: &[f64],
    monitor: &Monitor,
) -> Mat<f64> {
    let most = (known.ncols() + MOST_AXES).min(table.variables());
    // The most conspicuous type takes all seeds, so each round looks again without what was found.
    while known.ncols() < most && !monitor.is_cancelled() {
        let scores = table.product(known.as_ref(), monitor);
        let unexplained = |(i, square): (usize, &f64)| {
            (square - scores.row(i).squared_norm_l2()).max(1e-6 * square + f64::MIN_POSITIVE).sqrt()
        };
        let lengths = Vec::from_iter(squares.iter().enumerate().map(unexplained));
        let search = Search { table, known: known.as_ref(), lengths: &lengths, monitor };
        let found = search.axes(seeds(&lengths, detected), most - known.ncols());
        if found.is_empty() {
            break;
        }
        let first = known.ncols();
        known.resize_with(table.variables(), first + found.len(), |j, l| found[l - first][j]);
    }
    known
}

/// The cells whose unexplained length most exceeds that of cells of the same depth.
fn seeds(lengths: &[f64], detected: &[f64]) -> Vec<Group> {
    let n = lengths.len();
    let depths = Vec::from_iter(detected.iter().map(|genes| genes.ln_1p()));
    let centre = depths.iter().sum::<f64>() / n as f64;
    // The last rows keep the cubic determined when all cells have one depth.
    let cubic = Mat::from_fn(n + 4, 4, |i, power| match depths.get(i) {
        Some(depth) => (depth - centre).powi(power as i32),
        None => 1e-6 * f64::from(i - n == power),
    });
    let logs = Mat::from_fn(n + 4, 1, |i, _| lengths.get(i).map_or(0.0, |length| length.ln()));
    let excess = &logs - &cubic * cubic.qr().solve_lstsq(&logs);
    let alone = |cell| Group { cells: vec![cell], reach: 0.0 };
    highest(&excess.col_as_slice(0)[..n], SEEDS).into_iter().map(alone).collect()
}

/// The positions of the `count` highest values, the lowest of them last.
fn highest(values: &[f64], count: usize) -> Vec<usize> {
    let (mut order, count) = (Vec::from_iter(0..values.len()), count.min(values.len()));
    order.select_nth_unstable_by(count - 1, |&a, &b| values[b].total_cmp(&values[a]));
    order.truncate(count);
    order
}

struct Search<'a> {
    table: &'a SparseTable<'a>,
    known: MatRef<'a, f64>,
    /// Each cell is divided by its length beyond the known axes, as shallow cells are noisier.
    lengths: &'a [f64],
    monitor: &'a Monitor,
}

impl Search<'_> {
    /// Up to `most` orthonormal axes, the clearest first.
    fn axes(&self, mut groups: Vec<Group>, most: usize) -> Vec<Vec<f64>> {
        for _ in 0..STEPS {
            let along = self.table.product(self.directions(&groups).as_ref(), self.monitor);
            let regather = |(l, group)| self.gather(along.col_as_slice(l), group);
            groups = groups.par_iter().enumerate().map(regather).collect();
        }
        groups.retain(|group| group.reach > STANDS_OUT);
        groups.sort_by(|a, b| b.reach.total_cmp(&a.reach));
        let (directions, mut axes) = (self.directions(&groups), Vec::<Vec<f64>>::new());
        for l in 0..groups.len() {
            let mut axis = directions.col_as_slice(l).to_vec();
            let whole = dot(&axis, &axis);
            for earlier in &axes {
                let shared = dot(&axis, earlier);
                axis.iter_mut().zip(earlier).for_each(|(a, b)| *a -= shared * b);
            }
            // Seeds of one type end in much the same direction.
            let left = dot(&axis, &axis);
            if left > 0.75 * whole && axes.len() < most {
                axes.push(axis.iter().map(|entry| entry / left.sqrt()).collect());
            }
        }
        axes
    }

    /// For each group, the sum of its cells' unit vectors beyond the known axes.
    fn directions(&self, groups: &[Group]) -> Mat<f64> {
        let mut weights = Mat::zeros(self.table.rows(), groups.len());
        for (l, group) in groups.iter().enumerate() {
            group.cells.iter().for_each(|&i| weights[(i, l)] = self.lengths[i].recip());
        }
        let sums = self.table.cross_product(weights.as_ref(), self.monitor);
        let within = cross_product(self.known, sums.as_ref());
        sums - cross_product(self.known.transpose(), within.as_ref())
    }

    /// The cells that lie farthest `along` a group's direction. A cell's own part of that direction
    /// is left out, or any set of cells would confirm itself.
    fn gather(&self, along: &[f64], group: &Group) -> Group {
        let mut scores =
            Vec::from_iter(along.iter().zip(self.lengths).map(|(a, length)| a / length));
        group.cells.iter().for_each(|&i| scores[i] -= 1.0);
        let spread = (dot(&scores, &scores) / scores.len() as f64).sqrt();
        let farthest = highest(&scores, FEWEST_CELLS);
        let last = scores[farthest[farthest.len() - 1]];
        let beyond = || (0..scores.len()).filter(|&i| scores[i] > JOINS * spread).collect();
        Group {
            cells: if last > JOINS * spread { beyond() } else { farthest },
            reach: last / spread,
        }
    }
}
