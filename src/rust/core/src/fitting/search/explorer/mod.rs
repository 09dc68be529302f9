//! The search of one model: proposals of rows, groups and `q`, each followed by a climb.

mod groups;
mod rows;
mod sizes;

use std::collections::VecDeque;

use super::climb::Climb;
use super::effort::{Effort, Stint};
use super::seeder::{Seeder, Settled};
use crate::fitting::cell::Cell;
use crate::fitting::fit::{Context, Fit, Score, Status};
use crate::fitting::task::Task;
use crate::likelihood::failure::Failure;
use crate::likelihood::scatter::Scatter;
use crate::model::constraints::Model;
use crate::model::parameters::Parameters;
use crate::numeric::random::{Stream, stream};

pub struct Explorer<'a> {
    context: Context<'a>,
    /// With all the rows, to which the starts refer, where `context` has a sample.
    whole: Context<'a>,
    task: &'a Task,
    effort: Effort,
    pub model: Model,
    rng: Stream,
    cell: Cell,
    /// A climb that cannot reach this criterion is dropped, even if it is the model's best.
    pub floor: f64,
}

impl<'a> Explorer<'a> {
    pub fn new(
        context: Context<'a>,
        whole: Context<'a>,
        task: &'a Task,
        effort: Effort,
        model: Model,
    ) -> Self {
        let rng = stream(context.control.seed, &[task.clusters as u64, model.key()]);
        Self {
            context,
            whole,
            task,
            effort,
            model,
            rng,
            cell: Cell::default(),
            floor: f64::NEG_INFINITY,
        }
    }

    pub fn best(&self) -> Option<&Fit> {
        self.cell.best(self.context.control.criterion)
    }

    pub fn merit(&self) -> f64 {
        self.best().map_or(f64::NEG_INFINITY, |fit| fit.score.by(self.context.control.criterion))
    }

    /// Tries every `q` from the first start that gives a fit, and the other starts at the best `q`.
    pub fn survey(&mut self) {
        for start in &self.task.starts {
            match (self.best().map(|fit| fit.parameters.clone()), start.scatters(self.whole)) {
                (_, Err(Failure::Cancelled)) => return,
                (None, scatters) => self.climb_ladder(scatters),
                (Some(best), Ok(scatters)) => self.try_rows(scatters, &best, &best.sizes()),
                (Some(_), Err(_)) => {}
            }
        }
    }

    /// Proposes changes to the best fit, round after round.
    pub fn refine(&mut self, Stint { patience, most, shakes, recuts }: Stint) {
        let (mut failures, mut sized_at) = (0, f64::NEG_INFINITY);
        for _ in 0..most {
            let before = self.merit();
            // Nothing in it is random, so it needs a new fit to find anything new.
            if before > sized_at {
                self.propose(Self::change_sizes);
                sized_at = self.merit();
            }
            self.propose(|explorer, best| explorer.change_groups(best, shakes));
            self.propose(|explorer, best| explorer.drift_rows(best, shakes / 4));
            for _ in 0..recuts {
                self.propose(|explorer, best| explorer.recut_rows(best, shakes / 4));
            }
            failures =
                if self.merit() > before + self.effort.progress() { 0 } else { failures + 1 };
            if failures == patience {
                break;
            }
        }
    }

    /// Searches once more from the starts, blind to what it has found. Where rows and groups hold
    /// each other in place, that does more than further proposals.
    pub fn begin_again(&mut self, stint: Stint) {
        let earlier = std::mem::take(&mut self.cell);
        self.survey();
        self.refine(stint);
        self.cell.absorb(earlier);
    }

    /// Starts from another model's rows, groups and `q`.
    pub fn borrow(&mut self, other: &Parameters) {
        let own = self.best().map(|fit| fit.parameters.sizes()).filter(|_| self.effort.thorough);
        let planned = || self.task.sizes.planned(self.model, self.task.clusters).pop();
        let q =
            own.or_else(|| self.task.sizes.adapted(self.model, &other.sizes())).or_else(planned);
        if let (Some(q), Ok(scatters)) = (q, self.context.scatters(other)) {
            self.try_rows(scatters, other, &q);
        }
    }

    /// Climbs from what this model found on a sample. If that is in the running, it looks for the
    /// finer groups that more rows can support.
    pub fn take_up(&mut self, found: Option<&Parameters>) {
        if let Some(found) = found {
            if let Ok(scatters) = self.context.scatters(found) {
                self.attempt(scatters, found.clone());
            }
        }
        if self.best().is_none() {
            self.survey();
        }
        if self.merit() >= self.floor {
            self.propose(Self::change_sizes);
        }
    }

    /// Takes the best fit to the user's tolerance, unless it is out of the running.
    pub fn finish(mut self) -> Cell {
        let criterion = self.context.control.criterion;
        if let Some(best) = self.best().cloned() {
            let unfinished =
                Fit { score: Score { status: Status::Dropped, ..best.score }, ..best.clone() };
            let in_the_running = self.merit() >= self.floor && !self.context.monitor.is_cancelled();
            let finished = in_the_running
                .then(|| Climb::in_full(self.context, self.model).resume(best.clone()).ok());
            self.cell.replace(&best, finished.flatten().unwrap_or(unfinished));
        }
        self.cell.condense(criterion);
        self.cell
    }

    /// Tries a change to the best fit. One that fails before its climb is no fit, and leaves no record.
    fn propose(&mut self, change: impl FnOnce(&mut Self, Parameters) -> Result<(), Failure>) {
        if let Some(best) = self.best().filter(|_| !self.context.monitor.is_cancelled()) {
            let _ = change(self, best.parameters.clone());
        }
    }

    /// Goes up the values of `q`, each from the groups of the one before.
    fn climb_ladder(&mut self, start: Result<Vec<Scatter>, Failure>) {
        let Task { sizes, clusters, .. } = self.task;
        let mut rungs = VecDeque::from(sizes.planned(self.model, *clusters));
        let mut seeder = match start {
            Ok(scatters) => self.seeder(scatters),
            Err(failure) => {
                return rungs.into_iter().for_each(|q| self.cell.record(q, Err(failure)));
            }
        };
        let mut below: Option<Parameters> = None;
        while let Some(q) = rungs.pop_front().filter(|_| !self.context.monitor.is_cancelled()) {
            let settled = self.regroup(&seeder, below.as_ref(), &q).parameters;
            let improved = self.attempt(&seeder.scatters, settled.clone());
            below = Some(settled);
            if let Some(best) = self.best().filter(|_| improved && !self.effort.thorough) {
                // On large data, rows that have found their place are too dear to give up.
                if let Ok(scatters) = self.context.scatters(&best.parameters) {
                    (seeder, below) = (self.seeder(scatters), Some(best.parameters.clone()));
                }
            }
            if rungs.is_empty() && improved {
                let reached = below.as_ref().is_some_and(|fit| fit.sizes().contains(&q[0]));
                let wider = sizes.widened(q[0]).filter(|_| reached);
                rungs.extend(wider.map(|wider| vec![wider; *clusters]));
            }
        }
    }

    fn try_rows(&mut self, scatters: Vec<Scatter>, groups: &Parameters, q: &[usize]) {
        let seeder = self.seeder(scatters);
        let settled = self.regroup(&seeder, Some(groups), q);
        self.attempt(seeder.scatters, settled.parameters);
    }

    /// The best groups for `q` on the seeder's rows, from those of `source` and from fresh seeds.
    fn regroup(&self, seeder: &Seeder, source: Option<&Parameters>, q: &[usize]) -> Settled {
        let q = &self.task.sizes.capped(self.model, q, &seeder.rows());
        let mut seeds = Vec::from_iter(source.map(|source| seeder.adapted(source, q)));
        if self.effort.thorough || seeds.is_empty() {
            for seed in seeder.hierarchical(q) {
                if !seeds.contains(&seed) {
                    seeds.push(seed);
                }
            }
        }
        seeder.best(seeds.into_iter().map(|seed| seeder.settle(seed)).collect(), true)
    }

    /// Climbs, records the result, and says whether it is the model's best.
    fn attempt(&mut self, scatters: impl AsRef<[Scatter]>, parameters: Parameters) -> bool {
        let Self { context, model, effort, .. } = *self;
        let before = self.merit();
        let Effort { tolerance, optimism, .. } = effort;
        let climb = Climb { context, model, tolerance, bar: before.max(self.floor), optimism };
        let q = parameters.sizes();
        match climb.start(scatters, parameters) {
            // A cluster has lost so many rows that it must give up groups too.
            Ok(fit) if self.capped(&q, &fit.parameters) != q => {
                if fit.score.by(context.control.criterion) > before {
                    if let Ok(scatters) = context.scatters(&fit.parameters) {
                        self.try_rows(scatters, &fit.parameters, &self.capped(&q, &fit.parameters));
                    }
                }
            }
            outcome => self.cell.record(q, outcome),
        }
        self.merit() > before
    }

    fn capped(&self, q: &[usize], fitted: &Parameters) -> Vec<usize> {
        self.task.sizes.capped(self.model, q, &fitted.rows(self.context.data.total_weight))
    }

    fn seeder(&self, scatters: Vec<Scatter>) -> Seeder<'a> {
        Seeder::new(self.context, self.model, 10.0 * self.effort.tolerance, scatters)
    }
}
