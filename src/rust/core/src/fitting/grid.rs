//! The grid of row clusters, models and `q`.

use std::iter::from_fn;

use crate::data::Dimensions;
use crate::fitting::fit::{Context, Outcome};
use crate::fitting::result::ModelResult;
use crate::fitting::task::{RowStart, Task};
use crate::fitting::{aecm, search};
use crate::job::{Inbox, Portion};
use crate::likelihood::scatter::Scatter;
use crate::model::constraints::Model;
use crate::model::parameters::Parameters;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// The published algorithm, for binary loadings and independent factors.
    Aecm,
    Search,
    /// The search cut down to one quick pass, for rows whose clusters are all known, with normal
    /// tails.
    Held,
}

impl Method {
    /// Whether a task's models get the same fits when each is run as a task of its own. They do not
    /// in the search, where models exchange solutions, nor on high-dimensional or very tall data,
    /// where a model that is behind the best is stopped early.
    pub fn can_part_models(self, dimensions: Dimensions) -> bool {
        self == Self::Aecm && !dimensions.is_high_dimensional() && !dimensions.is_very_tall()
    }

    /// Whether the method is so quick on such data that slow starting values would dominate its
    /// time.
    pub fn is_frugal(self, dimensions: Dimensions) -> bool {
        self == Self::Search && search::is_frugal(dimensions)
    }

    /// A result for each of the `models`, in the engine's coordinates.
    pub(crate) fn fit(
        self,
        context: Context,
        task: &Task,
        models: &[Model],
        portion: Portion,
    ) -> Vec<ModelResult> {
        match self {
            Self::Aecm => aecm::fit_task(context, task, models, portion),
            Self::Held => search::held::fit_task(context, task, models, portion),
            Self::Search => search::fit_task(context, task, models, portion),
        }
    }

    /// Fits again from the `parameters` of an earlier fit, with the rows as the `scatters` have them.
    pub(crate) fn refit(
        self,
        context: Context,
        model: Model,
        scatters: Vec<Scatter>,
        parameters: Parameters,
    ) -> Outcome {
        match self {
            Self::Aecm => aecm::refit(context, model, scatters, parameters),
            Self::Search | Self::Held => search::refit(context, model, scatters, parameters),
        }
    }
}

/// Fits every task, and returns a result for each of its models.
pub fn fit_grid(context: Context, method: Method, tasks: &[Task]) -> Vec<Vec<ModelResult>> {
    let total = total_effort(tasks);
    let run =
        |task| fit_task(context, method, task, Portion::new(context.monitor, effort(task) / total));
    // The last tasks are the longest: starting with them keeps all threads busy to the end.
    let mut results = context.data.run_fits(tasks.iter().rev(), run);
    results.reverse();
    results
}

/// As [`fit_grid`], for `tasks` whose `starts` the caller is still making, one task's after another.
/// One thread stays idle until the last have come, so that the caller's counts among the threads.
pub fn fit_grid_as_started(
    context: Context,
    method: Method,
    tasks: &[Task],
    starts: &Inbox<Vec<RowStart>>,
) -> Vec<Vec<ModelResult>> {
    let total = total_effort(tasks);
    let run = |(position, starts): (usize, _)| {
        let task = Task { starts, ..tasks[position].clone() };
        fit_task(context, method, &task, Portion::new(context.monitor, effort(&task) / total))
    };
    let (late, mut results) = rayon::join(
        || context.data.run_fits(starts.rest(context.monitor).into_iter().rev(), run),
        || Vec::from_iter(from_fn(|| starts.next_early(context.monitor)).map(run)),
    );
    results.extend(late.into_iter().rev());
    results
}

fn effort(task: &Task) -> f64 {
    (task.clusters.pow(2) * task.models.len()) as f64
}

fn total_effort(tasks: &[Task]) -> f64 {
    tasks.iter().map(effort).sum()
}

fn fit_task(context: Context, method: Method, task: &Task, portion: Portion) -> Vec<ModelResult> {
    let mut models = Vec::new();
    let positions: Vec<usize> = (task.models.iter())
        .map(|model| {
            let model = model.for_clusters(task.clusters);
            models.iter().position(|&seen| seen == model).unwrap_or_else(|| {
                models.push(model);
                models.len() - 1
            })
        })
        .collect();
    let results = method.fit(context, task, &models, portion);
    let published = results
        .into_iter()
        .zip(&models)
        .map(|(result, &model)| result.published(model, context.data));
    let results: Vec<ModelResult> = published.collect();
    // Results for high-dimensional data are large, so they are copied only if a model is repeated.
    if results.len() == positions.len() {
        return results;
    }
    positions.into_iter().map(|at| results[at].clone()).collect()
}
