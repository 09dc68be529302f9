//! Moves each row to the cluster that predicts it best when the row itself is left out of the means
//! and the covariance. Otherwise a row holds its own cluster towards itself, and never leaves.

use super::discriminant::FEWEST_ROWS;
use super::kmeans::SETTLED;
use super::pooled::{Pooled, Rows};
use crate::numeric::kernels::{update_by, vectorised};
use crate::numeric::labels::counts;
use crate::numeric::linalg::cross_product;

const MOST_PASSES: usize = 12;

pub fn refine(rows: &Rows, labels: &mut [usize], clusters: usize) {
    for _ in 0..MOST_PASSES {
        let mut moves = wanted_moves(rows, labels, clusters);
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
        if moved <= labels.len() / SETTLED / 2 {
            break;
        }
    }
}

/// The gain in log-probability, the row and its better cluster. Every distance is put together from
/// the inner products of rows and means, which two matrix products give.
fn wanted_moves(rows: &Rows, labels: &[usize], clusters: usize) -> Vec<(f64, usize, usize)> {
    let Pooled { whitening, means, sizes, freedom } = Pooled::of(rows, labels, clusters);
    let whitened = cross_product(rows.leading(clusters), whitening.transpose());
    let products = cross_product(means.as_ref(), whitened.transpose());
    let among_means = cross_product(means.as_ref(), means.as_ref());
    let mean_squares = Vec::from_iter(among_means.diagonal().column_vector().iter().copied());
    // A new row is farther from an estimated mean than from the true one, by `1 + 1 / size`.
    let terms = |size: f64| {
        let inflation = 1.0 + size.recip();
        let base = size.ln() - 0.5 * means.nrows() as f64 * inflation.ln();
        (base, 0.5 * (freedom - 1.0) / inflation)
    };
    let [(bases, precisions), (bases_without, precisions_without)]: [(Vec<f64>, Vec<f64>); 2] =
        [0.0, 1.0].map(|less| sizes.iter().map(|size| terms(size - less)).unzip());
    let (mut squares, mut moves) = (vec![0.0; labels.len()], Vec::new());
    vectorised!({
        for l in 0..whitened.ncols() {
            update_by(&mut squares, whitened.col_as_slice(l), |sum, value| sum + value * value);
        }
        for (i, &own) in labels.iter().enumerate().filter(|&(_, &own)| sizes[own] > 1.0) {
            let (square, products) = (squares[i], products.col_as_slice(i));
            let distance = |k: usize| (square - 2.0 * products[k] + mean_squares[k]).max(0.0);
            // Sherman and Morrison's formula takes the row's residual out of the scatter.
            let (leverage, stretch) = (distance(own), sizes[own] / (sizes[own] - 1.0));
            let pull = stretch / (1.0 - stretch * leverage).max(1e-9);
            let staying = bases_without[own] - precisions_without[own] * stretch * leverage * pull;
            let mut best = (staying, own);
            for k in 0..clusters {
                let bound = bases[k] - precisions[k] * distance(k);
                if (bound > best.0) & (k != own) {
                    let along = square - products[k] - products[own] + among_means[(k, own)];
                    let value = bound - precisions[k] * pull * along * along;
                    best = if value > best.0 { (value, k) } else { best };
                }
            }
            if best.1 != own {
                moves.push((best.0 - staying, i, best.1));
            }
        }
    });
    moves
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::embedding::points::tests::blobs;
    use crate::partition::Discriminant;

    #[test]
    fn refining_finds_a_gap_that_a_long_axis_hides() {
        let (mut points, truth) = blobs(&[60, 60], 3, 7.0);
        points.iter_mut().for_each(|point| point[2] *= 8.0);
        let mut labels = Vec::from_iter(points.iter().map(|p| usize::from(p[1] - p[0] > p[2])));
        assert_ne!(labels, truth);
        let rows = Rows::new(&points);
        refine(&rows, &mut labels, 2);
        assert_eq!(labels, truth);
        assert_eq!(Discriminant::fit(&rows, &labels, 2).labels(&points), truth);
    }

    #[test]
    fn thousands_of_identical_rows_stay_where_they_are() {
        let (corners, _) = blobs(&[1, 1, 1], 20, 5.0);
        let truth = Vec::from_iter((0..4000).map(|i| i % 3));
        let points = Vec::from_iter(truth.iter().map(|&k| corners[k]));
        let mut labels = truth.clone();
        refine(&Rows::new(&points), &mut labels, 3);
        assert_eq!(labels, truth);
    }
}
