//! The leading axes of a large matrix, on all threads. The work is cut into tiles that depend on the
//! matrix alone, so the result is the same on any number of threads.

use faer::{Mat, MatRef, Side};
use rand::RngExt;
use rayon::prelude::*;

use super::linalg::cross_product;
use super::random::stream;

/// Up to this size a whole decomposition is as fast as a truncated one.
const SMALL: usize = 300;
const TILE: usize = 128;

/// Spare axes, and steps of subspace iteration. An axis that stands clear of the noise converges in
/// a few steps, and the others have no direction of their own.
const SPARE: usize = 10;
const STEPS: usize = 8;
const KRYLOV_STEPS: usize = 6;

/// Up to `count` right singular vectors, the strongest first, each turned so that its largest entry
/// is positive. A matrix of lower rank gets fewer.
pub fn leading_axes(matrix: MatRef<f64>, count: usize) -> Mat<f64> {
    let has_more_columns = matrix.ncols() > matrix.nrows();
    let (values, vectors) =
        leading_pairs(gram(if has_more_columns { matrix.transpose() } else { matrix }), count);
    let mut axes = if has_more_columns { cross_product(matrix, vectors.as_ref()) } else { vectors };
    for (l, value) in values.iter().enumerate() {
        orient(axes.col_as_slice_mut(l), if has_more_columns { value.sqrt() } else { 1.0 });
    }
    axes
}

/// As [`leading_axes`], with their eigenvalues, for a matrix that is known only through its
/// `scatter_times` a `block` of vectors. A block Krylov space needs the fewest such products, each a
/// pass over the data.
pub fn krylov_axes(
    size: usize,
    block: usize,
    count: usize,
    scatter_times: impl Fn(MatRef<f64>) -> Mat<f64>,
) -> (Vec<f64>, Mat<f64>) {
    let (mut rng, rank) = (stream(0, &[]), size.min(KRYLOV_STEPS * block));
    let mut basis = Mat::from_fn(size, rank, |_, _| rng.random::<f64>() - 0.5);
    let mut images = Mat::zeros(size, rank);
    for first in (0..rank).step_by(block) {
        let width = block.min(rank - first);
        if first > 0 {
            basis.subcols_mut(first, width).copy_from(images.subcols(first - block, width));
        }
        let orthonormal = basis.subcols(0, first + width).qr().compute_thin_Q();
        let newest = orthonormal.subcols(first, width);
        basis.subcols_mut(first, width).copy_from(newest);
        images.subcols_mut(first, width).copy_from(scatter_times(newest));
    }
    let (values, inner) = leading_pairs(cross_product(basis.as_ref(), images.as_ref()), count);
    let mut axes = cross_product(basis.transpose(), inner.as_ref());
    (0..axes.ncols()).for_each(|l| orient(axes.col_as_slice_mut(l), 1.0));
    (values, axes)
}

/// Divides an axis by its `length`, and turns it so that its largest entry is positive.
pub fn orient(axis: &mut [f64], length: f64) {
    let largest = axis.iter().fold(0.0_f64, |a, &b| if b.abs() > a.abs() { b } else { a });
    let scale = largest.signum() / length;
    axis.iter_mut().for_each(|entry| *entry *= scale);
}

fn gram(matrix: MatRef<f64>) -> Mat<f64> {
    let size = matrix.ncols();
    let below = |first: usize| {
        let tile = matrix.subcols(first, TILE.min(size - first));
        cross_product(matrix.subcols(first, size - first), tile)
    };
    let tiles: Vec<Mat<f64>> = (0..size).into_par_iter().step_by(TILE).map(below).collect();
    Mat::from_fn(size, size, |i, j| {
        let (low, high) = (i.min(j), i.max(j));
        tiles[low / TILE][(high - low / TILE * TILE, low % TILE)]
    })
}

fn leading_pairs(gram: Mat<f64>, count: usize) -> (Vec<f64>, Mat<f64>) {
    if gram.nrows() > SMALL.max(count + SPARE) {
        let mut rng = stream(0, &[]);
        let mut basis = Mat::from_fn(gram.nrows(), count + SPARE, |_, _| rng.random::<f64>() - 0.5);
        for _ in 0..STEPS {
            basis = cross_product(gram.as_ref(), basis.as_ref()).qr().compute_thin_Q();
        }
        let image = cross_product(gram.as_ref(), basis.as_ref());
        let (values, inner) = leading_pairs(cross_product(basis.as_ref(), image.as_ref()), count);
        return (values, cross_product(basis.transpose(), inner.as_ref()));
    }
    let eigen = gram.self_adjoint_eigen(Side::Lower).expect("a finite symmetric matrix");
    let descending = eigen.S().column_vector().reverse_rows();
    let is_positive = |value: &f64| *value > 1e-12 * descending[0].abs();
    let values: Vec<f64> = descending.iter().copied().take_while(is_positive).take(count).collect();
    let vectors = eigen.U().reverse_cols().subcols(0, values.len()).to_owned();
    (values, vectors)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_axes_span_a_matrix_of_low_rank_whatever_its_shape() {
        for (rows, columns) in [(40, 9), (9, 40), (330, 310), (310, 330)] {
            let wave = |i: usize, l: usize| ((i * (l + 1)) as f64).sin();
            let entry = |i, j| (0..3).map(|l| wave(i, l) * wave(j + 1, l + 3)).sum::<f64>();
            let matrix = Mat::from_fn(rows, columns, entry);
            let axes = leading_axes(matrix.as_ref(), 5);
            assert_eq!(axes.ncols(), 3);
            let scores = cross_product(matrix.transpose(), axes.as_ref());
            let rebuilt = cross_product(scores.transpose(), axes.transpose());
            assert!((rebuilt - &matrix).norm_max() < 1e-8);
        }
    }

    #[test]
    fn a_krylov_space_finds_the_axes_of_the_whole_decomposition() {
        for columns in [5, 40, 250] {
            let mut rng = stream(1, &[]);
            let spread = |j: usize| if j < 3 { 6.0 - j as f64 } else { 1.0 };
            let matrix = Mat::from_fn(280, columns, |_, j| spread(j) * (rng.random::<f64>() - 0.5));
            let scatter = gram(matrix.as_ref());
            let (_, axes) =
                krylov_axes(columns, 16, 3, |axes| cross_product(scatter.as_ref(), axes));
            assert!((axes - leading_axes(matrix.as_ref(), 3)).norm_max() < 1e-3);
        }
    }
}
