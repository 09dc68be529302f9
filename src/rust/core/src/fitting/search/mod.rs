//! A stronger optimiser than the paper's, which spends its effort on the promising models.
//!
//! Pilot models survey `q` and the starts. All models then try the leaders' solutions, those near
//! the top are refined, and the best is refined the longest. On tall data all that happens on a
//! sample of the rows, and each model then climbs on the whole from what it found there.

mod climb;
mod columns;
mod crossover;
mod effort;
mod explorer;
mod geometry;
mod partition;
mod seeder;
mod subsets;

use rand::RngExt;

use crate::data::Data;
use crate::fitting::cell::Cell;
use crate::fitting::fit::Context;
use crate::fitting::task::Task;
use crate::model::constraints::Model;
use crate::model::parameters::Parameters;
use crate::numeric::labels::argmax;
use crate::numeric::random::stream;
pub use climb::refit;
pub use columns::column_membership;
use effort::Effort;
use explorer::Explorer;

pub fn fit_task(context: Context, task: &Task, models: &[Model], share: f64) -> Vec<Cell> {
    let mut team = Team::new(context, context, task, models, share);
    if let Some(data) = &sample(context, task.clusters) {
        let mut scouts = Team::new(Context { data, ..context }, context, task, models, 0.3 * share);
        scouts.explore(models);
        team.follow(&scouts);
    } else {
        team.explore(models);
    }
    let cells = context.data.run_fits(team.explorers, Explorer::finish);
    context.monitor.advance(0.05 * share);
    cells
}

/// Random rows that are enough to explore on, if the data has far more.
fn sample(Context { data, control, .. }: Context, clusters: usize) -> Option<Data> {
    let enough = (20 * data.p * clusters).max(10_000);
    let mut rng = stream(control.seed, &[]);
    let is_drawn = |&i: &usize| data.weights[i] > 0.0 && rng.random_range(0..data.n) < enough;
    (data.n > 3 * enough).then(|| data.subset(&Vec::from_iter((0..data.n).filter(is_drawn))))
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
    fn new(
        context: Context<'a>,
        whole: Context<'a>,
        task: &'a Task,
        models: &[Model],
        share: f64,
    ) -> Self {
        let effort = Effort::new(context, task.clusters);
        let explorer = |&model| Explorer::new(context, whole, task, effort, model);
        Self { context, effort, explorers: models.iter().map(explorer).collect(), share }
    }

    fn explore(&mut self, models: &[Model]) {
        let (effort, pilots) = (self.effort, pilots(self.context, models));
        self.stage(0.35, |explorer| {
            if effort.thorough || pilots.contains(&explorer.model) {
                explorer.survey();
                explorer.refine(effort.brief);
            }
        });
        self.share_solutions(0.25);
        let leader = self.refine_leader(0.25);
        self.share_solutions(0.1);
        // A model that has overtaken the leader with its solution has not had its own turn yet.
        if !effort.thorough && self.leader() != leader {
            self.refine_leader(0.0);
        }
    }

    fn leader(&self) -> Model {
        self.explorers[argmax(self.explorers.iter().map(Explorer::merit))].model
    }

    fn refine_leader(&mut self, part: f64) -> Model {
        let (leader, Effort { long, thorough, .. }) = (self.leader(), self.effort);
        self.stage(part, |explorer| {
            if explorer.model == leader {
                explorer.refine(long);
                if thorough {
                    explorer.begin_again(long);
                }
            }
        });
        leader
    }

    /// Takes up what `scouts` found on a sample, the best first, so that the rest can stop early.
    fn follow(&mut self, scouts: &Team) {
        let mut order = Vec::from_iter(scouts.explorers.iter().enumerate());
        order.sort_by(|a, b| b.1.merit().total_cmp(&a.1.merit()));
        for (position, scout) in
            order.into_iter().take_while(|_| !self.context.monitor.is_cancelled())
        {
            let floor = self.best_merit() - self.effort.margin;
            let explorer = &mut self.explorers[position];
            explorer.floor = floor;
            explorer.take_up(scout.best().map(|fit| &fit.parameters));
            self.context.monitor.advance(0.65 * self.share / scouts.explorers.len() as f64);
        }
        let floor = self.best_merit() - self.effort.margin;
        self.explorers.iter_mut().for_each(|explorer| explorer.floor = floor);
    }

    /// Runs `work` for each model. The stage takes about `part` of the task's time.
    fn stage(&mut self, part: f64, work: impl Fn(&mut Explorer<'a>) + Sync + Send) {
        let (monitor, step) =
            (self.context.monitor, self.share * part / self.explorers.len() as f64);
        self.context.data.run_fits(&mut self.explorers, |explorer| {
            if !monitor.is_cancelled() {
                work(explorer);
            }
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
