//! How well a table is described as one population that is skewed or has heavy tails.
//!
//! A Gaussian mixture covers such a population with many clusters, so it is the mixture's rival.
//! Each skewed variable is straightened by Johnson's transform, `asinh((x - centre) / scale)`,
//! which ranges from a logarithm to a squeeze of both tails. The result may follow a multivariate
//! t.

use std::f64::consts::PI;

use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{Mat, MatRef, Par, Side};

use crate::numeric::linalg::cross_product;

/// In standard deviations: the scales to try, and how far beyond the range to try centres.
const STEPS: [f64; 5] = [0.05, 0.15, 0.4, 1.0, 2.0];
const CENTRE_QUANTILES: [f64; 7] = [0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 0.98];

const FREEDOMS: [usize; 3] = [2, 4, 8];
const REWEIGHTINGS: usize = 15;

/// With fewer rows than this to a variable, the variables are taken to be independent.
const ROWS_PER_VARIABLE: usize = 3;

pub struct Skew {
    /// The variables as they are, or straightened.
    pub transforms: Vec<Option<Johnson>>,
    /// The gain in BIC over one Gaussian, for each row.
    pub gain: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Johnson {
    pub centre: f64,
    pub scale: f64,
}

impl Johnson {
    fn apply(self, x: f64) -> f64 {
        ((x - self.centre) / self.scale).asinh()
    }

    fn log_slope(self, x: f64) -> f64 {
        -(x - self.centre).hypot(self.scale).ln()
    }

    /// The transform that makes the values most likely under a Gaussian, if it pays for its two
    /// parameters.
    fn fit(mut values: Vec<f64>) -> Option<Self> {
        values.sort_by(f64::total_cmp);
        let (n, last) = (values.len() as f64, values.len() - 1);
        let spread = deviation(&values);
        let beyond = |step: f64| [values[0] - step * spread, values[last] + step * spread];
        let within = CENTRE_QUANTILES.map(|share| values[(share * last as f64) as usize]);
        let centres = STEPS.into_iter().flat_map(beyond).chain(within);
        let gain = |transform: Self| {
            let images = Vec::from_iter(values.iter().map(|&x| transform.apply(x)));
            let slopes: f64 = values.iter().map(|&x| transform.log_slope(x)).sum();
            (slopes - n * (deviation(&images) / spread).ln(), transform)
        };
        let tried =
            centres.flat_map(|centre| STEPS.map(|step| Self { centre, scale: step * spread }));
        let paying = tried.map(gain).filter(|&(gain, _)| gain > n.ln());
        paying.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, transform)| transform)
    }
}

fn deviation(values: &[f64]) -> f64 {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    (values.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / values.len() as f64).sqrt()
}

/// `x` has no missing values. `None` if its covariance is singular.
pub fn skew(x: MatRef<f64>) -> Option<Skew> {
    let (n, p) = x.shape();
    let transforms =
        Vec::from_iter(x.col_iter().map(|x| Johnson::fit(x.iter().copied().collect())));
    let straight =
        Mat::from_fn(n, p, |i, j| transforms[j].map_or(x[(i, j)], |one| one.apply(x[(i, j)])));
    let penalty = (n as f64).ln();
    let net_slopes = |(j, transform): (usize, &Option<Johnson>)| {
        transform
            .map_or(0.0, |one| x.col(j).iter().map(|&x| one.log_slope(x)).sum::<f64>() - penalty)
    };
    let slopes: f64 = transforms.iter().enumerate().map(net_slopes).sum();
    let best = |x: MatRef<f64>| {
        let tails = FREEDOMS.into_iter().filter_map(|freedom| student_loglik(x, freedom));
        Some(tails.map(|loglik| loglik - penalty / 2.0).fold(gaussian_loglik(x)?, f64::max))
    };
    let (as_given, straightened) = (best(x)?, best(straight.as_ref())? + slopes);
    Some(Skew {
        transforms: if straightened > as_given { transforms } else { vec![None; p] },
        gain: 2.0 * (straightened.max(as_given) - gaussian_loglik(x)?) / n as f64,
    })
}

fn gaussian_loglik(x: MatRef<f64>) -> Option<f64> {
    let (log_determinant, distances) = mahalanobis(x, &vec![1.0; x.nrows()])?;
    let constant = x.ncols() as f64 * (2.0 * PI).ln() + log_determinant;
    Some(-0.5 * distances.iter().map(|distance| constant + distance).sum::<f64>())
}

fn student_loglik(x: MatRef<f64>, freedom: usize) -> Option<f64> {
    let (p, nu) = (x.ncols() as f64, freedom as f64);
    let (mut log_determinant, mut distances) = (0.0, vec![p; x.nrows()]);
    for _ in 0..REWEIGHTINGS {
        let weights = Vec::from_iter(distances.iter().map(|distance| (nu + p) / (nu + distance)));
        (log_determinant, distances) = mahalanobis(x, &weights)?;
    }
    let constant = ln_gamma_of_half(freedom + x.ncols())
        - ln_gamma_of_half(freedom)
        - 0.5 * (p * (nu * PI).ln() + log_determinant);
    Some(distances.iter().map(|distance| constant - 0.5 * (nu + p) * (distance / nu).ln_1p()).sum())
}

fn ln_gamma_of_half(twice: usize) -> f64 {
    match twice {
        1 => 0.5 * PI.ln(),
        2 => 0.0,
        _ => ln_gamma_of_half(twice - 2) + (twice as f64 / 2.0 - 1.0).ln(),
    }
}

/// The log-determinant of the weighted covariance, and each row's squared distance under it.
fn mahalanobis(x: MatRef<f64>, weights: &[f64]) -> Option<(f64, Vec<f64>)> {
    let ((n, p), total) = (x.shape(), weights.iter().sum::<f64>());
    let mean = |j: usize| (0..n).map(|i| weights[i] * x[(i, j)]).sum::<f64>() / total;
    let means = Vec::from_iter((0..p).map(mean));
    let mut centred = Mat::from_fn(p, n, |j, i| x[(i, j)] - means[j]);
    let weighted = Mat::from_fn(n, p, |i, j| centred[(j, i)] * (weights[i] / total).sqrt());
    let full = cross_product(weighted.as_ref(), weighted.as_ref());
    // The ridge allows for a variable that is the sum of others.
    let covariance = Mat::from_fn(p, p, |j, k| match j == k {
        true => full[(j, j)] * (1.0 + 1e-6),
        false if n >= ROWS_PER_VARIABLE * p => full[(j, k)],
        false => 0.0,
    });
    let root = covariance.llt(Side::Lower).ok()?;
    solve_lower_triangular_in_place(root.L(), centred.as_mut(), Par::Seq);
    let log_determinant = 2.0 * (0..p).map(|j| root.L()[(j, j)].ln()).sum::<f64>();
    Some((log_determinant, centred.col_iter().map(|row| row.squared_norm_l2()).collect()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::embedding::points::tests::blobs;

    #[test]
    fn a_lognormal_gains_what_its_logarithm_would() {
        let (points, _) = blobs(&[2000], 3, 0.0);
        let gain = |image: fn(f64) -> f64| {
            skew(Mat::from_fn(2000, 3, |i, j| image(points[i][j])).as_ref()).unwrap().gain
        };
        // For each variable, the log of the ratio of the two variances, less twice the mean log.
        let expected = 3.0 * ((0.25_f64.exp() - 1.0) * 0.25_f64.exp() / 0.25).ln();
        assert!((gain(|x| (0.5 * x).exp()) - expected).abs() < 0.2);
        assert!(gain(|x| x) < 0.01);
    }
}
