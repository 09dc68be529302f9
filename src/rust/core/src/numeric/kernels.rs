//! The loops that take the time, written so that the compiler vectorises them.
//!
//! They are inlined into [`vectorised`] blocks, which are compiled once per instruction set.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

use faer::Mat;
use pulp::Simd;

/// Columns are padded to a multiple of this, and sums run in this many lanes.
pub const LANES: usize = 8;

pub type Lanes = [f64; LANES];

/// Runs a block with the widest vector instructions that the processor has.
macro_rules! vectorised {
    ($block:expr) => {
        $crate::numeric::kernels::dispatch(
            #[inline(always)]
            || $block,
        )
    };
}
pub(crate) use vectorised;

/// The bound makes the block a true `FnOnce`. Any other closure is called through a shim, which is
/// not inlined and so gets no wider instructions.
#[inline(always)]
pub fn dispatch<R>(block: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(block)
}

pub fn padded(length: usize) -> usize {
    length.next_multiple_of(LANES)
}

/// The entries of column `j` in the rows from `first` on, as many as there are lanes.
#[inline(always)]
pub fn strip(values: &Mat<f64>, first: usize, j: usize) -> Lanes {
    *values.col_as_slice(j)[first..].first_chunk().expect("columns are padded")
}

/// `Σ term(a[i], b[i])` over slices of one length, in the same order on every processor.
#[inline(always)]
pub fn sum_by(a: &[f64], b: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    let (a, b) = (a.chunks_exact(LANES), b[..a.len()].chunks_exact(LANES));
    let rest: f64 = a.remainder().iter().zip(b.remainder()).map(|(&a, &b)| term(a, b)).sum();
    let mut sums = [0.0; LANES];
    for (a, b) in a.zip(b) {
        for lane in 0..LANES {
            sums[lane] += term(a[lane], b[lane]);
        }
    }
    // Hiding the lanes keeps the optimiser from narrowing the loop to suit the last few additions.
    let s = std::hint::black_box(sums);
    ((s[0] + s[4]) + (s[2] + s[6])) + ((s[1] + s[5]) + (s[3] + s[7])) + rest
}

#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    sum_by(a, b, |a, b| a * b)
}

#[inline(always)]
pub fn sum(a: &[f64]) -> f64 {
    sum_by(a, a, |a, _| a)
}

#[inline(always)]
pub fn vector_sum<S: Simd>(simd: S, vectors: &[S::f64s]) -> f64 {
    let mut total = simd.splat_f64s(0.0);
    for &vector in vectors {
        total = simd.add_f64s(total, vector);
    }
    simd.reduce_sum_f64s(total)
}

/// Replaces each `target[i]` by `update(target[i], source[i])`.
#[inline(always)]
pub fn update_by(target: &mut [f64], source: &[f64], update: impl Fn(f64, f64) -> f64) {
    for (target, &source) in target.iter_mut().zip(source) {
        *target = update(*target, source);
    }
}

#[inline(always)]
pub fn add_scaled(target: &mut [f64], scale: f64, source: &[f64]) {
    update_by(target, source, |target, source| target + scale * source);
}

/// Adding this leaves a small number's nearest integer in the low bits.
const ROUNDER: f64 = (3_u64 << 51) as f64;

/// Replaces each `x` below 700 by `exp(x)`. Results below 1e-200 become zero, since subnormal numbers
/// would slow every later product.
///
/// Each step runs over all `N` vectors, which gives the processor work while a result is pending.
#[inline(always)]
pub fn exp<S: Simd, const N: usize>(simd: S, x: &mut [S::f64s; N]) {
    // The bias leaves the exponent of 2^twos in the low bits.
    let rounder = simd.splat_f64s(ROUNDER + 1023.0);
    let [mut shifted, mut r, mut even, mut odd] = [*x; 4];
    for i in 0..N {
        shifted[i] = simd.mul_add_e_f64s(x[i], simd.splat_f64s(LOG2_E), rounder);
    }
    for i in 0..N {
        let twos = simd.sub_f64s(shifted[i], rounder);
        r[i] = simd.mul_add_e_f64s(twos, simd.splat_f64s(-LN_2), x[i]);
    }
    // The (5, 5) Padé approximant is within 1e-15 for |r| <= log(2) / 2.
    for i in 0..N {
        let square = simd.mul_f64s(r[i], r[i]);
        let inner = simd.mul_add_e_f64s(square, simd.splat_f64s(30.0), simd.splat_f64s(3360.0));
        even[i] = simd.mul_add_e_f64s(inner, square, simd.splat_f64s(30_240.0));
        let inner = simd.add_f64s(square, simd.splat_f64s(420.0));
        odd[i] = simd.mul_add_e_f64s(inner, square, simd.splat_f64s(15_120.0));
    }
    for i in 0..N {
        let odd = simd.mul_f64s(odd[i], r[i]);
        r[i] = simd.div_f64s(simd.add_f64s(even[i], odd), simd.sub_f64s(even[i], odd));
    }
    for i in 0..N {
        let power = simd.mul_u64s(simd.transmute_u64s_f64s(shifted[i]), simd.splat_u64s(1 << 52));
        let value = simd.mul_f64s(r[i], simd.transmute_f64s_u64s(power));
        let vanishes = simd.less_than_f64s(x[i], simd.splat_f64s(-460.0));
        x[i] = simd.select_f64s(vanishes, simd.splat_f64s(0.0), value);
    }
}

/// [`exp`] of one number, for a loop that the compiler vectorises.
#[inline(always)]
pub fn scalar_exp(x: f64) -> f64 {
    let mut values = [x];
    exp(pulp::Scalar, &mut values);
    values[0]
}

/// `log(x)` for positive normal `x`, without branches.
#[inline(always)]
pub fn log(x: f64) -> f64 {
    // Split x into 2^twos times a mantissa between sqrt(1/2) and sqrt(2).
    let exponent = x.to_bits().wrapping_add(1_f64.to_bits() - FRAC_1_SQRT_2.to_bits()) >> 52;
    let twos = f64::from_bits(ROUNDER.to_bits() + exponent) - (ROUNDER + 1023.0);
    let mantissa = f64::from_bits(x.to_bits().wrapping_sub(exponent.wrapping_sub(1023) << 52));
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    let mut series = 0.0;
    for odd in [19.0, 17.0, 15.0, 13.0, 11.0, 9.0, 7.0, 5.0, 3.0, 1.0] {
        series = series * (s * s) + 2.0 / odd;
    }
    twos * LN_2 + s * series
}

/// `Σ log(x)`, taking a logarithm only when the running product leaves a safe range.
#[inline(always)]
pub fn log_product(factors: impl Iterator<Item = f64>) -> f64 {
    let (mut total, mut product) = (0.0, 1.0);
    for factor in factors {
        product *= factor;
        if !(1e-70..1e70).contains(&product) {
            total += product.ln();
            product = 1.0;
        }
    }
    total + product.ln()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Applies [`exp`] as the E-step does, and names the instructions that it was given.
    struct Exponentials<'a>(&'a mut [f64]);

    impl pulp::WithSimd for Exponentials<'_> {
        type Output = &'static str;

        fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
            for vector in S::as_mut_simd_f64s(self.0).0 {
                exp(simd, std::array::from_mut(vector));
            }
            std::any::type_name::<S>()
        }
    }

    /// `tools/check-platforms.sh` reads what this prints.
    #[test]
    fn the_vector_instructions_agree_with_the_scalar_ones() {
        let mut values: Lanes = std::array::from_fn(|lane| -(lane as f64));
        let expected = values.map(f64::exp);
        let instructions = pulp::Arch::new().dispatch(Exponentials(&mut values));
        println!("The kernels ran on {instructions}.");
        assert!(
            values.iter().zip(expected).all(|(value, exact)| (value / exact - 1.0).abs() < 1e-14)
        );
    }

    #[test]
    fn exp_and_log_match_the_standard_library() {
        for step in 0..46_000 {
            let x = -f64::from(step) / 100.0;
            // Rounding `x` itself would cost as much.
            assert!((scalar_exp(x) / x.exp() - 1.0).abs() < 2e-15 - 2e-16 * x, "exp({x})");
            for y in [x.exp(), (-x).exp()] {
                assert!((log(y) - y.ln()).abs() <= 1e-14 * y.ln().abs(), "log({y})");
            }
        }
        assert_eq!(scalar_exp(f64::NEG_INFINITY), 0.0);
    }

    #[test]
    fn log_product_neither_overflows_nor_underflows() {
        for factor in [1e-200_f64, 1e200] {
            let total = log_product(std::iter::repeat_n(factor, 50));
            assert!((total / (50.0 * factor.ln()) - 1.0).abs() < 1e-14);
        }
    }
}
