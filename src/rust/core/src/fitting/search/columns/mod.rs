//! Raises the likelihood in `Λ`, `T` and `D` while the rows stay in their clusters.

mod factors;
mod placement;
mod ranking;
mod scale;
mod sweep;

use std::ops::Range;

use faer::Mat;
use rand::RngExt;
use rand_distr::Exp1;
use rayon::prelude::*;

use crate::data::Data;
use crate::fitting::fit::Context;
use crate::likelihood::estep::Posterior;
use crate::likelihood::failure::Failure;
use crate::likelihood::mstep::maximise;
use crate::likelihood::scatter::Scatter;
use crate::model::constraints::Model;
use crate::model::parameters::Parameters;
use crate::numeric::random::Stream;
use factors::Factors;
use placement::Block;
use sweep::sweep;

/// A thread takes blocks that have at least this many variables between them.
const SHARED_OUT_VARIABLES: usize = 500;

/// Parameters, with factors that agree with them between any two calls.
pub struct Columns<'a> {
    context: Context<'a>,
    model: Model,
    factors: Vec<Factors<'a>>,
    /// For each block and variable, whether another group came near its own at the last look.
    pub contested: Vec<bool>,
    pub parameters: Parameters,
}

impl<'a> Columns<'a> {
    pub fn new(
        context: Context<'a>,
        model: Model,
        scatters: &'a [Scatter],
        mut parameters: Parameters,
    ) -> Self {
        Scatter::update_locations(scatters, &mut parameters);
        let pairs = scatters.iter().zip(&parameters.clusters);
        let factors = pairs.map(|(scatter, cluster)| Factors::new(scatter, cluster)).collect();
        let contested = vec![true; context.data.p * model.blocks(scatters.len()).count()];
        let mut columns = Self { context, model, factors, contested, parameters };
        columns.refresh();
        columns
    }

    /// Each row cluster's part of the log-likelihood, given the rows' posteriors.
    pub fn logliks(&self) -> impl Iterator<Item = f64> {
        self.factors
            .iter()
            .zip(&self.parameters.clusters)
            .map(|(factors, cluster)| factors.loglik(cluster))
    }

    /// For each block, each group's part of the log-likelihood, if the factors are independent.
    pub fn group_logliks(&self) -> Vec<Vec<f64>> {
        let clusters = &self.parameters.clusters;
        let of_block = |block: Range<usize>| {
            let mut logliks = vec![0.0; clusters[block.start].q()];
            block.for_each(|k| self.factors[k].add_group_logliks(&clusters[k], &mut logliks));
            logliks
        };
        self.model.blocks(clusters.len()).map(of_block).collect()
    }

    /// Sweeps until a sweep gains less than `tolerance`, at most `sweeps` times.
    pub fn improve(&mut self, sweeps: usize, tolerance: f64) {
        let mut before = f64::NAN;
        for _ in 0..sweeps {
            let now = if sweeps > 1 { self.logliks().sum() } else { f64::NAN };
            if now - before < tolerance || self.context.monitor.is_cancelled() {
                break;
            }
            before = now;
            // The blocks are independent, and those of wide data are worth a thread each.
            let together = SHARED_OUT_VARIABLES.div_ceil(self.context.data.p);
            let blocks = Vec::from_iter(self.blocks()).into_par_iter().with_min_len(together);
            blocks.for_each(|(block, contested)| sweep(block, contested, 0.0, &mut || 0.0));
            self.refit_variances();
        }
    }

    /// Draws each variable's group from its posterior raised to `1 / heat`, as the heat falls to
    /// zero.
    pub fn anneal(&mut self, heat: f64, sweeps: usize, rng: &mut Stream) {
        for left in (1..=sweeps).rev().take_while(|_| !self.context.monitor.is_cancelled()) {
            let heat = heat * left as f64 / sweeps as f64;
            let jitter = &mut || 2.0 * heat * rng.sample::<f64, _>(Exp1).ln();
            self.blocks().for_each(|(block, contested)| sweep(block, contested, heat, jitter));
            self.refit_variances();
            if left % 4 == 1 {
                self.contested.fill(true);
            }
        }
    }

    /// An EM step, in which no variable moves.
    pub fn refit_variances(&mut self) {
        let pairs = self.factors.iter().zip(&self.parameters.clusters);
        let moments: Vec<_> = pairs.map(|(factors, cluster)| factors.moments(cluster)).collect();
        maximise(self.model, self.context.data, &moments, &mut self.parameters);
        self.refresh();
    }

    /// Each block, and which of its variables are contested.
    fn blocks(&mut self) -> impl Iterator<Item = (Block<'_, 'a>, &mut [bool])> {
        let Self { model, context: Context { data, .. }, .. } = *self;
        let length = if model.shared_groups { self.factors.len() } else { 1 };
        let runs = self.parameters.clusters.chunks_mut(length).zip(self.factors.chunks_mut(length));
        runs.map(move |(clusters, factors)| Block::new(model, data, clusters, factors))
            .zip(self.contested.chunks_mut(data.p))
    }

    fn refresh(&mut self) {
        let clusters = &mut self.parameters.clusters;
        self.factors
            .iter_mut()
            .zip(&*clusters)
            .for_each(|(factors, cluster)| factors.gather(cluster));
        scale::rescale(self.model, clusters, &mut self.factors);
        self.factors
            .iter_mut()
            .zip(&*clusters)
            .for_each(|(factors, cluster)| factors.condition(cluster));
    }
}

/// For each row cluster, each variable's probability of each group, given where the others are.
pub fn column_membership(
    data: &Data,
    model: Model,
    fitted: Parameters,
) -> Result<Vec<Mat<f64>>, Failure> {
    let model = model.for_clusters(fitted.clusters.len());
    let mut parameters = fitted.shifted(-1.0, &data.centre);
    let scatters = Scatter::collect(data, &Posterior::of(data, &parameters), &parameters)?;
    let mut memberships = Vec::new();
    for run in model.blocks(scatters.len()) {
        let clusters = &mut parameters.clusters[run.clone()];
        let mut factors: Vec<_> =
            scatters[run.clone()].iter().zip(&*clusters).map(Factors::of).collect();
        let membership = block_membership(Block::new(model, data, clusters, &mut factors));
        memberships.extend(run.map(|_| membership.clone()));
    }
    Ok(memberships)
}

fn block_membership(mut block: Block) -> Mat<f64> {
    let q = block.clusters[0].q();
    let mut membership = Mat::zeros(block.data.p, q);
    for j in 0..block.data.p {
        let Some((_, own)) = block.take(j).filter(|_| block.data.known_groups[j].is_none()) else {
            membership[(j, block.clusters[0].groups[j])] = 1.0;
            continue;
        };
        let cost = |group| if group == own.group { own.cost } else { block.best_in(j, group).cost };
        let costs: Vec<f64> = (0..q).map(cost).collect();
        let least = costs.iter().copied().fold(f64::INFINITY, f64::min);
        let odds: Vec<f64> = costs.iter().map(|cost| (0.5 * (least - cost)).exp()).collect();
        let total: f64 = odds.iter().sum();
        odds.iter().enumerate().for_each(|(group, odds)| membership[(j, group)] = odds / total);
    }
    membership
}
