//! The group that each variable prefers, from products that were gathered over many rows. The loops
//! run along the variables, to vectorise.

use std::array::from_fn;
use std::ops::Range;

use faer::Mat;

use super::second_cycle::SecondCycle;
use crate::likelihood::density::Density;
use crate::likelihood::mstep::Moments;
use crate::model::parameters::{Cluster, Parameters};
use crate::numeric::kernels::{LANES, padded, strip, update_by, vectorised};

pub struct Choice {
    /// `mean(r E[u]')` for each cluster, a column per group, padded.
    cross: Vec<Mat<f64>>,
    /// `n_k / d_j`, a column per cluster.
    weights: Mat<f64>,
}

impl Choice {
    pub fn new(p: usize, q: &[usize]) -> Self {
        let cross = q.iter().map(|&q| Mat::zeros(padded(p), q)).collect();
        Self { cross, weights: Mat::zeros(padded(p), q.len()) }
    }

    /// Keeps the products that the `tally` has gathered, and writes the `moments`.
    pub fn take(
        &mut self,
        tally: &SecondCycle,
        (parameters, densities): (&Parameters, &[Density]),
        moments: &mut [Moments],
    ) {
        for (k, (cluster, moments)) in parameters.clusters.iter().zip(moments).enumerate() {
            let (cross, betas) = (&mut self.cross[k], densities[k].uncertainty.values());
            vectorised!(tally.write_moments(k, (cluster, betas), moments, cross));
            for (j, &group) in cluster.groups.iter().enumerate() {
                moments.own_cross[j] = cross[(j, group)];
            }
        }
    }

    /// Maximises `Σ_k n_k (2 c_jl - θ_l) / d_j` over `l`, for clusters that share their groups.
    #[inline(always)]
    pub fn make(
        &mut self,
        block: Range<usize>,
        (clusters, moments): (&[Cluster], &[Moments]),
        wishes: &mut [u32],
    ) {
        for k in block.clone() {
            let size = moments[k].size;
            update_by(self.weights.col_as_slice_mut(k), &clusters[k].noise, |_, d| size / d);
        }
        for (first, wishes) in (0..).step_by(LANES).zip(wishes.chunks_exact_mut(LANES)) {
            let (mut best, mut chosen) = ([f64::NEG_INFINITY; LANES], [0; LANES]);
            for l in 0..clusters[block.start].q() {
                let mut gains = [0.0; LANES];
                for k in block.clone() {
                    let weight = strip(&self.weights, first, k);
                    let cross = strip(&self.cross[k], first, l);
                    let theta = moments[k].second.values()[l];
                    gains = from_fn(|j| gains[j] + weight[j] * (2.0 * cross[j] - theta));
                }
                chosen = from_fn(|j| if gains[j] > best[j] { l as u32 } else { chosen[j] });
                best = from_fn(|j| if gains[j] > best[j] { gains[j] } else { best[j] });
            }
            wishes.copy_from_slice(&chosen);
        }
    }
}
