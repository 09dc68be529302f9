//! Student's t tails. Each row has a hidden *tail weight* `w ~ Gamma(ν/2, ν/2)`, which divides its
//! cluster's `Σ`. A row far from its cluster gets a small weight, and so has little say in the fit.

use libm::lgamma;

use crate::numeric::kernels::log;

/// The t distribution of `p` observed values, as functions of the squared distance `δ = r' Σ⁻¹ r`.
#[derive(Clone, Copy)]
pub struct Student {
    per_nu: f64,
    /// `(ν + p) / 2`
    power: f64,
    constant: f64,
}

impl Student {
    pub fn new(nu: f64, p: usize) -> Self {
        let (half_nu, half_p) = (0.5 * nu, 0.5 * p as f64);
        let constant = lgamma(half_nu + half_p) - lgamma(half_nu) - half_p * half_nu.ln();
        Self { per_nu: nu.recip(), power: half_nu + half_p, constant }
    }

    /// What takes the place of the normal log-density's `-δ/2`.
    #[inline(always)]
    pub fn log_kernel(self, distance: f64) -> f64 {
        // Our logarithm is always finite, so the last term passes an overflow on as NaN.
        self.constant - self.power * log(1.0 + distance * self.per_nu) + 0.0 * distance
    }

    /// `E[w | y] = (ν + p) / (ν + δ)`
    #[inline(always)]
    pub fn weight(self, distance: f64) -> f64 {
        2.0 * self.power * self.per_nu / (1.0 + distance * self.per_nu)
    }
}
