//! The function that R calls to find the clusters that batches share.

use extendr_api::prelude::*;
use mfabiclust_core::Monitor;
use mfabiclust_core::batches::shared_clusters;

use crate::lent::{self, Lender};
use crate::read::{field, indices};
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

extendr_module! {
    mod batches;
    fn start_shared_clusters;
}
