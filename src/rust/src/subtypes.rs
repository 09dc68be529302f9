//! The function that R calls to find subtypes.

use extendr_api::prelude::*;
use mfabiclust_core::subtypes::{Clusterings, Subtype, Vote, find_subtypes};
use mfabiclust_core::{Monitor, Table};

use crate::lent::{Lender, start};
use crate::partition::mixing;
use crate::read::{count, field, indices, items};
use crate::{guarded, write};

fn write_subtype(Subtype { rule, genes, is_distinct, sharpness, stability }: Subtype) -> List {
    let part = |part: fn(&Vote) -> f64| Vec::from_iter(rule.votes.iter().map(part));
    let votes = list!(
        gene = write::indices(&Vec::from_iter(rule.votes.iter().map(|vote| vote.gene))),
        baseline = part(|vote| vote.baseline),
        difference = part(|vote| vote.difference),
        weight = part(|vote| vote.weight),
        own = Vec::from_iter(rule.votes.iter().map(|vote| vote.is_own))
    );
    let (columns, markers): (Vec<_>, Vec<_>) = genes.into_iter().unzip();
    let genes = list!(
        index = write::indices(&columns),
        difference = Vec::from_iter(markers.iter().map(|marker| marker.difference)),
        auc = Vec::from_iter(markers.iter().map(|marker| marker.auc))
    );
    list!(
        votes = votes,
        threshold = rule.threshold,
        genes = genes,
        distinct = is_distinct,
        sharpness = sharpness,
        stability = stability
    )
}

#[extendr]
fn start_subtypes(data: Robj) -> List {
    let plan = |lender: &Lender| {
        let (values, rows) =
            (lender.values(&field(&data, "table")), indices(&field(&data, "rows")));
        let [assured, others] = ["assured", "others"]
            .map(|name| Vec::from_iter(items(&field(&data, name)).iter().map(indices)));
        let seed = count(&field(&data, "seed")) as u64;
        let mixing = mixing(&data, lender);
        move |monitor: &Monitor| {
            let values = values.gather(&rows);
            let columns = Vec::from_iter(0..values.len() / rows.len());
            let table = Table { values: &values, rows: rows.len(), columns: &columns };
            find_subtypes(
                table,
                Clusterings { assured: &assured, others: &others },
                mixing,
                seed,
                monitor,
            )
        }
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
