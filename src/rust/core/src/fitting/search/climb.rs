//! One ascent to a local maximum: sweeps over the variables in turn with E-steps over the rows.

use super::columns::Columns;
use super::leap::extrapolated;
use super::scatter_source::ScatterSource;
use crate::fitting::fit::{Context, Fit, Outcome, Status};
use crate::job::Portion;
use crate::likelihood::normalise::Likelihood;
use crate::likelihood::scatter::{Scatter, Scatters};
use crate::model::constraints::Model;
use crate::model::parameters::Parameters;

/// After this many iterations a climb on large data counts as slow, and tries to extrapolate.
const CREEPING: usize = 24;

/// The same for very tall data, where a climb starts near a maximum and so is slow almost at once.
const CREEPING_IF_VERY_TALL: usize = 6;

/// After an extrapolation, this many iterations let the fast components settle, and as many again
/// measure the direction of the slow ones.
const STRIDE: usize = 3;

/// The highest rate of convergence that is assumed, which keeps the expected total gain finite.
const SLOWEST_RATE: f64 = 0.95;

pub struct Climb<'a> {
    pub context: Context<'a>,
    pub model: Model,
    /// The scatters of rows that cannot move.
    pub held: Option<Scatters>,
    pub tolerance: f64,
    /// The criterion to beat. A climb is dropped if `optimism` times its expected gain falls short
    /// of it.
    pub bar: f64,
    pub optimism: f64,
    /// Whether a variable with no close second-best group is skipped until a row has moved.
    pub is_frugal: bool,
}

impl<'a> Climb<'a> {
    /// A climb to the user's tolerance, whatever it reaches.
    pub fn in_full(context: Context<'a>, model: Model, held: Option<Scatters>) -> Self {
        let tolerance = context.control.tolerance;
        let bar = f64::NEG_INFINITY;
        Self { context, model, held, tolerance, bar, optimism: 1.0, is_frugal: false }
    }

    /// Takes the scatters by value, to free them before the next are made: on high-dimensional data
    /// they are as large as the data.
    pub fn start(&self, scatters: Scatters, parameters: Parameters, portion: Portion) -> Outcome {
        self.context.check_cancelled()?;
        let parameters = self.maximise(&scatters, parameters, &mut None);
        drop(scatters);
        self.run(parameters, Vec::new(), portion)
    }

    pub fn resume(&self, Fit { parameters, trace, .. }: Fit, portion: Portion) -> Outcome {
        self.context.check_cancelled()?;
        self.run(parameters, trace, portion)
    }

    fn run(
        &self,
        mut parameters: Parameters,
        mut trace: Vec<f64>,
        mut portion: Portion,
    ) -> Outcome {
        let mut rows = ScatterSource::new(self.context, self.held.clone(), &parameters);
        let mut contested = None;
        let mut likelihood = rows.score(&parameters);
        if trace.is_empty() {
            trace.push(likelihood.loglik);
        }
        let needed = 0.5 * (self.bar + self.context.penalty(self.model, &parameters.sizes()));
        let is_very_tall = self.context.data.dimensions().is_very_tall();
        let creeping = if is_very_tall { CREEPING_IF_VERY_TALL } else { CREEPING };
        // The parameters `STRIDE` iterations ago, and the position in the trace after the last
        // leap.
        let (mut earlier, mut landed) = (None, 0);
        let status = loop {
            if let Some(status) = self.verdict(&trace[landed..], trace.len(), needed) {
                break status;
            }
            let mut proposal = {
                let (scatters, are_new) = rows.scatters(&parameters)?;
                contested.take_if(|_| are_new || !self.is_frugal);
                self.maximise(&scatters, parameters.clone(), &mut contested)
            };
            proposal.set_nu(rows.next_nu(&parameters));
            let mut reached = rows.score(&proposal);
            if reached.loglik < likelihood.loglik && proposal.set_nu(parameters.nu()) {
                reached = rows.score(&proposal);
            }
            // Rounding, and the approximate scatter of high-dimensional data with missing values,
            // can cost a little.
            if reached.loglik >= likelihood.loglik {
                (parameters, likelihood) = (proposal, reached);
            } else {
                rows.score(&parameters);
            }
            if trace.len() >= creeping && trace.len() % STRIDE == 0 && self.context.economises() {
                match earlier.take() {
                    None => earlier = Some(parameters.clone()),
                    Some(earlier) => {
                        (parameters, likelihood) =
                            leap(&mut rows, &earlier, parameters, likelihood);
                        landed = trace.len();
                    }
                }
            }
            trace.push(likelihood.loglik);
            portion.step();
        };
        self.context.conclude(self.model, parameters, trace, likelihood, status)
    }

    /// The more rows there are to a variable, the more sweeps an E-step is worth.
    fn maximise(
        &self,
        scatters: &[Scatter],
        parameters: Parameters,
        contested: &mut Option<Vec<bool>>,
    ) -> Parameters {
        let data = self.context.data;
        let sweeps = (data.n / (16 * data.p * scatters.len())).clamp(1, 10);
        let mut columns = Columns::new(self.context, self.model, scatters, parameters);
        if let Some(earlier) = contested.take() {
            columns.contested = earlier;
        }
        columns.improve(sweeps, self.tolerance);
        *contested = Some(columns.contested);
        columns.parameters
    }

    /// `trace` has the latest of the `iterations`.
    fn verdict(&self, trace: &[f64], iterations: usize, needed: f64) -> Option<Status> {
        let at_limit = iterations >= self.context.control.max_iterations;
        if let &[.., a, b, c] = trace {
            // The rest of a geometric series at the present rate.
            let rate = if b > a { ((c - b) / (b - a)).min(SLOWEST_RATE) } else { 0.0 };
            // The gains just after a leap shrink quickly, and would make the climb look converged.
            let rate = if trace.len() < iterations { SLOWEST_RATE } else { rate };
            let to_come = (c - b) / (1.0 - rate);
            if to_come < self.tolerance {
                return Some(Status::Converged);
            } else if c + self.optimism * to_come < needed && !at_limit {
                return Some(Status::Dropped);
            }
        }
        at_limit.then_some(Status::IterationLimit)
    }
}

/// Goes on along the path from `earlier` to `now`, twice as far each time, while that gains.
fn leap(
    rows: &mut ScatterSource,
    earlier: &Parameters,
    now: Parameters,
    likelihood: Likelihood,
) -> (Parameters, Likelihood) {
    let mut best = (now.clone(), likelihood);
    for length in (1..=10).map(|doublings| f64::from(1 << doublings)) {
        let Some(further) = extrapolated(earlier, &now, length) else { break };
        let reached = rows.score(&further);
        if reached.loglik > best.1.loglik {
            best = (further, reached);
        } else {
            rows.score(&best.0);
            break;
        }
    }
    best
}

/// Fits again from the `parameters` of an earlier fit, with the rows as the `scatters` have them.
pub fn refit(
    context: Context,
    model: Model,
    scatters: Vec<Scatter>,
    parameters: Parameters,
) -> Outcome {
    let scatters = Scatters::from(scatters);
    let held = context.holds_rows(model, scatters.len()).then(|| scatters.clone());
    Climb::in_full(context, model, held).start(
        scatters,
        parameters,
        Portion::new(context.monitor, 0.0),
    )
}
