//! The functions that R calls to match batches.

use extendr_api::prelude::*;
use mfabiclust_core::Monitor;
use mfabiclust_core::batches::{Corrected, axes_without_splits, shared_clusters};

use crate::lent::{self, Lender};
use crate::read::{count, field, indices};
use crate::{guarded, write};

#[extendr]
fn start_shared_clusters(data: Robj) -> List {
    let plan = |lender: &Lender| {
        let scores = lender.matrix(&data, "scores");
        let [batches, sample] = ["batches", "sample"].map(|name| indices(&field(&data, name)));
        move |monitor: &Monitor| shared_clusters(scores, &batches, &sample, monitor)
    };
    guarded(|| lent::start(&data, plan, |labels| write::indices(&labels)))
}

#[extendr]
fn start_dropping_splits(data: Robj) -> List {
    let plan = |lender: &Lender| {
        let [scores, effects, loadings] =
            ["scores", "effects", "loadings"].map(|name| lender.matrix(&data, name));
        let (batches, seed) = (indices(&field(&data, "batches")), count(&field(&data, "seed")));
        move |monitor: &Monitor| {
            let cells = Corrected { scores, batches: &batches, effects, loadings };
            axes_without_splits(cells, seed as u64, monitor)
        }
    };
    guarded(|| lent::start(&data, plan, |axes| write::matrix(&axes)))
}

extendr_module! {
    mod batches;
    fn start_shared_clusters;
    fn start_dropping_splits;
}
