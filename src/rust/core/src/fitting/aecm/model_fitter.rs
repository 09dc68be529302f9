//! One model at each `q` of a task, in rounds: the planned values, then wider ones one at a time,
//! then a `q` of its own for each row cluster.

use std::collections::BTreeSet;

use super::race::Race;
use super::start::Start;
use crate::fitting::fit::{Context, Criterion, Outcome};
use crate::fitting::result::ModelResult;
use crate::fitting::task::Task;
use crate::job::Portion;
use crate::likelihood::failure::Failure;
use crate::model::constraints::Model;
use crate::model::parameters::Parameters;
use crate::model::sizes::with_size;

/// The most fits that are run at once, which bounds the memory for parameters that will lose.
const BATCH: usize = 64;

/// A model may gain on the best one by this share of what its own last doubling of `q` gained, and by
/// this much for each variable in each set of groups, as fits from the paper's start are erratic.
const CATCH_UP: f64 = 0.5;

#[derive(Clone, Copy, PartialEq)]
enum Round {
    Planned,
    /// With this value of `q`.
    Wider(usize),
    Unequal,
    Done,
}

pub struct ModelFitter<'a> {
    context: Context<'a>,
    task: &'a Task,
    model: Model,
    starts: &'a [Result<Start, Failure>],
    next: Round,
    tried: BTreeSet<Vec<usize>>,
    /// The values that a row cluster's `q` has taken, and how many of them were planned.
    values: BTreeSet<usize>,
    planned: usize,
    pub result: ModelResult,
    portion: Portion<'a>,
}

impl<'a> ModelFitter<'a> {
    /// The fraction of the remaining progress that each later batch of fits uses up.
    const STEP: f64 = 0.12;

    pub fn new(
        context: Context<'a>,
        task: &'a Task,
        model: Model,
        starts: &'a [Result<Start, Failure>],
        portion: Portion<'a>,
    ) -> Self {
        let (tried, values, planned, result) = Default::default();
        let next = Round::Planned;
        Self { context, task, model, starts, next, tried, values, planned, result, portion }
    }

    pub fn is_running(&self) -> bool {
        self.next != Round::Done
    }

    /// Tries the middle and the last of the planned `q`, which shows where the model stands.
    pub fn scout(&mut self) {
        let planned = self.task.sizes.planned(self.model, self.task.clusters);
        if planned.len() > 2 {
            let ends = [(planned.len() - 1) / 2, planned.len() - 1];
            self.try_all(ends.map(|at| planned[at].clone()).into(), Self::STEP);
        } else {
            self.run_round();
        }
    }

    pub fn run_all_rounds(&mut self) {
        while self.is_running() {
            self.run_round();
        }
    }

    pub fn run_round(&mut self) {
        let (Task { clusters, sizes, .. }, before) = (self.task, self.best_sizes());
        let varies = sizes.varies_by_cluster(self.model, *clusters);
        match self.next {
            Round::Planned => {
                let is_open = sizes.widened(1).is_some() || varies;
                self.try_all(sizes.planned(self.model, *clusters), if is_open { 0.4 } else { 1.0 });
                self.values = self.tried.iter().flatten().copied().collect();
                self.planned = self.values.len();
            }
            Round::Wider(q) => {
                self.values.insert(q);
                self.try_all(vec![self.capped(&vec![q; *clusters])], Self::STEP);
            }
            Round::Unequal => {
                self.task.announce(self.context, "varying q by cluster");
                (0..*clusters).for_each(|k| self.vary(k));
            }
            Round::Done => return,
        }
        let has_settled = self.next == Round::Unequal && self.best_sizes() == before;
        match self.wider() {
            _ if has_settled => self.end(),
            Some(q) => self.next = Round::Wider(q),
            None if varies => self.next = Round::Unequal,
            None => self.end(),
        }
    }

    /// `bars` has the best value of each criterion among all models. A grid may later be asked for
    /// its best by any.
    pub fn drop_if_behind(&mut self, bars: [f64; 3]) {
        let is_behind = |(&by, bar)| self.best().is_some() && self.hope(by) < bar;
        if self.is_running() && Criterion::ALL.iter().zip(bars).all(is_behind) {
            self.result.mark_dropped();
            self.end();
        }
    }

    /// The value that the model may still reach, if the best one were to stand still.
    fn hope(&self, by: Criterion) -> f64 {
        let best = self.result.merit(by);
        let half = self.tried.iter().flatten().max().map_or(0, |largest| largest.div_ceil(2));
        let smaller = self.result.attempts.iter().filter(|one| one.q.iter().all(|&q| q <= half));
        let before = smaller.filter_map(|one| Some(one.score.ok()?.by(by))).reduce(f64::max);
        let gain =
            before.filter(|_| self.next != Round::Unequal).map_or(0.0, |before| best - before);
        let sets = self.model.blocks(self.task.clusters).count();
        best + CATCH_UP * (gain + (self.context.data.p * sets) as f64)
    }

    fn end(&mut self) {
        self.next = Round::Done;
        drop(self.portion.split(1.0));
    }

    /// The next value of `q`, while the top of the range is the best.
    fn wider(&self) -> Option<usize> {
        let best = self.best_sizes()?;
        // Fits from the paper's start are erratic in `q`, so a widening outlasts one bad step.
        let top = if self.values.len() > self.planned { 2 } else { 1 };
        let leads = self.values.iter().rev().take(top).any(|value| best.contains(value));
        self.task.sizes.widened(*self.values.last().filter(|_| leads)?)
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
