//! How the samples' noise is correlated where the design makes it so.
//!
//! The residuals of a pair mirror each other, and copies of a sample agree. Either way one sample
//! gives another away, and there are fewer independent samples than there seem to be.

use faer::{Mat, MatRef};

use crate::numeric::kernels::{add_scaled, sum};
use crate::numeric::linalg::cross_product;

/// Samples whose noise correlates more than this are held out together. The residuals of a group
/// of four correlate by a third.
const CLOSE: f64 = 0.3;

#[derive(Clone)]
pub struct Dependence {
    samples: usize,
    /// Of one centred gene's values. `None` if the samples were independent before centring.
    covariance: Option<Mat<f64>>,
}

impl Dependence {
    /// Each row of the `mixing` makes one sample's noise out of independent draws.
    pub fn new(samples: usize, mixing: Option<MatRef<f64>>) -> Self {
        let covariance = mixing.map(|mixing| {
            let mut centred = mixing.to_owned();
            for draw in 0..centred.ncols() {
                let column = centred.col_as_slice_mut(draw);
                let mean = sum(column) / samples as f64;
                column.iter_mut().for_each(|entry| *entry -= mean);
            }
            cross_product(centred.transpose(), centred.transpose())
        });
        Self { samples, covariance }
    }

    /// The share of the samples that count as independent, by Satterthwaite's degrees of freedom.
    pub fn independent_share(&self) -> f64 {
        self.covariance.as_ref().map_or(1.0, |covariance| {
            let trace: f64 = covariance.diagonal().column_vector().sum();
            trace.powi(2) / covariance.squared_norm_l2() / (self.samples - 1) as f64
        })
    }

    pub fn variance(&self, i: usize) -> f64 {
        self.covariance.as_ref().map_or(1.0 - 1.0 / self.samples as f64, |own| own[(i, i)])
    }

    /// Each sample's covariance with a `contrast` of the samples, which must add up to zero.
    pub fn with_contrast(&self, contrast: &[f64]) -> Vec<f64> {
        let Some(covariance) = &self.covariance else { return contrast.to_vec() };
        let mut sums = vec![0.0; self.samples];
        for (i, &weight) in contrast.iter().enumerate() {
            add_scaled(&mut sums, weight, covariance.col_as_slice(i));
        }
        sums
    }

    /// For each sample, the first of those that it would give away.
    pub fn families(&self) -> Vec<usize> {
        let mut families = Vec::from_iter(0..self.samples);
        let Some(covariance) = &self.covariance else { return families };
        for i in 0..self.samples {
            let is_close = |&j: &usize| {
                covariance[(j, i)].powi(2) > CLOSE.powi(2) * self.variance(i) * self.variance(j)
            };
            families[i] = (0..i).find(is_close).map_or(i, |j| families[j]);
        }
        families
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn independent_samples_are_a_special_case() {
        let identity = Mat::<f64>::identity(6, 6);
        let (plain, dense) =
            (Dependence::new(6, None), Dependence::new(6, Some(identity.as_ref())));
        let contrast = [2.0, -1.0, -1.0, 0.0, 0.5, -0.5];
        assert!((dense.independent_share() - plain.independent_share()).abs() < 1e-12);
        assert!((dense.variance(2) - plain.variance(2)).abs() < 1e-12);
        let mut pairs = dense.with_contrast(&contrast).into_iter().zip(contrast);
        assert!(pairs.all(|(found, expected)| (found - expected).abs() < 1e-12));
        assert_eq!(dense.families(), plain.families());
    }

    #[test]
    fn pairs_count_once_whether_they_mirror_or_copy_each_other() {
        for (sign, freedom) in [(-1.0, 10.0), (1.0, 9.0)] {
            let entry = |i: usize, pair: usize| f64::from(i / 2 == pair) * [1.0, sign][i % 2];
            let pairs = Dependence::new(20, Some(Mat::from_fn(20, 10, entry).as_ref()));
            assert!((19.0 * pairs.independent_share() - freedom).abs() < 1e-9);
            assert_eq!(pairs.families(), Vec::from_iter((0..20).map(|i| i - i % 2)));
        }
    }
}
