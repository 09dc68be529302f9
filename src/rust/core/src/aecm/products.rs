//! The one matrix product of an iteration.

use faer::{Mat, MatRef};
use pulp::{Arch, Simd, WithSimd};

use crate::linalg::add_cross_product;

/// From this many rows on, plain inner products beat a general matrix product, which would first
/// rearrange one side.
const MANY_ROWS: usize = 128;

/// Adds `panel' weighted` to the columns of `cross` from `first` on.
pub fn add_products(panel: &Mat<f64>, weighted: &[f64], cross: &mut Mat<f64>, first: usize) {
    let (rows, groups) = (panel.nrows(), weighted.len() / panel.nrows());
    if rows >= MANY_ROWS {
        Arch::new().dispatch(Products { panel, weighted, cross, first });
    } else {
        let weighted = MatRef::from_column_major_slice(weighted, rows, groups);
        add_cross_product(cross.subcols_mut(first, groups), panel.as_ref(), weighted);
    }
}

struct Products<'a> {
    panel: &'a Mat<f64>,
    weighted: &'a [f64],
    cross: &'a mut Mat<f64>,
    first: usize,
}

impl WithSimd for Products<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let most = if S::REGISTER_COUNT >= 32 { 6 } else { 3 };
        let (groups, mut l) = (self.weighted.len() / self.panel.nrows(), 0);
        // Tiles of nearly equal width, since a narrow one waits for memory.
        for tiles_left in (1..=groups.div_ceil(most)).rev() {
            l += match (groups - l).div_ceil(tiles_left) {
                1 => self.tiles::<S, 1>(simd, l),
                2 => self.tiles::<S, 2>(simd, l),
                3 => self.tiles::<S, 3>(simd, l),
                4 => self.tiles::<S, 4>(simd, l),
                5 => self.tiles::<S, 5>(simd, l),
                _ => self.tiles::<S, 6>(simd, l),
            };
        }
    }
}

impl Products<'_> {
    /// Multiplies all variables by `GROUPS` groups from `l` on, and returns `GROUPS`.
    #[inline(always)]
    fn tiles<S: Simd, const GROUPS: usize>(&mut self, simd: S, l: usize) -> usize {
        let p = self.cross.nrows();
        for j in 0..p / 4 {
            self.tile::<S, 4, GROUPS>(simd, 4 * j, l);
        }
        for j in p / 4 * 4..p {
            self.tile::<S, 1, GROUPS>(simd, j, l);
        }
        GROUPS
    }

    #[inline(always)]
    fn tile<S: Simd, const N: usize, const GROUPS: usize>(&mut self, simd: S, j: usize, l: usize) {
        let weighted = S::as_simd_f64s(self.weighted).0;
        let length = self.panel.nrows() / S::F64_LANES;
        let (mut ys, mut fs) = ([&weighted[..length]; N], [&weighted[..length]; GROUPS]);
        for (j, y) in (j..).zip(&mut ys) {
            *y = &S::as_simd_f64s(self.panel.col_as_slice(j)).0[..length];
        }
        for b in 0..GROUPS {
            fs[b] = &weighted[(l + b) * length..][..length];
        }
        let mut totals = [[simd.splat_f64s(0.0); N]; GROUPS];
        for i in 0..length {
            for (totals, f) in totals.iter_mut().zip(fs) {
                for (total, y) in totals.iter_mut().zip(ys) {
                    *total = simd.mul_add_e_f64s(y[i], f[i], *total);
                }
            }
        }
        for (b, totals) in totals.into_iter().enumerate() {
            let cross = &mut self.cross.col_as_slice_mut(self.first + l + b)[j..][..N];
            for (cross, total) in cross.iter_mut().zip(totals) {
                *cross += simd.reduce_sum_f64s(total);
            }
        }
    }
}
