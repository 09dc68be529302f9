//! The functions that R calls to cluster the rows of an embedding, given as its `scores`.

use extendr_api::prelude::*;
use mfabiclust_core::embedding::{View, points_of};
use mfabiclust_core::neighbours::landmarks;
use mfabiclust_core::partition::{
    self, CERTAIN, Discriminant, Evidence, Plan, Resampled, Resolution, Samples, Test,
};
use mfabiclust_core::{MatrixRef, Monitor, stream};

use crate::embedding::{Viewing, metric};
use crate::lent::{self, Lender};
use crate::read::{choice, count, counts, field, indices, items};
use crate::{guarded, write};

fn seed(data: &Robj) -> u64 {
    count(&field(data, "seed")) as u64
}

/// `None` if the samples are independent.
pub fn mixing(data: &Robj, lender: &Lender) -> Option<MatrixRef<'static>> {
    (!field(data, "mixing").is_null()).then(|| lender.matrix(data, "mixing"))
}

/// All of a [`Plan`] but its monitor, which only the job has.
struct Request {
    clusters: Vec<usize>,
    samples: Samples,
    is_noisy: bool,
    seed: u64,
}

impl Request {
    fn read(data: &Robj) -> Self {
        let samples =
            choice(data, "samples", &[("bulk", Samples::Bulk), ("cells", Samples::Cells)]);
        let is_noisy = field(data, "noisy").as_bool() == Some(true);
        Self { clusters: counts(&field(data, "G")), samples, is_noisy, seed: seed(data) }
    }

    fn plan<'a>(&'a self, monitor: &'a Monitor) -> Plan<'a> {
        let Self { ref clusters, samples, is_noisy, seed } = *self;
        Plan { clusters, samples, is_noisy, seed, monitor }
    }
}

/// Builds the `view`, if there is one, once the job runs.
fn optional_view(view: &Robj, lender: &Lender) -> impl FnOnce() -> Option<View> + Send + use<> {
    let read = || (Viewing::read(view, lender), lender.dense(&field(view, "table")));
    let parts = (!view.is_null()).then(read);
    move || parts.map(|(viewing, dense)| viewing.of(&dense))
}

fn write_resolutions(found: Vec<Resolution>) -> Robj {
    let one = |Resolution { rule, labels, silhouette, modularity, conductance, score }| {
        list!(
            rule = list!(weights = write::matrix(&rule.weights), biases = rule.biases),
            labels = write::indices(&labels),
            silhouette = silhouette,
            modularity = modularity,
            conductance = conductance,
            score = score
        )
    };
    List::from_values(Vec::from_iter(found.into_iter().map(one))).into()
}

#[extendr]
fn start_evidence(data: Robj) -> List {
    let plan = |lender: &Lender| {
        let (scores, metric, seed) = (lender.matrix(&data, "scores"), metric(&data), seed(&data));
        let (mixing, line) = (mixing(&data, lender), lender.numbers(&data, "line")[0]);
        move |monitor: &Monitor| Some(Test { scores, metric, mixing, line, monitor }.evidence(seed))
    };
    let deliver = |Evidence { excess, support }| list!(excess = excess, support = support).into();
    guarded(|| lent::start(&data, plan, deliver))
}

#[extendr]
fn start_landmarks(data: Robj) -> List {
    let plan = |lender: &Lender| {
        let (scores, order) = (lender.matrix(&data, "scores"), indices(&field(&data, "order")));
        let (count, mut rng) = (count(&field(&data, "count")), stream(seed(&data), &[]));
        move |_: &Monitor| {
            let points =
                Vec::from_iter(order.iter().flat_map(|&i| points_of(scores.subrows(i, 1))));
            Some(Vec::from_iter(landmarks(&points, count, &mut rng).into_iter().map(|i| order[i])))
        }
    };
    guarded(|| lent::start(&data, plan, |rows| write::indices(&rows)))
}

#[extendr]
fn start_resolutions(data: Robj) -> List {
    let plan = |lender: &Lender| {
        let (scores, request) = (lender.matrix(&data, "scores"), Request::read(&data));
        move |monitor: &Monitor| {
            let points = Vec::from_iter(points_of(scores));
            Some(partition::resolve(&points, request.plan(monitor)))
        }
    };
    guarded(|| lent::start(&data, plan, write_resolutions))
}

#[extendr]
fn start_stability(data: Robj) -> List {
    let plan = |lender: &Lender| {
        let (scores, request) = (lender.matrix(&data, "scores"), Request::read(&data));
        let partitions = Vec::from_iter(items(&field(&data, "partitions")).iter().map(indices));
        let [resamples, pool] = ["resamples", "pool"].map(|name| indices(&field(&data, name)));
        let view = optional_view(&field(&data, "view"), lender);
        move |monitor: &Monitor| {
            let points = Vec::from_iter(points_of(scores));
            let plan = request.plan(monitor);
            Some(partition::resample(
                &points,
                &pool,
                view().as_ref(),
                plan,
                &partitions,
                &resamples,
            ))
        }
    };
    let deliver = |Resampled { stays, scores, conductances }| {
        let expected = |i: usize, g: usize| f64::from(stays[g][i]) / CERTAIN;
        let stays = RMatrix::new_matrix(stays[0].len(), stays.len(), expected);
        list!(stays = stays, score = scores, conductance = conductances).into()
    };
    guarded(|| lent::start(&data, plan, deliver))
}

fn rule(data: &Robj, lender: &Lender) -> Discriminant {
    let weights = lender.matrix(data, "weights").to_owned();
    Discriminant { weights, biases: lender.numbers(data, "biases").to_vec() }
}

#[extendr]
fn start_classifying(data: Robj) -> List {
    let plan = |lender: &Lender| {
        let (rule, scores) = (rule(&data, lender), lender.matrix(&data, "scores"));
        move |_: &Monitor| Some(rule.classify(scores))
    };
    guarded(|| lent::start(&data, plan, |labels| write::indices(&labels)))
}

#[extendr]
fn discriminant_posterior(data: Robj) -> List {
    guarded(|| {
        Ok(lent::at_once(&data, |data, lender| {
            write::matrix(&rule(data, lender).posterior(lender.matrix(data, "scores")))
        }))
    })
}

extendr_module! {
    mod partition;
    fn start_evidence;
    fn start_landmarks;
    fn start_resolutions;
    fn start_classifying;
    fn start_stability;
    fn discriminant_posterior;
}
