//! Proposals of row clusters that E-steps would not reach.

use rand::RngExt;

use super::Explorer;
use crate::fitting::search::partition::Partition;
use crate::likelihood::failure::Failure;
use crate::model::parameters::Parameters;
use crate::numeric::labels::same_partition;

impl Explorer<'_> {
    pub(super) fn drift_rows(&mut self, best: Parameters, shakes: usize) -> Result<(), Failure> {
        if !self.effort.frees_rows {
            return Ok(());
        }
        let heat = self.rng.random::<f64>().powi(2) * (self.context.data.p as f64).sqrt();
        if self.held.is_none() {
            let mut partition = Partition::of(self.context, self.model, best);
            let labels = partition.labels.clone();
            partition.drift(heat, 10, &mut self.rng)?;
            if partition.labels != labels {
                self.try_partition(partition, shakes)?;
            }
        }
        Ok(())
    }

    pub(super) fn recut_rows(&mut self, best: Parameters, shakes: usize) -> Result<(), Failure> {
        if self.task.clusters > 1 && !self.task.anchored {
            let mut partition = Partition::of(self.context, self.model, best);
            let labels = partition.labels.clone();
            partition.recut(&mut self.rng)?;
            if self.effort.frees_rows {
                partition.drift(0.0, 10, &mut self.rng)?;
            }
            if !same_partition(&partition.labels, &labels) {
                self.try_partition(partition, shakes)?;
            }
        }
        Ok(())
    }

    /// Refines the groups of a proposed partition of the rows. The best fit's groups are tuned to
    /// its own rows, so a close rival gets `shakes` too, for as long as it catches up fast enough.
    fn try_partition(
        &mut self,
        Partition { scatters, parameters, .. }: Partition,
        shakes: usize,
    ) -> Result<(), Failure> {
        let seeder = self.seeder(scatters.into());
        let mut settled = self.regroup(&seeder, Some(&parameters), &parameters.sizes());
        let mut prospect = self.effort.prospect;
        while (0.0..prospect).contains(&(self.merit() - seeder.merit(&settled))) {
            let before = seeder.merit(&settled);
            settled = self.shake(&seeder, settled, shakes)?;
            prospect = 4.0 * (seeder.merit(&settled) - before);
        }
        self.attempt(seeder.scatters, settled.parameters)
    }
}
