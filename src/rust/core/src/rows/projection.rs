//! The leading principal components of a view.

use faer::{Mat, MatRef};
use rayon::prelude::*;

use super::points::{Point, points_of};
use super::view::View;
use crate::numeric::kernels::{dot, sum};
use crate::numeric::linalg::cross_product;
use crate::numeric::truncated::leading_axes;

const COMPONENTS: usize = 30;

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
            let (source, cells) = (view.values.col_as_slice(j), centred.col_as_slice_mut(position));
            cells.iter_mut().zip(rows).for_each(|(cell, &i)| *cell = source[i]);
            let mean = sum(cells) / rows.len() as f64;
            cells.iter_mut().for_each(|cell| *cell -= mean);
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

    pub fn components(&self) -> usize {
        self.offsets.len()
    }

    pub(crate) fn points(&self, view: &View) -> Vec<Point> {
        let chunk = |first: usize| {
            let scores = self.scores(view.values.subrows(first, CHUNK.min(view.rows() - first)));
            Vec::from_iter(points_of(scores.as_ref()))
        };
        (0..view.rows()).into_par_iter().step_by(CHUNK).flat_map_iter(chunk).collect()
    }

    fn scores(&self, rows: MatRef<f64>) -> Mat<f64> {
        let mut scores = cross_product(rows.transpose(), self.loadings.as_ref());
        for (l, offset) in self.offsets.iter().enumerate() {
            scores.col_as_slice_mut(l).iter_mut().for_each(|score| *score -= offset);
        }
        scores
    }
}

fn offsets(axes: &Mat<f64>, means: &[f64]) -> Vec<f64> {
    (0..axes.ncols()).map(|l| dot(axes.col_as_slice(l), means)).collect()
}
