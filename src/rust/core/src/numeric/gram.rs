//! The lower triangle of a matrix's product with itself.

use std::array::from_fn;

use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::{Accum, Mat, Par};
use pulp::{Arch, Simd, WithSimd};

use crate::numeric::kernels::padded;

/// Up to this many columns, faer spends too much of its time on repacking them.
const NARROW: usize = 32;

/// The sums of a square tile of this side, and their factors, fit in sixteen registers.
const SIDE: usize = 3;

/// Adds the products over the first `rows` of `values`, whose later rows it may overwrite.
pub fn add_lower_gram(target: &mut Mat<f64>, values: &mut Mat<f64>, rows: usize) {
    if values.ncols() <= NARROW {
        values.subrows_mut(rows, padded(rows) - rows).fill(0.0);
        Arch::new().dispatch(NarrowGram { target, values, rows: padded(rows) });
    } else {
        let (full, lower) = (BlockStructure::Rectangular, BlockStructure::TriangularLower);
        let (target, right) = (target.as_mut(), values.subrows(0, rows));
        let left = right.transpose();
        triangular::matmul(target, lower, Accum::Add, left, full, right, full, 1.0, Par::Seq);
    }
}

struct NarrowGram<'a> {
    target: &'a mut Mat<f64>,
    values: &'a Mat<f64>,
    rows: usize,
}

impl WithSimd for NarrowGram<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        for i in (0..self.values.ncols()).step_by(SIDE) {
            for j in (0..=i).step_by(SIDE) {
                self.add_tile(simd, i, j);
            }
        }
    }
}

impl NarrowGram<'_> {
    #[inline(always)]
    fn add_tile<S: Simd>(&mut self, simd: S, i: usize, j: usize) {
        let (values, size, count) = (self.values, self.values.ncols(), self.rows / S::F64_LANES);
        // A tile at the edge repeats the last column, and ignores the result.
        let (mut left, mut right) = ([&[][..]; SIDE], [&[][..]; SIDE]);
        for c in 0..SIDE {
            left[c] = &S::as_simd_f64s(values.col_as_slice((i + c).min(size - 1))).0[..count];
            right[c] = &S::as_simd_f64s(values.col_as_slice((j + c).min(size - 1))).0[..count];
        }
        let mut sums = [[simd.splat_f64s(0.0); SIDE]; SIDE];
        for v in 0..count {
            let factors: [S::f64s; SIDE] = from_fn(|a| left[a][v]);
            for b in 0..SIDE {
                for a in 0..SIDE {
                    sums[b][a] = simd.mul_add_e_f64s(factors[a], right[b][v], sums[b][a]);
                }
            }
        }
        for (j, sums) in (j..).zip(sums) {
            for (i, sum) in (i..).zip(sums) {
                if (j..size).contains(&i) {
                    self.target[(i, j)] += simd.reduce_sum_f64s(sum);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_adds_the_lower_triangle_at_any_size() {
        for (columns, rows) in (1..=NARROW + 2).zip([0, 1, 13, 24].into_iter().cycle()) {
            let entry =
                |i: usize, j: usize| if i < rows { ((i + 7 * j) as f64).sin() } else { f64::NAN };
            let mut target = Mat::from_fn(columns, columns, |_, _| 1.0);
            add_lower_gram(&mut target, &mut Mat::from_fn(24, columns, entry), rows);
            let product = |i, j| (0..rows).map(|row| entry(row, i) * entry(row, j)).sum::<f64>();
            let expected = |i, j| if i < j { 1.0 } else { 1.0 + product(i, j) };
            assert!((target - Mat::from_fn(columns, columns, expected)).norm_l1() < 1e-10);
        }
    }
}
