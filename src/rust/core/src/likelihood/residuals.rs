//! The density from what the factors leave of a row, over its observed values.
//!
//! With `u = E[u | y]`, the squared distance is `Σ (r_j - λ_j u)² / d_j + u' T⁻¹ u`. This takes
//! longer than the difference in [`crate::likelihood::density`], but it is a sum of squares, so
//! nothing cancels however small a `d` is.

use std::array::from_fn;
use std::f64::consts::TAU;

use faer::Mat;

use crate::likelihood::missing::RowFactors;
use crate::likelihood::student::Student;
use crate::model::covariance::Covariance;
use crate::model::parameters::Cluster;
use crate::numeric::kernels::{LANES, Lanes, log, strip, vectorised};
use crate::numeric::linalg::semidefinite_root;

/// [`crate::likelihood::density::Density::evaluate`], for a panel that may have missing values.
pub fn evaluate(cluster: &Cluster, panel: &Mat<f64>, out: &mut [f64], tail_weights: &mut [f64]) {
    let (mut factors, mut prior) = (RowFactors::new(cluster), Prior::new(&cluster.factor));
    let noises = Vec::from_iter(cluster.noise.iter().map(|&d| (d.recip(), log(TAU * d))));
    let log_proportion = cluster.proportion.ln();
    // By the number of observed values, made when first needed.
    let mut students = vec![None; if cluster.has_heavy_tails() { noises.len() + 1 } else { 0 }];
    vectorised!(for (first, out) in (0..).step_by(LANES).zip(out.chunks_exact_mut(LANES)) {
        let conditioned = factors.condition_on(
            #[inline(always)]
            |j| strip(panel, first, j).map(|y| y - cluster.mean[j]),
        );
        let (mut volume, mut observed) = (conditioned.log_determinant, [0.0; LANES]);
        let mut distance = prior.distance(&factors.scores);
        for (j, (&(precision, log_noise), &mean)) in noises.iter().zip(&cluster.mean).enumerate() {
            let (y, expected) = (strip(panel, first, j), factors.expected_residual(j));
            let square: Lanes = from_fn(|i| (y[i] - mean - expected[i]).powi(2) * precision);
            distance = from_fn(|i| distance[i] + if y[i].is_nan() { 0.0 } else { square[i] });
            volume = from_fn(|i| volume[i] + if y[i].is_nan() { 0.0 } else { log_noise });
            observed = from_fn(|i| observed[i] + if y[i].is_nan() { 0.0 } else { 1.0 });
        }
        if students.is_empty() {
            (0..LANES).for_each(|i| out[i] = log_proportion - 0.5 * (volume[i] + distance[i]));
            continue;
        }
        for i in 0..LANES {
            let p = observed[i] as usize;
            let student = students[p].get_or_insert_with(|| Student::new(cluster.nu, p));
            out[i] = log_proportion - 0.5 * volume[i] + student.log_kernel(distance[i]);
            tail_weights[first + i] = student.weight(distance[i]);
        }
    });
}

/// Measures factors against their covariance `T`.
struct Prior {
    /// The Cholesky factor of a full `T`.
    root: Option<Mat<f64>>,
    /// One over each pivot. Where `T` is singular the scores have no part, and this is zero.
    scales: Vec<f64>,
    standardised: Vec<Lanes>,
}

impl Prior {
    fn new(factor: &Covariance) -> Self {
        let q = factor.size();
        let root = factor.is_correlated().then(|| semidefinite_root(q, |l, h| factor.get(l, h)));
        let pivot =
            |l| root.as_ref().map_or_else(|| factor.variance(l).sqrt(), |root| root[(l, l)]);
        let scale = |pivot: f64| if pivot > 0.0 { pivot.recip() } else { 0.0 };
        let scales = (0..q).map(pivot).map(scale).collect();
        Self { root, scales, standardised: vec![[0.0; LANES]; q] }
    }

    /// `u' T⁻¹ u` for each row of a strip.
    #[inline(always)]
    fn distance(&mut self, scores: &[Lanes]) -> Lanes {
        let mut total = [0.0; LANES];
        for (l, &scale) in self.scales.iter().enumerate() {
            let mut rest = scores[l];
            let links = self.root.as_ref().map_or(&[][..], |root| &root.col_as_slice(l)[..l]);
            for (link, earlier) in links.iter().zip(&self.standardised) {
                rest = from_fn(|i| rest[i] - link * earlier[i]);
            }
            let own = rest.map(|rest| rest * scale);
            total = from_fn(|i| total[i] + own[i] * own[i]);
            self.standardised[l] = own;
        }
        total
    }
}
