//! The search of one model: proposals of rows, groups and `q`, each followed by a climb.

use std::collections::{BTreeSet, VecDeque};

use rand::RngExt;

use super::Starts;
use super::climb::Climb;
use super::effort::{Effort, Stint};
use super::rows::Partition;
use super::seeds::{Seeder, Settled};
use crate::fit::{Context, Failure, Fit, Score, Status};
use crate::grid::{Cell, Task};
use crate::model::Model;
use crate::parameters::Parameters;
use crate::random::{Stream, stream};
use crate::scatter::Scatter;

type Proposal<'a, 'f> = dyn Fn(&mut Explorer<'a>, Parameters) -> Result<(), Failure> + 'f;

pub struct Explorer<'a> {
    context: Context<'a>,
    task: &'a Task,
    starts: &'a Starts,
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
        task: &'a Task,
        starts: &'a Starts,
        effort: Effort,
        model: Model,
    ) -> Self {
        let rng = stream(context.control.seed, &[task.clusters as u64, model.key()]);
        Self {
            context,
            task,
            starts,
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
        for start in self.starts.iter().take_while(|_| !self.context.monitor.is_cancelled()) {
            let Some(best) = self.best().map(|fit| fit.parameters.clone()) else {
                self.climb_ladder(start);
                continue;
            };
            if let Ok(scatters) = start {
                self.try_rows(scatters.clone(), &best, &best.sizes());
            }
        }
    }

    /// Starts from another model's rows, groups and `q`.
    pub fn borrow(&mut self, other: &Parameters) {
        let own = self.best().map(|fit| fit.parameters.sizes()).filter(|_| self.effort.thorough);
        let planned = || self.task.sizes.planned(self.model, self.task.clusters).pop();
        let q =
            own.or_else(|| self.task.sizes.adapted(self.model, &other.sizes())).or_else(planned);
        if let (Some(q), Ok(scatters)) = (q, Scatter::under(self.context.data, other)) {
            self.try_rows(scatters, other, &q);
        }
    }

    /// Climbs from what this model found on a sample. If that is in the running, it looks for the
    /// finer groups that more rows can support.
    pub fn take_up(&mut self, found: Option<&Parameters>) {
        if let Some((found, Ok(scatters))) =
            found.zip(found.map(|found| Scatter::under(self.context.data, found)))
        {
            self.attempt(&scatters, found.clone());
        }
        if self.best().is_none() {
            self.survey();
        }
        if let Some(best) = self.best().filter(|_| self.merit() >= self.floor) {
            // A failure leaves the fit as it was.
            let _ = self.change_sizes(best.parameters.clone());
        }
    }

    /// Proposes changes to the best fit, round after round.
    pub fn refine(&mut self, Stint { patience, most, shakes }: Stint) {
        let change_groups = |explorer: &mut Self, best| explorer.change_groups(best, shakes);
        let proposals: [&Proposal; 4] =
            [&Self::change_sizes, &change_groups, &Self::drift_rows, &Self::recut_rows];
        let mut failures = 0;
        for _ in 0..most {
            let before = self.merit();
            for propose in proposals {
                let best = self.best().filter(|_| !self.context.monitor.is_cancelled());
                let Some(parameters) = best.map(|fit| fit.parameters.clone()) else { return };
                // A proposal that fails before its climb is no fit, and leaves no record.
                let _ = propose(self, parameters);
            }
            failures =
                if self.merit() > before + self.effort.progress() { 0 } else { failures + 1 };
            if failures == patience {
                break;
            }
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

    /// Goes up the values of `q`, each from the groups of the one before.
    fn climb_ladder(&mut self, start: &Result<Vec<Scatter>, Failure>) {
        let Task { sizes, clusters, .. } = self.task;
        let mut rungs = VecDeque::from(sizes.planned(self.model, *clusters));
        let mut seeder = match start.clone() {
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
                if let Ok(scatters) = Scatter::under(self.context.data, &best.parameters) {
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

    /// Moves `q` for as long as that helps.
    fn change_sizes(&mut self, best: Parameters) -> Result<(), Failure> {
        self.context.check_cancelled()?;
        let (sizes, q) = (&self.task.sizes, best.sizes());
        let seeder = self.seeder(Scatter::under(self.context.data, &best)?);
        let around: Vec<Vec<usize>> = q.iter().map(|&size| sizes.around(size)).collect();
        let neighbour = |i: usize| {
            let moved = around.iter().zip(&q).map(|(around, size)| *around.get(i).unwrap_or(size));
            self.capped(&Vec::from_iter(moved), &best)
        };
        let mut neighbours: BTreeSet<Vec<usize>> =
            (0..around.iter().map(Vec::len).max().unwrap_or(0)).map(neighbour).collect();
        neighbours.remove(&q);
        let mut candidates: Vec<Settled> =
            neighbours.iter().map(|q| self.regroup(&seeder, Some(&best), q)).collect();
        // Given the rows the clusters hardly interact, so each takes its own best `q`.
        let may_mix = sizes.varies_by_cluster(self.model, q.len());
        if may_mix || !self.effort.thorough {
            candidates.push(seeder.anneal(best, 0.0, 0, &mut self.rng));
            candidates = vec![seeder.best(candidates, may_mix)];
        }
        let before = self.merit();
        for Settled { parameters, .. } in candidates {
            if parameters.sizes() != q {
                self.attempt(&seeder.scatters, parameters);
            }
        }
        match self.best().filter(|_| self.merit() > before + self.effort.progress()) {
            Some(better) => self.change_sizes(better.parameters.clone()),
            None => Ok(()),
        }
    }

    fn change_groups(&mut self, best: Parameters, shakes: usize) -> Result<(), Failure> {
        let (seeder, q) = (self.seeder(Scatter::under(self.context.data, &best)?), best.sizes());
        let present = seeder.anneal(best.clone(), 0.0, 0, &mut self.rng);
        let heat = self.rng.random_range(0.5..4.0);
        let mut candidates =
            vec![present, seeder.anneal(best, heat, self.effort.annealing, &mut self.rng)];
        if self.effort.thorough {
            candidates.extend((0..2).map(|_| seeder.settle(seeder.random(&q, &mut self.rng))));
        }
        let reference = candidates[0].loglik();
        let mut leader = seeder.best(candidates, true);
        for _ in (0..shakes).take_while(|_| !self.context.monitor.is_cancelled()) {
            let shaken = seeder.settle(seeder.shaken(&leader.parameters, &mut self.rng));
            leader = seeder.best(vec![leader, shaken], true);
        }
        if leader.loglik() > reference + self.effort.tolerance {
            self.attempt(&seeder.scatters, leader.parameters);
        }
        Ok(())
    }

    fn drift_rows(&mut self, best: Parameters) -> Result<(), Failure> {
        if self.effort.frees_rows {
            let mut partition = Partition::of(self.context, self.model, best);
            let labels = partition.labels.clone();
            let heat = self.rng.random::<f64>().powi(2) * (self.context.data.p as f64).sqrt();
            partition.drift(heat, 10, &mut self.rng)?;
            if partition.labels != labels {
                self.attempt(&partition.scatters, partition.parameters);
            }
        }
        Ok(())
    }

    fn recut_rows(&mut self, best: Parameters) -> Result<(), Failure> {
        if self.task.clusters > 1 && !self.task.anchored {
            let (q, mut partition) = (best.sizes(), Partition::of(self.context, self.model, best));
            partition.recut(&mut self.rng)?;
            if self.effort.frees_rows {
                partition.drift(0.0, 10, &mut self.rng)?;
            }
            self.try_rows(partition.scatters, &partition.parameters, &q);
        }
        Ok(())
    }

    fn try_rows(&mut self, scatters: Vec<Scatter>, groups: &Parameters, q: &[usize]) {
        let seeder = self.seeder(scatters);
        let settled = self.regroup(&seeder, Some(groups), q);
        self.attempt(&seeder.scatters, settled.parameters);
    }

    /// The best groups for `q` on the seeder's rows, from those of `source` and from fresh seeds.
    fn regroup(&self, seeder: &Seeder, source: Option<&Parameters>, q: &[usize]) -> Settled {
        let rows: Vec<f64> = seeder.scatters.iter().map(|scatter| scatter.size).collect();
        let q = &self.task.sizes.capped(self.model, q, &rows);
        let mut seeds = Vec::from_iter(source.map(|source| seeder.adapted(source, q, &mut || 1.0)));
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
    fn attempt(&mut self, scatters: &[Scatter], parameters: Parameters) -> bool {
        let Self { context, model, effort, .. } = *self;
        let before = self.merit();
        let climb =
            Climb { context, model, tolerance: effort.tolerance, bar: before.max(self.floor) };
        let q = parameters.sizes();
        match climb.start(scatters, parameters) {
            // A cluster has lost so many rows that it must give up groups too.
            Ok(fit) if self.capped(&q, &fit.parameters) != q => {
                if fit.score.by(context.control.criterion) > before {
                    if let Ok(scatters) = Scatter::under(context.data, &fit.parameters) {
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
