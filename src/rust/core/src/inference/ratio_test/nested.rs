//! The fits of one model with `G` and with `G + 1` row clusters.
//!
//! Each also starts from the other, with a cluster split or dissolved. Otherwise their difference
//! would mostly show which of them had the luck to find good groups.

use super::starts::Starts;
use crate::fitting::fit::{Context, Control, Fit, Outcome, Status};
use crate::fitting::grid::Method;
use crate::fitting::task::{RowStart, Task};
use crate::job::Portion;
use crate::likelihood::estep::Posterior;
use crate::likelihood::failure::Failure;
use crate::likelihood::scatter::Scatter;
use crate::model::constraints::{Loadings, Model};
use crate::model::parameters::Parameters;
use crate::model::sizes::Sizes;
use crate::numeric::random::Stream;

/// Each start gets this many iterations, by when most variables have found their groups. Only the
/// best is then finished.
const TRIAL_ITERATIONS: usize = 6;

/// That the rows come from this many `clusters` of the `model`, each with `q` groups.
#[derive(Clone, Copy)]
pub struct Hypothesis {
    pub method: Method,
    pub model: Model,
    pub clusters: usize,
    pub q: usize,
}

pub struct Nested {
    pub null: Fit,
    /// With one more row cluster, unless every such fit was degenerate.
    pub alternative: Option<Fit>,
}

impl Nested {
    /// Twice the gain in log-likelihood. The larger model holds the smaller, so it cannot lose.
    pub fn statistic(&self) -> f64 {
        let gain = |fit: &Fit| fit.score.loglik - self.null.score.loglik;
        2.0 * self.alternative.as_ref().map_or(0.0, gain).max(0.0)
    }
}

impl Hypothesis {
    pub(super) fn fit(self, context: Context, rng: &mut Stream) -> Result<Nested, Failure> {
        let max_iterations = context.control.max_iterations.min(TRIAL_ITERATIONS);
        let trial = Context { control: Control { max_iterations, ..context.control }, ..context };
        let starts = Starts::new(context.data, self.model.loadings == Loadings::Free)?;
        let larger = Self { clusters: self.clusters + 1, ..self };

        let null = self.finish_best(context, self.fresh_trials(trial, &starts, rng))?;
        let mut trials = larger.fresh_trials(trial, &starts, rng);
        trials.extend(larger.split_trials(trial, &null.parameters, &starts, rng));
        let alternative = larger.finish_best(context, trials).ok();

        let fewer =
            alternative.iter().flat_map(|fit| self.dissolved_trials(trial, &fit.parameters));
        let is_ahead = |fit: &Fit| fit.score.loglik > null.score.loglik + context.control.tolerance;
        let ahead = fewer.filter(|trial| trial.as_ref().is_ok_and(is_ahead)).collect();
        let null = self.finish_best(context, ahead).unwrap_or(null);
        context.check_cancelled().map(|()| Nested { null, alternative })
    }

    fn model(self) -> Model {
        self.model.for_clusters(self.clusters)
    }

    fn fresh_trials(self, context: Context, starts: &Starts, rng: &mut Stream) -> Vec<Outcome> {
        let (clusters, n) = (self.clusters, context.data.n);
        let trial = |labels: Vec<usize>| {
            let posterior =
                (0..n * clusters).map(|at| f64::from(labels[at % n] == at / n)).collect();
            let task = Task {
                clusters,
                models: vec![self.model()],
                sizes: Sizes::Exact(vec![vec![self.q; clusters]]),
                starts: vec![RowStart { rows: (0..n).collect(), posterior }],
                anchored: true,
                brisk: true,
            };
            let portion = Portion::new(context.monitor, 0.0);
            let result = self.method.fit(context, &task, &task.models, portion).remove(0);
            let failure = result.attempts.iter().find_map(|attempt| attempt.score.err());
            let best = result.best(context.control.criterion).cloned();
            best.ok_or(failure.unwrap_or(Failure::Cancelled))
        };
        starts.partitions(clusters, rng).into_iter().map(trial).collect()
    }

    /// From a fit with one cluster fewer, each of whose clusters is cut in two in turn.
    fn split_trials(
        self,
        context: Context,
        fewer: &Parameters,
        starts: &Starts,
        rng: &mut Stream,
    ) -> Vec<Outcome> {
        let (data, new) = (context.data, self.clusters - 1);
        let before = Posterior::of(data, fewer);
        let labels = before.labels(data.n);
        let trial = |cut: usize| {
            let mut posterior = Posterior::zeros(data, self.clusters);
            for (i, k) in starts.split(&labels, cut, new, rng).into_iter().enumerate() {
                posterior.set(i, k, 1.0);
            }
            if self.model.has_heavy_tails() {
                posterior = posterior.with_tail_weights(|i| before.tail_weight(i));
            }
            let mut parameters = fewer.clone();
            parameters.clusters.push(fewer.clusters[cut].clone());
            let scatters = Scatter::collect(data, &posterior, &parameters)?;
            self.method.refit(context, self.model(), scatters, parameters)
        };
        (0..new).map(trial).collect()
    }

    /// From a fit with one cluster more, each of whose clusters is given up in turn.
    fn dissolved_trials(self, context: Context, more: &Parameters) -> Vec<Outcome> {
        let trial = |dissolved: usize| {
            let mut parameters = more.clone();
            parameters.clusters.remove(dissolved);
            self.resume(context, parameters)
        };
        (0..more.clusters.len()).map(trial).collect()
    }

    /// The best of the `trials` that does not collapse on its way to the maximum.
    fn finish_best(self, context: Context, trials: Vec<Outcome>) -> Outcome {
        let mut outcome = Err(trials
            .iter()
            .find_map(|trial| trial.as_ref().err().copied())
            .unwrap_or(Failure::Emptied));
        let mut fits = Vec::from_iter(trials.into_iter().flatten());
        fits.sort_by(|a, b| b.score.loglik.total_cmp(&a.score.loglik));
        for fit in fits {
            let is_finished = fit.score.status == Status::Converged;
            outcome = if is_finished { Ok(fit) } else { self.resume(context, fit.parameters) };
            if outcome.is_ok() {
                break;
            }
        }
        outcome
    }

    fn resume(self, context: Context, parameters: Parameters) -> Outcome {
        self.method.refit(context, self.model(), context.scatters(&parameters)?, parameters)
    }
}
