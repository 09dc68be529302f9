//! What every fit shares: its settings and its result.

use crate::data::Data;
use crate::fitting::collapse;
use crate::job::Monitor;
use crate::likelihood::estep::Posterior;
use crate::likelihood::failure::Failure;
use crate::likelihood::normalise::Likelihood;
use crate::likelihood::scatter::Scatter;
use crate::model::constraints::Model;
use crate::model::parameters::Parameters;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Criterion {
    Bic,
    Icl,
    /// BIC with a charge for choosing the groups, which grows with their number.
    Ebic,
}

impl Criterion {
    pub(crate) const ALL: [Self; 3] = [Self::Bic, Self::Icl, Self::Ebic];
}

#[derive(Clone, Copy, Debug)]
pub struct Control {
    /// On the log-likelihood; zero runs all iterations.
    pub tolerance: f64,
    pub max_iterations: usize,
    /// The fewest rows for a cluster with groups or variances of its own.
    pub min_size: f64,
    pub criterion: Criterion,
    pub seed: u64,
}

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub data: &'a Data,
    pub control: Control,
    pub monitor: &'a Monitor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Converged,
    IterationLimit,
    /// It was left unfinished, so its likelihood is a lower bound.
    Dropped,
}

impl std::fmt::Display for Status {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(match self {
            Self::Converged => "converged",
            Self::IterationLimit => "reached itmax",
            Self::Dropped => "dropped: behind a better fit",
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Score {
    pub loglik: f64,
    pub bic: f64,
    pub icl: f64,
    pub ebic: f64,
    pub iterations: usize,
    pub status: Status,
}

impl Score {
    pub fn by(&self, criterion: Criterion) -> f64 {
        match criterion {
            Criterion::Bic => self.bic,
            Criterion::Icl => self.icl,
            Criterion::Ebic => self.ebic,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Fit {
    pub parameters: Parameters,
    /// The log-likelihood after each iteration.
    pub trace: Vec<f64>,
    pub score: Score,
}

pub type Outcome = Result<Fit, Failure>;

impl Context<'_> {
    pub(crate) fn check_cancelled(&self) -> Result<(), Failure> {
        if self.monitor.is_cancelled() { Err(Failure::Cancelled) } else { Ok(()) }
    }

    /// Whether to leave hopeless fits unfinished. A tolerance of zero asks for every iteration.
    pub(crate) fn economises(&self) -> bool {
        self.data.dimensions().is_large() && self.control.tolerance > 0.0
    }

    /// Whether the scatters stay as they are. Tail weights change even where no row can move.
    pub(crate) fn holds_rows(&self, model: Model, clusters: usize) -> bool {
        self.data.is_held(clusters) && !model.has_heavy_tails()
    }

    /// The scatters under the posterior that `parameters` give.
    pub(crate) fn scatters(&self, parameters: &Parameters) -> Result<Vec<Scatter>, Failure> {
        self.check_cancelled()?;
        Scatter::collect(self.data, &Posterior::of(self.data, parameters), parameters)
    }

    /// What the criterion subtracts from twice the log-likelihood, apart from ICL's entropy.
    pub(crate) fn penalty(&self, model: Model, q: &[usize]) -> f64 {
        let (n, p) = (self.data.total_weight, self.data.p);
        match self.control.criterion {
            Criterion::Bic | Criterion::Icl => model.penalty(n, p, q),
            Criterion::Ebic => model.extended_penalty(n, p, q),
        }
    }

    /// The criterion of a fit, and minus infinity for a failure, which so never wins.
    pub(crate) fn merit(&self, outcome: &Outcome) -> f64 {
        outcome.as_ref().map_or(f64::NEG_INFINITY, |fit| fit.score.by(self.control.criterion))
    }

    /// Scores the end of an optimisation, unless it is degenerate.
    pub(crate) fn conclude(
        &self,
        model: Model,
        parameters: Parameters,
        trace: Vec<f64>,
        likelihood: Likelihood,
        status: Status,
    ) -> Outcome {
        collapse::check(self.data, self.control.min_size, model, &parameters)?;
        let score = self.score(model, &parameters.sizes(), likelihood, trace.len(), status);
        score.icl.is_finite().then_some(Fit { parameters, trace, score }).ok_or(Failure::Numerical)
    }

    pub(crate) fn score(
        &self,
        model: Model,
        q: &[usize],
        Likelihood { loglik, entropy }: Likelihood,
        iterations: usize,
        status: Status,
    ) -> Score {
        let (n, p) = (self.data.total_weight, self.data.p);
        let bic = 2.0 * loglik - model.penalty(n, p, q);
        let ebic = 2.0 * loglik - model.extended_penalty(n, p, q);
        Score { loglik, bic, icl: bic - 2.0 * entropy, ebic, iterations, status }
    }
}
