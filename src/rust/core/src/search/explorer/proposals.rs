//! Changes to a model's best fit that a climb would not find: of `q`, of the groups and of the rows.

use std::collections::BTreeSet;

use rand::RngExt;

use super::Explorer;
use crate::fit::Failure;
use crate::parameters::Parameters;
use crate::scatter::Scatter;
use crate::search::effort::Stint;
use crate::search::rows::Partition;
use crate::search::seeds::Settled;

type Proposal<'a, 'f> = dyn Fn(&mut Explorer<'a>, Parameters) -> Result<(), Failure> + 'f;

impl Explorer<'_> {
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

    /// Moves `q` for as long as that helps.
    pub(super) fn change_sizes(&mut self, best: Parameters) -> Result<(), Failure> {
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
        let reference = seeder.bic(&candidates[0]);
        let mut leader = seeder.best(candidates, true);
        for _ in (0..shakes).take_while(|_| !self.context.monitor.is_cancelled()) {
            let (present, q) = (leader.parameters.sizes(), self.nudged(&leader.parameters));
            let shaken = seeder.settle(seeder.shaken(&leader.parameters, &q, &mut self.rng));
            let may_mix = q == present || self.task.sizes.varies_by_cluster(self.model, q.len());
            leader = seeder.best(vec![leader, shaken], may_mix);
        }
        if seeder.bic(&leader) > reference + 2.0 * self.effort.tolerance {
            self.attempt(&seeder.scatters, leader.parameters);
        }
        Ok(())
    }

    /// The fit's `q`, or one more or less. Among many variables, groups that have been much improved
    /// would outdo any other `q` that began afresh.
    fn nudged(&mut self, fitted: &Parameters) -> Vec<usize> {
        let q = fitted.sizes();
        if self.effort.thorough {
            return q;
        }
        let step = self.rng.random_range(-1..=1);
        let nudge = |&size: &usize| {
            let near = size.saturating_add_signed(step as isize);
            if self.task.sizes.around(size).contains(&near) { near } else { size }
        };
        self.capped(&Vec::from_iter(q.iter().map(nudge)), fitted)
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
}
