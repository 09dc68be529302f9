//! Weighted sums over a panel's columns. Several columns at once keep the processor busy while
//! each sum waits for its last addition.

use std::array::from_fn;

use faer::Mat;
use pulp::{Arch, Simd, WithSimd};

const TOGETHER: usize = 5;

/// Adds `Σ z y` of each column to `totals`.
pub fn add_totals(panel: &Mat<f64>, z: &[f64], totals: &mut [f64]) {
    Arch::new().dispatch(ColumnSums::<false> { panel, z, means: &[], sums: totals });
}

/// Adds `Σ z (y - mean)²` of each column to `squares`.
pub fn add_squares(panel: &Mat<f64>, z: &[f64], means: &[f64], squares: &mut [f64]) {
    Arch::new().dispatch(ColumnSums::<true> { panel, z, means, sums: squares });
}

/// Multiplies each column of `sums`, a group's `f`, by `z`. Adds `Σ z f` and `Σ z f²` to `moments`.
pub fn weigh_groups(sums: &mut [f64], z: &[f64], moments: &mut [[f64; 2]]) {
    Arch::new().dispatch(GroupSums { sums, z, moments });
}

/// Adds `panel' weighted` to the columns of `cross` from `first` on. On a panel of many rows this beats a general matrix product,
/// which would first rearrange one side.
pub fn add_products(panel: &Mat<f64>, weighted: &[f64], cross: &mut Mat<f64>, first: usize) {
    Arch::new().dispatch(Products { panel, weighted, cross, first });
}

struct ColumnSums<'a, const SQUARED: bool> {
    panel: &'a Mat<f64>,
    z: &'a [f64],
    means: &'a [f64],
    sums: &'a mut [f64],
}

impl<const SQUARED: bool> WithSimd for ColumnSums<'_, SQUARED> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (z, last) = (S::as_simd_f64s(self.z).0, self.sums.len() - 1);
        for (batch, sums) in self.sums.chunks_mut(TOGETHER).enumerate() {
            // A short batch repeats the last column, and ignores the result.
            let js: [usize; TOGETHER] = from_fn(|c| (batch * TOGETHER + c).min(last));
            let (mut columns, mut means) = ([z; TOGETHER], [simd.splat_f64s(0.0); TOGETHER]);
            let mut totals = means;
            for c in 0..TOGETHER {
                columns[c] = &S::as_simd_f64s(self.panel.col_as_slice(js[c])).0[..z.len()];
                if SQUARED {
                    means[c] = simd.splat_f64s(self.means[js[c]]);
                }
            }
            for (i, &z) in z.iter().enumerate() {
                for c in 0..TOGETHER {
                    let residual = simd.sub_f64s(columns[c][i], means[c]);
                    let term =
                        if SQUARED { simd.mul_f64s(residual, residual) } else { columns[c][i] };
                    totals[c] = simd.mul_add_e_f64s(z, term, totals[c]);
                }
            }
            for (sum, total) in sums.iter_mut().zip(totals) {
                *sum += simd.reduce_sum_f64s(total);
            }
        }
    }
}

struct GroupSums<'a> {
    sums: &'a mut [f64],
    z: &'a [f64],
    moments: &'a mut [[f64; 2]],
}

impl WithSimd for GroupSums<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let z = S::as_simd_f64s(self.z).0;
        for (f, moments) in
            S::as_mut_simd_f64s(self.sums).0.chunks_exact_mut(z.len()).zip(self.moments)
        {
            let [mut first, mut second] = [[simd.splat_f64s(0.0); 2]; 2];
            for (f, &z) in f.iter_mut().zip(z) {
                let weighted = simd.mul_f64s(*f, z);
                // Each sum alternates between two registers.
                first = [first[1], simd.add_f64s(first[0], weighted)];
                second = [second[1], simd.mul_add_e_f64s(weighted, *f, second[0])];
                *f = weighted;
            }
            moments[0] += simd.reduce_sum_f64s(simd.add_f64s(first[0], first[1]));
            moments[1] += simd.reduce_sum_f64s(simd.add_f64s(second[0], second[1]));
        }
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
    fn with_simd<S: Simd>(self, simd: S) {
        if S::REGISTER_COUNT >= 32 { self.tiles::<S, 5>(simd) } else { self.tiles::<S, 3>(simd) }
    }
}

impl Products<'_> {
    #[inline(always)]
    fn tiles<S: Simd, const GROUPS: usize>(mut self, simd: S) {
        let p = self.cross.nrows();
        for l in (0..self.weighted.len() / self.panel.nrows()).step_by(GROUPS) {
            for j in 0..p / 4 {
                self.tile::<S, 4, GROUPS>(simd, 4 * j, l);
            }
            for j in p / 4 * 4..p {
                self.tile::<S, 1, GROUPS>(simd, j, l);
            }
        }
    }

    /// A short tile repeats the last group, and ignores the result.
    #[inline(always)]
    fn tile<S: Simd, const N: usize, const GROUPS: usize>(&mut self, simd: S, j: usize, l: usize) {
        let (weighted, groups) =
            (S::as_simd_f64s(self.weighted).0, self.weighted.len() / self.panel.nrows());
        let length = self.panel.nrows() / S::F64_LANES;
        let (mut ys, mut fs) = ([&weighted[..length]; N], [&weighted[..length]; GROUPS]);
        for (j, y) in (j..).zip(&mut ys) {
            *y = &S::as_simd_f64s(self.panel.col_as_slice(j)).0[..length];
        }
        for b in 0..GROUPS {
            fs[b] = &weighted[(l + b).min(groups - 1) * length..][..length];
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
            if l + b < groups {
                for (cross, total) in
                    self.cross.col_as_slice_mut(self.first + l + b)[j..][..N].iter_mut().zip(totals)
                {
                    *cross += simd.reduce_sum_f64s(total);
                }
            }
        }
    }
}
