//! An iterated local search, which finds higher maxima than the paper's algorithm and spends its
//! effort on the promising models.
//!
//! The most flexible models, the *pilots*, first try each `q` and each start: the *survey*. All
//! models then try the best solutions so far, those near the top are refined, and the best is
//! refined the longest. On tall data all that happens on a sample of the rows, and each model is
//! then maximised on the whole from what it found there.
//!
//! Some terms recur. A *climb* is an ascent to a local maximum. A *sweep* visits each variable once
//! and moves it to its best group. A *seed* is a proposed grouping, which *settles* by sweeps while
//! the rows stay in their clusters. A *shake* splits and merges groups at random. A fit's *merit*
//! is its criterion, and a model is *in the running* while its merit is near enough to the best to
//! be worth more work.

mod climb;
mod columns;
mod crossover;
mod effort;
mod explorer;
mod geometry;
pub mod held;
mod leap;
mod partition;
mod scatter_source;
mod seeder;
mod subsets;
mod team;

use rand::RngExt;

use crate::data::Data;
use crate::fitting::fit::Context;
use crate::fitting::result::ModelResult;
use crate::fitting::task::Task;
use crate::job::Portion;
use crate::model::constraints::Model;
use crate::numeric::random::stream;
pub use climb::refit;
pub use columns::column_membership;
pub use effort::is_frugal;
use team::Team;

pub fn fit_task(
    context: Context,
    task: &Task,
    models: &[Model],
    mut portion: Portion,
) -> Vec<ModelResult> {
    task.announce(context, "gathering the rows");
    let mut team = Team::new(context, context, task, models);
    if let Some(data) = &sample(context, task.clusters) {
        let mut scouts = Team::new(Context { data, ..context }, context, task, models);
        scouts.explore(models, portion.split(0.25));
        team.follow(&scouts, portion.split(0.7));
    } else {
        team.explore(models, portion.split(0.9));
    }
    team.finish(portion)
}

/// Random rows that are enough to explore on, if the data has far more.
fn sample(Context { data, control, .. }: Context, clusters: usize) -> Option<Data> {
    let enough = (20 * data.p * clusters).max(10_000);
    let mut rng = stream(control.seed, &[]);
    let is_drawn = |&i: &usize| data.weights[i] > 0.0 && rng.random_range(0..data.n) < enough;
    (data.n > 3 * enough).then(|| data.subset(&Vec::from_iter((0..data.n).filter(is_drawn))))
}
