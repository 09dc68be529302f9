//! A quick pass over all models, for rows whose clusters are all known.
//!
//! One pilot finds groups that the clusters share, and another finds groups of their own, on a
//! sample of the rows. Every model takes over a pilot's groups, and only the best is taken to its
//! maximum.

use super::climb::Climb;
use super::seeder::{Seeder, Settled};
use crate::data::Data;
use crate::fitting::collapse;
use crate::fitting::fit::{Context, Score, Status};
use crate::fitting::result::{Attempt, ModelResult};
use crate::fitting::task::{Task, held_scatters};
use crate::job::Portion;
use crate::likelihood::estep::EStep;
use crate::likelihood::failure::Failure;
use crate::likelihood::scatter::{Scatter, Scatters};
use crate::model::constraints::{FactorVariance, Model};
use crate::model::parameters::Parameters;
use crate::numeric::labels::{argmax, counts};

/// The size of the sample on which the groups are found, and its fewest rows from each cluster.
const SAMPLE: usize = 800;
const FEWEST_OF_A_CLUSTER: usize = 20;

/// A pilot's sweeps end when one gains less log-likelihood than this for each variable, which is
/// far less than BIC charges for one more group.
const SLACK: f64 = 0.05;

pub fn fit_task(
    context: Context,
    task: &Task,
    models: &[Model],
    mut portion: Portion,
) -> Vec<ModelResult> {
    assert!(!models.iter().any(|model| model.has_heavy_tails()), "held rows have normal tails");
    let mut results = vec![ModelResult::default(); models.len()];
    let sample = sample(context.data, task.clusters);
    let thin = Context { data: sample.as_ref().unwrap_or(context.data), ..context };
    let gather = |data| held_scatters(data, task.clusters).map(Scatters::from);
    let (whole, candidates) = rayon::join(
        || gather(context.data),
        || Ok(candidates(thin, task, models, gather(thin.data)?, portion.split(0.7))),
    );
    let (whole, candidates) = match whole.and_then(|whole| Ok((whole, candidates?))) {
        Ok(parts) => parts,
        Err(failure) => {
            results
                .iter_mut()
                .for_each(|result| result.record(vec![1; task.clusters], Err(failure)));
            return results;
        }
    };
    let held = (!context.data.has_missing).then(|| whole.clone());
    let mut scored = context.data.run_fits(candidates, |(position, mut parameters)| {
        let sound =
            collapse::check(thin.data, context.control.min_size, models[position], &parameters);
        Scatter::update_locations(&whole, &mut parameters);
        let score =
            sound.and_then(|()| score(context, models[position], held.as_ref(), &parameters));
        (position, parameters, score)
    });
    let merit =
        |score: &Result<Score, _>| score.map_or(f64::MIN, |s| s.by(context.control.criterion));
    scored.sort_by(|a, b| merit(&b.2).total_cmp(&merit(&a.2)));
    let mut has_winner = false;
    for (position, parameters, score) in scored {
        let q = parameters.sizes();
        if has_winner || score.is_err() {
            results[position].attempts.push(Attempt { q, score });
        } else {
            let climb = Climb::in_full(context, models[position], held.clone());
            let outcome = climb.start(whole.clone(), parameters, portion.split(0.5));
            has_winner = outcome.is_ok();
            results[position].record(q, outcome);
        }
    }
    results.iter_mut().for_each(|result| result.condense(context.control.criterion));
    results
}

/// Evenly spaced rows of each cluster, if there are more than enough. They lose their weights, which
/// would make a sample's noise pass for groups.
fn sample(data: &Data, clusters: usize) -> Option<Data> {
    let labels = Vec::from_iter(data.known_classes.iter().map(|label| label.unwrap_or(0)));
    let sizes = counts(&labels, clusters);
    let mut seen = vec![0; clusters];
    let is_taken = |&i: &usize| {
        let (size, before) = (sizes[labels[i]], seen[labels[i]]);
        let wanted = (SAMPLE * size / data.n).max(FEWEST_OF_A_CLUSTER);
        seen[labels[i]] += 1;
        (before + 1) * wanted / size > before * wanted / size
    };
    let rows = (data.n > SAMPLE).then(|| Vec::from_iter((0..data.n).filter(is_taken)))?;
    Some(data.subset(&rows).with_weights(vec![1.0; rows.len()]))
}

/// A lower bound on what the model can reach.
fn score(
    context: Context,
    model: Model,
    held: Option<&Scatters>,
    parameters: &Parameters,
) -> Result<Score, Failure> {
    context.check_cancelled()?;
    let likelihood = match held {
        Some(scatters) => Scatter::held_likelihood(scatters, parameters),
        None => EStep::new(context.data, parameters).run(parameters),
    };
    let score = context.score(model, &parameters.sizes(), likelihood, 0, Status::Dropped);
    score.icl.is_finite().then_some(score).ok_or(Failure::Numerical)
}

/// Parameters for each model, by its position. A pilot has them for every `q` that it tried.
fn candidates(
    context: Context,
    task: &Task,
    models: &[Model],
    scatters: Scatters,
    mut portion: Portion,
) -> Vec<(usize, Parameters)> {
    let slack = SLACK * context.data.p as f64;
    let seeder = |model: Model, slack| Seeder::new(context, model, slack, scatters.clone());
    // A shared `D` keeps a pilot sound where a gene is silent in a whole cluster.
    let pilot_of = |model: Model| {
        let factor_variance = FactorVariance::Separate;
        Model { factor_variance, shared_noise: true, isotropic: false, ..model }
            .for_clusters(task.clusters)
    };
    let mut pilots = Vec::from_iter(models.iter().map(|&model| pilot_of(model)));
    pilots.sort_by_key(|pilot| pilot.shared_groups);
    pilots.dedup();
    let work = pilots.iter().zip(portion.split(0.6).divide(pilots.len()));
    let ladders = context.data.run_fits(work, |(&pilot, portion)| {
        ladder(context, task, pilot, &seeder(pilot, slack), portion)
    });
    let work = models.iter().enumerate().zip(portion.divide(models.len()));
    let found = context.data.run_fits(work, |((position, &model), _portion)| {
        let pilot = pilots.iter().position(|&pilot| pilot == pilot_of(model)).expect("as above");
        let Ladder { rungs, best, mixed } = &ladders[pilot];
        let found = if model == pilots[pilot] {
            Vec::from_iter(rungs.iter().chain([mixed]).map(|rung| rung.parameters.clone()))
        } else {
            let source =
                &if model.allows_unequal_sizes() { mixed } else { &rungs[*best] }.parameters;
            let seeder = seeder(model, f64::INFINITY);
            vec![seeder.settle(seeder.adapted(source, &source.sizes())).parameters]
        };
        found.into_iter().map(move |parameters| (position, parameters))
    });
    found.into_iter().flatten().collect()
}

struct Ladder {
    /// With the same `q` in every cluster.
    rungs: Vec<Settled>,
    best: usize,
    /// The best of those, improved by letting each cluster take its own best `q`.
    mixed: Settled,
}

/// Goes up the values of `q`, each from the groups of the one before, until two in a row are no
/// better. One that has collapsed is no better, though its likelihood rises with every group.
fn ladder(
    context: Context,
    task: &Task,
    model: Model,
    seeder: &Seeder,
    mut portion: Portion,
) -> Ladder {
    let start = vec![1; task.clusters];
    let mut rungs = vec![seeder.settle(seeder.hierarchical(&start).swap_remove(0))];
    let is_sound = |rung: &Settled| {
        collapse::check(context.data, context.control.min_size, model, &rung.parameters).is_ok()
    };
    // A pilot that is unsound from the start may still find groups for the models that are sound.
    let can_collapse = is_sound(&rungs[0]);
    let merit = |rung: &Settled| {
        if can_collapse && !is_sound(rung) { f64::NEG_INFINITY } else { seeder.merit(rung) }
    };
    let (mut merits, mut best, mut q) = (vec![seeder.merit(&rungs[0])], 0, 1);
    while let Some(wider) = task.sizes.widened(q).filter(|_| rungs.len() < best + 3) {
        if context.monitor.is_cancelled() {
            break;
        }
        q = wider;
        let sizes = task.sizes.capped(model, &vec![q; task.clusters], &seeder.rows());
        if sizes == rungs[rungs.len() - 1].parameters.sizes() {
            break;
        }
        rungs.push(seeder.settle(seeder.adapted(&rungs[rungs.len() - 1].parameters, &sizes)));
        merits.push(merit(&rungs[rungs.len() - 1]));
        best = argmax(merits.iter().copied());
        drop(portion.split(0.15));
    }
    let sound = (0..rungs.len()).filter(|&k| k == best || merits[k] > f64::NEG_INFINITY);
    Ladder { mixed: seeder.best(sound.map(|k| rungs[k].clone()).collect(), true), rungs, best }
}
