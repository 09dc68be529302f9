//! The one matrix product of an iteration, with the sums of squares that share its residuals.

use faer::Mat;
use pulp::{Arch, Simd, WithSimd};

/// One cluster's part of a panel.
pub struct Products<'a> {
    pub panel: &'a Mat<f64>,
    /// Each row's posterior times its tail weight.
    pub z: &'a [f64],
    pub mean: &'a [f64],
    /// One group after another. Less its offset, each is that group's `f`.
    pub sums: &'a [f64],
    pub offsets: &'a [f64],
    /// Where to add `Σ z r²`, and `Σ z r f'`.
    pub squares: &'a mut [f64],
    pub cross: &'a mut Mat<f64>,
}

impl Products<'_> {
    pub fn add(self) {
        Arch::new().dispatch(self)
    }

    /// Splits the groups into tiles of nearly equal width, since a narrow one waits for memory.
    #[inline(always)]
    fn all_groups<S: Simd, const N: usize>(mut self, simd: S, widest: usize) {
        let (groups, mut l) = (self.cross.ncols(), 0);
        for tiles_left in (1..=groups.div_ceil(widest)).rev() {
            l += match (groups - l).div_ceil(tiles_left) {
                1 => self.all_variables::<S, N, 1>(simd, l),
                2 => self.all_variables::<S, N, 2>(simd, l),
                3 => self.all_variables::<S, N, 3>(simd, l),
                4 => self.all_variables::<S, N, 4>(simd, l),
                _ => self.all_variables::<S, N, 5>(simd, l),
            };
        }
    }

    /// Takes `GROUPS` groups from `l` on, and returns `GROUPS`. The squares come with the first.
    #[inline(always)]
    fn all_variables<S: Simd, const N: usize, const GROUPS: usize>(
        &mut self,
        simd: S,
        l: usize,
    ) -> usize {
        let p = self.mean.len();
        for j in 0..p / N {
            if l == 0 {
                self.tile::<S, N, GROUPS, true>(simd, N * j, l);
            } else {
                self.tile::<S, N, GROUPS, false>(simd, N * j, l);
            }
        }
        for j in p / N * N..p {
            self.tile::<S, 1, GROUPS, true>(simd, j, l);
        }
        GROUPS
    }

    /// `N` variables from `j` on, by `GROUPS` groups from `l` on, with all sums in registers.
    #[inline(always)]
    fn tile<S: Simd, const N: usize, const GROUPS: usize, const SQUARES: bool>(
        &mut self,
        simd: S,
        j: usize,
        l: usize,
    ) {
        let (z, zero) = (S::as_simd_f64s(self.z).0, simd.splat_f64s(0.0));
        let (mut ys, mut fs) = ([(z, zero); N], [(z, zero); GROUPS]);
        for (j, y) in (j..).zip(&mut ys) {
            let column = S::as_simd_f64s(self.panel.col_as_slice(j)).0;
            *y = (&column[..z.len()], simd.splat_f64s(self.mean[j]));
        }
        for (l, f) in (l..).zip(&mut fs) {
            let column = &S::as_simd_f64s(self.sums).0[l * z.len()..];
            *f = (&column[..z.len()], simd.splat_f64s(self.offsets.get(l).map_or(0.0, |&by| by)));
        }
        let (mut squares, mut cross) = ([zero; N], [[zero; N]; GROUPS]);
        for i in 0..z.len() {
            let mut weighted = [zero; N];
            for (v, (y, mean)) in ys.into_iter().enumerate() {
                let residual = simd.sub_f64s(y[i], mean);
                weighted[v] = simd.mul_f64s(z[i], residual);
                squares[v] = simd.mul_add_e_f64s(weighted[v], residual, squares[v]);
            }
            for (cross, (f, offset)) in cross.iter_mut().zip(fs) {
                let f = simd.sub_f64s(f[i], offset);
                for v in 0..N {
                    cross[v] = simd.mul_add_e_f64s(weighted[v], f, cross[v]);
                }
            }
        }
        if SQUARES && l == 0 {
            add_lanes(simd, &mut self.squares[j..], squares);
        }
        for (l, cross) in (l..).zip(cross) {
            add_lanes(simd, &mut self.cross.col_as_slice_mut(l)[j..], cross);
        }
    }
}

impl WithSimd for Products<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        if S::REGISTER_COUNT >= 32 {
            self.all_groups::<S, 4>(simd, 5);
        } else {
            self.all_groups::<S, 2>(simd, 4);
        }
    }
}

#[inline(always)]
fn add_lanes<S: Simd, const N: usize>(simd: S, targets: &mut [f64], sums: [S::f64s; N]) {
    for (target, sum) in targets[..N].iter_mut().zip(sums) {
        *target += simd.reduce_sum_f64s(sum);
    }
}
