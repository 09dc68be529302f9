//! From a panel's log-densities to its posteriors and its share of the likelihood.

use faer::{Mat, RowRef};
use pulp::{Arch, Simd, WithSimd};

use crate::data::PANEL;
use crate::numeric::kernels::{exp, log, sum_by};
use crate::numeric::strips::{StripWork, scale_rows, vectors, vectors_mut};

#[derive(Clone, Copy, Debug, Default)]
pub struct Likelihood {
    pub loglik: f64,
    /// `-Σ log max_k z`, of which ICL subtracts twice from BIC.
    pub entropy: f64,
}

/// Replaces the `values` by the posteriors times the rows' `weights`, and adds to `likelihood`.
pub fn normalise(values: &mut Mat<f64>, weights: &[f64], likelihood: &mut Likelihood) {
    let (peaks, entropy) = Arch::new().dispatch(Normalisation { values, weights });
    likelihood.loglik += peaks + entropy;
    likelihood.entropy += entropy;
}

/// `log Σ exp` of one row's values.
pub fn log_sum(values: RowRef<f64>) -> f64 {
    let largest = values.iter().copied().fold(f64::MIN, f64::max);
    largest + values.iter().map(|value| (value - largest).exp()).sum::<f64>().ln()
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
        let totals = &mut [0.0; PANEL][..weights.len()];
        let mut rows = Rows { values, weights, totals, peaks: zero, product: one, fractions: zero };
        rows.cover(simd, weights.len() / S::F64_LANES);

        // Where every weight is 0 or 1, one logarithm serves the whole panel.
        let product = simd.reduce_product_f64s(rows.product);
        let entropy = if simd.reduce_max_f64s(rows.fractions) == 0.0 && product.is_normal() {
            product.ln()
        } else {
            sum_by(weights, rows.totals, |w, total| w * log(total))
        };
        (simd.reduce_sum_f64s(rows.peaks), entropy)
    }
}

struct Rows<'a, S: Simd> {
    values: &'a mut Mat<f64>,
    weights: &'a [f64],
    /// Each row's total density over its largest, and the product of those.
    totals: &'a mut [f64],
    product: S::f64s,
    /// The weighted sum of each row's largest log-density.
    peaks: S::f64s,
    /// Zero while every weight is 0 or 1.
    fractions: S::f64s,
}

impl<S: Simd> StripWork<S> for Rows<'_, S> {
    #[inline(always)]
    fn strip<const N: usize>(&mut self, simd: S, first: usize) {
        let (zero, one) = (simd.splat_f64s(0.0), simd.splat_f64s(1.0));
        // A finite start lets a row without weight add nothing, however far out it lies.
        let (mut largest, mut totals) = ([simd.splat_f64s(f64::MIN); N], [zero; N]);
        for k in 0..self.values.ncols() {
            let column = vectors::<S, N>(self.values.col_as_slice(k), first);
            for v in 0..N {
                largest[v] = simd.max_f64s(column[v], largest[v]);
            }
        }
        for k in 0..self.values.ncols() {
            let column = vectors_mut::<S, N>(self.values.col_as_slice_mut(k), first);
            for v in 0..N {
                column[v] = simd.sub_f64s(column[v], largest[v]);
            }
            exp(simd, column);
            for v in 0..N {
                totals[v] = simd.add_f64s(totals[v], column[v]);
            }
        }
        let mut scales = [zero; N];
        for (v, &w) in vectors::<S, N>(self.weights, first).iter().enumerate() {
            totals[v] = simd.select_f64s(simd.greater_than_f64s(w, zero), totals[v], one);
            scales[v] = simd.div_f64s(w, totals[v]);
            self.peaks = simd.mul_add_e_f64s(w, largest[v], self.peaks);
            self.product = simd.mul_f64s(self.product, totals[v]);
            let fraction = simd.abs_f64s(simd.mul_f64s(w, simd.sub_f64s(w, one)));
            self.fractions = simd.max_f64s(self.fractions, fraction);
        }
        *vectors_mut::<S, N>(self.totals, first) = totals;
        scale_rows(simd, self.values, first, scales);
    }
}
