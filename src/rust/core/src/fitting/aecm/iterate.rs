//! The AECM loop.

use super::passes::{FullPasses, Passes};
use super::regroup::Regrouper;
use super::scored_rows::HeldRows;
use super::sparse_em::SparseEm;
use crate::data::Data;
use crate::fitting::fit::{Context, Fit, Outcome, Score, Status};
use crate::job::Portion;
use crate::likelihood::failure::Failure;
use crate::likelihood::normalise::Likelihood;
use crate::likelihood::nu_step::next_nu;
use crate::likelihood::scatter::Scatter;
use crate::model::constraints::Model;
use crate::model::parameters::Parameters;

/// A fit under way. It can be paused, which frees its working memory, and resumed with the same
/// result.
pub struct Run<'a> {
    context: Context<'a>,
    model: Model,
    /// The scatters under the starting posteriors.
    scatters: &'a [Scatter],
    parameters: Parameters,
    likelihood: Likelihood,
    pub trace: Vec<f64>,
}

impl<'a> Run<'a> {
    pub fn new(
        context: Context<'a>,
        model: Model,
        scatters: &'a [Scatter],
        parameters: Parameters,
    ) -> Self {
        let (likelihood, trace) = (Likelihood::default(), Vec::with_capacity(64));
        Self { context, model, scatters, parameters, likelihood, trace }
    }

    /// Resumes a fit that was paused.
    pub fn resumed(context: Context<'a>, model: Model, scatters: &'a [Scatter], fit: Fit) -> Self {
        let Fit { parameters, trace, score } = fit;
        let likelihood =
            Likelihood { loglik: score.loglik, entropy: 0.5 * (score.bic - score.icl) };
        Self { context, model, scatters, parameters, likelihood, trace }
    }

    pub fn finish(self, mut portion: Portion) -> Outcome {
        self.advance(&mut portion, |_| false)?.conclude()
    }

    /// Iterates to the end, or until it should `pause`.
    pub fn advance(
        mut self,
        portion: &mut Portion,
        pause: impl Fn(&Self) -> bool,
    ) -> Result<Self, Failure> {
        let (context, mut workspace) = (self.context, None);
        while self.status() == Status::Dropped && !pause(&self) {
            context.check_cancelled()?;
            let workspace = workspace.get_or_insert_with(|| Workspace::new(&self));
            let before = self.trace.last().copied();
            self.likelihood = workspace.iterate(self.model, &mut self.parameters, before)?;
            // No step can lower the likelihood, so a fall means that rounding has taken over.
            let least = |before: f64| before - 1e-8 * (before.abs() + context.data.total_weight);
            if before.is_some_and(|before| self.likelihood.loglik < least(before)) {
                return Err(Failure::Numerical);
            }
            self.trace.push(self.likelihood.loglik);
            if self.status() != Status::Dropped {
                self.verify(workspace);
            }
            portion.step();
        }
        Ok(self)
    }

    /// A fit ends on the likelihood of all its rows, and goes on if that has not settled.
    fn verify(&mut self, workspace: &mut Workspace) {
        let passes = workspace.passes.as_mut();
        if let Some(likelihood) = passes.and_then(|passes| passes.verify(&self.parameters)) {
            self.likelihood = likelihood;
            self.trace.pop();
            self.trace.push(likelihood.loglik);
        }
    }

    pub fn visits_rows(&self) -> bool {
        !self.context.holds_rows(self.model, self.scatters.len())
    }

    pub fn score(&self) -> Score {
        let (q, iterations) = (self.parameters.sizes(), self.trace.len());
        self.context.score(self.model, &q, self.likelihood, iterations, self.status())
    }

    pub fn conclude(mut self) -> Outcome {
        let status = self.status();
        self.trace.shrink_to_fit();
        self.context.conclude(self.model, self.parameters, self.trace, self.likelihood, status)
    }

    /// The fit's score if it were to end here.
    fn status(&self) -> Status {
        if has_converged(&self.trace, self.context.control.tolerance) {
            Status::Converged
        } else if self.trace.len() >= self.context.control.max_iterations {
            Status::IterationLimit
        } else {
            Status::Dropped
        }
    }
}

/// Fits again from the `parameters` of an earlier fit, with the rows as the `scatters` have them.
pub fn refit(
    context: Context,
    model: Model,
    scatters: Vec<Scatter>,
    mut parameters: Parameters,
) -> Outcome {
    Scatter::update_locations(&scatters, &mut parameters);
    Run::new(context, model, &scatters, parameters).finish(Portion::new(context.monitor, 0.0))
}

/// Whether Aitken's estimate of the final log-likelihood has settled.
fn has_converged(trace: &[f64], tolerance: f64) -> bool {
    let &[.., a, b, c, d] = trace else { return false };
    let limit = |a: f64, b: f64, c: f64| b + (c - b) / (1.0 - (c - b) / (b - a));
    let change = (limit(b, c, d) - limit(a, b, c)).abs();
    // The estimate is undefined when the trace is flat, but also when it climbs in equal steps.
    if change.is_nan() { (d - c).abs() < tolerance } else { change < tolerance }
}

struct Workspace<'a> {
    data: &'a Data,
    scatters: &'a [Scatter],
    /// `None` if the rows are held, when the scatters say all that there is to know of them.
    passes: Option<Box<dyn Passes + 'a>>,
    regrouper: Regrouper,
}

impl<'a> Workspace<'a> {
    fn new(run: &Run<'a>) -> Self {
        let Run { context, scatters, parameters, trace, .. } = run;
        let data = context.data;
        let passes: Option<Box<dyn Passes>> = if !run.visits_rows() {
            None
        } else if SparseEm::suits(data) {
            Some(Box::new(SparseEm::new(data, parameters)))
        } else {
            Some(Box::new(FullPasses::new(data, parameters)))
        };
        let mut workspace = Self { data, scatters, passes, regrouper: Regrouper::new(parameters) };
        // An iteration begins with what the last E-step of the one before has gathered.
        if !trace.is_empty() {
            workspace.score(parameters);
        }
        workspace
    }

    /// `before` is the log-likelihood so far, and `None` at the start.
    fn iterate(
        &mut self,
        model: Model,
        parameters: &mut Parameters,
        before: Option<f64>,
    ) -> Result<Likelihood, Failure> {
        let old_nu = parameters.nu();
        let Self { data, regrouper, .. } = self;
        if let Some(passes) = self.passes.as_mut().filter(|_| before.is_some()) {
            passes.relocate(parameters, &mut regrouper.moments)?;
            if model.has_heavy_tails() {
                parameters.set_nu(next_nu(data, passes.posterior(), old_nu));
            }
            let choose =
                |block, fit: (&[_], &[_]), wishes: &mut [_]| passes.choose(block, fit, wishes);
            regrouper.maximise(model, data, parameters, choose)?;
        } else {
            let mut rows = HeldRows::new(self.scatters);
            rows.write_moments(parameters, &mut regrouper.moments);
            let choose =
                |block, fit: (&[_], &[_]), wishes: &mut [_]| rows.choose(block, fit, wishes);
            regrouper.maximise(model, data, parameters, choose)?;
        }
        let after = self.score(parameters);
        // The paper's guard: the old groups stay if the new do worse. So does the old `ν`.
        let is_worse = before.is_some_and(|before| after.loglik < before);
        Ok(if is_worse && self.regrouper.restore_groups(parameters) | parameters.set_nu(old_nu) {
            self.score(parameters)
        } else {
            after
        })
    }

    fn score(&mut self, parameters: &Parameters) -> Likelihood {
        match &mut self.passes {
            Some(passes) => passes.score(parameters),
            None => Scatter::held_likelihood(self.scatters, parameters),
        }
    }
}
