//! The second cycle's E-step, from the first's results, for normal tails and data of one complete
//! panel.
//!
//! Between the two only `π` and `μ` change. When `μ` moves by `δ`, a log-density changes by a
//! linear function of the row, `δ'Σ⁻¹(y - μ - δ/2)`, and each `f` by a constant.

use faer::Mat;
use pulp::{Arch, Simd, WithSimd};

use super::first_cycle::Locations;
use crate::likelihood::density::Density;
use crate::model::parameters::Cluster;
use crate::numeric::kernels::{exp, update_by};
use crate::numeric::strips::{StripWork, scale_rows, vectors, vectors_mut};

/// A larger change could revive a posterior that was rounded to zero.
const LARGEST_CHANGE: f64 = 100.0;

/// How each cluster's `π × density` has changed: by `ratio × exp(intercept + slopes · y)`.
pub struct Shortcut {
    ratios: Vec<f64>,
    intercepts: Vec<f64>,
    slopes: Vec<Vec<f64>>,
    /// What each `f` loses. The groups of all clusters are numbered in one run.
    pub offsets: Vec<f64>,
}

impl Shortcut {
    pub fn new(p: usize, q: &[usize]) -> Self {
        Self {
            ratios: vec![0.0; q.len()],
            intercepts: vec![0.0; q.len()],
            slopes: vec![vec![0.0; p]; q.len()],
            offsets: vec![0.0; q.iter().sum()],
        }
    }

    /// Takes the change from the clusters `before` to the `proportions` and `means` after.
    pub fn update(
        &mut self,
        before: &[Cluster],
        densities: &[Density],
        Locations { proportions, means }: Locations,
    ) {
        self.offsets.fill(0.0);
        let (p, mut first) = (means.nrows(), 0);
        for (k, Cluster { proportion, mean, groups, noise, .. }) in before.iter().enumerate() {
            let (after, betas) = (means.col_as_slice(k), densities[k].uncertainty.values());
            let (offsets, slopes) = (&mut self.offsets[first..], &mut self.slopes[k]);
            let (after, mean, noise) = (&after[..p], &mean[..p], &noise[..p]);
            for (j, &group) in groups[..p].iter().enumerate() {
                offsets[group] += (after[j] - mean[j]) / noise[j];
            }
            let mut intercept = 0.0;
            for (j, (slope, &group)) in slopes.iter_mut().zip(&groups[..p]).enumerate() {
                *slope = (after[j] - mean[j] - betas[group] * offsets[group]) / noise[j];
                intercept -= 0.5 * *slope * (after[j] + mean[j]);
            }
            (self.ratios[k], self.intercepts[k]) = (proportions[k] / proportion, intercept);
            first += betas.len();
        }
        // Only differences between clusters matter, which spares the first its exponentials.
        let (base, others) = self.slopes.split_first_mut().expect("there is a cluster");
        others.iter_mut().for_each(|slopes| update_by(slopes, base, |slope, base| slope - base));
    }

    /// Updates the `posterior`. Returns `false`, and has spoilt it, if the change is too large.
    pub fn apply(&self, panel: &Mat<f64>, weights: &[f64], posterior: &mut Mat<f64>) -> bool {
        Arch::new().dispatch(Reweighing { shortcut: self, panel, weights, posterior, largest: 0.0 })
    }
}

struct Reweighing<'a> {
    shortcut: &'a Shortcut,
    panel: &'a Mat<f64>,
    weights: &'a [f64],
    posterior: &'a mut Mat<f64>,
    /// The largest change of a log-density so far.
    largest: f64,
}

impl WithSimd for Reweighing<'_> {
    type Output = bool;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> bool {
        self.cover(simd, self.weights.len() / S::F64_LANES);
        self.largest < LARGEST_CHANGE
    }
}

impl<S: Simd> StripWork<S> for Reweighing<'_> {
    #[inline(always)]
    fn strip<const N: usize>(&mut self, simd: S, first: usize) {
        let Shortcut { ratios, intercepts, slopes, .. } = self.shortcut;
        let mut largest = simd.splat_f64s(self.largest);
        let mut totals = *vectors::<S, N>(self.posterior.col_as_slice(0), first);
        for k in 1..ratios.len() {
            let mut changes = [simd.splat_f64s(intercepts[k] - intercepts[0]); N];
            for (j, &slope) in slopes[k].iter().enumerate() {
                let y = vectors::<S, N>(self.panel.col_as_slice(j), first);
                for v in 0..N {
                    changes[v] = simd.mul_add_e_f64s(y[v], simd.splat_f64s(slope), changes[v]);
                }
            }
            for change in changes {
                largest = simd.max_f64s(largest, simd.abs_f64s(change));
            }
            exp(simd, &mut changes);
            let ratio = simd.splat_f64s(ratios[k] / ratios[0]);
            let z = vectors_mut::<S, N>(self.posterior.col_as_slice_mut(k), first);
            for v in 0..N {
                z[v] = simd.mul_f64s(z[v], simd.mul_f64s(ratio, changes[v]));
                totals[v] = simd.add_f64s(totals[v], z[v]);
            }
        }
        // A row without weight has a total of zero.
        let (least, mut scales) = (simd.splat_f64s(f64::MIN_POSITIVE), totals);
        for (v, &weight) in vectors::<S, N>(self.weights, first).iter().enumerate() {
            scales[v] = simd.div_f64s(weight, simd.max_f64s(totals[v], least));
        }
        scale_rows(simd, self.posterior, first, scales);
        self.largest = simd.reduce_max_f64s(largest);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::{Data, Table};
    use crate::likelihood::estep::{EStep, Posterior};
    use crate::model::covariance::Covariance;
    use crate::model::parameters::Parameters;

    fn mixture(proportions: [f64; 3], step: f64) -> Parameters {
        let cluster = |k: usize| Cluster {
            proportion: proportions[k],
            mean: (0..4).map(|j| step * ((j + 2 * k) as f64).cos()).collect(),
            groups: vec![0, 1, k % 2, 1],
            loadings: vec![1.0; 4],
            factor: Covariance::diagonal(&[0.5, 1.0 + k as f64], false),
            noise: vec![0.3, 1.0, 0.5 + k as f64, 2.0],
            nu: f64::INFINITY,
        };
        Parameters { clusters: (0..3).map(cluster).collect() }
    }

    /// How far it is from a full E-step after the means have moved, unless it declines.
    fn error(step: f64) -> Option<f64> {
        let values: Vec<f64> = (0..400).map(|i| 3.0 * f64::from(i * i).sin()).collect();
        let data = Data::uncentred(Table { values: &values, rows: 100, columns: &[0, 1, 2, 3] })
            .with_weights((0..100).map(|i| f64::from(i % 3)).collect());
        let (before, after) = (mixture([0.2, 0.3, 0.5], 1.0), mixture([0.4, 0.5, 0.1], step));
        let (mut estep, mut shortcut) = (EStep::new(&data, &before), Shortcut::new(4, &[2; 3]));
        estep.run(&before);
        let means = Mat::from_fn(4, 3, |j, k| after.clusters[k].mean[j]);
        let locations = Locations { proportions: &[0.4, 0.5, 0.1], means: &means };
        shortcut.update(&before.clusters, &estep.densities, locations);
        let posterior = &mut estep.posterior.panels[0];
        let applied = shortcut.apply(&data.panels[0], &data.weights, posterior);
        applied.then(|| (&*posterior - &Posterior::of(&data, &after).panels[0]).norm_l1())
    }

    #[test]
    fn it_agrees_with_a_full_step_and_declines_a_leap() {
        assert!(error(1.7).unwrap() < 1e-11);
        assert_eq!(error(50.0), None);
    }
}
