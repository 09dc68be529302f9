//! The published algorithm, over the values of `q` of one task.

mod choice;
mod completion;
mod first_cycle;
mod iterate;
mod products;
mod regroup;
mod second_cycle;
mod shortcut;
mod start;

use std::collections::BTreeSet;

use crate::fitting::cell::Cell;
use crate::fitting::fit::{Context, Outcome};
use crate::fitting::task::Task;
use crate::likelihood::failure::Failure;
use crate::model::constraints::Model;
use crate::model::parameters::Parameters;
use crate::model::sizes::with_size;
pub use iterate::refit;
use start::Start;

pub fn fit_task(context: Context, task: &Task, models: &[Model], share: f64) -> Vec<Cell> {
    let starts: Vec<_> =
        task.starts.iter().map(|rows| Start::new(context, rows.scatters(context)?)).collect();
    let planned: Vec<_> =
        models.iter().map(|&model| task.sizes.planned(model, task.clusters)).collect();
    let fit_share = share / planned.iter().map(Vec::len).sum::<usize>() as f64;
    context.data.run_fits(models.iter().zip(planned), |(&model, planned)| {
        let (tried, cell) = (BTreeSet::new(), Cell::default());
        let mut explorer = Explorer { context, task, model, starts: &starts, tried, cell };
        explorer.try_all(planned, fit_share);
        explorer.follow_the_best();
        explorer.cell
    })
}

/// Fills one cell of the grid.
struct Explorer<'a> {
    context: Context<'a>,
    task: &'a Task,
    model: Model,
    starts: &'a [Result<Start, Failure>],
    tried: BTreeSet<Vec<usize>>,
    cell: Cell,
}

impl Explorer<'_> {
    /// Widens the range of `q` while its top is the best, and varies one cluster's `q` at a time,
    /// until neither helps.
    fn follow_the_best(&mut self) {
        let Task { clusters, sizes, .. } = self.task;
        let mut values: BTreeSet<usize> = self.tried.iter().flatten().copied().collect();
        let planned = values.len();
        while let Some(best) = self.best_sizes() {
            // Fits from the paper's start are erratic in `q`, so a widening outlasts one bad step.
            let top = if values.len() > planned { 2 } else { 1 };
            let leads = values.iter().rev().take(top).any(|value| best.contains(value));
            let largest = values.last().copied().filter(|_| leads);
            if let Some(wider) = largest.and_then(|largest| sizes.widened(largest)) {
                values.insert(wider);
                self.try_all(vec![self.capped(&vec![wider; *clusters])], 0.0);
                continue;
            }
            if sizes.varies_by_cluster(self.model, *clusters) {
                (0..*clusters).for_each(|k| self.vary(k, &values));
            }
            if self.best_sizes() == Some(best) {
                break;
            }
        }
    }

    /// With many clusters a full scan of each would take most of the grid's time, so they try only
    /// the neighbouring values.
    fn vary(&mut self, k: usize, values: &BTreeSet<usize>) {
        let Some(q) = self.best_sizes() else { return };
        let reach = if q.len() <= 4 { values.len() } else { 1 };
        let (below, above) = (values.range(..q[k]).rev(), values.range(q[k] + 1..));
        let others = below.take(reach).chain(above.take(reach));
        self.try_all(others.map(|&size| self.capped(&with_size(&q, k, size))).collect(), 0.0);
    }

    fn best(&self) -> Option<&Parameters> {
        self.cell.best(self.context.control.criterion).map(|fit| &fit.parameters)
    }

    fn best_sizes(&self) -> Option<Vec<usize>> {
        self.best().map(Parameters::sizes)
    }

    fn capped(&self, q: &[usize]) -> Vec<usize> {
        let rows = |best: &Parameters| best.rows(self.context.data.total_weight);
        self.best().map_or(q.to_vec(), |best| self.task.sizes.capped(self.model, q, &rows(best)))
    }

    fn try_all(&mut self, mut vectors: Vec<Vec<usize>>, fit_share: f64) {
        vectors.retain(|q| self.tried.insert(q.clone()));
        // Batches bound the parameters that are held before the losers are let go.
        for batch in vectors.chunks(64).take_while(|_| !self.context.monitor.is_cancelled()) {
            let outcomes = self.context.data.run_fits(batch, |q| {
                let outcome = self.fit_from_best_start(q);
                self.context.monitor.advance(fit_share);
                outcome
            });
            for (q, outcome) in batch.iter().zip(outcomes) {
                self.cell.record(q.clone(), outcome);
            }
        }
    }

    fn fit_from_best_start(&self, q: &[usize]) -> Outcome {
        let Self { context, model, .. } = *self;
        let fit = |start: &Result<Start, Failure>| {
            context.check_cancelled()?;
            let start = start.as_ref().map_err(|&failure| failure)?;
            iterate::fit(context, model, &start.scatters, start.parameters(context.data, model, q))
        };
        (self.starts.iter().map(fit))
            .reduce(
                |best, next| if context.merit(&next) > context.merit(&best) { next } else { best },
            )
            .expect("a task has a start")
    }
}
