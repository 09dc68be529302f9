//! The sums from which every variable's regression on a design follows, and so its mean and its
//! variance. Those of blocks of rows add up.

use faer::{Mat, MatRef};

use super::sparse_rows::SparseRows;
use super::table::Table;

pub struct Moments {
    /// The design's transpose times the values, with a column for each variable.
    pub cross: Mat<f64>,
    pub squares: Vec<f64>,
    /// For each variable, the cross product of the design's rows in which it is missing, as one
    /// column. `None` if no value is missing.
    pub lost: Option<Mat<f64>>,
}

impl Moments {
    pub fn of_dense(table: Table, design: MatRef<f64>) -> Self {
        let (p, terms) = (table.columns.len(), design.ncols());
        let mut moments = Self::zeros(terms, p);
        let rows = nonzero_terms(design);
        for j in 0..p {
            let cross = moments.cross.col_as_slice_mut(j);
            for (&value, row) in table.column(j).iter().zip(&rows) {
                if value.is_nan() {
                    let lost = moments.lost.get_or_insert_with(|| Mat::zeros(terms * terms, p));
                    for &(l, left) in row {
                        row.iter().for_each(|&(h, right)| lost[(l + h * terms, j)] += left * right);
                    }
                } else {
                    moments.squares[j] += value * value;
                    row.iter().for_each(|&(l, term)| cross[l] += term * value);
                }
            }
        }
        moments
    }

    pub fn of_sparse(block: &SparseRows, variables: usize, design: MatRef<f64>) -> Self {
        let (mut cross, mut squares) =
            (Mat::<f64>::zeros(variables, design.ncols()), vec![0.0; variables]);
        for (i, row) in nonzero_terms(design).into_iter().enumerate() {
            for (value, columns) in block.runs(i) {
                columns.iter().for_each(|&j| squares[j as usize] += value * value);
                for &(l, term) in &row {
                    let sums = cross.col_as_slice_mut(l);
                    columns.iter().for_each(|&j| sums[j as usize] += term * value);
                }
            }
        }
        Self { cross: cross.transpose().to_owned(), squares, lost: None }
    }

    fn zeros(terms: usize, variables: usize) -> Self {
        Self { cross: Mat::zeros(terms, variables), squares: vec![0.0; variables], lost: None }
    }
}

/// A design of batches is mostly zeros, so each row is kept as its other terms.
fn nonzero_terms(design: MatRef<f64>) -> Vec<Vec<(usize, f64)>> {
    let of_row =
        |i| design.row(i).iter().copied().enumerate().filter(|term| term.1 != 0.0).collect();
    (0..design.nrows()).map(of_row).collect()
}
