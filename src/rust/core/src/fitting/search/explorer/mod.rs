//! The search of one model: proposals of rows, groups and `q`, each followed by a climb.

mod groups;
mod rows;
mod sizes;

use std::collections::VecDeque;

use super::climb::Climb;
use super::effort::{Effort, Refinement};
use super::seeder::{Seeder, Settled};
use crate::fitting::fit::{Context, Fit, Score, Status};
use crate::fitting::result::ModelResult;
use crate::fitting::task::Task;
use crate::job::Portion;
use crate::likelihood::failure::Failure;
use crate::likelihood::scatter::Scatters;
use crate::model::constraints::Model;
use crate::model::parameters::Parameters;
use crate::numeric::random::{Stream, stream};

/// A step of the search, which fails only if the job is cancelled.
pub type Work = Result<(), Failure>;

/// What the explorers of one task have in common.
#[derive(Clone)]
pub struct TaskSetup<'a> {
    pub context: Context<'a>,
    /// The context with all the rows, to which the starts refer. `context` may hold only a sample.
    pub whole: Context<'a>,
    pub task: &'a Task,
    pub effort: Effort,
    /// The scatters of rows that cannot move.
    pub held: Option<Scatters>,
}

pub struct Explorer<'a> {
    context: Context<'a>,
    whole: Context<'a>,
    task: &'a Task,
    effort: Effort,
    held: Option<Scatters>,
    pub model: Model,
    rng: Stream,
    result: ModelResult,
    /// The result as the survey left it, from which a thorough search begins again.
    surveyed: ModelResult,
    /// The scatters of the best fit and its score, cached while that fit is refined.
    remembered: Option<(Score, Scatters)>,
    /// A climb that cannot reach this criterion is dropped, even if it is the model's best.
    pub floor: f64,
    /// This model's share of the progress bar in the current stage.
    pub portion: Portion<'a>,
}

impl<'a> Explorer<'a> {
    /// The fraction of a stage's remaining progress that one climb uses up.
    const STEP: f64 = 0.1;

    pub fn new(
        TaskSetup { context, whole, task, effort, held }: TaskSetup<'a>,
        model: Model,
    ) -> Self {
        Self {
            context,
            whole,
            task,
            effort,
            held,
            model,
            rng: stream(context.control.seed, &[task.clusters as u64, model.key()]),
            result: ModelResult::default(),
            surveyed: ModelResult::default(),
            remembered: None,
            floor: f64::NEG_INFINITY,
            portion: Portion::new(context.monitor, 0.0),
        }
    }

    pub fn best(&self) -> Option<&Fit> {
        self.result.best(self.context.control.criterion)
    }

    pub fn merit(&self) -> f64 {
        self.result.merit(self.context.control.criterion)
    }

    pub fn survey(&mut self) -> Work {
        let effort = self.effort;
        self.effort = effort.for_survey();
        let work = self.try_starts();
        self.effort = effort;
        if effort.is_thorough() {
            self.surveyed = self.result.clone();
        }
        work
    }

    /// Tries every `q` from the first start that gives a fit, and the other starts at the best `q`.
    fn try_starts(&mut self) -> Work {
        for start in &self.task.starts {
            let scatters =
                self.held.clone().map_or_else(|| Ok(start.scatters(self.whole)?.into()), Ok);
            match (self.best().map(|fit| fit.parameters.clone()), scatters) {
                (None, scatters) => self.climb_ladder(scatters)?,
                (Some(best), scatters) => {
                    forgive(scatters.and_then(|rows| self.try_rows(rows, &best, &best.sizes())))?;
                }
            }
        }
        Ok(())
    }

    /// Proposes changes to the best fit, round after round.
    pub fn refine(&mut self, refinement: Refinement) -> Work {
        let (mut failures, mut sized_at) = (0, f64::NEG_INFINITY);
        for _ in 0..refinement.most {
            let before = self.merit();
            // This step is deterministic, so it is repeated only after the best fit has changed.
            if before > sized_at {
                self.propose(Self::change_sizes)?;
                sized_at = self.merit();
            }
            self.propose(|explorer, best| explorer.change_groups(best, refinement.shakes))?;
            self.propose(|explorer, best| explorer.drift_rows(best, refinement.lesser_shakes()))?;
            for _ in 0..refinement.recuts {
                self.propose(|explorer, best| {
                    explorer.recut_rows(best, refinement.lesser_shakes())
                })?;
            }
            failures =
                if self.merit() > before + self.effort.progress() { 0 } else { failures + 1 };
            if failures == refinement.patience {
                break;
            }
        }
        self.remembered = None;
        Ok(())
    }

    /// Restarts from the survey's result, and keeps the better of the two searches. Where rows and
    /// groups are stuck in a joint local maximum, a restart gains more than further proposals.
    pub fn begin_again(&mut self, refinement: Refinement) -> Work {
        let earlier = std::mem::replace(&mut self.result, std::mem::take(&mut self.surveyed));
        self.refine(refinement)?;
        self.result.absorb(earlier);
        Ok(())
    }

    /// Starts from another model's rows, groups and `q`.
    pub fn borrow(&mut self, other: &Parameters) -> Work {
        let own =
            self.best().map(|fit| fit.parameters.sizes()).filter(|_| self.effort.is_thorough());
        let planned = || self.task.sizes.planned(self.model, self.task.clusters).pop();
        let q =
            own.or_else(|| self.task.sizes.adapted(self.model, &other.sizes())).or_else(planned);
        let Some(q) = q else { return Ok(()) };
        forgive(self.scatters(other).and_then(|scatters| self.try_rows(scatters, other, &q)))
    }

    /// Climbs from what this model found on a sample. If that is in the running, it looks for the
    /// finer groups that more rows can support.
    pub fn take_up(&mut self, found: Option<&Parameters>) -> Work {
        if let Some(found) = found {
            forgive(
                self.scatters(found).and_then(|scatters| self.attempt(scatters, found.clone())),
            )?;
        }
        if self.best().is_none() {
            self.survey()?;
        }
        if self.merit() >= self.floor {
            self.propose(Self::change_sizes)?;
        }
        self.remembered = None;
        Ok(())
    }

    pub fn is_in_the_running(&self) -> bool {
        self.best().is_some() && self.merit() >= self.floor
    }

    /// Takes the best fit to the user's tolerance, unless it is out of the running.
    pub fn finish(mut self) -> ModelResult {
        if let Some(best) = self.best().cloned() {
            let unfinished =
                Fit { score: Score { status: Status::Dropped, ..best.score }, ..best.clone() };
            let climb = Climb::in_full(self.context, self.model, self.held.clone());
            let finished =
                self.is_in_the_running().then(|| climb.resume(best.clone(), self.portion).ok());
            self.result.replace(&best, Ok(finished.flatten().unwrap_or(unfinished)));
        }
        self.result.condense(self.context.control.criterion);
        self.result
    }

    /// Tries a change to the best fit. One that fails before its climb is no fit, and leaves no
    /// record.
    fn propose(&mut self, change: impl FnOnce(&mut Self, Parameters) -> Work) -> Work {
        let best = self.best().map(|best| best.parameters.clone());
        best.map_or(Ok(()), |best| forgive(change(self, best)))
    }

    /// Goes up the values of `q`, each from the groups of the one before.
    fn climb_ladder(&mut self, start: Result<Scatters, Failure>) -> Work {
        let Task { sizes, clusters, .. } = self.task;
        let mut rungs = VecDeque::from(sizes.planned(self.model, *clusters));
        let strides = self.effort.is_frugal() && sizes.widened(1).is_some();
        if strides {
            rungs = rungs.into_iter().rev().step_by(4).rev().collect();
        }
        let mut seeder = match start {
            Ok(scatters) => self.seeder(scatters),
            Err(failure) => {
                rungs.into_iter().for_each(|q| self.result.record(q, Err(failure)));
                return forgive(Err(failure));
            }
        };
        let mut below: Option<Parameters> = None;
        while let Some(q) = rungs.pop_front() {
            let (settled, before) =
                (self.regroup(&seeder, below.as_ref(), &q).parameters, self.merit());
            self.attempt(seeder.scatters.clone(), settled.clone())?;
            let improved = self.merit() > before;
            below = Some(settled);
            if let Some(best) = self.best().filter(|_| improved && !self.effort.is_thorough()) {
                // On large data the E-steps are costly, so the next `q` starts from the rows as
                // they are now.
                if let Ok(scatters) = self.scatters(&best.parameters) {
                    (seeder, below) = (self.seeder(scatters), Some(best.parameters.clone()));
                }
            }
            if rungs.is_empty() && improved {
                let reached = below.as_ref().is_some_and(|fit| fit.sizes().contains(&q[0]));
                let stride = |next| sizes.widened(next).filter(|_| strides).unwrap_or(next);
                let wider = sizes.widened(q[0]).filter(|_| reached).map(stride);
                rungs.extend(wider.map(|wider| vec![wider; *clusters]));
            }
        }
        Ok(())
    }

    fn try_rows(&mut self, scatters: Scatters, groups: &Parameters, q: &[usize]) -> Work {
        let seeder = self.seeder(scatters);
        let settled = self.regroup(&seeder, Some(groups), q);
        self.attempt(seeder.scatters, settled.parameters)
    }

    /// The best groups for `q` on the seeder's rows, from those of `source` and from fresh seeds.
    fn regroup(&self, seeder: &Seeder, source: Option<&Parameters>, q: &[usize]) -> Settled {
        let q = &self.task.sizes.capped(self.model, q, &seeder.rows());
        let mut seeds = Vec::from_iter(source.map(|source| seeder.adapted(source, q)));
        if self.effort.is_thorough() || seeds.is_empty() {
            for seed in seeder.hierarchical(q) {
                if !seeds.contains(&seed) {
                    seeds.push(seed);
                }
            }
        }
        seeder.best(seeds.into_iter().map(|seed| seeder.settle(seed)).collect(), true)
    }

    /// Climbs, and records the result.
    fn attempt(&mut self, scatters: Scatters, parameters: Parameters) -> Work {
        let Self { context, model, effort: Effort { tolerance, optimism, .. }, .. } = *self;
        let (before, q, held) = (self.merit(), parameters.sizes(), self.held.clone());
        let (bar, is_frugal) = (before.max(self.floor), self.effort.is_frugal());
        let climb = Climb { context, model, held, tolerance, bar, optimism, is_frugal };
        match climb.start(scatters, parameters, self.portion.split(Self::STEP)) {
            Err(Failure::Cancelled) => return Err(Failure::Cancelled),
            // A cluster has lost so many rows that it must give up groups too.
            Ok(Fit { parameters, score, .. }) if self.capped(&q, &parameters) != q => {
                if score.by(context.control.criterion) > before {
                    let (scatters, q) = (self.scatters(&parameters), self.capped(&q, &parameters));
                    forgive(
                        scatters.and_then(|scatters| self.try_rows(scatters, &parameters, &q)),
                    )?;
                }
            }
            outcome => self.result.record(q, outcome),
        }
        Ok(())
    }

    fn capped(&self, q: &[usize], fitted: &Parameters) -> Vec<usize> {
        self.task.sizes.capped(self.model, q, &fitted.rows(self.context.data.total_weight))
    }

    fn scatters(&self, parameters: &Parameters) -> Result<Scatters, Failure> {
        self.context.check_cancelled()?;
        self.held.clone().map_or_else(|| Ok(self.context.scatters(parameters)?.into()), Ok)
    }

    /// A seeder for the row clusters of the best fit. Its scatters are cached until that fit
    /// changes.
    fn seeder_of_best(&mut self) -> Result<Seeder<'a>, Failure> {
        let remembered = self.remembered.take();
        let best = self.best().expect("proposals start from a fit");
        let scatters = match remembered.filter(|(score, _)| *score == best.score) {
            Some((_, scatters)) => scatters,
            None => self.scatters(&best.parameters)?,
        };
        self.remembered = Some((best.score, scatters.clone()));
        self.context.check_cancelled().map(|()| self.seeder(scatters))
    }

    /// Seeds need only be ranked, so they settle more loosely than a climb does.
    fn seeder(&self, scatters: Scatters) -> Seeder<'a> {
        Seeder::new(self.context, self.model, 10.0 * self.effort.tolerance, scatters)
    }
}

/// Ignores a failed proposal, and passes on only a cancellation.
fn forgive(outcome: Result<(), Failure>) -> Work {
    if outcome == Err(Failure::Cancelled) { outcome } else { Ok(()) }
}
