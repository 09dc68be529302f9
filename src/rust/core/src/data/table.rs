//! A dense matrix that is read where it lies.

/// The chosen columns of a column-major matrix, in which `NaN` marks a missing value.
#[derive(Clone, Copy)]
pub struct Table<'a> {
    pub values: &'a [f64],
    pub rows: usize,
    pub columns: &'a [usize],
}

impl Table<'_> {
    pub(crate) fn column(&self, j: usize) -> &[f64] {
        &self.values[self.columns[j] * self.rows..][..self.rows]
    }
}
