//! The M-step of the second cycle: `D` and `T`, then the paper's move of each variable.

use faer::Mat;

use super::tallies::SecondCycle;
use crate::data::Data;
use crate::density::Density;
use crate::fit::Failure;
use crate::kernels::{add_scaled, dot};
use crate::labels::{argmax, count_into};
use crate::linalg::add_cross_product;
use crate::model::Model;
use crate::mstep::{Moments, maximise};
use crate::parameters::Parameters;
use crate::scatter::Scatter;

pub struct Regrouper {
    moments: Vec<Moments>,
    /// `mean(E[u] r')` for each cluster, a column per variable.
    cross: Vec<Mat<f64>>,
    old_groups: Vec<Vec<usize>>,
    gains: Vec<f64>,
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
            cross: clusters.clone().map(|cluster| Mat::zeros(cluster.q(), p)).collect(),
            old_groups: clusters.map(|cluster| cluster.groups.clone()).collect(),
            gains: vec![0.0; most],
            counts: vec![0; most],
        }
    }

    pub fn take_tally(
        &mut self,
        tally: &SecondCycle,
        parameters: &Parameters,
        densities: &[Density],
    ) -> Result<(), Failure> {
        let mut first = 0;
        for (k, cluster) in parameters.clusters.iter().enumerate() {
            let (moments, groups) = (&mut self.moments[k], first..first + cluster.q());
            moments.size = tally.sizes[k];
            if moments.size.is_nan() || moments.size <= 0.0 {
                return Err(Failure::Emptied);
            }
            let (per_row, sums) = (moments.size.recip(), &tally.groups[groups.clone()]);
            let betas = densities[k].uncertainty.values();
            for (l, (beta, [_, square])) in betas.iter().zip(sums).enumerate() {
                moments.second.set(l, l, beta + beta * (beta * square) * per_row);
            }
            for (j, mean) in cluster.mean.iter().enumerate() {
                moments.variances[j] = tally.squares[(j, k)] * per_row;
                let terms = tally.cross.col_as_slice(j)[first..].iter().zip(sums).zip(betas);
                for (cross, ((with_y, [sum, _]), beta)) in
                    self.cross[k].col_as_slice_mut(j).iter_mut().zip(terms)
                {
                    *cross = beta * (with_y - mean * sum) * per_row;
                }
            }
            first = groups.end;
        }
        Ok(())
    }

    pub fn take_scatters(&mut self, scatters: &[Scatter], parameters: &Parameters) {
        for (k, (scatter, cluster)) in scatters.iter().zip(&parameters.clusters).enumerate() {
            let (moments, uncertainty) = (&mut self.moments[k], Density::new(cluster).uncertainty);
            let mut scores = Mat::zeros(scatter.root.nrows(), cluster.q());
            for (j, &group) in cluster.groups.iter().enumerate() {
                let gain = uncertainty.variance(group) / cluster.noise[j];
                add_scaled(scores.col_as_slice_mut(group), gain, scatter.root.col_as_slice(j));
            }
            moments.size = scatter.size;
            moments.variances.copy_from_slice(&scatter.variances);
            for l in 0..cluster.q() {
                let column = scores.col_as_slice(l);
                moments.second.set(l, l, uncertainty.variance(l) + dot(column, column));
            }
            self.cross[k].fill(0.0);
            add_cross_product(self.cross[k].as_mut(), scores.as_ref(), scatter.root.as_ref());
        }
    }

    /// Updates `D`, `T` and `B` from the moments last taken.
    pub fn maximise(&mut self, model: Model, data: &Data, parameters: &mut Parameters) {
        for (k, cluster) in parameters.clusters.iter().enumerate() {
            self.old_groups[k].copy_from_slice(&cluster.groups);
            for (j, &group) in cluster.groups.iter().enumerate() {
                self.moments[k].own_cross[j] = self.cross[k][(group, j)];
            }
        }
        maximise(model, data, &self.moments, parameters);
        for block in model.blocks(self.moments.len()) {
            let q = parameters.clusters[block.start].q();
            let (gains, counts) = (&mut self.gains[..q], &mut self.counts[..q]);
            count_into(counts, &self.old_groups[block.start]);
            for (j, &old) in self.old_groups[block.start].iter().enumerate() {
                if counts[old] == 1 || data.known_groups[j].is_some() {
                    continue;
                }
                gains.fill(0.0);
                for k in block.clone() {
                    let weight = self.moments[k].size / parameters.clusters[k].noise[j];
                    let terms =
                        self.cross[k].col_as_slice(j).iter().zip(self.moments[k].second.values());
                    for (gain, (cross, theta)) in gains.iter_mut().zip(terms) {
                        *gain += weight * (2.0 * cross - theta);
                    }
                }
                let new = argmax(gains.iter().copied());
                counts[old] -= 1;
                counts[new] += 1;
                block.clone().for_each(|k| parameters.clusters[k].groups[j] = new);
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
