//! Moves of rows between clusters that an E-step would not make.
//!
//! With few rows to a variable, each row pulls its own cluster's means and variances so far towards
//! itself that an E-step never moves it. These moves compare the likelihood after refitting, as
//! Hartigan's method does for k-means.

use std::array::from_fn;

use rand::RngExt;
use rand_distr::Exp1;

use super::columns::Columns;
use super::subsets::{neighbours, random_half};
use crate::data::PANEL;
use crate::fitting::fit::Context;
use crate::likelihood::estep::Posterior;
use crate::likelihood::failure::Failure;
use crate::likelihood::missing::{Conditioned, RowFactors};
use crate::likelihood::scatter::Scatter;
use crate::model::constraints::Model;
use crate::model::parameters::{Cluster, Parameters};
use crate::numeric::kernels::{LANES, Lanes, log, padded, strip, vectorised};
use crate::numeric::labels::argmax;
use crate::numeric::random::Stream;

/// A hard partition of the rows, with parameters that follow it.
pub struct Partition<'a> {
    context: Context<'a>,
    model: Model,
    pub labels: Vec<usize>,
    /// A row keeps the tail weight that the fit gave it, wherever it moves. Padded.
    tail_weights: Vec<f64>,
    pub parameters: Parameters,
    pub scatters: Vec<Scatter>,
}

struct Move {
    row: usize,
    target: usize,
    cost: f64,
}

impl<'a> Partition<'a> {
    pub fn of(context: Context<'a>, model: Model, parameters: Parameters) -> Self {
        let posterior = Posterior::of(context.data, &parameters);
        let labels = posterior.labels(context.data.n);
        let tail_weights = (0..padded(labels.len())).map(|i| posterior.tail_weight(i)).collect();
        Self { context, model, labels, tail_weights, parameters, scatters: Vec::new() }
    }

    /// Moves rows to where they cost least, a few at a time since their costs interact. The costs
    /// are jittered by a `heat` that falls to zero over the first half of the `rounds`.
    pub fn drift(&mut self, heat: f64, rounds: usize, rng: &mut Stream) -> Result<(), Failure> {
        for round in 0..rounds {
            self.follow_labels()?;
            let heat = heat * (1.0 - 2.0 * round as f64 / rounds as f64).max(0.0);
            let mut moves = self.cheapest_moves(heat, rng);
            moves.retain(|step| step.cost < 0.0);
            if moves.is_empty() && heat == 0.0 {
                return Ok(());
            }
            self.make(&moves[..moves.len().div_ceil(2)]);
        }
        self.follow_labels()
    }

    /// Each row's best move to another cluster, the cheapest first, after jitter of order `heat`.
    fn cheapest_moves(&self, heat: f64, rng: &mut Stream) -> Vec<Move> {
        let mut moves = Vec::new();
        self.price_rows(|row, costs| {
            costs.iter_mut().for_each(|cost| *cost += 2.0 * heat * rng.sample::<f64, _>(Exp1).ln());
            let present = std::mem::replace(&mut costs[self.labels[row]], f64::INFINITY);
            let target = argmax(costs.iter().map(|cost| -cost));
            moves.push(Move { row, target, cost: costs[target] - present });
        });
        moves.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        moves
    }

    /// Makes the moves that leave their cluster large enough.
    fn make(&mut self, moves: &[Move]) {
        let Context { data, control, .. } = self.context;
        let mut sizes: Vec<f64> = self.scatters.iter().map(|scatter| scatter.size).collect();
        for &Move { row, target, .. } in moves {
            if sizes[self.labels[row]] - data.weights[row] >= control.min_size.max(2.0) {
                sizes[self.labels[row]] -= data.weights[row];
                self.labels[row] = target;
            }
        }
    }

    /// Dissolves a random cluster into the others, and restarts it from half of another cluster or
    /// from the rows nearest to a random one.
    pub fn recut(&mut self, rng: &mut Stream) -> Result<(), Failure> {
        let (data, clusters) = (self.context.data, self.parameters.clusters.len());
        let freed = rng.random_range(0..clusters);
        let mut others = self.parameters.clone();
        others.clusters[freed].proportion = 0.0;
        self.labels = Posterior::of(data, &others).labels(data.n);
        // A cluster's chance is its share of the rows.
        let chosen = rng.random_range(0..data.n);
        let cut = self.labels[chosen];
        let taken = if rng.random() {
            let count = rng.random_range(data.n / (4 * clusters)..=data.n / clusters);
            neighbours(data, chosen, count)
        } else {
            random_half(data, &Vec::from_iter((0..data.n).filter(|&i| self.labels[i] == cut)), rng)
        };
        taken.into_iter().for_each(|i| self.labels[i] = freed);
        if self.parameters.clusters[freed].q() == self.parameters.clusters[cut].q() {
            self.parameters.clusters[freed] = self.parameters.clusters[cut].clone();
        }
        self.follow_labels()
    }

    fn follow_labels(&mut self) -> Result<(), Failure> {
        let data = self.context.data;
        self.context.check_cancelled()?;
        let mut posterior = Posterior::zeros(data, self.parameters.clusters.len());
        self.labels.iter().enumerate().for_each(|(i, &k)| posterior.set(i, k, data.weights[i]));
        if self.model.has_heavy_tails() {
            posterior = posterior.with_tail_weights(|i| self.tail_weights[i]);
        }
        self.scatters.clear();
        self.scatters = Scatter::collect(data, &posterior, &self.parameters)?;
        let mut columns =
            Columns::new(self.context, self.model, &self.scatters, self.parameters.clone());
        columns.improve(1, 0.0);
        self.parameters = columns.parameters;
        Ok(())
    }

    /// Reports, for each row that may move, minus twice the log-likelihood that each cluster loses
    /// by having it.
    fn price_rows(&self, mut report: impl FnMut(usize, &mut [f64])) {
        let (data, clusters) = (self.context.data, &self.parameters.clusters);
        let mut factors: Vec<_> = clusters.iter().map(RowFactors::new).collect();
        let logs = |cluster: &Cluster| Vec::from_iter(cluster.noise.iter().map(|&d| log(d)));
        let log_noises: Vec<_> = clusters.iter().map(logs).collect();
        let mut prices = vec![[0.0; LANES]; clusters.len()];
        let is_free = |&i: &usize| {
            data.weights[i] > 0.0 && data.known_classes.get(i).is_none_or(Option::is_none)
        };
        for first in (0..data.n).step_by(LANES) {
            for (k, prices) in prices.iter_mut().enumerate() {
                *prices = vectorised!(self.price(k, first, &log_noises[k], &mut factors[k]));
            }
            for i in (first..first + LANES).filter(is_free) {
                report(i, &mut Vec::from_iter(prices.iter().map(|prices| prices[i - first])));
            }
        }
    }

    /// The costs to cluster `k` of the strip of rows from `first` on, each of which joins or leaves
    /// it with its weight, the `change`.
    ///
    /// With `n` rows before and `m` after, refitting the mean scales the row's squared distance by
    /// `n / m`. Refitting a variance turns a squared error `x n / m` into
    /// `1 + (m / change) log(n / m × (1 + change x / m))`.
    #[inline(always)]
    fn price(
        &self,
        k: usize,
        first: usize,
        log_noises: &[f64],
        factors: &mut RowFactors<LANES>,
    ) -> Lanes {
        let (data, cluster) = (self.context.data, &self.parameters.clusters[k]);
        let leaves = |i: usize| self.labels.get(first + i) == Some(&k);
        let change: Lanes =
            from_fn(|i| data.weights[first + i] * if leaves(i) { -1.0 } else { 1.0 });
        let after = change.map(|change| self.scatters[k].size + change);
        let ratio = after.map(|after| self.scatters[k].size / after);
        let share: Lanes = from_fn(|i| change[i] / after[i]);
        let (panel, row) = (&data.panels[first / PANEL], first % PANEL);
        let scales: Lanes = from_fn(|i| self.tail_weights[first + i].sqrt());
        let Conditioned { explained, log_determinant } = factors.condition_on(
            #[inline(always)]
            |j| scaled_residuals(strip(panel, row, j), cluster.mean[j], scales),
        );
        let constant = -2.0 * cluster.proportion.ln();
        let mut cost: Lanes = from_fn(|i| constant + log_determinant[i] - ratio[i] * explained[i]);
        for (j, (noise, mean)) in cluster.noise.iter().zip(&cluster.mean).enumerate() {
            let (r, precision) =
                (scaled_residuals(strip(panel, row, j), *mean, scales), noise.recip());
            let mut term: Lanes = from_fn(|i| ratio[i] * r[i] * r[i] * precision + log_noises[j]);
            if !self.model.shared_noise && !self.model.isotropic {
                let (expected, variance) =
                    (factors.expected_residual(j), factors.unexplained(j, j));
                for i in 0..LANES {
                    let error = ((r[i] - expected[i]).powi(2) + variance[i]) * precision;
                    let growth = ratio[i] * (1.0 + share[i] * error).max(0.01);
                    term[i] += 1.0 - ratio[i] * error + log(growth) / share[i];
                }
            }
            cost = from_fn(|i| cost[i] + if r[i].is_nan() { 0.0 } else { term[i] });
        }
        from_fn(|i| if after[i] < 2.0 { f64::NEG_INFINITY } else { cost[i] })
    }
}

#[inline(always)]
fn scaled_residuals(y: Lanes, mean: f64, scales: Lanes) -> Lanes {
    from_fn(|i| scales[i] * (y[i] - mean))
}
