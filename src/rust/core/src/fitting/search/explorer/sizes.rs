//! Proposals of other numbers of groups.

use std::collections::BTreeSet;

use super::Explorer;
use crate::fitting::search::seeder::Settled;
use crate::likelihood::failure::Failure;
use crate::model::parameters::Parameters;

impl Explorer<'_> {
    /// Moves `q` for as long as that helps.
    pub(super) fn change_sizes(&mut self, mut best: Parameters) -> Result<(), Failure> {
        loop {
            let before = self.merit();
            self.try_neighbouring_sizes(best)?;
            match self.best().filter(|_| self.merit() > before + self.effort.progress()) {
                Some(better) => best = better.parameters.clone(),
                None => return Ok(()),
            }
        }
    }

    fn try_neighbouring_sizes(&mut self, best: Parameters) -> Result<(), Failure> {
        let (sizes, q, seeder) = (&self.task.sizes, best.sizes(), self.seeder_of_best()?);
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
        if may_mix || !self.effort.is_thorough() {
            candidates.push(seeder.polish(best));
            candidates = vec![seeder.best(candidates, may_mix)];
        }
        for Settled { parameters, .. } in candidates {
            if parameters.sizes() != q {
                self.attempt(seeder.scatters.clone(), parameters)?;
            }
        }
        Ok(())
    }
}
