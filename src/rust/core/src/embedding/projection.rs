//! The linear map from a view's variables to its leading principal components.

use faer::Mat;
use rayon::prelude::*;

use super::points::{Point, points_of};
use super::view::View;
use crate::data::SparseTable;
use crate::job::Monitor;
use crate::numeric::kernels::{dot, sum};
use crate::numeric::linalg::{add_cross_product, row_chunks};
use crate::numeric::truncated::leading_axes;

pub(super) const COMPONENTS: usize = 30;

/// Rows that one thread projects at a time.
const CHUNK: usize = 1024;

#[derive(Clone, Debug, PartialEq)]
pub struct Projection {
    /// A column for each component.
    pub loadings: Mat<f64>,
    /// Where the mean row lands, before it is moved to the origin.
    pub offsets: Vec<f64>,
}

impl Projection {
    /// From some `rows` and `columns` of the view. The other columns get no loading.
    pub(crate) fn learn(view: &View, rows: &[usize], columns: &[usize]) -> Self {
        let mut centred = Mat::zeros(rows.len(), columns.len());
        let mut means = Vec::new();
        for (position, &j) in columns.iter().enumerate() {
            let (source, entries) =
                (view.values.col_as_slice(j), centred.col_as_slice_mut(position));
            entries.iter_mut().zip(rows).for_each(|(entry, &i)| *entry = source[i]);
            let mean = sum(entries) / rows.len() as f64;
            entries.iter_mut().for_each(|entry| *entry -= mean);
            means.push(mean);
        }
        let axes = leading_axes(centred.as_ref(), COMPONENTS);
        let mut loadings = Mat::zeros(view.values.ncols(), axes.ncols());
        for (position, &j) in columns.iter().enumerate() {
            loadings.row_mut(j).copy_from(axes.row(position));
        }
        Self { loadings, offsets: offsets(&axes, &means) }
    }

    /// From every row of a view that is too large to copy. Its columns are as good as centred.
    pub(crate) fn learn_in_place(view: &View) -> Self {
        let mean = |j: usize| sum(view.values.col_as_slice(j)) / view.rows() as f64;
        let means = Vec::from_iter((0..view.values.ncols()).map(mean));
        let loadings = leading_axes(view.values.as_ref(), COMPONENTS);
        Self { offsets: offsets(&loadings, &means), loadings }
    }

    pub(crate) fn points(&self, view: &View) -> Vec<Point> {
        points_of(self.scores(view).as_ref()).collect()
    }

    /// A row for each row of the view, and a column for each component.
    pub fn scores(&self, view: &View) -> Mat<f64> {
        let mut scores = Mat::zeros(view.rows(), self.offsets.len());
        let chunks = row_chunks(scores.as_mut(), std::iter::repeat(CHUNK));
        chunks.into_par_iter().enumerate().for_each(|(number, chunk)| {
            let rows = view.values.subrows(number * CHUNK, chunk.nrows());
            add_cross_product(chunk, rows.transpose(), self.loadings.as_ref());
        });
        self.centred(scores)
    }

    pub fn sparse_scores(&self, table: &SparseTable, monitor: &Monitor) -> Mat<f64> {
        self.centred(table.product(self.loadings.as_ref(), monitor))
    }

    fn centred(&self, mut scores: Mat<f64>) -> Mat<f64> {
        for (l, offset) in self.offsets.iter().enumerate() {
            scores.col_as_slice_mut(l).iter_mut().for_each(|score| *score -= offset);
        }
        scores
    }
}

fn offsets(axes: &Mat<f64>, means: &[f64]) -> Vec<f64> {
    (0..axes.ncols()).map(|l| dot(axes.col_as_slice(l), means)).collect()
}
