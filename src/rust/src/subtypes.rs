//! The function that R calls to find subtypes.

use extendr_api::prelude::*;
use mfabiclust_core::Monitor;
use mfabiclust_core::subtypes::{Subtype, Vote, find_subtypes};

use crate::lent::{Lender, start};
use crate::read::{count, field, indices, items};
use crate::{guarded, write};

fn write_subtype(Subtype { rule, genes, is_distinct, stability }: Subtype) -> List {
    let part = |part: fn(&Vote) -> f64| Vec::from_iter(rule.votes.iter().map(part));
    let votes = list!(
        gene = write::indices(&Vec::from_iter(rule.votes.iter().map(|vote| vote.gene))),
        baseline = part(|vote| vote.baseline),
        difference = part(|vote| vote.difference),
        weight = part(|vote| vote.weight),
        own = Vec::from_iter(rule.votes.iter().map(|vote| vote.is_own))
    );
    list!(
        votes = votes,
        threshold = rule.threshold,
        genes = write::indices(&genes),
        distinct = is_distinct,
        stability = stability
    )
}

#[extendr]
fn start_subtypes(data: Robj) -> List {
    let plan = |lender: &Lender| {
        let (values, seed) = (lender.dense(&data), count(&field(&data, "seed")) as u64);
        let partitions = Vec::from_iter(items(&field(&data, "partitions")).iter().map(indices));
        move |monitor: &Monitor| find_subtypes(values.table(), &partitions, seed, monitor)
    };
    let deliver = |found: Vec<Subtype>| {
        Robj::from(List::from_values(Vec::from_iter(found.into_iter().map(write_subtype))))
    };
    guarded(|| start(&data, plan, deliver))
}

extendr_module! {
    mod subtypes;
    fn start_subtypes;
}
