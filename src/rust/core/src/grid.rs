//! The grid of row clusters, models and `q`.

use crate::data::Data;
use crate::estep::Posterior;
use crate::fit::{Context, Criterion, Failure, Fit, Outcome, Score};
use crate::model::Model;
use crate::scatter::Scatter;
use crate::sizes::Sizes;
use crate::{aecm, search};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// The published algorithm, for binary loadings and independent factors.
    Aecm,
    Search,
}

/// Starting posteriors for some of the rows. The first E-step places the others.
#[derive(Clone, Debug)]
pub struct RowStart {
    pub rows: Vec<usize>,
    /// Column-major, with a column per row cluster.
    pub posterior: Vec<f64>,
}

impl RowStart {
    pub(crate) fn scatters(&self, context: Context) -> Result<Vec<Scatter>, Failure> {
        context.check_cancelled()?;
        let data = context.data;
        let mut posterior = Posterior::zeros(data, self.posterior.len() / self.rows.len());
        for (k, column) in self.posterior.chunks_exact(self.rows.len()).enumerate() {
            for (&i, z) in self.rows.iter().zip(column) {
                posterior.set(i, k, z * data.weights[i]);
            }
        }
        Scatter::of_start(data, &posterior)
    }
}

/// The fits for one number of row clusters. A task's result does not depend on the other tasks, so
/// tasks may run in different processes.
#[derive(Clone, Debug)]
pub struct Task {
    pub clusters: usize,
    pub models: Vec<Model>,
    pub sizes: Sizes,
    pub starts: Vec<RowStart>,
    /// Whether the starts are the user's, so that the search may move rows but not begin afresh.
    pub anchored: bool,
}

/// One model at one `q`.
#[derive(Clone, Debug, PartialEq)]
pub struct Attempt {
    pub q: Vec<usize>,
    pub score: Result<Score, Failure>,
}

/// One model at one number of row clusters: all that was tried, and the winners' parameters.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Cell {
    pub attempts: Vec<Attempt>,
    /// The best fit by BIC, and the best by ICL where that is another.
    pub winners: Vec<Fit>,
}

impl Cell {
    pub(crate) fn record(&mut self, q: Vec<usize>, outcome: Outcome) {
        let score = outcome.as_ref().map(|fit| fit.score).map_err(|&failure| failure);
        self.attempts.push(Attempt { q, score });
        self.add_winners(outcome);
    }

    pub(crate) fn absorb(&mut self, other: Self) {
        self.attempts.extend(other.attempts);
        self.add_winners(other.winners);
    }

    fn add_winners(&mut self, candidates: impl IntoIterator<Item = Fit>) {
        self.winners.extend(candidates);
        let best = [Criterion::Bic, Criterion::Icl].map(|criterion| self.best_position(criterion));
        let mut positions = 0..;
        self.winners.retain(|_| best.contains(&positions.next()));
    }

    /// Puts a later state of a winner in its place.
    pub(crate) fn replace(&mut self, old: &Fit, new: Fit) {
        self.attempts.retain(|attempt| attempt.score != Ok(old.score));
        self.winners.retain(|winner| winner.score != old.score);
        self.record(new.parameters.sizes(), Ok(new));
    }

    /// Keeps the best attempt at each `q`, and the winners.
    pub(crate) fn condense(&mut self, criterion: Criterion) {
        let is_winner =
            |attempt: &Attempt| self.winners.iter().any(|fit| attempt.score == Ok(fit.score));
        let merit = |attempt: &Attempt| {
            attempt.score.map_or(f64::NEG_INFINITY, |score| score.by(criterion))
        };
        self.attempts.sort_by(|a, b| a.q.cmp(&b.q).then(merit(b).total_cmp(&merit(a))));
        self.attempts.dedup_by(|next, kept| next.q == kept.q && (next == kept || !is_winner(next)));
    }

    pub fn best(&self, criterion: Criterion) -> Option<&Fit> {
        self.best_position(criterion).map(|position| &self.winners[position])
    }

    fn best_position(&self, criterion: Criterion) -> Option<usize> {
        let merits = self.winners.iter().map(|fit| fit.score.by(criterion));
        (!self.winners.is_empty()).then(|| crate::labels::argmax(merits))
    }

    /// Puts the winners in the user's coordinates and in their conventional form.
    fn published(mut self, model: Model, data: &Data) -> Self {
        let publish = |fit: Fit| Fit {
            parameters: fit.parameters.shifted(1.0, &data.centre).normalised(model),
            ..fit
        };
        self.winners = self.winners.into_iter().map(publish).collect();
        self
    }
}

/// Fits every task, and returns a cell for each of its models.
pub fn fit_grid(context: Context, method: Method, tasks: &[Task]) -> Vec<Vec<Cell>> {
    let effort = |task: &Task| (task.clusters.pow(2) * task.models.len()) as f64;
    let total: f64 = tasks.iter().map(effort).sum();
    let run = |task| fit_task(context, method, task, effort(task) / total);
    // The last tasks are the longest: starting with them keeps all threads busy to the end.
    let mut cells = context.data.run_fits(tasks.iter().rev(), run);
    cells.reverse();
    cells
}

fn fit_task(context: Context, method: Method, task: &Task, share: f64) -> Vec<Cell> {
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
    let cells = match method {
        Method::Aecm => aecm::fit_task(context, task, &models, share),
        Method::Search => search::fit_task(context, task, &models, share),
    };
    let published =
        cells.into_iter().zip(&models).map(|(cell, &model)| cell.published(model, context.data));
    let cells: Vec<Cell> = published.collect();
    // The cells of wide data are too large to copy without need.
    if cells.len() == positions.len() {
        return cells;
    }
    positions.into_iter().map(|at| cells[at].clone()).collect()
}
