//! Clusters as Gaussians with one covariance, on the leading components. That covariance discounts
//! the directions in which every cluster varies, which k-means mistakes for differences.

use std::iter::repeat;

use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{Mat, MatMut, MatRef, Par, Side};
use rayon::prelude::*;

use super::kmeans::SETTLED;
use crate::embedding::points::{
    Centres, LEADING, ORIGIN, Point, WIDTH, as_matrix, difference, inner, points_of,
};
use crate::numeric::kernels::{scalar_exp, sum, vectorised};
use crate::numeric::labels::{argmax, counts};
use crate::numeric::linalg::{cross_product, row_chunks};

/// The covariance is shrunk towards a sphere, by as much as this many rows for each component.
const SHRINKAGE: f64 = 2.0;
const MOST_PASSES: usize = 12;

/// Rows that are classified at a time.
pub const CHUNK: usize = 512;

/// A cluster needs two rows to have a variance.
pub const FEWEST_ROWS: usize = 2;

/// The scatter within the clusters, shrunk, as the transform that makes it the identity.
struct Whitener {
    /// Zero beyond the components that count.
    transform: Mat<f64>,
    dimensions: f64,
    /// What the scatter is to be divided by.
    freedom: f64,
}

impl Whitener {
    fn new(points: &[Point], labels: &[usize], means: &[Point]) -> Self {
        let residual = |(point, &k): (&Point, &usize)| difference(point, &means[k]);
        let residuals: Vec<Point> = points.iter().zip(labels).map(residual).collect();
        let size = (0..LEADING).take_while(|&l| points.iter().any(|p| p[l] != 0.0)).count();
        let rows = as_matrix(&residuals).subrows(0, size).transpose();
        let mut scatter = cross_product(rows, rows);
        let freedom = (points.len() - means.len()).max(1) as f64;
        // Clusters of identical rows have no scatter of their own.
        let least = 1e-9 * means.iter().map(|mean| inner(mean, mean)).sum::<f64>() + 1e-300;
        let sphere = SHRINKAGE * (0..size).map(|l| scatter[(l, l)]).sum::<f64>() / freedom + least;
        (0..size).for_each(|l| scatter[(l, l)] += sphere);
        let root = scatter.llt(Side::Lower).expect("a shrunk scatter is positive definite");
        let mut transform = Mat::from_fn(WIDTH, WIDTH, |l, h| f64::from(l == h && l < size));
        let corner = transform.submatrix_mut(0, 0, size, size);
        solve_lower_triangular_in_place(root.L(), corner, Par::Seq);
        Self { transform, dimensions: size as f64, freedom: freedom + SHRINKAGE * size as f64 }
    }

    fn apply(transform: MatRef<f64>, points: &[Point]) -> Vec<Point> {
        let mut images = vec![ORIGIN; points.len()];
        MatMut::from_column_major_slice_mut(images.as_flattened_mut(), WIDTH, points.len())
            .copy_from(cross_product(transform.transpose(), as_matrix(points)));
        images
    }
}

/// Moves each row to the cluster that predicts it best when the row itself is left out of the means
/// and the covariance. Otherwise a row holds its own cluster towards itself, and never leaves.
pub fn refine(points: &[Point], labels: &mut [usize], clusters: usize) {
    for _ in 0..MOST_PASSES {
        let mut moves = wanted_moves(points, labels, clusters);
        // Were all to move at once, neighbours could swap places for ever.
        moves.sort_by(|a, b| b.0.total_cmp(&a.0));
        let share = if moves.len() > 100 { moves.len() } else { moves.len().div_ceil(2) };
        let (mut sizes, mut moved) = (counts(labels, clusters), 0);
        for &(_, i, target) in &moves[..share] {
            if sizes[labels[i]] > FEWEST_ROWS {
                sizes[labels[i]] -= 1;
                sizes[target] += 1;
                labels[i] = target;
                moved += 1;
            }
        }
        if moved <= points.len() / SETTLED / 2 {
            break;
        }
    }
}

/// The gain in log-probability, the row and its better cluster.
fn wanted_moves(points: &[Point], labels: &[usize], clusters: usize) -> Vec<(f64, usize, usize)> {
    let Centres { means, sizes } = Centres::of(points, labels, clusters);
    let Whitener { transform, dimensions, freedom } = Whitener::new(points, labels, &means);
    let [points, means] = [points, &means].map(|some| Whitener::apply(transform.as_ref(), some));
    // A new row is farther from an estimated mean than from the true one, by `1 + 1 / size`.
    let terms = |size: f64| {
        let inflation = 1.0 + size.recip();
        (size.ln() - 0.5 * dimensions * inflation.ln(), 0.5 * (freedom - 1.0) / inflation)
    };
    let [with, without] =
        [0.0, 1.0].map(|less| Vec::from_iter(sizes.iter().map(|size| terms(size - less))));
    let mut moves = Vec::new();
    vectorised!(for (i, (point, &own)) in points.iter().zip(labels).enumerate() {
        if sizes[own] < 2.0 {
            continue;
        }
        // Sherman and Morrison's formula takes the row's residual out of the scatter.
        let (residual, stretch) = (difference(point, &means[own]), sizes[own] / (sizes[own] - 1.0));
        let leverage = inner(&residual, &residual);
        let pull = stretch / (1.0 - stretch * leverage).max(1e-9);
        let staying = without[own].0 - without[own].1 * stretch * leverage * pull;
        let mut best = (staying, own);
        for (k, (mean, (base, precision))) in means.iter().zip(&with).enumerate() {
            let gap = difference(point, mean);
            let bound = base - precision * inner(&gap, &gap);
            if bound > best.0 && k != own {
                let value = bound - precision * pull * inner(&gap, &residual).powi(2);
                best = if value > best.0 { (value, k) } else { best };
            }
        }
        if best.1 != own {
            moves.push((best.0 - staying, i, best.1));
        }
    });
    moves
}

/// The linear rule that puts a row in a cluster. A row's log-odds are `weights' point + biases`.
#[derive(Clone, Debug, PartialEq)]
pub struct Discriminant {
    /// A row for each component, and a column for each cluster.
    pub weights: Mat<f64>,
    pub biases: Vec<f64>,
}

impl Discriminant {
    pub(crate) fn fit(points: &[Point], labels: &[usize], clusters: usize) -> Self {
        let Centres { means, sizes } = Centres::of(points, labels, clusters);
        let Whitener { transform, freedom, .. } = Whitener::new(points, labels, &means);
        let means = Whitener::apply(transform.as_ref(), &means);
        let weights = cross_product(transform.subcols(0, LEADING), as_matrix(&means)) * freedom;
        let bias =
            |(mean, size): (&Point, f64)| size.max(1.0).ln() - 0.5 * freedom * inner(mean, mean);
        Self { weights, biases: means.iter().zip(sizes).map(bias).collect() }
    }

    /// A column for each row.
    fn log_odds(&self, points: &[Point]) -> Mat<f64> {
        let points = as_matrix(points).subrows(0, self.weights.nrows());
        let mut odds = cross_product(self.weights.as_ref(), points);
        for i in 0..odds.ncols() {
            odds.col_as_slice_mut(i).iter_mut().zip(&self.biases).for_each(|(a, b)| *a += b);
        }
        odds
    }

    pub(crate) fn labels(&self, points: &[Point]) -> Vec<usize> {
        let of_chunk = |chunk: &[Point]| {
            let odds = self.log_odds(chunk);
            (0..chunk.len()).map(move |i| argmax(odds.col_as_slice(i).iter().copied()))
        };
        points.chunks(CHUNK).flat_map(of_chunk).collect()
    }

    /// Each row's probability of each cluster, in a column.
    pub(crate) fn probabilities(&self, points: &[Point]) -> Mat<f64> {
        let mut odds = self.log_odds(points);
        vectorised!(for i in 0..odds.ncols() {
            let odds = odds.col_as_slice_mut(i);
            let largest = odds.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            odds.iter_mut().for_each(|value| *value = scalar_exp(*value - largest));
            let share = sum(odds).recip();
            odds.iter_mut().for_each(|value| *value *= share);
        });
        odds
    }

    /// The same in rows, from the rows' `scores` on the components.
    pub fn posterior(&self, scores: MatRef<f64>) -> Mat<f64> {
        let mut posterior = Mat::zeros(scores.nrows(), self.biases.len());
        for (number, mut chunk) in
            row_chunks(posterior.as_mut(), repeat(CHUNK)).into_iter().enumerate()
        {
            let points = Vec::from_iter(points_of(scores.subrows(number * CHUNK, chunk.nrows())));
            chunk.copy_from(self.probabilities(&points).transpose());
        }
        posterior
    }

    /// The most probable cluster of each row of `scores`.
    pub fn classify(&self, scores: MatRef<f64>) -> Vec<usize> {
        let of_chunk = |first: usize| {
            let chunk = scores.subrows(first, CHUNK.min(scores.nrows() - first));
            self.labels(&Vec::from_iter(points_of(chunk)))
        };
        (0..scores.nrows()).into_par_iter().step_by(CHUNK).flat_map_iter(of_chunk).collect()
    }

    /// Widens the clusters that have too few rows until they have enough, and numbers all by size.
    /// `None` if the rows do not allow it.
    pub(crate) fn completed(mut self, points: &[Point]) -> Option<Self> {
        let clusters = self.biases.len();
        for _ in 0..2 * clusters {
            let labels = self.labels(points);
            let sizes = counts(&labels, clusters);
            let Some(small) = sizes.iter().position(|&size| size < FEWEST_ROWS) else {
                // Starts that reach the same partition name it differently, and rounding picks among
                // them, so the old names must not break a tie.
                let first_row = |k| labels.iter().position(|&label| label == k);
                let mut order = Vec::from_iter(0..clusters);
                order.sort_by_cached_key(|&k| (std::cmp::Reverse(sizes[k]), first_row(k)));
                let weight = |l, k: usize| self.weights[(l, order[k])];
                let weights = Mat::from_fn(self.weights.nrows(), clusters, weight);
                return Some(Self {
                    weights,
                    biases: order.iter().map(|&k| self.biases[k]).collect(),
                });
            };
            let odds = self.log_odds(points);
            let shortfall = |i: usize| {
                let rivals = (0..clusters).filter(|&k| k != small).map(|k| odds[(k, i)]);
                rivals.fold(f64::NEG_INFINITY, f64::max) - odds[(small, i)]
            };
            let mut shortfalls = Vec::from_iter((0..points.len()).map(shortfall));
            shortfalls.sort_by(f64::total_cmp);
            self.biases[small] += 0.5 * (shortfalls[FEWEST_ROWS - 1] + shortfalls[FEWEST_ROWS]);
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::embedding::points::tests::blobs;

    #[test]
    fn refining_finds_a_gap_that_a_long_axis_hides() {
        let (mut points, truth) = blobs(&[60, 60], 3, 7.0);
        points.iter_mut().for_each(|point| point[2] *= 8.0);
        let mut labels = Vec::from_iter(points.iter().map(|p| usize::from(p[1] - p[0] > p[2])));
        assert_ne!(labels, truth);
        refine(&points, &mut labels, 2);
        assert_eq!(labels, truth);
        assert_eq!(Discriminant::fit(&points, &labels, 2).labels(&points), truth);
    }

    #[test]
    fn a_cluster_of_one_outlier_is_widened_to_two_rows() {
        let (points, labels) = blobs(&[1, 30], 3, 30.0);
        let rule = Discriminant::fit(&points, &labels, 2).completed(&points).unwrap();
        assert_eq!(counts(&rule.labels(&points), 2), [29, 2]);
    }

    #[test]
    fn clusters_of_equal_size_are_numbered_by_their_first_rows() {
        let (points, truth) = blobs(&[10, 10, 10], 3, 30.0);
        for names in [[0, 1, 2], [2, 1, 0], [1, 2, 0]] {
            let labels = Vec::from_iter(truth.iter().map(|&k| names[k]));
            let rule = Discriminant::fit(&points, &labels, 3).completed(&points).unwrap();
            assert_eq!(rule.labels(&points), truth);
        }
    }
}
