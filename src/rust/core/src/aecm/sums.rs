//! Weighted sums over a panel's columns. Several columns at once keep the processor busy while
//! each sum waits for its last addition.

use std::array::from_fn;

use faer::Mat;
use pulp::{Arch, Simd, WithSimd};

const TOGETHER: usize = 7;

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
