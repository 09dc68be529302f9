//! Proposals of groups that sweeps would not reach.

use rand::RngExt;

use super::Explorer;
use crate::fitting::search::seeder::{Seeder, Settled};
use crate::likelihood::failure::Failure;
use crate::model::parameters::Parameters;

impl Explorer<'_> {
    pub(super) fn change_groups(&mut self, best: Parameters, shakes: usize) -> Result<(), Failure> {
        let seeder = self.seeder_of_best()?;
        let mut leader = seeder.polish(best.clone());
        let reference = seeder.merit(&leader);
        let heat = self.rng.random_range(0.5..4.0);
        let annealed = seeder.anneal(best, heat, self.effort.annealing, &mut self.rng);
        leader = self.crossed(&seeder, leader, annealed);
        for _ in 0..self.effort.fresh_seeds {
            let fresh = seeder.settle(seeder.random(&leader.parameters.sizes(), &mut self.rng));
            leader = self.crossed(&seeder, leader, fresh);
        }
        leader = self.shake(&seeder, leader, shakes)?;
        if seeder.merit(&leader) > reference + 2.0 * self.effort.tolerance {
            self.attempt(seeder.scatters, leader.parameters)?;
        }
        Ok(())
    }

    /// Splits and merges groups at random, again and again, and keeps the changes that help.
    pub(super) fn shake(
        &mut self,
        seeder: &Seeder,
        mut leader: Settled,
        shakes: usize,
    ) -> Result<Settled, Failure> {
        for _ in 0..shakes {
            self.context.check_cancelled()?;
            let q = self.nudged(&leader.parameters);
            let shaken = seeder.settle(seeder.shaken(&leader.parameters, &q, &mut self.rng));
            leader = self.crossed(seeder, leader, shaken);
        }
        Ok(leader)
    }

    /// Crosses two candidates. Where clusters must agree on `q`, the result has the `rival`'s.
    fn crossed(&self, seeder: &Seeder, leader: Settled, rival: Settled) -> Settled {
        let (sizes, q, rows) = (&self.task.sizes, rival.parameters.sizes(), seeder.rows());
        let allows = |k: usize, size: usize| {
            size == q[k]
                || self.has_free_sizes()
                    && sizes.contains(size)
                    && sizes.capped(self.model, &vec![size; q.len()], &rows)[k] == size
        };
        seeder.crossed([leader, rival], allows)
    }

    /// Whether each set of groups may change its `q` on its own.
    fn has_free_sizes(&self) -> bool {
        let Self { model, task, .. } = self;
        model.blocks(task.clusters).count() == 1
            || task.sizes.varies_by_cluster(*model, task.clusters)
    }

    /// The `q` to propose: the fit's own, or one more or less where a crossover cannot change it. A
    /// more distant `q` would start from rough groups, and so always lose to the refined ones.
    fn nudged(&mut self, fitted: &Parameters) -> Vec<usize> {
        let q = fitted.sizes();
        if self.has_free_sizes() && !self.model.correlated {
            return q;
        }
        let step = self.rng.random_range(-1..=1) as isize;
        let nudge = |&size: &usize| {
            let near = size.saturating_add_signed(step);
            if self.task.sizes.contains(near) { near } else { size }
        };
        self.capped(&Vec::from_iter(q.iter().map(nudge)), fitted)
    }
}
