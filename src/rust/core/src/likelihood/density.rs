//! One row cluster's log-density over a panel of rows, in O(np) and without forming `Σ`.
//!
//! With `r = y - μ`, `w_l = Σ λ_j² / d_j`, `f_l = Σ λ_j r_j / d_j` and `β = (T⁻¹ + diag w)⁻¹`:
//! `log |Σ| = Σ log d_j + log |I + T diag w|`, `r' Σ⁻¹ r = Σ r_j² / d_j - f' β f` and
//! `E[u | y] = β f`.

use std::f64::consts::TAU;

use faer::Mat;
use pulp::{Arch, Simd, WithSimd};

use crate::data::PANEL;
use crate::likelihood::residuals;
use crate::likelihood::student::Student;
use crate::model::covariance::Covariance;
use crate::model::parameters::Cluster;
use crate::numeric::kernels::{log_product, vectorised};
use crate::numeric::labels::count_into;

/// Both terms of the distance are about `t w` times their difference, so beyond this fewer than six
/// of its digits are right. A `d` at its usual floor stays below it; one that sank while its cluster
/// held only tied values does not.
const MOST_CANCELLATION: f64 = 1e10;

/// What a cluster's density needs that is the same for all complete rows, apart from `π` and `μ`.
#[derive(Clone)]
pub struct Density {
    /// `β`, the covariance of the factors given a row.
    pub uncertainty: Covariance,
    /// `w`
    precisions: Vec<f64>,
    /// `log |2πΣ|`
    pub log_determinant: f64,
    /// The variables, one group after another, each with its `1 / d`.
    members: Vec<(usize, f64)>,
    /// Where each group ends among the members.
    ends: Vec<usize>,
    unit_loadings: bool,
    /// Whether the distance must come from [`residuals`], as the difference would lose its digits.
    pub cancels: bool,
    /// `None` for normal tails.
    student: Option<Student>,
}

impl Density {
    pub fn new(cluster: &Cluster) -> Self {
        let mut density = Self {
            uncertainty: cluster.factor.clone(),
            precisions: vec![0.0; cluster.q()],
            log_determinant: 0.0,
            members: vec![(0, 0.0); cluster.groups.len()],
            ends: vec![0; cluster.q()],
            unit_loadings: false,
            cancels: false,
            student: None,
        };
        density.update(cluster);
        density
    }

    pub fn update(&mut self, cluster: &Cluster) {
        // A counting sort: each group's cursor runs from its start to its end.
        count_into(&mut self.ends, &cluster.groups);
        self.ends.iter_mut().fold(0, |start, cursor| start + std::mem::replace(cursor, start));
        self.precisions.fill(0.0);
        for (j, &group) in cluster.groups.iter().enumerate() {
            let precision = cluster.noise[j].recip();
            self.members[self.ends[group]] = (j, precision);
            self.ends[group] += 1;
            self.precisions[group] += cluster.loadings[j].powi(2) * precision;
        }
        self.unit_loadings = cluster.loadings.iter().all(|&loading| loading == 1.0);
        self.log_determinant = log_product(cluster.noise.iter().map(|noise| TAU * noise))
            + self.uncertainty.condition(&cluster.factor, &self.precisions);
        self.cancels = (self.precisions.iter().enumerate())
            .any(|(l, precision)| precision * cluster.factor.variance(l) > MOST_CANCELLATION);
        let student = || Student::new(cluster.nu, cluster.groups.len());
        self.student = cluster.has_heavy_tails().then(student);
    }

    /// Writes `log(π × density)` of each row of a complete panel, and with t tails its tail weight.
    /// Leaves `f` in `sums`, one group after another.
    pub fn evaluate(
        &self,
        cluster: &Cluster,
        panel: &Mat<f64>,
        sums: &mut [f64],
        out: &mut [f64],
        tail_weights: &mut [f64],
    ) {
        let peak = cluster.proportion.ln() - 0.5 * self.log_determinant;
        // The loop writes `constant - δ/2`, and t tails need the distance `δ` alone.
        let constant = if self.student.is_some() { 0.0 } else { peak };
        Arch::new().dispatch(Evaluation { density: self, cluster, panel, sums, constant, out });
        if self.uncertainty.is_correlated() {
            self.add_links(sums, out);
        }
        if self.cancels {
            residuals::evaluate(cluster, panel, out, tail_weights);
        } else if let Some(student) = self.student {
            vectorised!(for (out, weight) in out.iter_mut().zip(tail_weights) {
                let distance = -2.0 * *out;
                (*out, *weight) = (peak + student.log_kernel(distance), student.weight(distance));
            });
        }
    }

    /// Leaves `f` in `sums`, as [`Self::evaluate`] does for a panel of the data.
    pub fn find_sums(&self, cluster: &Cluster, panel: &Mat<f64>, sums: &mut [f64]) {
        let (constant, out) = (0.0, &mut [0.0; PANEL][..panel.nrows()]);
        Arch::new().dispatch(Evaluation { density: self, cluster, panel, sums, constant, out });
    }

    /// The part of `f' β f / 2` that lies off the diagonal.
    fn add_links(&self, sums: &[f64], out: &mut [f64]) {
        let rows = out.len();
        vectorised!(for (l, own) in sums.chunks_exact(rows).enumerate() {
            for (h, other) in sums.chunks_exact(rows).take(l).enumerate() {
                let link = self.uncertainty.get(l, h);
                for ((out, f), other) in out.iter_mut().zip(own).zip(other) {
                    *out += link * f * other;
                }
            }
        });
    }
}

/// The engine's hottest loop. It keeps a strip of rows in registers through all the variables.
struct Evaluation<'a> {
    density: &'a Density,
    cluster: &'a Cluster,
    panel: &'a Mat<f64>,
    sums: &'a mut [f64],
    constant: f64,
    out: &'a mut [f64],
}

impl WithSimd for Evaluation<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        // A vector of rows takes two registers.
        match (S::REGISTER_COUNT >= 32, self.density.unit_loadings) {
            (true, true) => self.strips::<S, true, 12, 4>(simd),
            (false, true) => self.strips::<S, true, 6, 2>(simd),
            (_, false) => self.strips::<S, false, 6, 2>(simd),
        }
    }
}

impl Evaluation<'_> {
    /// The last strip overlaps the one before, rather than run short.
    #[inline(always)]
    fn strips<S: Simd, const UNIT: bool, const LONG: usize, const SHORT: usize>(mut self, simd: S) {
        let constant = self.constant;
        let (vectors, mut done) = (self.out.len() / S::F64_LANES, 0);
        while done < vectors {
            done += if vectors >= LONG && vectors - done > 2 * SHORT {
                self.strip::<S, UNIT, LONG>(simd, done.min(vectors - LONG), constant)
            } else if vectors >= SHORT && vectors - done > 1 {
                self.strip::<S, UNIT, SHORT>(simd, done.min(vectors - SHORT), constant)
            } else {
                self.strip::<S, UNIT, 1>(simd, done, constant)
            };
        }
    }

    /// Evaluates `N` vectors of rows from the `first` on, and returns `N`.
    #[inline(always)]
    fn strip<S: Simd, const UNIT: bool, const N: usize>(
        &mut self,
        simd: S,
        first: usize,
        constant: f64,
    ) -> usize {
        let Self { density, cluster, panel, .. } = *self;
        let (out, sums) = (S::as_mut_simd_f64s(self.out).0, S::as_mut_simd_f64s(self.sums).0);
        let (mut distance, mut start) = ([simd.splat_f64s(0.0); N], 0);
        for (l, &end) in density.ends.iter().enumerate() {
            let mut f = [simd.splat_f64s(0.0); N];
            for &(j, precision) in &density.members[start..end] {
                let y = &S::as_simd_f64s(panel.col_as_slice(j)).0[first..first + N];
                let (mean, precision) =
                    (simd.splat_f64s(cluster.mean[j]), simd.splat_f64s(precision));
                for v in 0..N {
                    let residual = simd.sub_f64s(y[v], mean);
                    let scaled = simd.mul_f64s(residual, precision);
                    distance[v] = simd.mul_add_e_f64s(scaled, residual, distance[v]);
                    f[v] = if UNIT {
                        simd.add_f64s(scaled, f[v])
                    } else {
                        simd.mul_add_e_f64s(scaled, simd.splat_f64s(cluster.loadings[j]), f[v])
                    };
                }
            }
            let minus_beta = simd.splat_f64s(-density.uncertainty.variance(l));
            let stored = &mut sums[l * out.len() + first..][..N];
            for v in 0..N {
                distance[v] =
                    simd.mul_add_e_f64s(simd.mul_f64s(f[v], minus_beta), f[v], distance[v]);
                stored[v] = f[v];
            }
            start = end;
        }
        for (out, distance) in out[first..first + N].iter_mut().zip(distance) {
            *out = simd.mul_add_e_f64s(distance, simd.splat_f64s(-0.5), simd.splat_f64s(constant));
        }
        N
    }
}
