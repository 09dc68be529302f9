//! The group that each variable prefers. The loops run along the variables, to vectorise.

use std::array::from_fn;

use faer::Mat;

use crate::likelihood::mstep::Moments;
use crate::model::parameters::Cluster;
use crate::numeric::kernels::{LANES, padded, strip, update_by};

pub struct Choice {
    /// `n_k / d_j`, a column per cluster.
    weights: Mat<f64>,
    pub groups: Vec<u32>,
}

impl Choice {
    pub fn new(p: usize, clusters: usize) -> Self {
        Self { weights: Mat::zeros(padded(p), clusters), groups: vec![0; padded(p)] }
    }

    /// Maximises `Σ_k n_k (2 c_jl - θ_l) / d_j` over `l`, for clusters that share their groups.
    #[inline(always)]
    pub fn make(&mut self, clusters: &[Cluster], moments: &[Moments], cross: &[Mat<f64>]) {
        for (k, (cluster, moments)) in clusters.iter().zip(moments).enumerate() {
            update_by(self.weights.col_as_slice_mut(k), &cluster.noise, |_, d| moments.size / d);
        }
        for (first, groups) in (0..).step_by(LANES).zip(self.groups.chunks_exact_mut(LANES)) {
            let (mut best, mut chosen) = ([f64::NEG_INFINITY; LANES], [0; LANES]);
            for l in 0..clusters[0].q() {
                let mut gains = [0.0; LANES];
                for (k, (moments, cross)) in moments.iter().zip(cross).enumerate() {
                    let (weight, cross) = (strip(&self.weights, first, k), strip(cross, first, l));
                    let theta = moments.second.values()[l];
                    gains = from_fn(|j| gains[j] + weight[j] * (2.0 * cross[j] - theta));
                }
                chosen = from_fn(|j| if gains[j] > best[j] { l as u32 } else { chosen[j] });
                best = from_fn(|j| if gains[j] > best[j] { gains[j] } else { best[j] });
            }
            groups.copy_from_slice(&chosen);
        }
    }
}
