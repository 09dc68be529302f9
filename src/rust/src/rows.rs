//! The functions that R calls for the row stage.

use extendr_api::prelude::*;
use mfabiclust_core::rows::{
    self, Discriminant, Habit, Plan, Projection, Resolution, Resolutions, Screening, Shape, View,
};
use mfabiclust_core::{Job, JobError, Matrix, on_threads};

use crate::read::{count, field, indices, items, with_table};
use crate::{Delivery, Handle, guarded, write};

fn numbers(list: &Robj, name: &str) -> Vec<f64> {
    field(list, name).as_real_vector().expect("a double vector")
}

fn matrix(list: &Robj, name: &str) -> Matrix {
    let (shape, values) = (field(list, name), numbers(list, name));
    Matrix::from_fn(shape.nrows(), shape.ncols(), |i, j| values[i + j * shape.nrows()])
}

fn view(data: &Robj) -> View {
    let shape = match field(data, "shape").as_str() {
        Some("dense") => Shape::Dense,
        Some("sparse") => Shape::Sparse,
        _ => Shape::Plain,
    };
    let (rows, weights) = (indices(&field(data, "rows")), numbers(data, "weights"));
    with_table(data, |table| View::new(table, &rows, &weights, shape))
}

fn start(
    data: &Robj,
    settings: &Robj,
    work: impl FnOnce(&View, Plan) -> Delivery + Send + 'static,
) -> Result<Robj, JobError> {
    let (view, seed) = (view(data), count(&field(settings, "seed")) as u64);
    let clusters = Vec::from_iter(indices(&field(settings, "G")).iter().map(|last| last + 1));
    let job = Job::start(count(&field(settings, "threads")), move |monitor| {
        work(&view, Plan { clusters: &clusters, seed, monitor })
    })?;
    Ok(Handle::new(Some(job)).into())
}

fn write_resolutions(Resolutions { projection, scores, found }: Resolutions) -> Robj {
    let one = |Resolution { rule, labels, separation, modularity, score }| {
        let rule = list!(weights = write::matrix(&rule.weights), biases = rule.biases);
        let labels = write::indices(&labels);
        list!(
            rule = rule,
            labels = labels,
            separation = separation,
            modularity = modularity,
            score = score
        )
    };
    let Projection { loadings, offsets } = projection;
    Robj::from(list!(
        projection = list!(loadings = write::matrix(&loadings), offsets = offsets),
        scores = write::matrix(&scores),
        found = List::from_values(Vec::from_iter(found.into_iter().map(one)))
    ))
}

#[extendr]
fn start_screening(data: Robj, settings: Robj) -> List {
    guarded(|| {
        start(&data, &settings, |view, plan| {
            let Screening { evidence, shared } = rows::screen(view, plan);
            Box::new(move || list!(evidence = evidence, shared = shared).into())
        })
    })
}

#[extendr]
fn start_resolutions(data: Robj, settings: Robj) -> List {
    guarded(|| {
        start(&data, &settings, |view, plan| {
            let resolutions = rows::resolve(view, plan);
            Box::new(move || write_resolutions(resolutions))
        })
    })
}

#[extendr]
fn start_stability(data: Robj, settings: Robj, partitions: Robj, resamples: Robj) -> List {
    guarded(|| {
        let partitions = Vec::from_iter(items(&partitions).iter().map(indices));
        let resamples = indices(&resamples);
        start(&data, &settings, move |view, plan| {
            let stays = rows::stays(view, plan, &partitions, &resamples);
            Box::new(move || {
                Vec::from_iter(
                    stays.into_iter().flatten().map(|parts| f64::from(parts) / rows::CERTAIN),
                )
                .into()
            })
        })
    })
}

#[extendr]
fn row_posterior(data: Robj, projection: Robj, rule: Robj) -> List {
    guarded(|| {
        let (loadings, offsets) =
            (matrix(&projection, "loadings"), numbers(&projection, "offsets"));
        let rule =
            Discriminant { weights: matrix(&rule, "weights"), biases: numbers(&rule, "biases") };
        let view = view(&data);
        let posterior = || rule.posterior(&Projection { loadings, offsets }, &view);
        Ok(write::matrix(&on_threads(1, posterior)?))
    })
}

#[extendr]
fn atypical(fitted: Robj, new: Robj, clusters: Robj) -> List {
    guarded(|| {
        let labels = |data: &Robj| indices(&field(data, "labels"));
        let habit =
            with_table(&fitted, |table| Habit::learn(table, &labels(&fitted), count(&clusters)));
        Ok(with_table(&new, |table| habit.atypical(table, &labels(&new))).into())
    })
}

extendr_module! {
    mod rows;
    fn start_screening;
    fn start_resolutions;
    fn start_stability;
    fn row_posterior;
    fn atypical;
}
