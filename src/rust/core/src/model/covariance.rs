//! A covariance of factors, diagonal or full, behind one interface.

use std::ops::Range;

use crate::numeric::kernels::{log_product, update_by, vectorised};

/// A symmetric `q`-by-`q` matrix that stores only its diagonal when the factors are independent.
#[derive(Clone, Debug, PartialEq)]
pub struct Covariance {
    size: usize,
    correlated: bool,
    values: Vec<f64>,
}

impl Covariance {
    pub fn from_fn(size: usize, correlated: bool, entry: impl Fn(usize, usize) -> f64) -> Self {
        let values = if correlated {
            (0..size * size).map(|i| entry(i / size, i % size)).collect()
        } else {
            (0..size).map(|l| entry(l, l)).collect()
        };
        Self { size, correlated, values }
    }

    pub fn diagonal(variances: &[f64], correlated: bool) -> Self {
        Self::from_fn(variances.len(), correlated, |l, h| if l == h { variances[l] } else { 0.0 })
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn is_correlated(&self) -> bool {
        self.correlated
    }

    #[inline]
    pub fn variance(&self, l: usize) -> f64 {
        self.values[self.position(l, l)]
    }

    #[inline]
    pub fn get(&self, l: usize, h: usize) -> f64 {
        if self.correlated || l == h { self.values[self.position(l, h)] } else { 0.0 }
    }

    /// The factors that may covary with factor `l`.
    #[inline]
    pub(crate) fn linked(&self, l: usize) -> Range<usize> {
        if self.correlated { 0..self.size } else { l..l + 1 }
    }

    /// Sets an entry and its mirror image; `h` must be linked to `l`.
    #[inline]
    pub(crate) fn set(&mut self, l: usize, h: usize, value: f64) {
        for position in [self.position(l, h), self.position(h, l)] {
            self.values[position] = value;
        }
    }

    pub(crate) fn values(&self) -> &[f64] {
        &self.values
    }

    pub(crate) fn values_mut(&mut self) -> &mut [f64] {
        &mut self.values
    }

    /// The covariance after factor `l` is multiplied by `scale`.
    pub(crate) fn scale_factor(&mut self, l: usize, scale: f64) {
        for h in self.linked(l) {
            self.set(l, h, self.get(l, h) * if h == l { scale * scale } else { scale });
        }
    }

    /// Conditions on a measurement of factor `l`; a negative `precision` takes one back.
    ///
    /// Returns the ratio of the factor's variance before to its variance after. Unlike an inverse,
    /// this is exact for a singular matrix and for a precision of zero.
    #[inline]
    pub(crate) fn observe(&mut self, l: usize, precision: f64) -> f64 {
        let shrinkage = 1.0 + precision * self.variance(l);
        if self.correlated {
            self.observe_in_others(l, precision / shrinkage, shrinkage);
        } else {
            self.values[l] /= shrinkage;
        }
        shrinkage
    }

    fn observe_in_others(&mut self, l: usize, gain: f64, shrinkage: f64) {
        let (before, rest) = self.values.split_at_mut(l * self.size);
        let (own, after) = rest.split_at_mut(self.size);
        vectorised!(for rows in [before, after] {
            for row in rows.chunks_exact_mut(own.len()) {
                let link = row[l];
                update_by(row, own, |value, own| value - gain * (link * own));
                row[l] = link / shrinkage;
            }
        });
        own.iter_mut().for_each(|value| *value /= shrinkage);
    }

    /// Becomes `β = (T⁻¹ + diag w)⁻¹` for the `prior` `T`, and returns `log |I + T diag w|`.
    pub(crate) fn condition(&mut self, prior: &Self, precisions: &[f64]) -> f64 {
        self.values.copy_from_slice(&prior.values);
        log_product(precisions.iter().enumerate().map(|(l, &w)| self.observe(l, w)))
    }

    /// Where an entry lies among the values; `h` must be linked to `l`.
    #[inline]
    pub(crate) fn position(&self, l: usize, h: usize) -> usize {
        if self.correlated { l * self.size + h } else { l }
    }
}
