//! The functions that R calls for samples that lack one of several assays.

use extendr_api::prelude::*;
use mfabiclust_core::neighbours::{Assay, donors, stand_ins};
use mfabiclust_core::{Monitor, stream};

use crate::lent::{self, Lender};
use crate::read::{count, field, indices, items};
use crate::{guarded, write};

#[extendr]
fn start_donors(data: Robj) -> List {
    let plan = |lender: &Lender| {
        let read =
            |own: &Robj| Assay::new(lender.matrix(own, "borrowers"), lender.matrix(own, "lenders"));
        let assays = Vec::from_iter(items(&field(&data, "assays")).iter().map(read));
        let count = count(&field(&data, "count"));
        move |_: &Monitor| Some(donors(&assays, count).concat())
    };
    guarded(|| lent::start(&data, plan, |rows| write::indices(&rows)))
}

#[extendr]
fn start_stand_ins(data: Robj) -> List {
    let plan = |lender: &Lender| {
        let (values, patterns) = (lender.matrix(&data, "values"), lender.matrix(&data, "patterns"));
        let donors = Vec::from_iter(items(&field(&data, "donors")).iter().map(indices));
        let mut rng = stream(count(&field(&data, "seed")) as u64, &[]);
        move |_: &Monitor| Some(stand_ins(values, patterns, &donors, &mut rng))
    };
    guarded(|| lent::start(&data, plan, |rows| write::matrix(&rows)))
}

extendr_module! {
    mod assays;
    fn start_donors;
    fn start_stand_ins;
}
