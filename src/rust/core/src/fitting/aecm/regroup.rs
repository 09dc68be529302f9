//! The M-step of the second cycle: `D` and `T`, then the paper's move of each variable.

use faer::Mat;

use super::choice::Choice;
use super::second_cycle::SecondCycle;
use crate::data::Data;
use crate::likelihood::density::Density;
use crate::likelihood::failure::Failure;
use crate::likelihood::mstep::{Moments, maximise};
use crate::likelihood::scatter::Scatter;
use crate::model::constraints::Model;
use crate::model::parameters::Parameters;
use crate::numeric::kernels::{add_scaled, dot, padded, vectorised};
use crate::numeric::labels::count_into;
use crate::numeric::linalg::add_cross_product;

pub struct Regrouper {
    moments: Vec<Moments>,
    /// `mean(r E[u]')` for each cluster, a column per group, padded.
    cross: Vec<Mat<f64>>,
    old_groups: Vec<Vec<usize>>,
    choice: Choice,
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
            cross: clusters.clone().map(|cluster| Mat::zeros(padded(p), cluster.q())).collect(),
            old_groups: clusters.map(|cluster| cluster.groups.clone()).collect(),
            choice: Choice::new(p, parameters.clusters.len()),
            counts: vec![0; most],
        }
    }

    pub fn take_tally(
        &mut self,
        tally: &SecondCycle,
        parameters: &Parameters,
        densities: &[Density],
    ) -> Result<(), Failure> {
        for (k, cluster) in parameters.clusters.iter().enumerate() {
            let (moments, betas) = (&mut self.moments[k], densities[k].uncertainty.values());
            vectorised!(tally.write_moments(k, (cluster, betas), moments, &mut self.cross[k]));
            if moments.size.is_nan() || moments.size <= 0.0 {
                return Err(Failure::Emptied);
            }
        }
        Ok(())
    }

    pub fn take_scatters(&mut self, scatters: &[Scatter], parameters: &Parameters) {
        for (k, (scatter, cluster)) in scatters.iter().zip(&parameters.clusters).enumerate() {
            let (moments, uncertainty) = (&mut self.moments[k], Density::new(cluster).uncertainty);
            let mut scores = Mat::zeros(scatter.root.nrows(), cluster.q());
            vectorised!(for (j, &group) in cluster.groups.iter().enumerate() {
                let gain = uncertainty.variance(group) / cluster.noise[j];
                add_scaled(scores.col_as_slice_mut(group), gain, scatter.root.col_as_slice(j));
            });
            moments.size = scatter.size;
            moments.variances.copy_from_slice(&scatter.variances);
            for l in 0..cluster.q() {
                let column = scores.col_as_slice(l);
                moments.second.set(l, l, uncertainty.variance(l) + dot(column, column));
            }
            self.cross[k].fill(0.0);
            let cross = self.cross[k].subrows_mut(0, scatter.root.ncols());
            add_cross_product(cross, scatter.root.as_ref(), scores.as_ref());
        }
    }

    /// Updates `D`, `T` and `B` from the moments last taken.
    pub fn maximise(&mut self, model: Model, data: &Data, parameters: &mut Parameters) {
        for (k, cluster) in parameters.clusters.iter().enumerate() {
            self.old_groups[k].copy_from_slice(&cluster.groups);
            for (j, &group) in cluster.groups.iter().enumerate() {
                self.moments[k].own_cross[j] = self.cross[k][(j, group)];
            }
        }
        maximise(model, data, &self.moments, parameters);
        for block in model.blocks(self.moments.len()) {
            let q = parameters.clusters[block.start].q();
            let (clusters, counts) =
                (&mut parameters.clusters[block.clone()], &mut self.counts[..q]);
            vectorised!(self.choice.make(
                clusters,
                &self.moments[block.clone()],
                &self.cross[block.clone()]
            ));
            let old_groups = &self.old_groups[block.start];
            let wishes = old_groups.iter().zip(&self.choice.groups);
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
