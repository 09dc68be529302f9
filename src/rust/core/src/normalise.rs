//! From a panel's log-densities to its posteriors and its share of the likelihood.

use faer::Mat;
use pulp::{Arch, Simd, WithSimd};

use crate::data::PANEL;
use crate::estep::Likelihood;
use crate::kernels::{exp, log, sum_by};

/// Vectors whose exponentials are taken side by side.
const TOGETHER: usize = 4;

/// Replaces the `values` by the posteriors times the rows' `weights`, and adds to `likelihood`.
pub fn normalise(values: &mut Mat<f64>, weights: &[f64], likelihood: &mut Likelihood) {
    let (peaks, entropy) = Arch::new().dispatch(Normalisation { values, weights });
    likelihood.loglik += peaks + entropy;
    likelihood.entropy += entropy;
}

struct Normalisation<'a> {
    values: &'a mut Mat<f64>,
    weights: &'a [f64],
}

impl WithSimd for Normalisation<'_> {
    /// The weighted sums of each row's largest value, and of the logarithm of its total over that.
    type Output = (f64, f64);

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self { values, weights } = self;
        let (zero, one) = (simd.splat_f64s(0.0), simd.splat_f64s(1.0));
        let mut by_row = [0.0; PANEL];
        let by_row = &mut by_row[..weights.len()];
        let (largest, w) = (S::as_mut_simd_f64s(by_row).0, S::as_simd_f64s(weights).0);

        // A row without weight adds nothing, however far out it lies.
        let mut peaks = zero;
        for (i, (largest, &w)) in largest.iter_mut().zip(w).enumerate() {
            *largest = simd.splat_f64s(f64::MIN);
            for k in 0..values.ncols() {
                *largest = simd.max_f64s(S::as_simd_f64s(values.col_as_slice(k)).0[i], *largest);
            }
            peaks = simd.mul_add_e_f64s(w, *largest, peaks);
        }
        for k in 0..values.ncols() {
            let column = S::as_mut_simd_f64s(values.col_as_slice_mut(k)).0;
            for (values, largest) in column.chunks_mut(TOGETHER).zip(largest.chunks(TOGETHER)) {
                let mut batch = [zero; TOGETHER];
                for i in 0..TOGETHER {
                    if i < values.len() {
                        batch[i] = simd.sub_f64s(values[i], largest[i]);
                    }
                }
                exp(simd, &mut batch);
                for i in 0..TOGETHER {
                    if i < values.len() {
                        values[i] = batch[i];
                    }
                }
            }
        }
        let (mut product, mut fractions) = (one, zero);
        for (i, (total, &w)) in largest.iter_mut().zip(w).enumerate() {
            *total = zero;
            for k in 0..values.ncols() {
                *total = simd.add_f64s(*total, S::as_simd_f64s(values.col_as_slice(k)).0[i]);
            }
            *total = simd.select_f64s(simd.greater_than_f64s(w, zero), *total, one);
            let scale = simd.div_f64s(w, *total);
            for k in 0..values.ncols() {
                let value = &mut S::as_mut_simd_f64s(values.col_as_slice_mut(k)).0[i];
                *value = simd.mul_f64s(*value, scale);
            }
            product = simd.mul_f64s(product, *total);
            fractions =
                simd.max_f64s(fractions, simd.abs_f64s(simd.mul_f64s(w, simd.sub_f64s(w, one))));
        }

        // Where every weight is 0 or 1, one logarithm serves the whole panel.
        let product = simd.reduce_product_f64s(product);
        let entropy = if simd.reduce_max_f64s(fractions) == 0.0 && product.is_normal() {
            product.ln()
        } else {
            sum_by(weights, by_row, |w, total| w * log(total))
        };
        (simd.reduce_sum_f64s(peaks), entropy)
    }
}
