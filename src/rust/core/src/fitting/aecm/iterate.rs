//! The AECM loop. An iteration is at most two passes over the rows, and on complete data allocates nothing.

use super::first_cycle::FirstCycle;
use super::regroup::Regrouper;
use super::second_cycle::SecondCycle;
use super::shortcut::Shortcut;
use crate::fitting::fit::{Context, Outcome, Status};
use crate::likelihood::estep::{EStep, Scored, Tally};
use crate::likelihood::failure::Failure;
use crate::likelihood::normalise::Likelihood;
use crate::likelihood::scatter::Scatter;
use crate::model::constraints::Model;
use crate::model::parameters::Parameters;

/// Fits from starting `parameters` and the `scatters` of the starting posteriors.
pub fn fit(
    context: Context,
    model: Model,
    scatters: &[Scatter],
    parameters: Parameters,
) -> Outcome {
    let control = context.control;
    let mut state = State::new(context, model, parameters);
    let mut trace = Vec::with_capacity(64);
    state.regrouper.take_scatters(scatters, &state.parameters);
    let mut likelihood = state.finish_iteration(f64::NEG_INFINITY);
    let status = loop {
        trace.push(likelihood.loglik);
        if has_converged(&trace, control.tolerance) {
            break Status::Converged;
        } else if trace.len() >= control.max_iterations {
            break Status::IterationLimit;
        }
        context.check_cancelled()?;
        let before = likelihood.loglik;
        likelihood = state.iterate(likelihood)?;
        // No step can lower the likelihood, so a fall means that rounding has taken over.
        if likelihood.loglik < before - 1e-8 * (before.abs() + context.data.total_weight) {
            return Err(Failure::Numerical);
        }
    };
    trace.shrink_to_fit();
    context.conclude(model, state.parameters, trace, likelihood, status)
}

/// Fits again from the parameters of an earlier fit.
pub fn refit(context: Context, model: Model, mut parameters: Parameters) -> Outcome {
    let scatters = context.scatters(&parameters)?;
    Scatter::update_locations(&scatters, &mut parameters);
    fit(context, model, &scatters, parameters)
}

/// Whether Aitken's estimate of the final log-likelihood has settled.
fn has_converged(trace: &[f64], tolerance: f64) -> bool {
    let &[.., a, b, c, d] = trace else { return false };
    let limit = |a: f64, b: f64, c: f64| b + (c - b) / (1.0 - (c - b) / (b - a));
    let change = (limit(b, c, d) - limit(a, b, c)).abs();
    // The estimate is undefined when the trace is flat, but also when it climbs in equal steps.
    if change.is_nan() { (d - c).abs() < tolerance } else { change < tolerance }
}

struct State<'a> {
    context: Context<'a>,
    model: Model,
    parameters: Parameters,
    estep: EStep<'a>,
    first: Vec<FirstCycle>,
    second: Vec<SecondCycle>,
    shortcut: Shortcut,
    regrouper: Regrouper,
}

impl<'a> State<'a> {
    fn new(context: Context<'a>, model: Model, parameters: Parameters) -> Self {
        let (data, q) = (context.data, parameters.sizes());
        let chunks = data.chunks().len();
        Self {
            context,
            model,
            estep: EStep::new(data, &parameters),
            first: vec![FirstCycle::new(data, q.len()); chunks],
            second: vec![SecondCycle::new(data, &q); chunks],
            shortcut: Shortcut::new(data.p, &q),
            regrouper: Regrouper::new(&parameters),
            parameters,
        }
    }

    fn iterate(&mut self, before: Likelihood) -> Result<Likelihood, Failure> {
        let rows = self.context.data.total_weight;
        let (proportions, means) = FirstCycle::locations(&mut self.first, rows)?;
        let clusters = &mut self.parameters.clusters;
        self.shortcut.update(clusters, &self.estep.densities, proportions, means);
        for (k, cluster) in clusters.iter_mut().enumerate() {
            cluster.proportion = proportions[k];
            cluster.mean.copy_from_slice(means.col_as_slice(k));
        }
        self.score_again();
        let tally = SecondCycle::total(&mut self.second);
        self.regrouper.take_tally(tally, &self.parameters, &self.estep.densities)?;
        Ok(self.finish_iteration(before.loglik))
    }

    /// The second cycle's M-step, with the paper's guard: the old groups stay if the new do worse.
    fn finish_iteration(&mut self, before: f64) -> Likelihood {
        self.regrouper.maximise(self.model, self.context.data, &mut self.parameters);
        let after = self.score();
        if after.loglik < before && self.regrouper.restore_groups(&mut self.parameters) {
            return self.score();
        }
        after
    }

    /// The second cycle's E-step.
    fn score_again(&mut self) {
        let (data, parameters) = (self.context.data, &self.parameters);
        if let Some((posterior, sums)) = self.estep.only_panel() {
            let (panel, tally) = (&data.panels[0], &mut self.second[0]);
            if self.shortcut.apply(panel, &data.weights, posterior) {
                tally.reset();
                let scored = Scored { panel, posterior, sums, parameters };
                return tally.add_complete(scored, &self.shortcut.offsets);
            }
        }
        self.estep.rerun_with(parameters, &mut self.second);
    }

    fn score(&mut self) -> Likelihood {
        self.estep.run_with(&self.parameters, &mut self.first)
    }
}
