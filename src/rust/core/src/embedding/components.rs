//! The principal components of a dense view or of a sparse table.

use faer::{Mat, MatRef};

use super::points::{LEADING, WIDTH};
use super::projection::{COMPONENTS, Projection};
use super::rare::with_rare_axes;
use super::view::View;
use crate::data::SparseTable;
use crate::job::Monitor;
use crate::numeric::kernels::{dot, sum};
use crate::numeric::truncated::{krylov_axes, orient};

/// A view of more rows than this is not copied to be centred.
const MOST_COPIED: usize = 8000;

/// A sparse table's axes are learnt on at most this many rows, evenly spaced.
const MOST_SPARSE_ROWS: usize = 100_000;

/// A component is more than noise if it has this many times the variance of the last.
const ABOVE_NOISE: f64 = 1.3;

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

    /// The table is never made dense. The axes of rare types take the place of the weakest
    /// components. `None` if the job is cancelled.
    pub fn of_sparse(table: &SparseTable, monitor: &Monitor) -> Option<Self> {
        let step = table.rows().div_ceil(MOST_SPARSE_ROWS);
        let sample = table.thinned(step);
        let scatter_times = |axes: MatRef<f64>| {
            let mut scores = sample.product(axes, monitor);
            centre(&mut scores);
            monitor.advance(0.1);
            sample.cross_product(scores.as_ref(), monitor)
        };
        let (scatters, axes) = krylov_axes(table.variables(), WIDTH, COMPONENTS, scatter_times);
        let squares = sample.row_squares(monitor);
        let total_variance = sum(&squares) / squares.len() as f64;
        let loadings = if scatters.len() < COMPONENTS {
            axes
        } else {
            let noise = ABOVE_NOISE * scatters[COMPONENTS - 1];
            let clear = axes.subcols(0, scatters.partition_point(|&scatter| scatter > noise));
            let detected = Vec::from_iter(table.stored_counts().step_by(step));
            let widened = with_rare_axes(&sample, clear.to_owned(), &squares, &detected, monitor);
            merged(axes.as_ref(), widened.subcols(clear.ncols(), widened.ncols() - clear.ncols()))
        };
        drop(sample);
        let mut scores = table.product(loadings.as_ref(), monitor);
        let projection = Projection { loadings, offsets: centre(&mut scores) };
        (!monitor.is_cancelled()).then_some(Self { projection, scores, total_variance })
    }
}

/// As many orthonormal axes as there are `principal` ones, with the `rare` ones last of the leading.
fn merged(principal: MatRef<f64>, rare: MatRef<f64>) -> Mat<f64> {
    let before = LEADING - rare.ncols();
    let entry = |j, l: usize| match l {
        _ if l < before => principal[(j, l)],
        _ if l < LEADING => rare[(j, l - before)],
        _ => principal[(j, l - rare.ncols())],
    };
    let mut axes = Mat::from_fn(principal.nrows(), principal.ncols(), entry).qr().compute_thin_Q();
    (0..axes.ncols()).for_each(|l| orient(axes.col_as_slice_mut(l), 1.0));
    axes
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
