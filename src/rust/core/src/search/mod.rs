//! A stronger optimiser than the paper's, which spends its effort on the promising models.
//!
//! Pilot models survey `q` and the starts. All models then try the leaders' solutions, those near
//! the top are refined, and the best is refined the longest.

mod climb;
mod columns;
mod effort;
mod explorer;
mod geometry;
mod rows;
mod seeds;

use crate::fit::Context;
use crate::grid::{Cell, Task};
use crate::model::Model;
use crate::parameters::Parameters;
pub use climb::refit;
pub use columns::column_membership;
use effort::Effort;
use explorer::Explorer;

pub fn fit_task(context: Context, task: &Task, models: &[Model], share: f64) -> Vec<Cell> {
    let effort = Effort::new(context, task.clusters);
    let explorers =
        models.iter().map(|&model| Explorer::new(context, task, effort, model)).collect();
    let mut team = Team { context, effort, explorers, share };
    let pilots = pilots(context, models);
    team.stage(0.35, |explorer| {
        if effort.thorough || pilots.contains(&explorer.model) {
            explorer.survey();
            explorer.refine(effort.brief);
        }
    });
    team.share_solutions(0.25);
    let best = team.best_merit();
    team.stage(0.25, |explorer| {
        if explorer.merit() == best {
            explorer.refine(effort.long);
        }
    });
    team.share_solutions(0.1);
    let cells = context.data.run_fits(team.explorers, Explorer::finish);
    context.monitor.advance(0.05 * share);
    cells
}

/// The most flexible model with shared groups, and the most flexible without.
fn pilots(context: Context, models: &[Model]) -> Vec<Model> {
    let flexibility = |model: &&Model| model.degrees_of_freedom(context.data.p, &[1, 1]);
    let most_flexible = |shared| {
        models.iter().filter(|model| model.shared_groups == shared).max_by_key(flexibility)
    };
    [true, false].into_iter().filter_map(most_flexible).copied().collect()
}

struct Team<'a> {
    context: Context<'a>,
    effort: Effort,
    explorers: Vec<Explorer<'a>>,
    share: f64,
}

impl<'a> Team<'a> {
    /// Runs `work` for each model. The stage takes about `part` of the task's time.
    fn stage(&mut self, part: f64, work: impl Fn(&mut Explorer<'a>) + Sync + Send) {
        let (monitor, step) =
            (self.context.monitor, self.share * part / self.explorers.len() as f64);
        self.context.data.run_fits(&mut self.explorers, |explorer| {
            work(explorer);
            monitor.advance(step);
        });
    }

    fn best_merit(&self) -> f64 {
        self.explorers.iter().map(Explorer::merit).fold(f64::NEG_INFINITY, f64::max)
    }

    /// Lets each model start from the leaders' solutions, and refines it if that brings it forward.
    fn share_solutions(&mut self, part: f64) {
        let mut ranked: Vec<&Explorer> = self.explorers.iter().collect();
        ranked.sort_by(|a, b| b.merit().total_cmp(&a.merit()));
        let solution =
            |explorer: &Explorer| Some((explorer.model, explorer.best()?.parameters.clone()));
        let count = if self.effort.thorough { 4 } else { 1 };
        let leaders: Vec<(Model, Parameters)> = [true, false]
            .into_iter()
            .flat_map(|shared| {
                let alike =
                    ranked.iter().filter(move |explorer| explorer.model.shared_groups == shared);
                alike.filter_map(|explorer| solution(explorer)).take(count)
            })
            .collect();
        let (best, effort) = (self.best_merit(), self.effort);
        let floor = best - effort.margin;
        self.stage(part, |explorer| {
            let before = explorer.merit();
            explorer.floor = floor;
            if explorer.best().is_some() && before < floor - 2.0 * effort.margin {
                return;
            }
            for (model, parameters) in &leaders {
                if *model != explorer.model {
                    explorer.borrow(parameters);
                }
            }
            if explorer.best().is_none() {
                explorer.survey();
            }
            if effort.brief.most > 1 && explorer.merit() > (before + effort.progress()).max(floor) {
                explorer.refine(effort.brief);
            }
        });
    }
}
