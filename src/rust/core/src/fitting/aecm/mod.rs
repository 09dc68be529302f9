//! The published algorithm, over the values of `q` of one task.

mod choice;
mod completion;
mod first_cycle;
mod iterate;
mod members;
mod passes;
mod products;
mod pull;
mod race;
mod regroup;
mod second_cycle;
mod shortcut;
mod sparse_em;
mod start;

use std::collections::BTreeSet;

use crate::fitting::fit::{Context, Outcome};
use crate::fitting::result::ModelResult;
use crate::fitting::task::Task;
use crate::job::Portion;
use crate::likelihood::failure::Failure;
use crate::model::constraints::Model;
use crate::model::parameters::Parameters;
use crate::model::sizes::with_size;
pub use iterate::refit;
use race::Race;
use start::Start;

/// The most fits that are run at once, which bounds the memory for parameters that will lose.
const BATCH: usize = 64;

pub fn fit_task(
    context: Context,
    task: &Task,
    models: &[Model],
    mut portion: Portion,
) -> Vec<ModelResult> {
    task.announce(context, "starting values");
    let starts: Vec<_> = task
        .starts
        .iter()
        .map(|rows| Start::new(context, models, rows.scatters(context)?))
        .collect();
    drop(portion.split(0.05));
    task.announce(context, "fitting each q");
    let has_final = context.economises() && context.data.dimensions().is_very_tall();
    let last_portion = portion.split(if has_final { 0.2 } else { 0.0 });
    let entries = models.iter().zip(portion.divide(models.len()));
    let fitters = context.data.run_fits(entries, |(&model, portion)| {
        let (tried, values, result) = Default::default();
        let starts = &starts;
        let mut fitter = ModelFitter {
            context,
            task,
            model,
            starts,
            tried,
            values,
            planned: 0,
            result,
            portion,
        };
        fitter.try_planned();
        fitter.widen();
        fitter
    });
    let best = fitters.iter().map(ModelFitter::merit).fold(f64::NEG_INFINITY, f64::max);
    let floor = best - reach_of_varying(context, task.clusters);
    let mut results = context.data.run_fits(fitters, |mut fitter| {
        if fitter.merit() >= floor {
            fitter.vary_sizes();
        }
        fitter.result
    });
    if let Some(start) = starts.iter().flatten().next().filter(|_| has_final) {
        task.announce(context, "finishing");
        hold_final(context, models, start, &mut results, last_portion);
    }
    results
}

/// Finishes the paused fits. One may fail, or lose in ICL, and so let others win: hence the loop.
fn hold_final(
    context: Context,
    models: &[Model],
    start: &Start,
    results: &mut [ModelResult],
    mut portion: Portion,
) {
    loop {
        let scores = Vec::from_iter(results.iter().flat_map(ModelResult::winning_scores));
        let entries = results.iter_mut().zip(models).zip(portion.split(0.9).divide(models.len()));
        let have_run = context.data.run_fits(entries, |((result, &model), portion)| {
            let race = Race::new(context, model, scores.iter().copied());
            race.run_final(result, &start.scatters, portion)
        });
        if !have_run.contains(&true) {
            return;
        }
    }
}

/// How far behind the best model another may be, for unequal `q` to be worth trying. On
/// high-dimensional data they take most of the time, and gain well under a point for each variable
/// in each row cluster.
fn reach_of_varying(context: Context, clusters: usize) -> f64 {
    let is_high_dimensional =
        context.economises() && context.data.dimensions().is_high_dimensional();
    if is_high_dimensional { (context.data.p * clusters) as f64 } else { f64::INFINITY }
}

/// Fits one model at each `q` of a task.
struct ModelFitter<'a> {
    context: Context<'a>,
    task: &'a Task,
    model: Model,
    starts: &'a [Result<Start, Failure>],
    tried: BTreeSet<Vec<usize>>,
    /// The values that a row cluster's `q` has taken, and how many of them were planned.
    values: BTreeSet<usize>,
    planned: usize,
    result: ModelResult,
    portion: Portion<'a>,
}

impl ModelFitter<'_> {
    /// The fraction of the remaining progress that each later batch of fits uses up.
    const STEP: f64 = 0.12;

    fn try_planned(&mut self) {
        let Task { clusters, sizes, .. } = self.task;
        let is_open = sizes.widened(1).is_some() || sizes.varies_by_cluster(self.model, *clusters);
        self.try_all(sizes.planned(self.model, *clusters), if is_open { 0.4 } else { 1.0 });
        self.values = self.tried.iter().flatten().copied().collect();
        self.planned = self.values.len();
    }

    /// Widens the range of `q` while its top is the best.
    fn widen(&mut self) {
        while let Some(best) = self.best_sizes() {
            // Fits from the paper's start are erratic in `q`, so a widening outlasts one bad step.
            let top = if self.values.len() > self.planned { 2 } else { 1 };
            let leads = self.values.iter().rev().take(top).any(|value| best.contains(value));
            let largest = self.values.last().copied().filter(|_| leads);
            let Some(wider) = largest.and_then(|largest| self.task.sizes.widened(largest)) else {
                return;
            };
            self.values.insert(wider);
            self.try_all(vec![self.capped(&vec![wider; self.task.clusters])], Self::STEP);
        }
    }

    /// Varies one cluster's `q` at a time, until that no longer helps.
    fn vary_sizes(&mut self) {
        while self.task.sizes.varies_by_cluster(self.model, self.task.clusters) {
            self.task.announce(self.context, "varying q by cluster");
            let before = self.best_sizes();
            (0..self.task.clusters).for_each(|k| self.vary(k));
            if self.best_sizes() == before {
                return;
            }
            self.widen();
        }
    }

    /// With many clusters a full scan of each would take most of the grid's time, so they try only
    /// the neighbouring values.
    fn vary(&mut self, k: usize) {
        let (Some(q), values) = (self.best_sizes(), &self.values) else { return };
        let reach = if q.len() <= 4 { values.len() } else { 1 };
        let (below, above) = (values.range(..q[k]).rev(), values.range(q[k] + 1..));
        let others = below.take(reach).chain(above.take(reach));
        self.try_all(
            others.map(|&size| self.capped(&with_size(&q, k, size))).collect(),
            Self::STEP,
        );
    }

    fn best(&self) -> Option<&Parameters> {
        self.result.best(self.context.control.criterion).map(|fit| &fit.parameters)
    }

    fn merit(&self) -> f64 {
        self.result.merit(self.context.control.criterion)
    }

    fn best_sizes(&self) -> Option<Vec<usize>> {
        self.best().map(Parameters::sizes)
    }

    fn capped(&self, q: &[usize]) -> Vec<usize> {
        let rows = |best: &Parameters| best.rows(self.context.data.total_weight);
        self.best().map_or(q.to_vec(), |best| self.task.sizes.capped(self.model, q, &rows(best)))
    }

    /// The fits take a `fraction` of the progress that is left.
    fn try_all(&mut self, mut vectors: Vec<Vec<usize>>, fraction: f64) {
        vectors.retain(|q| self.tried.insert(q.clone()));
        let portions = self.portion.split(fraction).divide(vectors.len().div_ceil(BATCH));
        for (batch, portion) in vectors.chunks(BATCH).zip(portions) {
            if self.context.monitor.is_cancelled() {
                return;
            }
            for (q, outcome) in batch.iter().zip(self.fit_from_best_starts(batch, portion)) {
                self.result.record(q.clone(), outcome);
            }
        }
    }

    fn fit_from_best_starts(&self, batch: &[Vec<usize>], portion: Portion) -> Vec<Outcome> {
        let context = self.context;
        let mut race = Race::new(context, self.model, self.result.winning_scores());
        let fit = |(start, portion): (&Result<Start, Failure>, _)| match start {
            Ok(start) => race.run(start, batch, portion),
            Err(failure) => vec![Err(*failure); batch.len()],
        };
        let better =
            |(best, next)| if context.merit(&next) > context.merit(&best) { next } else { best };
        (self.starts.iter().zip(portion.divide(self.starts.len())).map(fit))
            .reduce(|best, next| best.into_iter().zip(next).map(better).collect())
            .expect("a task has a start")
    }
}
