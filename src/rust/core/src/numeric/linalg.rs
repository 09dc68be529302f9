//! Matrix products and decompositions. They run on one thread: the callers are the parallel part.

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, MatRef, Par, Side};
use rand::RngExt;

use crate::numeric::kernels::{dot, padded, vectorised};
use crate::numeric::random::stream;

/// Adds `left' right` to `target`.
pub fn add_cross_product(target: MatMut<f64>, left: MatRef<f64>, right: MatRef<f64>) {
    matmul(target, Accum::Add, left.transpose(), right, 1.0, Par::Seq);
}

/// `left' right`.
pub fn cross_product(left: MatRef<f64>, right: MatRef<f64>) -> Mat<f64> {
    let mut product = Mat::zeros(left.ncols(), right.ncols());
    add_cross_product(product.as_mut(), left, right);
    product
}

/// Consecutive rows in chunks of the given `lengths`, for threads to fill side by side.
pub fn row_chunks(
    mut rest: MatMut<'_, f64>,
    mut lengths: impl Iterator<Item = usize>,
) -> Vec<MatMut<'_, f64>> {
    let mut chunks = Vec::new();
    while let Some(length) = lengths.next().filter(|_| rest.nrows() > 0) {
        let length = length.min(rest.nrows());
        let (chunk, below) = rest.split_at_row_mut(length);
        chunks.push(chunk);
        rest = below;
    }
    chunks
}

/// A matrix in single precision, whose products have six digits and twice the speed.
pub struct RoughColumns {
    rows: usize,
    entries: Vec<f32>,
}

impl RoughColumns {
    pub fn with_capacity(rows: usize, columns: usize) -> Self {
        Self { rows, entries: Vec::with_capacity(rows * columns) }
    }

    /// Appends `entries`, column after column. The `scale` should bring the largest near 1.
    #[inline(always)]
    pub fn push(&mut self, scale: f64, entries: &[f64]) {
        self.entries.extend(entries.iter().map(|entry| (entry * scale) as f32));
    }

    /// `self' right`.
    pub fn cross_product(&self, right: &Self) -> Mat<f32> {
        let (left, right) = (self.as_matrix(), right.as_matrix());
        let mut product = Mat::zeros(left.ncols(), right.ncols());
        matmul(&mut product, Accum::Replace, left.transpose(), right, 1.0, Par::Seq);
        product
    }

    fn as_matrix(&self) -> MatRef<'_, f32> {
        MatRef::from_column_major_slice(&self.entries, self.rows, self.entries.len() / self.rows)
    }
}

/// The upper triangular `R`, padded with zero rows, for which `R'R` has the given entries.
///
/// A scatter may be singular, which a library's Cholesky decomposition refuses: here a column that
/// depends on the earlier ones gets a zero pivot.
pub fn semidefinite_root(size: usize, entry: impl Fn(usize, usize) -> f64) -> Mat<f64> {
    let mut root = Mat::zeros(padded(size), size);
    vectorised!(for j in 0..size {
        for i in 0..=j {
            let known = ..padded(i);
            let rest =
                entry(j, i) - dot(&root.col_as_slice(i)[known], &root.col_as_slice(j)[known]);
            if i < j && root[(i, i)] > 0.0 {
                root[(i, j)] = rest / root[(i, i)];
            } else if i == j && rest > 1e-14 * entry(j, j).abs() {
                root[(j, j)] = rest.sqrt();
            }
        }
    });
    root
}

/// The leading eigenvalues and eigenvectors of a scatter, largest first.
pub struct Components {
    pub values: Vec<f64>,
    pub vectors: Mat<f64>,
}

impl Components {
    /// The most that are kept; beyond twice this size the decomposition is truncated.
    const MOST: usize = 256;

    /// Decomposes `root' root` through the smaller of the root's two Gram matrices.
    pub fn of(root: MatRef<f64>) -> Option<Self> {
        if root.nrows().min(root.ncols()) > 2 * Self::MOST {
            return Self::of(leading_rows(root, Self::MOST).as_ref());
        }
        let has_more_columns = root.ncols() > root.nrows();
        let side = if has_more_columns { root.transpose() } else { root };
        let eigen = cross_product(side, side).self_adjoint_eigen(Side::Lower).ok()?;
        let descending = eigen.S().column_vector().reverse_rows();
        let values: Vec<f64> = (descending.iter().copied())
            .take_while(|&value| value > 1e-13 * descending[0].abs())
            .take(Self::MOST)
            .collect();
        let leading = eigen.U().reverse_cols().subcols(0, values.len());
        let vectors = if has_more_columns {
            let scaled =
                Mat::from_fn(root.nrows(), values.len(), |i, l| leading[(i, l)] / values[l].sqrt());
            cross_product(root, scaled.as_ref())
        } else {
            leading.to_owned()
        };
        Some(Self { values, vectors })
    }
}

/// A root with `rank` rows and nearly the same leading components, by subspace iteration.
fn leading_rows(root: MatRef<f64>, rank: usize) -> Mat<f64> {
    let mut rng = stream(0, &[]);
    let mut rows = Mat::from_fn(rank, root.ncols(), |_, _| rng.random::<f64>() - 0.5);
    for _ in 0..3 {
        let basis = cross_product(root.transpose(), rows.transpose()).qr().compute_thin_Q();
        rows = cross_product(basis.as_ref(), root);
    }
    rows
}

#[cfg(test)]
mod tests {
    use super::*;

    fn low_rank(rows: usize, columns: usize) -> Mat<f64> {
        let wave = |i: usize, l: usize| ((i * (l + 1)) as f64).sin();
        Mat::from_fn(rows, columns, |i, j| (0..3).map(|l| wave(i, l) * wave(j + 1, l + 3)).sum())
    }

    #[test]
    fn a_singular_scatter_has_a_root() {
        let rows = low_rank(20, 11);
        let scatter = cross_product(rows.as_ref(), rows.as_ref());
        let root = semidefinite_root(11, |i, j| scatter[(i, j)]);
        assert!((cross_product(root.as_ref(), root.as_ref()) - scatter).norm_max() < 1e-9);
    }

    #[test]
    fn a_rough_product_is_close_in_any_units() {
        for size in [1e-100, 1.0, 1e100] {
            let (left, right) = (low_rank(24, 7) * size, low_rank(24, 9) * size);
            let narrowed = |source: &Mat<f64>| {
                let mut rough = RoughColumns::with_capacity(24, source.ncols());
                (0..source.ncols()).for_each(|j| rough.push(size.recip(), source.col_as_slice(j)));
                rough
            };
            let exact = cross_product(left.as_ref(), right.as_ref());
            let rough = narrowed(&left).cross_product(&narrowed(&right));
            let widened = Mat::from_fn(7, 9, |i, j| f64::from(rough[(i, j)]) * size * size);
            assert!((widened - &exact).norm_max() < 1e-6 * exact.norm_max());
        }
    }

    #[test]
    fn components_rebuild_low_and_high_dimensional_and_large_scatters() {
        for (rows, columns) in [(30, 7), (7, 30), (520, 530)] {
            let root = low_rank(rows, columns);
            let Components { values, vectors } = Components::of(root.as_ref()).unwrap();
            let rebuilt = Mat::from_fn(columns, columns, |i, j| {
                (0..3).map(|l| values[l] * vectors[(i, l)] * vectors[(j, l)]).sum::<f64>()
            });
            assert!((cross_product(root.as_ref(), root.as_ref()) - rebuilt).norm_max() < 1e-8);
        }
    }
}
