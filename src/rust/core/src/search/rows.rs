//! Moves that free rows from their clusters.
//!
//! With few rows to a variable, each row pulls its own cluster's means and variances so far towards
//! itself that an E-step never moves it. These moves price a row with that pull taken into account.

use rand::RngExt;
use rand_distr::{Exp1, StandardNormal};

use super::columns::Columns;
use crate::data::Data;
use crate::estep::Posterior;
use crate::fit::{Context, Failure};
use crate::kernels::{add_scaled, dot, log_product};
use crate::labels::argmax;
use crate::missing::{Conditioned, RowFactors};
use crate::model::Model;
use crate::parameters::{Cluster, Parameters};
use crate::random::Stream;
use crate::scatter::Scatter;

/// A hard partition of the rows, with parameters that follow it.
pub struct Partition<'a> {
    context: Context<'a>,
    model: Model,
    pub labels: Vec<usize>,
    pub parameters: Parameters,
    pub scatters: Vec<Scatter>,
}

impl<'a> Partition<'a> {
    pub fn of(context: Context<'a>, model: Model, parameters: Parameters) -> Self {
        let labels = Posterior::of(context.data, &parameters).labels(context.data.n);
        Self { context, model, labels, parameters, scatters: Vec::new() }
    }

    /// Moves rows to where they cost least, a few at a time since their costs interact. The costs
    /// are jittered by a `heat` that falls to zero over the first half of the `rounds`.
    pub fn drift(&mut self, heat: f64, rounds: usize, rng: &mut Stream) -> Result<(), Failure> {
        let data = self.context.data;
        for round in 0..rounds {
            self.follow_labels()?;
            let heat = heat * (1.0 - 2.0 * round as f64 / rounds as f64).max(0.0);
            let mut moves = Vec::new();
            self.price_rows(|i, costs| {
                costs
                    .iter_mut()
                    .for_each(|cost| *cost += 2.0 * heat * rng.sample::<f64, _>(Exp1).ln());
                let best = argmax(costs.iter().map(|cost| -cost));
                if best != self.labels[i] {
                    moves.push((costs[best] - costs[self.labels[i]], i, best));
                }
            });
            if moves.is_empty() && heat == 0.0 {
                return Ok(());
            }
            moves.sort_by(|a, b| a.0.total_cmp(&b.0));
            let mut sizes: Vec<f64> = self.scatters.iter().map(|scatter| scatter.size).collect();
            for &(_, i, target) in &moves[..moves.len().div_ceil(2)] {
                if sizes[self.labels[i]] - data.weights[i] >= self.context.control.min_size.max(2.0)
                {
                    sizes[self.labels[i]] -= data.weights[i];
                    self.labels[i] = target;
                }
            }
        }
        self.follow_labels()
    }

    /// Gives a random cluster's rows to the others, and cuts a random one of those in two.
    pub fn recut(&mut self, rng: &mut Stream) -> Result<(), Failure> {
        let (data, clusters) = (self.context.data, self.parameters.clusters.len());
        let freed = rng.random_range(0..clusters);
        let mut others = self.parameters.clone();
        others.clusters[freed].proportion = 0.0;
        self.labels = Posterior::of(data, &others).labels(data.n);
        // A cluster's chance is its share of the rows.
        let cut = self.labels[rng.random_range(0..data.n)];
        let members: Vec<usize> = (0..data.n).filter(|&i| self.labels[i] == cut).collect();
        let positions = random_component(data, &members, rng.random_range(1..=4), rng);
        for (&i, _) in members.iter().zip(positions).filter(|&(_, position)| position > 0.0) {
            self.labels[i] = freed;
        }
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
        let (mut row, mut costs) = (Vec::new(), vec![0.0; clusters.len()]);
        let is_free = |&i: &usize| {
            data.weights[i] > 0.0 && data.known_classes.get(i).is_none_or(Option::is_none)
        };
        for i in (0..data.n).filter(is_free) {
            row.clear();
            row.extend(data.row(i));
            for (k, cost) in costs.iter_mut().enumerate() {
                let change = if k == self.labels[i] { -data.weights[i] } else { data.weights[i] };
                *cost =
                    self.price(&clusters[k], self.scatters[k].size, change, &row, &mut factors[k]);
            }
            report(i, &mut costs);
        }
    }

    /// A row's cost to a cluster of `size` rows, which it joins or leaves with weight `change`.
    ///
    /// With `n` rows before and `m` after, refitting the mean scales the row's squared distance by
    /// `n / m`. Refitting a variance turns a squared error `x n / m` into
    /// `1 + (m / change) log(n / m × (1 + change x / m))`.
    fn price(
        &self,
        cluster: &Cluster,
        size: f64,
        change: f64,
        row: &[f64],
        factors: &mut RowFactors,
    ) -> f64 {
        let after = size + change;
        if after < 2.0 {
            return f64::NEG_INFINITY;
        }
        let observed = || (0..row.len()).filter(|&j| !row[j].is_nan());
        let (ratio, residual) = (size / after, |j: usize| row[j] - cluster.mean[j]);
        let Conditioned { explained: [explained], log_determinant: [log_determinant] } =
            factors.condition_on(|j| [residual(j)]);
        let distance =
            observed().map(|j| residual(j).powi(2) / cluster.noise[j]).sum::<f64>() - explained;
        let volume = log_determinant + log_product(observed().map(|j| cluster.noise[j]));
        let mut cost = volume + ratio * distance - 2.0 * cluster.proportion.ln();
        if !self.model.shared_noise && !self.model.isotropic {
            let growths = observed().map(|j| {
                let miss = residual(j) - factors.expected_residual(j)[0];
                let error = (miss * miss + factors.unexplained(j, j)[0]) / cluster.noise[j];
                cost += 1.0 - ratio * error;
                ratio * (1.0 + change * error / after).max(0.01)
            });
            let growth = log_product(growths);
            cost += after / change * growth;
        }
        cost
    }
}

/// The members' positions along a random direction, which each of the `steps` turns towards their
/// standardised data's leading components.
fn random_component(data: &Data, members: &[usize], steps: usize, rng: &mut Stream) -> Vec<f64> {
    let mut positions: Vec<f64> = members.iter().map(|_| rng.sample(StandardNormal)).collect();
    let mut column = vec![0.0; members.len()];
    for _ in 0..steps {
        let mut next = vec![0.0; members.len()];
        for j in 0..data.p {
            column.iter_mut().zip(members).for_each(|(y, &i)| *y = data.cell(i, j));
            let observed = || column.iter().filter(|y| !y.is_nan());
            let mean = observed().sum::<f64>() / observed().count() as f64;
            column.iter_mut().for_each(|y| *y = if y.is_nan() { 0.0 } else { *y - mean });
            let square = dot(&column, &column);
            if square > 0.0 {
                add_scaled(&mut next, dot(&column, &positions) / square, &column);
            }
        }
        positions = next;
    }
    positions
}
