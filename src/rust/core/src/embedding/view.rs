//! The rows as they are compared.

use faer::Mat;

use crate::data::Table;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Metric {
    /// For bulk profiles, whose level and contrast are mostly technical: only the direction counts.
    Correlation,
    /// For standardised measurements, and for single cells. A cell's length is mostly sampling
    /// noise, and dividing by it would scatter the entries that lie near the centre.
    Distance,
}

/// Weighted rows without missing cells.
pub struct View {
    pub(crate) values: Mat<f64>,
    /// What each row was divided by.
    pub lengths: Vec<f64>,
}

impl View {
    /// Of the given `rows` of a table whose columns are centred. No row affects another.
    pub fn new(table: Table, rows: &[usize], weights: &[f64], metric: Metric) -> Self {
        let (n, p) = (rows.len(), weights.len());
        let mut values = Mat::zeros(n, p);
        let (mut seen, mut levels) = (vec![0.0; n], vec![0.0; n]);
        for (j, weight) in weights.iter().enumerate() {
            let (source, share) = (table.column(j), weight * weight);
            for (i, entry) in values.col_as_slice_mut(j).iter_mut().enumerate() {
                *entry = source[rows[i]];
                if !entry.is_nan() {
                    seen[i] += share;
                    levels[i] += share * *entry;
                }
            }
        }
        let whole: f64 = weights.iter().map(|weight| weight * weight).sum();
        for (level, seen) in levels.iter_mut().zip(&mut seen) {
            *level =
                if metric == Metric::Correlation && *seen > 0.0 { *level / *seen } else { 0.0 };
            // A missing value sits at the centre, so the row's other entries must speak for it.
            *seen = if *seen > 0.0 { whole / *seen } else { 0.0 };
        }
        let mut squares = vec![0.0; n];
        for (j, weight) in weights.iter().enumerate() {
            for (i, entry) in values.col_as_slice_mut(j).iter_mut().enumerate() {
                *entry = if entry.is_nan() { 0.0 } else { weight * seen[i] * (*entry - levels[i]) };
                squares[i] += *entry * *entry;
            }
        }
        let mut lengths = vec![1.0; n];
        if metric == Metric::Correlation {
            for ((length, square), seen) in lengths.iter_mut().zip(squares).zip(seen) {
                *length = if square > 0.0 { (square / seen).sqrt() } else { 1.0 };
            }
            for j in 0..p {
                let entries = values.col_as_slice_mut(j).iter_mut();
                entries.zip(&lengths).for_each(|(entry, length)| *entry /= length);
            }
        }
        Self { values, lengths }
    }

    pub(crate) fn rows(&self) -> usize {
        self.values.nrows()
    }
}
