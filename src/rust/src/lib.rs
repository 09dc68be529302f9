//! The functions that R calls. They convert, call the core and convert back.
//!
//! R has checked the input. Errors go back as values, `list(error = )` in place of
//! `list(value = )`, because extendr would hand their text to R as a format string.

mod assays;
mod batches;
mod doubts;
mod embedding;
mod genes;
mod lent;
mod partition;
mod read;
mod subtypes;
mod values;
mod write;

use std::sync::Arc;
use std::time::Duration;

use extendr_api::prelude::*;
use mfabiclust_core::{
    self as engine, Context, Data, Dimensions, Inbox, Job, JobError, Parameters, RowStart,
};

/// A job's result, still to be converted: only R's own thread may do that.
type Delivery = Box<dyn FnOnce() -> Robj + Send>;
type Handle = ExternalPtr<Option<Job<Delivery>>>;
type StartsHandle = ExternalPtr<Arc<Inbox<Vec<RowStart>>>>;

fn guarded(work: impl FnOnce() -> Result<Robj, JobError>) -> List {
    match JobError::catch(work).and_then(|result| result) {
        Ok(value) => list!(value = value),
        Err(error) => list!(error = error.to_string()),
    }
}

fn start(
    data: &Robj,
    settings: &Robj,
    work: impl FnOnce(Context) -> Delivery + Send + 'static,
) -> Result<Robj, JobError> {
    let (data, control) = (read::data(data), read::control(settings));
    let threads = read::count(&read::field(settings, "threads"));
    let job = Job::start(threads, move |monitor| work(Context { data: &data, control, monitor }))?;
    Ok(Handle::new(Some(job)).into())
}

/// Applies fitted parameters to the rows of `data`.
fn score<T: Send>(
    data: &Robj,
    fitted: &Robj,
    work: impl FnOnce(&Data, &Parameters) -> T + Send,
) -> Result<T, JobError> {
    let (data, parameters) = (read::with_table(data, Data::uncentred), read::parameters(fitted));
    engine::on_threads(1, move || work(&data, &parameters))
}

/// How the method of the `settings` treats `n` rows of `p` variables.
#[extendr]
fn method_properties(settings: Robj, n: Robj, p: Robj) -> List {
    guarded(|| {
        let method = read::method(&settings);
        let dimensions = Dimensions { n: read::count(&n), p: read::count(&p) };
        let (can_part_models, is_frugal) =
            (method.can_part_models(dimensions), method.is_frugal(dimensions));
        Ok(list!(can_part_models = can_part_models, is_frugal = is_frugal).into())
    })
}

#[extendr]
fn start_grid(data: Robj, tasks: Robj, settings: Robj) -> List {
    guarded(|| {
        let method = read::method(&settings);
        let tasks: Vec<_> = read::items(&tasks).iter().map(read::task).collect();
        start(&data, &settings, move |context| {
            let (results, p) =
                (engine::fit_grid(context, method, &tasks), context.data.variables());
            Box::new(move || write::results(&tasks, results, p))
        })
    })
}

/// As `start_grid`, for tasks without their starts. Those go to the `inbox`, in the tasks' order.
#[extendr]
fn start_waiting_grid(data: Robj, tasks: Robj, settings: Robj) -> List {
    guarded(|| {
        let method = read::method(&settings);
        let tasks: Vec<_> = read::items(&tasks).iter().map(read::task).collect();
        let starts = Arc::new(Inbox::new(tasks.len()));
        let inbox = StartsHandle::new(Arc::clone(&starts));
        let job = start(&data, &settings, move |context| {
            let results = engine::fit_grid_as_started(context, method, &tasks, &starts);
            let p = context.data.variables();
            Box::new(move || write::results(&tasks, results, p))
        })?;
        Ok(list!(job = job, inbox = inbox).into())
    })
}

#[extendr]
fn send_starts(inbox: StartsHandle, starts: Robj) -> List {
    guarded(|| {
        inbox.send(read::starts(&starts));
        Ok(().into())
    })
}

#[extendr]
fn start_bootstrap(data: Robj, fitted: Robj, settings: Robj, count: Robj) -> List {
    guarded(|| {
        let (model, parameters) = (read::fitted_model(&fitted), read::parameters(&fitted));
        let (method, count) = (read::method(&settings), read::count(&count));
        start(&data, &settings, move |context| {
            let bootstrap = engine::bootstrap(context, method, model, parameters, count);
            Box::new(move || write::bootstrap(bootstrap))
        })
    })
}

#[extendr]
fn start_observed_ratio(data: Robj, null: Robj, settings: Robj) -> List {
    guarded(|| {
        let hypothesis = read::hypothesis(&null, &settings);
        start(&data, &settings, move |context| {
            let nested = engine::observed_ratio(context, hypothesis);
            Box::new(move || write::nested(nested))
        })
    })
}

#[extendr]
fn start_replicate_ratios(data: Robj, null: Robj, settings: Robj, numbers: Robj) -> List {
    guarded(|| {
        let (hypothesis, parameters) =
            (read::hypothesis(&null, &settings), read::parameters(&null));
        let numbers = read::counts(&numbers);
        start(&data, &settings, move |context| {
            let statistics = engine::replicate_ratios(context, hypothesis, &parameters, &numbers);
            Box::new(move || write::statistics(statistics))
        })
    })
}

/// Waits a moment, and returns the job's `result` or else its `progress` and `stage`.
#[extendr]
fn poll_job(handle: Handle) -> List {
    guarded(|| {
        let job = (*handle).as_ref().expect("the job has not been stopped");
        Ok(match job.wait(Duration::from_millis(50)) {
            Some(delivery) => list!(result = delivery?()).into(),
            None => list!(progress = job.progress(), stage = job.stage()).into(),
        })
    })
}

/// Cancels the job if it still runs, and waits for its threads.
#[extendr]
fn stop_job(mut handle: Handle) -> List {
    guarded(|| {
        *handle = None;
        Ok(().into())
    })
}

/// glibc keeps freed memory that lies between blocks in use, unless it is asked to hand it back.
#[extendr]
fn release_free_memory() -> List {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        unsafe extern "C" {
            safe fn malloc_trim(spare: usize) -> i32;
        }
        malloc_trim(0);
    }
    list!(value = ())
}

#[extendr]
fn predict(data: Robj, fitted: Robj) -> List {
    guarded(|| score(&data, &fitted, engine::predict).map(write::prediction))
}

#[extendr]
fn factor_scores(data: Robj, fitted: Robj, labels: Robj) -> List {
    guarded(|| {
        let labels = read::indices(&labels);
        let scores = score(&data, &fitted, |data, parameters| {
            engine::factor_scores(data, parameters, &labels)
        })?;
        Ok(write::matrix(&scores))
    })
}

#[extendr]
fn impute(data: Robj, fitted: Robj) -> List {
    guarded(|| Ok(write::matrix(&score(&data, &fitted, engine::impute)?)))
}

#[extendr]
fn column_membership(data: Robj, fitted: Robj) -> List {
    guarded(|| {
        let (data, model, parameters) =
            (read::data(&data), read::fitted_model(&fitted), read::parameters(&fitted));
        Ok(match engine::on_threads(1, || engine::column_membership(&data, model, parameters))? {
            Ok(memberships) => List::from_values(memberships.iter().map(write::matrix)).into(),
            Err(failure) => failure.to_string().into(),
        })
    })
}

#[extendr]
fn simulate(fitted: Robj, n: Robj, seed: Robj) -> List {
    guarded(|| {
        let (labels, values) = engine::simulate(
            &read::parameters(&fitted),
            read::count(&n),
            read::count(&seed) as u64,
        );
        Ok(list!(labels = write::indices(&labels), values = write::matrix(&values)).into())
    })
}

extendr_module! {
    mod mfabiclust;
    use assays;
    use batches;
    use doubts;
    use embedding;
    use genes;
    use partition;
    use subtypes;
    use values;
    fn method_properties;
    fn start_grid;
    fn start_waiting_grid;
    fn send_starts;
    fn start_bootstrap;
    fn start_observed_ratio;
    fn start_replicate_ratios;
    fn poll_job;
    fn stop_job;
    fn release_free_memory;
    fn predict;
    fn factor_scores;
    fn impute;
    fn column_membership;
    fn simulate;
}
