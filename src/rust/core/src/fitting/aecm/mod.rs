//! The published algorithm, over the values of `q` of one task.

mod choice;
mod completion;
mod first_cycle;
mod iterate;
mod members;
mod model_fitter;
mod passes;
mod products;
mod pull;
mod race;
mod regroup;
mod scored_rows;
mod second_cycle;
mod shortcut;
mod sparse_em;
mod start;

use crate::fitting::fit::{Context, Criterion};
use crate::fitting::result::ModelResult;
use crate::fitting::task::Task;
use crate::job::Portion;
use crate::model::constraints::Model;
pub use iterate::refit;
use model_fitter::ModelFitter;
use race::Race;
use start::Start;

pub fn fit_task(
    context: Context,
    task: &Task,
    models: &[Model],
    mut portion: Portion,
) -> Vec<ModelResult> {
    task.announce(context, "starting values");
    let starts: Vec<_> = task
        .starts
        .iter()
        .map(|rows| Start::new(context, models, rows.scatters(context)?))
        .collect();
    drop(portion.split(0.05));
    task.announce(context, "fitting each q");
    let has_final = race::has_final(context);
    let last_portion = portion.split(if has_final { 0.2 } else { 0.0 });
    let fitter = |(&model, portion)| ModelFitter::new(context, task, model, &starts, portion);
    let mut fitters = Vec::from_iter(models.iter().zip(portion.divide(models.len())).map(fitter));
    if context.economises() && context.data.dimensions().is_high_dimensional() {
        race_models(context, &mut fitters);
    } else {
        context.data.run_fits(&mut fitters, ModelFitter::run_all_rounds);
    }
    let mut results = Vec::from_iter(fitters.into_iter().map(|fitter| fitter.result));
    if let Some(start) = starts.iter().flatten().next().filter(|_| has_final) {
        task.announce(context, "finishing");
        hold_final(context, models, start, &mut results, last_portion);
    }
    results
}

/// The models take their rounds in step, and one is dropped once it is too far behind to catch up.
/// With many variables they differ by far more than their fits do.
fn race_models(context: Context, fitters: &mut [ModelFitter]) {
    context.data.run_fits(&mut *fitters, ModelFitter::scout);
    while fitters.iter().any(ModelFitter::is_running) {
        let best = |by| fitters.iter().map(|one| one.result.merit(by)).fold(f64::MIN, f64::max);
        let bars = Criterion::ALL.map(best);
        fitters.iter_mut().for_each(|fitter| fitter.drop_if_behind(bars));
        let running = fitters.iter_mut().filter(|fitter| fitter.is_running());
        context.data.run_fits(running, ModelFitter::run_round);
    }
}

/// Finishes the paused fits. One may fail, or lose in ICL, and so let others win: hence the loop.
fn hold_final(
    context: Context,
    models: &[Model],
    start: &Start,
    results: &mut [ModelResult],
    mut portion: Portion,
) {
    loop {
        let scores = Vec::from_iter(results.iter().flat_map(ModelResult::winning_scores));
        let entries = results.iter_mut().zip(models).zip(portion.split(0.9).divide(models.len()));
        let have_run = context.data.run_fits(entries, |((result, &model), portion)| {
            let race = Race::new(context, model, scores.iter().copied());
            race.run_final(result, &start.scatters, portion)
        });
        if !have_run.contains(&true) {
            return;
        }
    }
}
