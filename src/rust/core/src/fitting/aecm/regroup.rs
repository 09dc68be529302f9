//! The M-step of the second cycle: `D` and `T`, then the paper's move of each variable.

use std::ops::Range;

use crate::data::Data;
use crate::likelihood::failure::Failure;
use crate::likelihood::mstep::{Moments, maximise};
use crate::model::constraints::Model;
use crate::model::parameters::{Cluster, Parameters};
use crate::numeric::kernels::padded;
use crate::numeric::labels::count_into;

pub struct Regrouper {
    pub moments: Vec<Moments>,
    old_groups: Vec<Vec<usize>>,
    /// The group that each variable prefers, padded.
    wishes: Vec<u32>,
    counts: Vec<usize>,
}

impl Regrouper {
    pub fn new(parameters: &Parameters) -> Self {
        let clusters = parameters.clusters.iter();
        let p = parameters.clusters[0].mean.len();
        let most = parameters.sizes().into_iter().max().unwrap_or(0);
        let moments = clusters.clone().map(|cluster| Moments {
            size: 0.0,
            variances: vec![0.0; p],
            own_cross: vec![0.0; p],
            second: cluster.factor.clone(),
        });
        Self {
            moments: moments.collect(),
            old_groups: clusters.map(|cluster| cluster.groups.clone()).collect(),
            wishes: vec![0; padded(p)],
            counts: vec![0; most],
        }
    }

    /// Updates `D`, `T` and `B` from the `moments`. `choose` writes each variable's wish, for a
    /// block of clusters that share their groups.
    pub fn maximise(
        &mut self,
        model: Model,
        data: &Data,
        parameters: &mut Parameters,
        mut choose: impl FnMut(Range<usize>, (&[Cluster], &[Moments]), &mut [u32]),
    ) -> Result<(), Failure> {
        if self.moments.iter().any(|moments| moments.size.is_nan() || moments.size <= 0.0) {
            return Err(Failure::Emptied);
        }
        for (old, cluster) in self.old_groups.iter_mut().zip(&parameters.clusters) {
            old.copy_from_slice(&cluster.groups);
        }
        maximise(model, data, &self.moments, parameters);
        for block in model.blocks(self.moments.len()) {
            choose(block.clone(), (&parameters.clusters, &self.moments), &mut self.wishes);
            let q = parameters.clusters[block.start].q();
            let (clusters, counts) =
                (&mut parameters.clusters[block.clone()], &mut self.counts[..q]);
            let old_groups = &self.old_groups[block.start];
            let wishes = old_groups.iter().zip(&self.wishes);
            let wishes = wishes.map(|(&old, &new)| (old, new as usize));
            if wishes.clone().all(|(old, new)| old == new) {
                continue;
            }
            count_into(counts, old_groups);
            for (j, (old, new)) in wishes.enumerate() {
                if new != old && counts[old] > 1 && data.known_groups[j].is_none() {
                    counts[old] -= 1;
                    counts[new] += 1;
                    clusters.iter_mut().for_each(|cluster| cluster.groups[j] = new);
                }
            }
        }
        Ok(())
    }

    /// Takes back the last moves, and says whether there were any.
    pub fn restore_groups(&self, parameters: &mut Parameters) -> bool {
        let mut moved = false;
        for (cluster, old) in parameters.clusters.iter_mut().zip(&self.old_groups) {
            moved |= cluster.groups != *old;
            cluster.groups.copy_from_slice(old);
        }
        moved
    }
}
