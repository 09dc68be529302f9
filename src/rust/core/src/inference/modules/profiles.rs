//! The matrix that the search works on: a column of length 1 for each variable.

use faer::Mat;
use rand::RngExt;
use rayon::prelude::*;

use super::module::Module;
use crate::inference::clustered::{Clustered, each, normalise};
use crate::job::Monitor;
use crate::numeric::kernels::{add_scaled, dot, sum, update_by};
use crate::numeric::random::stream;

/// Rows beyond this many are added onto the others with random signs (a count sketch). That keeps
/// each correlation to within about 0.02, and the search's cost from growing with the rows.
const MOST_ROWS: usize = 2048;

pub struct Profiles {
    pub values: Mat<f64>,
    /// One over the variance of the correlation of two unrelated columns.
    pub freedom: f64,
}

impl Profiles {
    pub fn of(data: &Clustered, monitor: &Monitor) -> Option<Self> {
        let (n, mut rng) = (data.size(), stream(0, &[]));
        let folded = n > MOST_ROWS;
        let signs = Vec::from_iter((0..n).map(|_| if folded && rng.random() { -1.0 } else { 1.0 }));
        let mut values = Mat::zeros(n.min(MOST_ROWS), data.variables());
        let columns = Vec::from_iter(values.col_iter_mut()).into_par_iter().enumerate();
        each(monitor, columns, |(j, column)| {
            let column = column.try_as_col_major_mut().expect("a dense column").as_slice_mut();
            let mut profile = Vec::with_capacity(n);
            data.profile(j, &mut profile);
            update_by(&mut profile, &signs, |y, sign| y * sign);
            profile.chunks(MOST_ROWS).for_each(|fold| add_scaled(column, 1.0, fold));
            normalise(column);
        })?;
        let sketch_variance = if folded { 1.0 / MOST_ROWS as f64 } else { 0.0 };
        let freedom = evenness(&values) / (data.freedom().recip() + sketch_variance);
        Some(Self { values, freedom })
    }

    pub fn variables(&self) -> usize {
        self.values.ncols()
    }

    pub fn select(&self, variables: &[usize]) -> Mat<f64> {
        Mat::from_fn(self.values.nrows(), variables.len(), |i, j| self.values[(i, variables[j])])
    }

    /// A column for each module: the sum of its members, each with its sign.
    pub fn sums(&self, modules: &[Module]) -> Mat<f64> {
        let mut sums = Mat::zeros(self.values.nrows(), modules.len());
        for (m, module) in modules.iter().enumerate() {
            for member in module {
                let profile = self.values.col_as_slice(member.variable);
                add_scaled(sums.col_as_slice_mut(m), member.sign(), profile);
            }
        }
        sums
    }
}

/// Kish's effective share of the rows. Chance correlations are larger when a few noisy or heavy
/// rows carry most of the variance.
fn evenness(values: &Mat<f64>) -> f64 {
    let mut squares = vec![0.0; values.nrows()];
    for j in 0..values.ncols() {
        update_by(&mut squares, values.col_as_slice(j), |total, y| total + y * y);
    }
    (sum(&squares).powi(2) / dot(&squares, &squares) / squares.len() as f64).min(1.0)
}
