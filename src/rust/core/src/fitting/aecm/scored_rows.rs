//! The second cycle straight from each cluster's rows and their factor scores, for few rows.
//!
//! The M-step needs each variable's product with its own factor only. The products with all factors
//! only serve to find the best, so they are made a few variables at a time and never stored.

use std::ops::Range;

use faer::Mat;
use pulp::{Arch, Simd, WithSimd};

use crate::likelihood::density::Density;
use crate::likelihood::mstep::Moments;
use crate::likelihood::scatter::Scatter;
use crate::model::parameters::{Cluster, Parameters};
use crate::numeric::kernels::{add_scaled, dot, vectorised};

/// The groups whose gains are summed together, in registers.
const GROUPS: usize = 4;

/// The first `count` rows of a padded `panel` are a cluster's. Less the `centre` they are residuals.
#[derive(Clone, Copy)]
pub struct Rows<'a> {
    pub panel: &'a Mat<f64>,
    pub centre: &'a [f64],
    pub count: usize,
}

#[derive(Default)]
pub struct ScoredRows {
    /// For each cluster, each row's `E[u]` times its share of the cluster, one group after another.
    scores: Vec<Vec<f64>>,
    /// The two sides of the product that gives the gains: see [`Gains`].
    by_group: Vec<f64>,
    tile: Vec<f64>,
}

impl ScoredRows {
    /// Writes all of cluster `k`'s `moments` but their size. `shares` are the rows' pulls over that
    /// size, and `sums` their `f`, one group after another.
    pub fn take(
        &mut self,
        k: usize,
        rows: Rows,
        (shares, sums): (&[f64], &[f64]),
        (cluster, betas): (&Cluster, &[f64]),
        moments: &mut Moments,
    ) {
        self.scores.resize(self.scores.len().max(k + 1), Vec::new());
        let scores = &mut self.scores[k];
        scores.clear();
        for (l, (f, &beta)) in sums.chunks_exact(shares.len()).zip(betas).enumerate() {
            scores.extend(f.iter().zip(shares).map(|(f, share)| share * beta * f));
            moments.second.set(l, l, beta + beta * dot(f, &scores[l * shares.len()..]));
        }
        Arch::new().dispatch(OwnProducts {
            rows,
            shares,
            scores,
            groups: &cluster.groups,
            moments,
        });
    }

    /// Writes the group that each variable prefers, for the clusters of a `block` that share them.
    pub fn choose<'a>(
        &mut self,
        block: Range<usize>,
        rows: impl Fn(usize) -> Rows<'a>,
        (clusters, moments): (&[Cluster], &[Moments]),
        wishes: &mut [u32],
    ) {
        let q = clusters[block.start].q();
        self.by_group.clear();
        for first in (0..q).step_by(GROUPS) {
            // A short batch repeats the last group, which cannot beat itself.
            let batch: [usize; GROUPS] = std::array::from_fn(|l| (first + l).min(q - 1));
            for k in block.clone() {
                let (scores, length) = (&self.scores[k], self.scores[k].len() / q);
                for i in 0..rows(k).count {
                    self.by_group.extend(batch.map(|l| 2.0 * scores[l * length + i]));
                }
                self.by_group.extend(batch.map(|l| -moments[k].second.values()[l]));
            }
        }
        let parts = Vec::from_iter(block.map(|k| (rows(k), &clusters[k], moments[k].size)));
        let Self { by_group, tile, .. } = self;
        Arch::new().dispatch(Gains { parts: &parts, by_group, tile, wishes });
    }
}

/// Rows that cannot move. The rows of each scatter's root stand for them.
pub struct HeldRows<'a> {
    scatters: &'a [Scatter],
    origin: Vec<f64>,
    scored: ScoredRows,
}

impl<'a> HeldRows<'a> {
    pub fn new(scatters: &'a [Scatter]) -> Self {
        Self { scatters, origin: vec![0.0; scatters[0].mean.len()], scored: ScoredRows::default() }
    }

    pub fn write_moments(&mut self, parameters: &Parameters, moments: &mut [Moments]) {
        for (k, (scatter, cluster)) in self.scatters.iter().zip(&parameters.clusters).enumerate() {
            let (panel, count) = (&scatter.root, scatter.root.nrows());
            let mut sums = vec![0.0; count * cluster.q()];
            vectorised!(for (j, &group) in cluster.groups.iter().enumerate() {
                let sums = &mut sums[group * count..][..count];
                add_scaled(sums, cluster.noise[j].recip(), panel.col_as_slice(j));
            });
            let (rows, density) =
                (Rows { panel, centre: &self.origin, count }, Density::new(cluster));
            let betas = density.uncertainty.values();
            moments[k].size = scatter.size;
            self.scored.take(
                k,
                rows,
                (&vec![1.0; count], &sums),
                (cluster, betas),
                &mut moments[k],
            );
        }
    }

    pub fn choose(
        &mut self,
        block: Range<usize>,
        fit: (&[Cluster], &[Moments]),
        wishes: &mut [u32],
    ) {
        let Self { scatters, origin, scored } = self;
        let rows = |k: usize| {
            let panel = &scatters[k].root;
            Rows { panel, centre: origin, count: panel.nrows() }
        };
        scored.choose(block, rows, fit, wishes);
    }
}

/// Each variable's mean square, and its mean product with the factor of its own group.
struct OwnProducts<'a> {
    rows: Rows<'a>,
    shares: &'a [f64],
    scores: &'a [f64],
    groups: &'a [usize],
    moments: &'a mut Moments,
}

impl WithSimd for OwnProducts<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (shares, all_scores) = (S::as_simd_f64s(self.shares).0, S::as_simd_f64s(self.scores).0);
        for (j, &group) in self.groups.iter().enumerate() {
            let values = S::as_simd_f64s(self.rows.panel.col_as_slice(j)).0;
            let (scores, centre) = (&all_scores[group * shares.len()..], self.rows.centre[j]);
            let (mut square, mut cross) = (simd.splat_f64s(0.0), simd.splat_f64s(0.0));
            for ((&share, &value), &score) in shares.iter().zip(values).zip(scores) {
                let residual = simd.sub_f64s(value, simd.splat_f64s(centre));
                square = simd.mul_add_e_f64s(simd.mul_f64s(share, residual), residual, square);
                cross = simd.mul_add_e_f64s(score, residual, cross);
            }
            self.moments.variances[j] = simd.reduce_sum_f64s(square);
            self.moments.own_cross[j] = simd.reduce_sum_f64s(cross);
        }
    }
}

/// Maximises `Σ_k n_k (2 c_jl - θ_l) / d_j` over `l`. That is one matrix product: each row gives a
/// term, its residual times twice its score, and each cluster one more, 1 times `-θ`.
struct Gains<'a> {
    /// Each cluster's rows, parameters and size.
    parts: &'a [(Rows<'a>, &'a Cluster, f64)],
    /// For each batch of groups, each term's factor that depends on the group.
    by_group: &'a [f64],
    /// For a few variables, each term's other factor.
    tile: &'a mut Vec<f64>,
    wishes: &'a mut [u32],
}

impl WithSimd for Gains<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        if S::REGISTER_COUNT >= 32 { self.tiles::<S, 4>(simd) } else { self.tiles::<S, 2>(simd) }
    }
}

impl Gains<'_> {
    /// Takes `N` vectors of variables at a time.
    #[inline(always)]
    fn tiles<S: Simd, const N: usize>(mut self, simd: S) {
        let (p, width) = (self.parts[0].1.noise.len(), N * S::F64_LANES);
        let terms: usize = self.parts.iter().map(|(rows, ..)| rows.count + 1).sum();
        self.tile.resize(terms * width, 0.0);
        for first in (0..p).step_by(width) {
            let variables = first..p.min(first + width);
            self.fill_tile(variables.clone(), width);
            let chosen = self.best_groups::<S, N>(simd, terms);
            let chosen: &[f64] = pulp::bytemuck::cast_slice(&chosen);
            self.wishes[variables].iter_mut().zip(chosen).for_each(|(wish, &l)| *wish = l as u32);
        }
    }

    #[inline(always)]
    fn fill_tile(&mut self, variables: Range<usize>, width: usize) {
        let mut tile = &mut self.tile[..];
        for &(Rows { panel, centre, count }, cluster, size) in self.parts {
            let (own, rest) = tile.split_at_mut((count + 1) * width);
            for (place, j) in variables.clone().enumerate() {
                let (weight, centre) = (size / cluster.noise[j], centre[j]);
                for (term, value) in
                    own.chunks_exact_mut(width).zip(&panel.col_as_slice(j)[..count])
                {
                    term[place] = weight * (value - centre);
                }
                own[count * width + place] = weight;
            }
            tile = rest;
        }
    }

    #[inline(always)]
    fn best_groups<S: Simd, const N: usize>(&self, simd: S, terms: usize) -> [S::f64s; N] {
        let (tile, zero) = (S::as_simd_f64s(self.tile).0, simd.splat_f64s(0.0));
        let (mut best, mut chosen) = ([simd.splat_f64s(f64::NEG_INFINITY); N], [zero; N]);
        for (batch, by_group) in self.by_group.chunks_exact(terms * GROUPS).enumerate() {
            let mut gains = [[zero; N]; GROUPS];
            for (term, factors) in tile.chunks_exact(N).zip(by_group.chunks_exact(GROUPS)) {
                for l in 0..GROUPS {
                    let factor = simd.splat_f64s(factors[l]);
                    for v in 0..N {
                        gains[l][v] = simd.mul_add_e_f64s(term[v], factor, gains[l][v]);
                    }
                }
            }
            for (l, gains) in (batch * GROUPS..).zip(gains) {
                for v in 0..N {
                    let is_better = simd.greater_than_f64s(gains[v], best[v]);
                    chosen[v] = simd.select_f64s(is_better, simd.splat_f64s(l as f64), chosen[v]);
                    best[v] = simd.select_f64s(is_better, gains[v], best[v]);
                }
            }
        }
        chosen
    }
}
