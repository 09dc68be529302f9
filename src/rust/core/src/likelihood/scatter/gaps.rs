//! The missing values of a cluster's rows: their conditional means, and their covariance.

use std::array::from_fn;

use faer::Mat;
use rand::RngExt;

use crate::likelihood::missing::RowFactors;
use crate::model::parameters::Cluster;
use crate::numeric::kernels::{LANES, Lanes, strip};
use crate::numeric::random::Stream;

/// A row that counts.
#[derive(Clone, Copy, Default)]
pub struct Member {
    /// Its place in its panel.
    pub row: usize,
    /// The square root of its share of the cluster times its tail weight.
    pub scale: f64,
    /// The same without the tail weight, which cancels in the variance of a missing value.
    pub gap_scale: f64,
}

/// Works through a cluster's members, a strip at a time.
pub struct Gaps<'a> {
    cluster: &'a Cluster,
    factors: RowFactors<'a, LANES>,
    /// The variables, one group after another, so that linked ones are neighbours.
    order: Vec<usize>,
    /// The missing values' conditional variances, summed over all strips so far.
    variances: Vec<Lanes>,
    /// Of the strip in hand: each member's `gap_scale`, scaled residuals and missing variables.
    scales: Lanes,
    residuals: Vec<Lanes>,
    absent: [Vec<usize>; LANES],
}

impl<'a> Gaps<'a> {
    pub fn new(cluster: &'a Cluster) -> Self {
        let mut order = Vec::from_iter(0..cluster.groups.len());
        order.sort_by_key(|&j| cluster.groups[j]);
        let zeros = vec![[0.0; LANES]; order.len()];
        Self {
            cluster,
            factors: RowFactors::new(cluster),
            order,
            variances: zeros.clone(),
            scales: [0.0; LANES],
            residuals: zeros,
            absent: Default::default(),
        }
    }

    /// Takes a strip of members in hand, and writes their completed, scaled residuals to the rows
    /// of `target` from `first` on. A short strip is padded with zero rows.
    #[inline(always)]
    pub fn complete(
        &mut self,
        panel: &Mat<f64>,
        members: &[Member],
        target: &mut Mat<f64>,
        first: usize,
    ) {
        self.load(panel, members);
        let Self { cluster, factors, residuals, scales, .. } = self;
        factors.condition_on(
            #[inline(always)]
            |j| residuals[j],
        );
        let shares = scales.map(|scale| scale * scale);
        self.absent.iter_mut().for_each(Vec::clear);
        // Missing values fall at random, so bit masks beat a test of each entry.
        for variables in self.order.chunks(64) {
            let mut masks = [0_u64; LANES];
            for (bit, &j) in variables.iter().enumerate() {
                let (r, expected) = (residuals[j], factors.expected_residual(j));
                let filled: Lanes = from_fn(|i| if r[i].is_nan() { expected[i] } else { r[i] });
                target.col_as_slice_mut(j)[first..][..LANES].copy_from_slice(&filled);
                let (variance, sum) = (factors.unexplained(j, j), &mut self.variances[j]);
                let added: Lanes = from_fn(|i| shares[i] * (variance[i] + cluster.noise[j]));
                *sum = from_fn(|i| sum[i] + if r[i].is_nan() { added[i] } else { 0.0 });
                masks = from_fn(|i| masks[i] | if r[i].is_nan() { 1 << bit } else { 0 });
            }
            for (absent, mut mask) in self.absent.iter_mut().zip(masks) {
                while mask != 0 {
                    absent.push(variables[mask.trailing_zeros() as usize]);
                    mask &= mask - 1;
                }
            }
        }
    }

    /// Adds the conditional covariances between the strip's missing values to a lower `triangle`.
    #[inline(always)]
    pub fn add_covariances(&self, triangle: &mut Mat<f64>) {
        let Cluster { groups, factor, .. } = self.cluster;
        for (lane, absent) in self.absent.iter().enumerate() {
            for (position, &j) in absent.iter().enumerate() {
                let is_linked =
                    |&&other: &&usize| factor.is_correlated() || groups[other] == groups[j];
                for &other in absent[position + 1..].iter().take_while(is_linked) {
                    triangle[(j.max(other), j.min(other))] +=
                        self.scales[lane].powi(2) * self.factors.unexplained(j, other)[lane];
                }
            }
        }
    }

    /// Adds the conditional variances of all strips.
    pub fn add_variances(self, triangle: &mut Mat<f64>) {
        for (j, sum) in self.variances.iter().enumerate() {
            triangle[(j, j)] += sum.iter().sum::<f64>();
        }
    }

    /// Reports values with random signs for one member's missing values. On average their products
    /// within a group are the member's share of the conditional covariance.
    pub fn draw(&self, lane: usize, mut rng: Stream, mut report: impl FnMut(usize, f64)) {
        let Cluster { groups, loadings, noise, .. } = self.cluster;
        let mut sign = || if rng.random() { self.scales[lane] } else { -self.scales[lane] };
        let signs: Vec<f64> = (0..self.cluster.q()).map(|_| sign()).collect();
        for &j in &self.absent[lane] {
            let common = self.factors.unexplained(j, j)[lane].sqrt().copysign(loadings[j]);
            report(j, signs[groups[j]] * common + sign() * noise[j].sqrt());
        }
    }

    #[inline(always)]
    fn load(&mut self, panel: &Mat<f64>, members: &[Member]) {
        let padding = Member { row: members[0].row, ..Member::default() };
        let member = |i: usize| members.get(i).copied().unwrap_or(padding);
        let (rows, scales): ([usize; LANES], Lanes) =
            (from_fn(|i| member(i).row), from_fn(|i| member(i).scale));
        let adjacent = rows[LANES - 1] == rows[0] + LANES - 1;
        for (j, (residuals, mean)) in self.residuals.iter_mut().zip(&self.cluster.mean).enumerate()
        {
            let y =
                if adjacent { strip(panel, rows[0], j) } else { from_fn(|i| panel[(rows[i], j)]) };
            *residuals = from_fn(|i| scales[i] * (y[i] - mean));
        }
        self.scales = from_fn(|i| member(i).gap_scale);
    }
}
