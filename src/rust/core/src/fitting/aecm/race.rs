//! A race between fits of one model at several `q`. On large data each gets a few iterations, the
//! leader is finished first, and the others go on only while they may still overtake it.
//!
//! Where an iteration is dear, a fit that gains only slowly is paused. It is resumed in a *final*,
//! once all models have their winners, and only if it can still be the best of them.

use super::iterate::Run;
use super::start::Start;
use crate::fitting::fit::{Context, Criterion, Fit, Outcome, Score, Status};
use crate::fitting::result::ModelResult;
use crate::job::Portion;
use crate::likelihood::failure::Failure;
use crate::likelihood::scatter::Scatter;
use crate::model::constraints::Model;

/// A fit's pace is judged by what its last few iterations gained.
const RECENT: usize = 3;

/// Iterations before fits are ranked: the fewest that show a pace.
const HEAT: usize = RECENT + 1;

/// A fit's further gain is bounded by this many times its recent gain. With many rows that is exact
/// if each iteration gains 98% of the one before. With more variables than rows, a fit ends as soon
/// as they have found their groups.
const OPTIMISM: f64 = 20.0;
const OPTIMISM_IF_WIDE: f64 = 3.0;

/// The bound also allows this much log-likelihood for each variable, since one row that changes its
/// cluster can end a plateau.
const LEAP_PER_VARIABLE: f64 = 0.25;

/// A fit counts as slow when an iteration gains less log-likelihood than this for each of very many
/// rows, as it does for hundreds of iterations where a row cluster is not needed. Or for each
/// variable of wide data, as it does while the last few change their groups one by one.
const CREEP_PER_ROW: f64 = 1e-6;
const CREEP_PER_VARIABLE: f64 = 0.06;

/// Whether slow fits are paused, and so need a final.
pub fn has_final(context: Context) -> bool {
    let dimensions = context.data.dimensions();
    context.economises() && (dimensions.is_very_tall() || dimensions.is_high_dimensional())
}

pub struct Race<'a> {
    context: Context<'a>,
    model: Model,
    /// The best value of each criterion so far.
    bars: [f64; 3],
}

impl<'a> Race<'a> {
    /// Against fits with the scores of the `rivals`.
    pub fn new(context: Context<'a>, model: Model, rivals: impl Iterator<Item = Score>) -> Self {
        let mut race = Self { context, model, bars: [f64::NEG_INFINITY; 3] };
        rivals.for_each(|score| race.raise_bars(score));
        race
    }

    /// The outcome for each `q`, in order.
    pub fn run(&mut self, start: &Start, sizes: &[Vec<usize>], portion: Portion) -> Vec<Outcome> {
        let Self { context, model, .. } = *self;
        let begin = |q: &[usize]| {
            context.check_cancelled()?;
            Ok(Run::new(context, model, &start.scatters, start.parameters(context.data, model, q)))
        };
        let entries = sizes.iter().zip(portion.divide(sizes.len()));
        if !context.economises() {
            return context.data.run_fits(entries, |(q, portion)| begin(q)?.finish(portion));
        }
        // A lone fit has no rival to be ranked with, and a pause would only cost time.
        let heat = if sizes.len() > 1 { HEAT } else { 0 };
        let runs = context.data.run_fits(entries, |(q, mut portion)| {
            let run = begin(q)?.advance(&mut portion, |run| run.trace.len() >= heat)?;
            Ok((run, portion))
        });
        let merit = |run: &Result<(Run, Portion), Failure>| {
            run.as_ref().map_or(f64::MIN, |(run, _)| run.score().by(context.control.criterion))
        };
        let mut queue = Vec::from_iter(runs.into_iter().enumerate());
        queue.sort_by(|a, b| merit(&a.1).total_cmp(&merit(&b.1)));
        let mut outcomes = Vec::new();
        // A leader that collapses leaves no score to beat, so the next is finished in its place.
        while let Some((position, run)) = queue.pop() {
            let outcome = self.finish(run);
            outcome.iter().for_each(|fit| self.raise_bars(fit.score));
            outcomes.push((position, outcome));
            if self.bars[0].is_finite() {
                break;
            }
        }
        outcomes
            .extend(context.data.run_fits(queue, |(position, run)| (position, self.finish(run))));
        outcomes.sort_by_key(|&(position, _)| position);
        outcomes.into_iter().map(|(_, outcome)| outcome).collect()
    }

    /// Resumes the `result`'s paused winners that can still be the best. `false` if there is none.
    pub fn run_final(
        &self,
        result: &mut ModelResult,
        scatters: &[Scatter],
        mut portion: Portion,
    ) -> bool {
        let is_waiting = |fit: &&Fit| fit.score.status == Status::Dropped;
        let mut has_run = false;
        for fit in Vec::from_iter(result.winners.iter().filter(is_waiting).cloned()) {
            if result.winners.contains(&fit) && !self.is_hopeless(&fit.trace, fit.score) {
                let run = Run::resumed(self.context, self.model, scatters, fit.clone());
                let run =
                    run.advance(&mut portion, |run| self.is_hopeless(&run.trace, run.score()));
                result.replace(&fit, run.and_then(Run::conclude));
                has_run = true;
            }
        }
        has_run
    }

    fn finish(&self, entry: Result<(Run, Portion), Failure>) -> Outcome {
        let (run, mut portion) = entry?;
        run.advance(&mut portion, |run| {
            self.is_hopeless(&run.trace, run.score()) || self.waits(run)
        })?
        .conclude()
    }

    fn waits(&self, run: &Run) -> bool {
        let Some(gain) = recent_gain(&run.trace).filter(|_| has_final(self.context)) else {
            return false;
        };
        let (data, gain) = (self.context.data, gain / RECENT as f64);
        if data.dimensions().is_high_dimensional() {
            gain < CREEP_PER_VARIABLE * data.p as f64
        } else {
            run.visits_rows() && gain < CREEP_PER_ROW * data.n as f64
        }
    }

    /// Whether the fit is sure to lose by every criterion: a grid may later be asked for its best
    /// by any.
    fn is_hopeless(&self, trace: &[f64], score: Score) -> bool {
        let Some(gain) = recent_gain(trace) else { return false };
        let is_wide = self.context.data.dimensions().is_high_dimensional();
        let optimism = if is_wide { OPTIMISM_IF_WIDE } else { OPTIMISM };
        let hope = optimism * gain + LEAP_PER_VARIABLE * self.context.data.p as f64;
        Criterion::ALL.iter().zip(self.bars).all(|(&by, bar)| score.by(by) + 2.0 * hope < bar)
    }

    fn raise_bars(&mut self, score: Score) {
        for (bar, criterion) in self.bars.iter_mut().zip(Criterion::ALL) {
            *bar = bar.max(score.by(criterion));
        }
    }
}

fn recent_gain(trace: &[f64]) -> Option<f64> {
    trace.last_chunk::<{ RECENT + 1 }>().map(|recent| recent[RECENT] - recent[0])
}
