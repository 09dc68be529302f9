//! What the second cycle gathers for `B`, `T` and `D`, in the same pass as its E-step.

use faer::Mat;

use super::completion::Completion;
use super::members::Members;
use super::products::Products;
use super::pull::Pull;
use crate::data::Data;
use crate::likelihood::estep::{Scored, Tally};
use crate::likelihood::mstep::Moments;
use crate::model::parameters::Cluster;
use crate::numeric::kernels::{add_scaled, padded, sum, sum_by, update_by, vectorised};

#[derive(Clone)]
pub struct SecondCycle {
    clusters: Vec<Sums>,
    completion: Option<Completion>,
    members: Option<Members>,
    pull: Pull,
}

/// One cluster's sums over rows. With missing values `β` differs by row, so they hold `u` in place
/// of `f`, and are expectations. `w` is a row's tail weight.
#[derive(Clone)]
struct Sums {
    size: f64,
    /// `Σ z w r²`
    squares: Vec<f64>,
    /// `Σ z w r f'`, padded.
    cross: Mat<f64>,
    /// `Σ z w u²`, with missing values only.
    second: Vec<f64>,
}

impl SecondCycle {
    pub fn new(data: &Data, q: &[usize]) -> Self {
        let sums = |&q: &usize| Sums {
            size: 0.0,
            squares: vec![0.0; data.p],
            cross: Mat::zeros(padded(data.p), q),
            second: vec![0.0; if data.has_missing { q } else { 0 }],
        };
        let completion = data.has_missing.then(Completion::new);
        let members = (data.dimensions().is_large() && q.len() > 1).then(Members::new);
        Self { clusters: q.iter().map(sums).collect(), completion, members, pull: Pull::default() }
    }

    /// Adds the chunks up, in order, in the first.
    pub fn total(chunks: &mut [Self]) -> &Self {
        let (total, rest) = chunks.split_first_mut().expect("the data has rows");
        for chunk in rest {
            for (total, part) in total.clusters.iter_mut().zip(&chunk.clusters) {
                total.size += part.size;
                add_scaled(&mut total.squares, 1.0, &part.squares);
                add_scaled(&mut total.second, 1.0, &part.second);
                total.cross += &part.cross;
            }
        }
        total
    }

    /// Adds a panel without missing values. Its `f` are the scored sums less any `offsets`, for
    /// which the groups of all clusters are numbered in one run.
    pub fn add_complete(&mut self, scored: Scored, offsets: &[f64]) {
        let (Scored { panel, posterior, tail_weights, sums, parameters }, mut first) = (scored, 0);
        let mut members = self.members.as_mut().map(|members| (members, posterior.norm_max()));
        for (k, cluster) in parameters.clusters.iter().enumerate() {
            let (z, offsets) = (posterior.col_as_slice(k), offsets.get(first..).unwrap_or(&[]));
            let f = &sums[first * z.len()..][..cluster.q() * z.len()];
            let pull = self.pull.of(z, tail_weights.col_as_slice(k));
            self.clusters[k].size += vectorised!(sum(z));
            let gathered = members.as_mut().and_then(|(members, largest)| {
                members.gather(panel, z, pull, *largest, f).then_some(&**members)
            });
            match gathered {
                Some(Members { pull, .. }) if pull.is_empty() => {}
                Some(Members { panel, pull, sums, .. }) => {
                    self.clusters[k].add(cluster, panel, pull, sums, offsets)
                }
                None => self.clusters[k].add(cluster, panel, pull, f, offsets),
            }
            first += cluster.q();
        }
    }

    /// Writes cluster `k`'s `moments`, all but `own_cross`, and its `cross = mean(r E[u]')`.
    #[inline(always)]
    pub fn write_moments(
        &self,
        k: usize,
        (cluster, betas): (&Cluster, &[f64]),
        moments: &mut Moments,
        cross: &mut Mat<f64>,
    ) {
        let (sums, complete) = (&self.clusters[k], self.completion.is_none());
        let (per_row, second) = (sums.size.recip(), moments.second.values_mut());
        moments.size = sums.size;
        update_by(&mut moments.variances, &sums.squares, |_, square| square * per_row);
        for (l, &beta) in betas.iter().enumerate() {
            let gain = if complete { beta * per_row } else { per_row };
            update_by(cross.col_as_slice_mut(l), sums.cross.col_as_slice(l), |_, sum| gain * sum);
        }
        if complete {
            // `E[u] = β Σ r / d` over a group, so its mean square follows from the cross products.
            second.copy_from_slice(betas);
            for (j, (&l, noise)) in cluster.groups.iter().zip(&cluster.noise).enumerate() {
                second[l] += betas[l] / noise * cross[(j, l)];
            }
        } else {
            update_by(second, &sums.second, |_, sum| sum * per_row);
        }
    }
}

impl Tally for SecondCycle {
    fn reset(&mut self) {
        for sums in &mut self.clusters {
            sums.size = 0.0;
            sums.squares.fill(0.0);
            sums.second.fill(0.0);
            sums.cross.fill(0.0);
        }
    }

    fn add(&mut self, scored: Scored) {
        let Some(completion) = &mut self.completion else { return self.add_complete(scored, &[]) };
        for (k, cluster) in scored.parameters.clusters.iter().enumerate() {
            let (sums, z) = (&mut self.clusters[k], scored.posterior.col_as_slice(k));
            completion.update(cluster, scored.panel);
            let pull = self.pull.of(z, scored.tail_weights.col_as_slice(k));
            sums.size += vectorised!(sum(z));
            sums.add(cluster, &completion.values, pull, &completion.scores, &[]);
            vectorised!(sums.add_uncertainties(cluster, scored.panel, z, pull, completion));
        }
    }
}

impl Sums {
    fn add(
        &mut self,
        cluster: &Cluster,
        panel: &Mat<f64>,
        pull: &[f64],
        f: &[f64],
        offsets: &[f64],
    ) {
        let Self { squares, cross, .. } = self;
        Products { panel, z: pull, mean: &cluster.mean, sums: f, offsets, squares, cross }.add();
    }

    /// What the conditional means of the `completion` leave out. A tail weight divides those
    /// variances, and so cancels.
    #[inline(always)]
    fn add_uncertainties(
        &mut self,
        cluster: &Cluster,
        panel: &Mat<f64>,
        z: &[f64],
        pull: &[f64],
        Completion { scores, uncertainties, .. }: &mut Completion,
    ) {
        for (l, betas) in uncertainties.chunks_exact_mut(z.len()).enumerate() {
            update_by(betas, z, |beta, z| beta * z);
            self.second[l] +=
                sum(betas) + sum_by(pull, &scores[l * z.len()..], |pull, u| pull * u * u);
        }
        for (j, &group) in cluster.groups.iter().enumerate() {
            let where_missing = |y: f64, term: f64| if y.is_nan() { term } else { 0.0 };
            let common =
                sum_by(panel.col_as_slice(j), &uncertainties[group * z.len()..], where_missing);
            let absent = sum_by(panel.col_as_slice(j), z, where_missing);
            self.cross[(j, group)] += common;
            self.squares[j] += common + absent * cluster.noise[j];
        }
    }
}
