//! Sparse EM, for high-dimensional data, where a row is all but impossible in most clusters.
//!
//! Each cluster scores only the rows in its *active set*, which a full E-step renews from time to
//! time. The likelihood so found rises as the true one does, and is never above it.

use std::ops::Range;

use faer::Mat;

use super::first_cycle::FirstCycle;
use super::members::NEGLIGIBLE;
use super::passes::Passes;
use super::scored_rows::{Rows, ScoredRows};
use crate::data::{Data, PANEL};
use crate::likelihood::estep::{EStep, Posterior, Tally};
use crate::likelihood::failure::Failure;
use crate::likelihood::mstep::Moments;
use crate::likelihood::normalise::{Likelihood, normalise};
use crate::model::parameters::{Cluster, Parameters};
use crate::numeric::kernels::{padded, sum, update_by};

/// The active sets are renewed when the log-likelihood has changed by this much for each row, and
/// for each other cluster in which a renewal must score it. The odds of an excluded row change far
/// faster than a member's, so with many clusters a row may move late.
const DRIFT_PER_ROW: f64 = 0.2;

/// The rows that may belong to one cluster.
struct ActiveSet {
    rows: Vec<usize>,
    /// Their entries, posteriors, tail weights and `f`. Rows beyond them have a posterior of zero.
    panel: Mat<f64>,
    z: Vec<f64>,
    tail_weights: Vec<f64>,
    sums: Vec<f64>,
}

impl ActiveSet {
    fn new(p: usize) -> Self {
        let (rows, z, tail_weights, sums) = Default::default();
        Self { rows, panel: Mat::zeros(0, p), z, tail_weights, sums }
    }

    fn fill(&mut self, data: &Data, rows: Vec<usize>, cluster: &Cluster) {
        if rows == self.rows {
            return;
        }
        let length = padded(rows.len());
        if self.panel.nrows() < length {
            self.panel = Mat::zeros(length, data.p);
        }
        let mut first = 0;
        for run in rows.chunk_by(|a, b| a / PANEL == b / PANEL) {
            let source = &data.panels[run[0] / PANEL];
            let places = Vec::from_iter(run.iter().map(|i| i % PANEL));
            for j in 0..data.p {
                let (column, entries) = (source.col_as_slice(j), self.panel.col_as_slice_mut(j));
                entries[first..].iter_mut().zip(&places).for_each(|(entry, &i)| *entry = column[i]);
            }
            first += run.len();
        }
        self.z.resize(length, 0.0);
        self.tail_weights.resize(if cluster.has_heavy_tails() { length } else { 0 }, 1.0);
        self.sums.resize(length * cluster.q(), 0.0);
        self.rows = rows;
    }

    fn around<'a>(&'a self, cluster: &'a Cluster) -> Rows<'a> {
        Rows { panel: &self.panel, centre: &cluster.mean, count: self.rows.len() }
    }

    fn read(&mut self, posterior: &Posterior, k: usize) {
        self.z.fill(0.0);
        self.z.iter_mut().zip(&self.rows).for_each(|(z, &i)| *z = posterior.get(i, k));
    }
}

pub struct SparseEm<'a> {
    data: &'a Data,
    /// Its densities are those of the last [`Passes::score`].
    estep: EStep<'a>,
    sets: Vec<ActiveSet>,
    /// The log-likelihood when the active sets were last renewed.
    renewed_at: Option<f64>,
    first: FirstCycle,
    second: ScoredRows,
    /// Each row's pull over the size of the cluster in hand.
    shares: Vec<f64>,
}

impl<'a> SparseEm<'a> {
    pub fn suits(data: &Data) -> bool {
        data.dimensions().is_high_dimensional() && data.dimensions().is_large() && !data.has_missing
    }

    pub fn new(data: &'a Data, parameters: &Parameters) -> Self {
        let q = parameters.sizes();
        Self {
            data,
            estep: EStep::new(data, parameters),
            sets: q.iter().map(|_| ActiveSet::new(data.p)).collect(),
            renewed_at: None,
            first: FirstCycle::new(data, q.len()),
            second: ScoredRows::default(),
            shares: Vec::new(),
        }
    }

    /// Scores the rows, after renewing the active sets if that is due.
    fn rescore(&mut self, parameters: &Parameters) -> Likelihood {
        let Some(renewed_at) = self.renewed_at else { return self.draw_up(parameters) };
        let likelihood = self.score_enrolled(parameters);
        let drift = (likelihood.loglik - renewed_at).abs() / self.data.total_weight;
        let allowed = DRIFT_PER_ROW * (self.sets.len() - 1).max(1) as f64;
        if drift < allowed { likelihood } else { self.draw_up(parameters) }
    }

    fn draw_up(&mut self, parameters: &Parameters) -> Likelihood {
        let Self { data, estep, sets, .. } = self;
        self.renewed_at = Some(estep.rerun(parameters).loglik);
        for (k, (set, cluster)) in sets.iter_mut().zip(&parameters.clusters).enumerate() {
            let may_belong = |&i: &usize| estep.posterior.get(i, k) > NEGLIGIBLE * data.weights[i];
            set.fill(data, (0..data.n).filter(may_belong).collect(), cluster);
        }
        self.score_enrolled(parameters)
    }

    fn score_enrolled(&mut self, parameters: &Parameters) -> Likelihood {
        let EStep { densities, posterior, .. } = &mut self.estep;
        posterior.panels.iter_mut().for_each(|panel| panel.fill(f64::NEG_INFINITY));
        for (k, ActiveSet { rows, panel, z, tail_weights, sums }) in
            self.sets.iter_mut().enumerate()
        {
            densities[k].evaluate(&parameters.clusters[k], panel, sums, z, tail_weights);
            rows.iter().zip(&*z).for_each(|(&i, &log_density)| posterior.set(i, k, log_density));
            for (&i, &weight) in rows.iter().zip(&*tail_weights) {
                posterior.tail_weights[i / PANEL][(i % PANEL, k)] = weight;
            }
        }
        let mut likelihood = Likelihood::default();
        for (panel, weights) in posterior.panels.iter_mut().zip(self.data.weights.chunks(PANEL)) {
            normalise(panel, weights, &mut likelihood);
        }
        self.sets.iter_mut().enumerate().for_each(|(k, set)| set.read(posterior, k));
        likelihood
    }
}

impl Passes for SparseEm<'_> {
    fn score(&mut self, parameters: &Parameters) -> Likelihood {
        self.estep.update_densities(parameters);
        self.rescore(parameters)
    }

    fn relocate(
        &mut self,
        parameters: &mut Parameters,
        moments: &mut [Moments],
    ) -> Result<(), Failure> {
        self.first.reset();
        for (k, ActiveSet { panel, z, tail_weights, .. }) in self.sets.iter().enumerate() {
            self.first.add_rows(k, panel, z, tail_weights);
        }
        let locations = self.first.conclude(self.data.total_weight)?;
        // Once no row is in doubt, they cease to move.
        if !locations.are_those_of(parameters) {
            locations.write(parameters);
            self.rescore(parameters);
        }
        for (k, (set, cluster)) in self.sets.iter().zip(&parameters.clusters).enumerate() {
            let size = sum(&set.z);
            if size <= 0.0 {
                return Err(Failure::Emptied);
            }
            self.shares.clear();
            self.shares.extend(set.z.iter().map(|z| z / size));
            update_by(&mut self.shares, &set.tail_weights, |share, weight| share * weight);
            moments[k].size = size;
            let (rows, betas) = (set.around(cluster), self.estep.densities[k].uncertainty.values());
            self.second.take(k, rows, (&self.shares, &set.sums), (cluster, betas), &mut moments[k]);
        }
        Ok(())
    }

    fn choose(&mut self, block: Range<usize>, fit: (&[Cluster], &[Moments]), wishes: &mut [u32]) {
        self.second.choose(block, |k| self.sets[k].around(&fit.0[k]), fit, wishes);
    }

    fn posterior(&self) -> &Posterior {
        &self.estep.posterior
    }

    fn verify(&mut self, parameters: &Parameters) -> Option<Likelihood> {
        Some(self.draw_up(parameters))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::Table;
    use crate::model::covariance::Covariance;

    const P: usize = 6;

    fn mixture(means: [f64; 2]) -> Parameters {
        let cluster = |mean| Cluster {
            proportion: 0.5,
            mean: vec![mean; P],
            groups: (0..P).map(|j| j % 2).collect(),
            loadings: vec![1.0; P],
            factor: Covariance::diagonal(&[0.5, 1.0], false),
            noise: vec![1.0; P],
            nu: f64::INFINITY,
        };
        Parameters { clusters: means.map(cluster).into() }
    }

    /// Two panels of rows around 0 and 20 in turn, with one row at 9.
    fn rows() -> Data {
        let centre = |i: usize| if i == 250 { 9.0 } else { 20.0 * (i % 2) as f64 };
        let values = Vec::from_iter((0..300 * P).map(|at| centre(at % 300) + (at as f64).sin()));
        let table = Table { values: &values, rows: 300, columns: &Vec::from_iter(0..P) };
        Data::uncentred(table).with_weights((0..300).map(|i| f64::from(i % 3)).collect())
    }

    #[test]
    fn active_sets_are_renewed_after_a_leap() {
        let (data, before, after) = (rows(), mixture([0.0, 20.0]), mixture([20.0, 0.0]));
        let mut passes = SparseEm::new(&data, &before);
        for parameters in [&before, &after] {
            let full = EStep::new(&data, parameters).run(parameters).loglik;
            assert!((passes.score(parameters).loglik - full).abs() < 1e-7);
            assert_eq!(passes.sets.iter().map(|set| set.rows.len()).sum::<usize>(), 200);
        }
    }

    #[test]
    fn a_row_that_was_passed_over_is_found_by_verifying() {
        let (data, before) = (rows(), mixture([0.0, 20.0]));
        let mut after = before.clone();
        // One cluster gains about what the other loses, so that the active sets stay.
        after.clusters[0].factor = Covariance::diagonal(&[0.3, 0.6], false);
        after.clusters[1].factor = Covariance::diagonal(&[0.9, 1.6], false);
        let mut passes = SparseEm::new(&data, &before);
        passes.score(&before);
        let full = EStep::new(&data, &after).run(&after).loglik;
        assert!(passes.score(&after).loglik < full - 1.0);
        assert!((passes.verify(&after).unwrap().loglik - full).abs() < 1e-7);
    }
}
