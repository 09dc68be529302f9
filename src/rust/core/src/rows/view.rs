//! The rows as the row stage compares them.

use faer::Mat;

use crate::data::Table;

/// How rows are compared, and what counts as a good partition of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Bulk profiles, whose level and contrast are mostly technical: only the direction counts.
    Dense,
    /// Profiles full of zeros, as of single cells. A row's length is mostly sampling noise, and
    /// dividing by it would scatter the cells that lie near the centre.
    Sparse,
    /// Standardised measurements, taken as they are.
    Plain,
}

/// Weighted rows without missing cells.
pub struct View {
    pub(crate) values: Mat<f64>,
    /// What each row was divided by.
    pub(crate) lengths: Vec<f64>,
    pub(crate) shape: Shape,
}

impl View {
    /// Of the given `rows` of a table whose columns are centred. No row affects another.
    pub fn new(table: Table, rows: &[usize], weights: &[f64], shape: Shape) -> Self {
        let (n, p) = (rows.len(), weights.len());
        let mut values = Mat::zeros(n, p);
        let (mut seen, mut levels) = (vec![0.0; n], vec![0.0; n]);
        for (j, weight) in weights.iter().enumerate() {
            let (source, share) = (table.column(j), weight * weight);
            for (i, cell) in values.col_as_slice_mut(j).iter_mut().enumerate() {
                *cell = source[rows[i]];
                if !cell.is_nan() {
                    seen[i] += share;
                    levels[i] += share * *cell;
                }
            }
        }
        let whole: f64 = weights.iter().map(|weight| weight * weight).sum();
        for (level, seen) in levels.iter_mut().zip(&mut seen) {
            *level = if shape == Shape::Dense && *seen > 0.0 { *level / *seen } else { 0.0 };
            // A missing cell sits at the centre, so the row's other cells must speak for it.
            *seen = if *seen > 0.0 { whole / *seen } else { 0.0 };
        }
        let mut squares = vec![0.0; n];
        for (j, weight) in weights.iter().enumerate() {
            for (i, cell) in values.col_as_slice_mut(j).iter_mut().enumerate() {
                *cell = if cell.is_nan() { 0.0 } else { weight * seen[i] * (*cell - levels[i]) };
                squares[i] += *cell * *cell;
            }
        }
        let mut lengths = vec![1.0; n];
        if shape == Shape::Dense {
            for ((length, square), seen) in lengths.iter_mut().zip(squares).zip(seen) {
                *length = if square > 0.0 { (square / seen).sqrt() } else { 1.0 };
            }
            for j in 0..p {
                let cells = values.col_as_slice_mut(j).iter_mut();
                cells.zip(&lengths).for_each(|(cell, length)| *cell /= length);
            }
        }
        Self { values, lengths, shape }
    }

    pub(crate) fn rows(&self) -> usize {
        self.values.nrows()
    }
}
