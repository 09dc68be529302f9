//! The searches of one task, one for each model, and the stages in which they exchange solutions.

use super::effort::Effort;
use super::explorer::{Explorer, TaskSetup, Work};
use crate::fitting::fit::Context;
use crate::fitting::result::ModelResult;
use crate::fitting::task::{Task, held_scatters};
use crate::job::Portion;
use crate::model::constraints::Model;
use crate::model::parameters::Parameters;
use crate::numeric::labels::argmax;

pub struct Team<'a> {
    context: Context<'a>,
    task: &'a Task,
    effort: Effort,
    explorers: Vec<Explorer<'a>>,
}

impl<'a> Team<'a> {
    pub fn new(context: Context<'a>, whole: Context<'a>, task: &'a Task, models: &[Model]) -> Self {
        let (data, effort) = (context.data, Effort::new(context, task));
        // A failure is not lost: each model's survey meets it again and records it.
        let is_held = models.iter().all(|&model| context.holds_rows(model, task.clusters));
        let held = is_held.then(|| held_scatters(data, task.clusters).ok());
        let setup =
            TaskSetup { context, whole, task, effort, held: held.flatten().map(Into::into) };
        let explorer = |&model| Explorer::new(setup.clone(), model);
        Self { context, task, effort, explorers: models.iter().map(explorer).collect() }
    }

    pub fn explore(&mut self, models: &[Model], mut portion: Portion<'a>) {
        let (effort, pilots) = (self.effort, pilots(self.context, models));
        let surveys =
            |explorer: &Explorer| effort.is_thorough() || pilots.contains(&explorer.model);
        self.stage("surveying q", portion.split(0.25), surveys, Explorer::survey);
        let is_refined = |explorer: &Explorer| !effort.is_frugal() && explorer.best().is_some();
        self.stage("surveying q", portion.split(0.2), is_refined, |one| one.refine(effort.brief));
        self.share_solutions(portion.split(0.35));
        let leader = self.refine_leader(portion.split(0.6));
        self.share_solutions(portion.split(0.7));
        // Another model may have become the best by starting from this solution, and needs refining
        // too.
        if !effort.is_thorough() && self.leader() != leader {
            self.refine_leader(portion);
        }
    }

    /// Starts each model from what `scouts` found on a sample. The best goes first, so that the
    /// rest can stop early.
    pub fn follow(&mut self, scouts: &Team, portion: Portion<'a>) {
        self.task.announce(self.context, "fitting all rows");
        self.deal(portion, |_| true);
        let mut order = Vec::from_iter(scouts.explorers.iter().enumerate());
        order.sort_by(|a, b| b.1.merit().total_cmp(&a.1.merit()));
        for (position, scout) in order {
            let floor = self.floor();
            let explorer = &mut self.explorers[position];
            explorer.floor = floor;
            let _ = explorer.take_up(scout.best().map(|fit| &fit.parameters));
            drop(explorer.portion.split(1.0));
        }
        let floor = self.floor();
        self.explorers.iter_mut().for_each(|explorer| explorer.floor = floor);
    }

    pub fn finish(mut self, portion: Portion<'a>) -> Vec<ModelResult> {
        self.task.announce(self.context, "finishing");
        self.deal(portion, Explorer::is_in_the_running);
        self.context.data.run_fits(self.explorers, Explorer::finish)
    }

    fn leader(&self) -> Model {
        self.explorers[argmax(self.explorers.iter().map(Explorer::merit))].model
    }

    /// Below this criterion a model is out of the running.
    fn floor(&self) -> f64 {
        let best = self.explorers.iter().map(Explorer::merit).fold(f64::NEG_INFINITY, f64::max);
        best - self.effort.margin
    }

    fn refine_leader(&mut self, portion: Portion<'a>) -> Model {
        let (leader, effort) = (self.leader(), self.effort);
        let leads = |explorer: &Explorer| explorer.model == leader;
        self.stage("refining the best model", portion, leads, |explorer| {
            explorer.refine(effort.long)?;
            if effort.is_thorough() { explorer.begin_again(effort.long) } else { Ok(()) }
        });
        leader
    }

    /// Lets each model start from the leaders' solutions, and refines it if that brings it forward.
    fn share_solutions(&mut self, portion: Portion<'a>) {
        let (leaders, floor, effort) = (self.lenders(), self.floor(), self.effort);
        self.explorers.iter_mut().for_each(|explorer| explorer.floor = floor);
        let may_catch_up = |explorer: &Explorer| {
            explorer.best().is_none() || effort.may_catch_up(explorer.merit(), floor)
        };
        self.stage("comparing the models", portion, may_catch_up, |explorer| {
            let before = explorer.merit();
            let own = explorer.model;
            let mut others = Vec::from_iter(leaders.iter().filter(|(model, _)| *model != own));
            if effort.is_frugal() {
                others.sort_by_key(|(model, _)| model.shared_groups != own.shared_groups);
            }
            for (_, parameters) in others {
                if !effort.is_frugal() || may_catch_up(explorer) {
                    explorer.borrow(parameters)?;
                }
            }
            if explorer.best().is_none() {
                explorer.survey()?;
            }
            if effort.brief.most > 1 && explorer.merit() > (before + effort.progress()).max(floor) {
                explorer.refine(effort.brief)?;
            }
            Ok(())
        });
    }

    /// The best solutions with shared groups, and the best without.
    fn lenders(&self) -> Vec<(Model, Parameters)> {
        let mut ranked: Vec<&Explorer> = self.explorers.iter().collect();
        ranked.sort_by(|a, b| b.merit().total_cmp(&a.merit()));
        let solution =
            |explorer: &&Explorer| Some((explorer.model, explorer.best()?.parameters.clone()));
        let best_of_kind = |shared| {
            let alike =
                ranked.iter().filter(move |explorer| explorer.model.shared_groups == shared);
            alike.filter_map(solution).take(self.effort.lenders)
        };
        [true, false].into_iter().flat_map(best_of_kind).collect()
    }

    /// Runs `work` for each model that `takes_part`.
    fn stage(
        &mut self,
        name: &str,
        portion: Portion<'a>,
        takes_part: impl Fn(&Explorer<'a>) -> bool,
        work: impl Fn(&mut Explorer<'a>) -> Work + Sync + Send,
    ) {
        self.task.announce(self.context, name);
        self.deal(portion, &takes_part);
        let busy = self.explorers.iter_mut().filter(|explorer| takes_part(explorer));
        self.context.data.run_fits(busy, |explorer| {
            // After a cancellation each later stage ends at once too, and nobody reads the result.
            let _ = work(explorer);
            drop(explorer.portion.split(1.0));
        });
    }

    /// Divides a stage's progress among the models that take part.
    fn deal(&mut self, portion: Portion<'a>, takes_part: impl Fn(&Explorer<'a>) -> bool) {
        let busy =
            Vec::from_iter(self.explorers.iter_mut().filter(|explorer| takes_part(explorer)));
        let parts = portion.divide(busy.len());
        busy.into_iter().zip(parts).for_each(|(explorer, part)| explorer.portion = part);
    }
}

/// The most flexible model with shared groups, and the most flexible without.
fn pilots(context: Context, models: &[Model]) -> Vec<Model> {
    let flexibility = |model: &&Model| model.degrees_of_freedom(context.data.p, &[1, 1]);
    let most_flexible = |shared| {
        models.iter().filter(|model| model.shared_groups == shared).max_by_key(flexibility)
    };
    [true, false].into_iter().filter_map(most_flexible).copied().collect()
}
