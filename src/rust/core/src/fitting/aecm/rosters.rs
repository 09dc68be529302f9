//! The E-steps of wide data, where a row is all but impossible in most clusters.
//!
//! Each cluster scores only the rows on its roster, which a full E-step draws up from time to time.
//! This is sparse EM: its likelihood rises as the true one does, and is never above it.

use faer::Mat;

use super::first_cycle::FirstCycle;
use super::members::NEGLIGIBLE;
use super::passes::{Gathered, Passes};
use super::second_cycle::SecondCycle;
use crate::data::{Data, PANEL};
use crate::likelihood::estep::{EStep, Posterior, Tally};
use crate::likelihood::failure::Failure;
use crate::likelihood::normalise::{Likelihood, normalise};
use crate::model::parameters::Parameters;
use crate::numeric::kernels::padded;

/// The rosters last until the log-likelihood has moved by this much for each row. A row's log-odds
/// have then moved by a few units, and those of a row that is left out are below -23.
const DRIFT_PER_ROW: f64 = 1.0;

/// The rows that may belong to one cluster.
struct Roster {
    rows: Vec<usize>,
    /// Their cells, posteriors and `f`. Rows beyond them have a posterior of zero.
    panel: Mat<f64>,
    z: Vec<f64>,
    sums: Vec<f64>,
}

impl Roster {
    fn new(p: usize) -> Self {
        Self { rows: Vec::new(), panel: Mat::zeros(0, p), z: Vec::new(), sums: Vec::new() }
    }

    fn enrol(&mut self, data: &Data, rows: Vec<usize>, q: usize) {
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
                let (column, cells) = (source.col_as_slice(j), self.panel.col_as_slice_mut(j));
                cells[first..].iter_mut().zip(&places).for_each(|(cell, &i)| *cell = column[i]);
            }
            first += run.len();
        }
        self.z.resize(length, 0.0);
        self.sums.resize(length * q, 0.0);
        self.rows = rows;
    }

    fn read(&mut self, posterior: &Posterior, k: usize) {
        self.z.fill(0.0);
        self.z.iter_mut().zip(&self.rows).for_each(|(z, &i)| *z = posterior.get(i, k));
    }
}

pub struct Rosters<'a> {
    data: &'a Data,
    estep: EStep<'a>,
    rosters: Vec<Roster>,
    /// The log-likelihood at which they were drawn up.
    drawn_at: Option<f64>,
    first: FirstCycle,
    second: SecondCycle,
}

impl<'a> Rosters<'a> {
    pub fn suit(data: &Data) -> bool {
        data.is_wide() && data.is_large() && !data.has_missing
    }

    pub fn new(data: &'a Data, parameters: &Parameters) -> Self {
        let q = parameters.sizes();
        Self {
            data,
            estep: EStep::new(data, parameters),
            rosters: q.iter().map(|_| Roster::new(data.p)).collect(),
            drawn_at: None,
            first: FirstCycle::new(data, q.len()),
            second: SecondCycle::new(data, &q),
        }
    }

    fn draw_up(&mut self, parameters: &Parameters) -> Likelihood {
        let Self { data, estep, rosters, .. } = self;
        self.drawn_at = Some(estep.run(parameters).loglik);
        for (k, (roster, cluster)) in rosters.iter_mut().zip(&parameters.clusters).enumerate() {
            let may_belong = |&i: &usize| estep.posterior.get(i, k) > NEGLIGIBLE * data.weights[i];
            roster.enrol(data, (0..data.n).filter(may_belong).collect(), cluster.q());
        }
        self.score_enrolled(parameters)
    }

    /// With the densities as they stand.
    fn score_enrolled(&mut self, parameters: &Parameters) -> Likelihood {
        let EStep { densities, posterior, .. } = &mut self.estep;
        posterior.panels.iter_mut().for_each(|panel| panel.fill(f64::NEG_INFINITY));
        for (k, Roster { rows, panel, z, sums }) in self.rosters.iter_mut().enumerate() {
            densities[k].evaluate(&parameters.clusters[k], panel, sums, z);
            rows.iter().zip(&*z).for_each(|(&i, &log_density)| posterior.set(i, k, log_density));
        }
        let mut likelihood = Likelihood::default();
        for (panel, weights) in posterior.panels.iter_mut().zip(self.data.weights.chunks(PANEL)) {
            normalise(panel, weights, &mut likelihood);
        }
        self.rosters.iter_mut().enumerate().for_each(|(k, roster)| roster.read(posterior, k));
        likelihood
    }
}

impl Passes for Rosters<'_> {
    fn score(&mut self, parameters: &Parameters) -> Likelihood {
        let Some(drawn_at) = self.drawn_at else { return self.draw_up(parameters) };
        self.estep.update_densities(parameters);
        let likelihood = self.score_enrolled(parameters);
        let drift = (likelihood.loglik - drawn_at).abs() / self.data.total_weight;
        if drift < DRIFT_PER_ROW { likelihood } else { self.draw_up(parameters) }
    }

    fn relocate(&mut self, parameters: &mut Parameters) -> Result<Gathered<'_>, Failure> {
        self.first.reset();
        for (k, Roster { panel, z, .. }) in self.rosters.iter().enumerate() {
            self.first.add_rows(k, panel, z);
        }
        let locations = self.first.conclude(self.data.total_weight)?;
        // Once no row is in doubt, they cease to move.
        if !locations.are_those_of(parameters) {
            locations.write(parameters);
            self.score_enrolled(parameters);
        }
        self.second.reset();
        for (k, Roster { panel, z, sums, .. }) in self.rosters.iter().enumerate() {
            self.second.add_rows(k, &parameters.clusters[k], panel, z, sums);
        }
        Ok((&self.second, &self.estep.densities))
    }

    fn verify(&mut self, parameters: &Parameters) -> Option<Likelihood> {
        Some(self.draw_up(parameters))
    }
}
