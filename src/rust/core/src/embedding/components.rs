//! The principal components of a dense view or of a sparse table.

use faer::Mat;

use super::points::WIDTH;
use super::projection::{COMPONENTS, Projection};
use super::view::View;
use crate::data::SparseTable;
use crate::job::Monitor;
use crate::numeric::kernels::{dot, sum};
use crate::numeric::truncated::krylov_axes;

/// A view of more rows than this is not copied to be centred.
const MOST_COPIED: usize = 8000;

/// A sparse table's axes are learnt on at most this many rows, evenly spaced. Among so many, a type
/// of one cell in a thousand already stands clear of the noise.
const MOST_SPARSE_ROWS: usize = 200_000;

#[derive(Debug, PartialEq)]
pub struct Components {
    pub projection: Projection,
    /// A row for each row, and a column for each component.
    pub scores: Mat<f64>,
    /// The variance of all variables together, of which each component has a share.
    pub total_variance: f64,
}

impl Components {
    pub fn of_view(view: &View) -> Self {
        let (n, p) = view.values.shape();
        let projection = if n > MOST_COPIED {
            Projection::learn_in_place(view)
        } else {
            Projection::learn(view, &Vec::from_iter(0..n), &Vec::from_iter(0..p))
        };
        let variance = |j: usize| {
            let column = view.values.col_as_slice(j);
            dot(column, column) / n as f64 - (sum(column) / n as f64).powi(2)
        };
        let total_variance = (0..p).map(variance).sum();
        Self { scores: projection.scores(view), projection, total_variance }
    }

    /// The table is never made dense. `None` if the job is cancelled.
    pub fn of_sparse(table: &SparseTable, monitor: &Monitor) -> Option<Self> {
        let sample = table.thinned(table.rows().div_ceil(MOST_SPARSE_ROWS));
        let scatter_times = |axes: faer::MatRef<f64>| {
            let mut scores = sample.product(axes, monitor);
            centre(&mut scores);
            monitor.advance(0.12);
            sample.cross_product(scores.as_ref(), monitor)
        };
        let loadings = krylov_axes(table.variables(), WIDTH, COMPONENTS, scatter_times);
        let total_variance = sample.total_variance();
        drop(sample);
        let mut scores = table.product(loadings.as_ref(), monitor);
        let projection = Projection { loadings, offsets: centre(&mut scores) };
        (!monitor.is_cancelled()).then_some(Self { projection, scores, total_variance })
    }
}

/// Subtracts each column's mean, and returns the means.
fn centre(scores: &mut Mat<f64>) -> Vec<f64> {
    let width = scores.ncols();
    let of_column = |l: usize| {
        let column = scores.col_as_slice_mut(l);
        let mean = sum(column) / column.len() as f64;
        column.iter_mut().for_each(|score| *score -= mean);
        mean
    };
    (0..width).map(of_column).collect()
}
