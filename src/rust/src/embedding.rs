//! The functions that R calls to find principal components, and to place rows on them.

use extendr_api::prelude::*;
use mfabiclust_core::Monitor;
use mfabiclust_core::embedding::{Components, Metric, Projection, View};

use crate::lent::{self, Dense, Lender, Values};
use crate::read::{choice, field, indices};
use crate::{guarded, write};

pub fn metric(list: &Robj) -> Metric {
    choice(list, "metric", &[("correlation", Metric::Correlation), ("distance", Metric::Distance)])
}

/// How a dense table is viewed. A sparse one has its weights in its scales, and all of its rows.
pub struct Viewing {
    rows: Vec<usize>,
    weights: &'static [f64],
    metric: Metric,
}

impl Viewing {
    pub fn read(view: &Robj, lender: &Lender) -> Self {
        let (rows, weights) = (indices(&field(view, "rows")), lender.numbers(view, "weights"));
        Self { rows, weights, metric: metric(view) }
    }

    pub fn of(&self, dense: &Dense) -> View {
        View::new(dense.table(), &self.rows, self.weights, self.metric)
    }
}

fn write_components((components, lengths): (Components, Vec<f64>)) -> Robj {
    let Components { projection: Projection { loadings, offsets }, scores, total_variance } =
        components;
    Robj::from(list!(
        projection = list!(loadings = write::matrix(&loadings), offsets = offsets),
        scores = write::matrix(&scores),
        lengths = lengths,
        total_variance = total_variance
    ))
}

#[extendr]
fn start_components(view: Robj) -> List {
    let plan = |lender: &Lender| {
        let (values, viewing) =
            (lender.values(&field(&view, "table")), Viewing::read(&view, lender));
        move |monitor: &Monitor| match values {
            Values::Dense(dense) => {
                let view = viewing.of(&dense);
                Some((Components::of_view(&view), view.lengths))
            }
            Values::Sparse(table) => {
                Some((Components::of_sparse(&table, monitor)?, vec![1.0; table.rows()]))
            }
        }
    };
    guarded(|| lent::start(&view, plan, write_components))
}

#[extendr]
fn start_projecting(view: Robj) -> List {
    let plan = |lender: &Lender| {
        let (values, viewing) =
            (lender.values(&field(&view, "table")), Viewing::read(&view, lender));
        let projection = Projection {
            loadings: lender.matrix(&view, "loadings").to_owned(),
            offsets: lender.numbers(&view, "offsets").to_vec(),
        };
        move |monitor: &Monitor| match values {
            Values::Dense(dense) => Some(projection.scores(&viewing.of(&dense))),
            Values::Sparse(table) => Some(projection.sparse_scores(&table, monitor)),
        }
    };
    guarded(|| lent::start(&view, plan, |scores| write::matrix(&scores)))
}

extendr_module! {
    mod embedding;
    fn start_components;
    fn start_projecting;
}
