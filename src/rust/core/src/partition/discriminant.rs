//! The linear rule that puts a row in a cluster.

use std::iter::repeat;

use faer::{Mat, MatRef};
use rayon::prelude::*;

use super::pooled::{Pooled, Rows};
use crate::embedding::points::{Point, as_matrix, points_of};
use crate::numeric::kernels::{scalar_exp, update_by, vectorised};
use crate::numeric::labels::counts;
use crate::numeric::linalg::{add_cross_product, cross_product, row_chunks};

/// Rows that are classified at a time.
pub const CHUNK: usize = 512;

/// A cluster needs two rows to have a variance.
pub const FEWEST_ROWS: usize = 2;

/// A row's log-odds are `weights' point + biases`.
#[derive(Clone, Debug, PartialEq)]
pub struct Discriminant {
    /// A row for each of the leading components, and a column for each cluster.
    pub weights: Mat<f64>,
    pub biases: Vec<f64>,
}

impl Discriminant {
    pub(super) fn fit(rows: &Rows, labels: &[usize], clusters: usize) -> Self {
        let Pooled { whitening, means, sizes, freedom } = Pooled::of(rows, labels, clusters);
        let weights = cross_product(whitening.as_ref(), means.as_ref());
        let bias =
            |k: usize| sizes[k].max(1.0).ln() - 0.5 * freedom * means.col(k).squared_norm_l2();
        Self { weights: weights * freedom, biases: (0..clusters).map(bias).collect() }
    }

    /// A column for each cluster, so that the work on it runs along the rows in whole vectors.
    fn log_odds(&self, points: &[Point]) -> Mat<f64> {
        let mut odds = Mat::from_fn(points.len(), self.biases.len(), |_, k| self.biases[k]);
        let points = as_matrix(points).subrows(0, self.weights.nrows());
        add_cross_product(odds.as_mut(), points, self.weights.as_ref());
        odds
    }

    pub(crate) fn labels(&self, points: &[Point]) -> Vec<usize> {
        points.chunks(CHUNK).flat_map(|chunk| row_maxima(&self.log_odds(chunk)).0).collect()
    }

    /// Each row's probability of each cluster, with a column for each cluster.
    pub(crate) fn probabilities(&self, points: &[Point]) -> Mat<f64> {
        let mut odds = self.log_odds(points);
        let (largest, mut totals) = (row_maxima(&odds).1, vec![0.0; points.len()]);
        vectorised!({
            for k in 0..odds.ncols() {
                let odds = odds.col_as_slice_mut(k);
                update_by(odds, &largest, |value, largest| scalar_exp(value - largest));
                update_by(&mut totals, odds, |total, value| total + value);
            }
            for k in 0..odds.ncols() {
                update_by(odds.col_as_slice_mut(k), &totals, |value, total| value / total);
            }
        });
        odds
    }

    /// The same from the rows' `scores` on the components.
    pub fn posterior(&self, scores: MatRef<f64>) -> Mat<f64> {
        let mut posterior = Mat::zeros(scores.nrows(), self.biases.len());
        for (number, mut chunk) in
            row_chunks(posterior.as_mut(), repeat(CHUNK)).into_iter().enumerate()
        {
            let points = Vec::from_iter(points_of(scores.subrows(number * CHUNK, chunk.nrows())));
            chunk.copy_from(self.probabilities(&points));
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
                let rivals = (0..clusters).filter(|&k| k != small).map(|k| odds[(i, k)]);
                rivals.fold(f64::NEG_INFINITY, f64::max) - odds[(i, small)]
            };
            let mut shortfalls = Vec::from_iter((0..points.len()).map(shortfall));
            shortfalls.sort_by(f64::total_cmp);
            self.biases[small] += 0.5 * (shortfalls[FEWEST_ROWS - 1] + shortfalls[FEWEST_ROWS]);
        }
        None
    }
}

/// The column of each row's first largest entry, and that entry.
fn row_maxima(values: &Mat<f64>) -> (Vec<usize>, Vec<f64>) {
    let (mut columns, mut maxima) = (vec![0; values.nrows()], values.col_as_slice(0).to_vec());
    vectorised!(for k in 1..values.ncols() {
        let leaders = columns.iter_mut().zip(&mut maxima);
        for ((column, largest), &value) in leaders.zip(values.col_as_slice(k)) {
            (*column, *largest) = if value > *largest { (k, value) } else { (*column, *largest) };
        }
    });
    (columns, maxima)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::embedding::points::tests::blobs;

    #[test]
    fn dozens_of_clusters_are_told_apart_beyond_the_leading_components() {
        let (points, labels) = blobs(&[50; 28], 30, 12.0);
        assert_eq!(Discriminant::fit(&Rows::new(&points), &labels, 28).labels(&points), labels);
    }

    #[test]
    fn a_cluster_of_one_outlier_is_widened_to_two_rows() {
        let (points, labels) = blobs(&[1, 30], 3, 30.0);
        let rule = Discriminant::fit(&Rows::new(&points), &labels, 2).completed(&points).unwrap();
        assert_eq!(counts(&rule.labels(&points), 2), [29, 2]);
    }

    #[test]
    fn clusters_of_equal_size_are_numbered_by_their_first_rows() {
        let (points, truth) = blobs(&[10, 10, 10], 3, 30.0);
        for names in [[0, 1, 2], [2, 1, 0], [1, 2, 0]] {
            let labels = Vec::from_iter(truth.iter().map(|&k| names[k]));
            let rule =
                Discriminant::fit(&Rows::new(&points), &labels, 3).completed(&points).unwrap();
            assert_eq!(rule.labels(&points), truth);
        }
    }
}
