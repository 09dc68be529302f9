//! One ascent to a local maximum: sweeps over the variables in turn with E-steps over the rows.

use super::columns::Columns;
use crate::fitting::fit::{Context, Fit, Outcome, Status};
use crate::likelihood::estep::EStep;
use crate::likelihood::normalise::Likelihood;
use crate::likelihood::scatter::Scatter;
use crate::model::constraints::Model;
use crate::model::parameters::Parameters;

pub struct Climb<'a> {
    pub context: Context<'a>,
    pub model: Model,
    pub tolerance: f64,
    /// The BIC to beat. A climb is dropped if `optimism` times its expected gain falls short of it.
    pub bar: f64,
    pub optimism: f64,
}

impl<'a> Climb<'a> {
    /// A climb to the user's tolerance, whatever it reaches.
    pub fn in_full(context: Context<'a>, model: Model) -> Self {
        Self {
            context,
            model,
            tolerance: context.control.tolerance,
            bar: f64::NEG_INFINITY,
            optimism: 1.0,
        }
    }

    /// Scatters that are given away are let go before the next are made: on wide data they are as
    /// large as the data.
    pub fn start(&self, scatters: impl AsRef<[Scatter]>, parameters: Parameters) -> Outcome {
        self.context.check_cancelled()?;
        let mut estep = EStep::new(self.context.data, &parameters);
        let parameters = self.maximise(scatters.as_ref(), parameters);
        drop(scatters);
        let likelihood = estep.run(&parameters);
        self.run(estep, parameters, likelihood, vec![likelihood.loglik])
    }

    pub fn resume(&self, Fit { parameters, trace, .. }: Fit) -> Outcome {
        let mut estep = EStep::new(self.context.data, &parameters);
        let likelihood = estep.run(&parameters);
        self.run(estep, parameters, likelihood, trace)
    }

    fn run(
        &self,
        mut estep: EStep,
        mut parameters: Parameters,
        mut likelihood: Likelihood,
        mut trace: Vec<f64>,
    ) -> Outcome {
        let needed = 0.5 * (self.bar + self.context.penalty(self.model, &parameters.sizes()));
        let status = loop {
            if let Some(status) = self.verdict(&trace, needed) {
                break status;
            }
            self.context.check_cancelled()?;
            let scatters = Scatter::collect(self.context.data, &estep.posterior, &parameters)?;
            let proposal = self.maximise(&scatters, parameters.clone());
            let reached = estep.run(&proposal);
            // Rounding, and the approximate scatter of wide data with missing cells, can cost a little.
            if reached.loglik >= likelihood.loglik {
                (parameters, likelihood) = (proposal, reached);
            } else {
                estep.run(&parameters);
            }
            trace.push(likelihood.loglik);
        };
        self.context.conclude(self.model, parameters, trace, likelihood, status)
    }

    /// The more rows there are to a variable, the more sweeps an E-step is worth.
    fn maximise(&self, scatters: &[Scatter], parameters: Parameters) -> Parameters {
        let data = self.context.data;
        let sweeps = (data.n / (16 * data.p * scatters.len())).clamp(1, 10);
        let mut columns = Columns::new(self.context, self.model, scatters, parameters);
        columns.improve(sweeps, self.tolerance);
        columns.parameters
    }

    fn verdict(&self, trace: &[f64], needed: f64) -> Option<Status> {
        let at_limit = trace.len() >= self.context.control.max_iterations;
        if let &[.., a, b, c] = trace {
            // The rest of a geometric series at the present rate.
            let rate = if b > a { ((c - b) / (b - a)).min(0.95) } else { 0.0 };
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

/// Fits again from the parameters of an earlier fit.
pub fn refit(context: Context, model: Model, parameters: Parameters) -> Outcome {
    let scatters = context.scatters(&parameters)?;
    Climb::in_full(context, model).start(scatters, parameters)
}
