//! The functions that R calls to judge how far clusters can be trusted.

use extendr_api::prelude::*;
use mfabiclust_core::embedding::points_of;
use mfabiclust_core::partition::{self, Border, Crossing, Skew};

use crate::read::{choice, field, indices};
use crate::{guarded, lent, write};

fn write_borders(found: &[Border]) -> Robj {
    let column = |value: fn(&Border) -> f64| Vec::from_iter(found.iter().map(value));
    let side = |s: usize| write::indices(&Vec::from_iter(found.iter().map(|one| one.clusters[s])));
    let columns = list!(
        first = side(0),
        second = side(1),
        between = column(|one| one.between as f64),
        beside = column(|one| one.beside as f64),
        elongation = column(|one| one.elongation),
        bridge = column(|one| one.bridge)
    );
    columns.into()
}

fn write_skew(Skew { transforms, gain }: Skew) -> Robj {
    let columns = Vec::from_iter((0..transforms.len()).filter(|&j| transforms[j].is_some()));
    list!(gain = gain, columns = write::indices(&columns)).into()
}

#[extendr]
fn cluster_borders(data: Robj) -> List {
    let crossings = [("direct", Crossing::Direct), ("discriminant", Crossing::Discriminant)];
    guarded(|| {
        Ok(lent::at_once(&data, |data, lender| {
            let points = Vec::from_iter(points_of(lender.matrix(data, "scores")));
            let (labels, crossing) = (field(data, "labels"), choice(data, "crossing", &crossings));
            write_borders(&partition::borders(&points, &indices(&labels), crossing))
        }))
    })
}

#[extendr]
fn outlying_rows(data: Robj) -> List {
    guarded(|| {
        Ok(lent::at_once(&data, |data, lender| {
            write::indices(&partition::outlying_rows(lender.matrix(data, "x")))
        }))
    })
}

#[extendr]
fn table_skew(data: Robj) -> List {
    guarded(|| {
        Ok(lent::at_once(&data, |data, lender| {
            partition::skew(lender.matrix(data, "x")).map_or_else(|| ().into(), write_skew)
        }))
    })
}

extendr_module! {
    mod doubts;
    fn cluster_borders;
    fn outlying_rows;
    fn table_skew;
}
