//! What the first cycle gathers for `π` and `μ`, in the same pass as its E-step.

use std::array::from_fn;

use faer::Mat;
use pulp::{Arch, Simd, WithSimd};

use super::completion::Completion;
use super::pull::Pull;
use crate::data::Data;
use crate::likelihood::estep::{Scored, Tally};
use crate::likelihood::failure::Failure;
use crate::model::parameters::Parameters;
use crate::numeric::kernels::{add_scaled, sum, vector_sum, vectorised};

#[derive(Clone)]
pub struct FirstCycle {
    sizes: Vec<f64>,
    /// `Σ z w`, with the tail weights `w`.
    pulls: Vec<f64>,
    /// `Σ z w y`, a column per cluster.
    totals: Mat<f64>,
    completion: Option<Completion>,
    pull: Pull,
}

impl FirstCycle {
    pub fn new(data: &Data, clusters: usize) -> Self {
        let completion = data.has_missing.then(Completion::new);
        let (sizes, totals) = (vec![0.0; clusters], Mat::zeros(data.p, clusters));
        Self { pulls: sizes.clone(), sizes, totals, completion, pull: Pull::default() }
    }

    /// Adds the chunks up, in order, in the first, and concludes that.
    pub fn locations(chunks: &mut [Self], rows: f64) -> Result<Locations<'_>, Failure> {
        let (total, rest) = chunks.split_first_mut().expect("there are rows");
        for chunk in rest {
            add_scaled(&mut total.sizes, 1.0, &chunk.sizes);
            add_scaled(&mut total.pulls, 1.0, &chunk.pulls);
            total.totals += &chunk.totals;
        }
        total.conclude(rows)
    }

    /// Turns the sums into `π` and `μ`.
    pub fn conclude(&mut self, rows: f64) -> Result<Locations<'_>, Failure> {
        let Self { sizes, pulls, totals, .. } = self;
        for (k, size) in sizes.iter_mut().enumerate() {
            Failure::check_size(*size)?;
            totals.col_as_slice_mut(k).iter_mut().for_each(|total| *total /= pulls[k]);
            *size /= rows;
        }
        Ok(Locations { proportions: sizes, means: totals })
    }

    /// Adds complete rows to cluster `k` alone.
    pub fn add_rows(&mut self, k: usize, panel: &Mat<f64>, z: &[f64], tail_weights: &[f64]) {
        let (pull, totals) = (self.pull.of(z, tail_weights), self.totals.col_as_slice_mut(k));
        let pulled = Arch::new().dispatch(Totals { panel, z: pull, totals });
        self.pulls[k] += pulled;
        self.sizes[k] += if tail_weights.is_empty() { pulled } else { vectorised!(sum(z)) };
    }
}

/// `π`, and `μ` with a column per cluster.
#[derive(Clone, Copy)]
pub struct Locations<'a> {
    pub proportions: &'a [f64],
    pub means: &'a Mat<f64>,
}

impl Locations<'_> {
    pub fn are_those_of(self, parameters: &Parameters) -> bool {
        parameters.clusters.iter().enumerate().all(|(k, cluster)| {
            cluster.proportion == self.proportions[k] && cluster.mean == self.means.col_as_slice(k)
        })
    }

    pub fn write(self, parameters: &mut Parameters) {
        for (k, cluster) in parameters.clusters.iter_mut().enumerate() {
            cluster.proportion = self.proportions[k];
            cluster.mean.copy_from_slice(self.means.col_as_slice(k));
        }
    }
}

impl Tally for FirstCycle {
    fn reset(&mut self) {
        self.sizes.fill(0.0);
        self.pulls.fill(0.0);
        self.totals.fill(0.0);
    }

    fn add(&mut self, Scored { panel, posterior, tail_weights, parameters, .. }: Scored) {
        let mut completion = self.completion.take();
        for (k, cluster) in parameters.clusters.iter().enumerate() {
            let panel = completion.as_mut().map_or(panel, |completion| {
                completion.update(cluster, panel);
                &completion.values
            });
            self.add_rows(k, panel, posterior.col_as_slice(k), tail_weights.col_as_slice(k));
        }
        self.completion = completion;
    }
}

/// Adds `Σ z y` of each column to `totals`, and returns `Σ z`.
struct Totals<'a> {
    panel: &'a Mat<f64>,
    z: &'a [f64],
    totals: &'a mut [f64],
}

impl WithSimd for Totals<'_> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        /// Several columns keep the processor busy while each sum waits for its last addition.
        const TOGETHER: usize = 7;
        let (z, last) = (S::as_simd_f64s(self.z).0, self.totals.len() - 1);
        for (first, totals) in (0..).step_by(TOGETHER).zip(self.totals.chunks_mut(TOGETHER)) {
            // A short batch repeats the last column, and ignores the result.
            let js: [usize; TOGETHER] = from_fn(|c| (first + c).min(last));
            let (mut columns, mut sums) = ([z; TOGETHER], [simd.splat_f64s(0.0); TOGETHER]);
            for c in 0..TOGETHER {
                columns[c] = &S::as_simd_f64s(self.panel.col_as_slice(js[c])).0[..z.len()];
            }
            for i in 0..z.len() {
                for c in 0..TOGETHER {
                    sums[c] = simd.mul_add_e_f64s(z[i], columns[c][i], sums[c]);
                }
            }
            for (total, sum) in totals.iter_mut().zip(sums) {
                *total += simd.reduce_sum_f64s(sum);
            }
        }
        vector_sum(simd, z)
    }
}
