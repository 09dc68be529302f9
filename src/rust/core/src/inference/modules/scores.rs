//! Each row's level of each module.

use faer::Mat;

use super::module::Module;
use crate::data::{SparseTable, Table};
use crate::inference::clustered::{Clustered, each};
use crate::job::Monitor;

/// For each of the `rows` and each module, the mean of its observed members' z-scores, each with
/// its sign. The means and deviations are those of all of `fitted`, so that the scores keep the
/// differences between clusters and no row affects another. `None` if the job is cancelled.
pub fn scores(
    fitted: &Clustered,
    rows: Table,
    modules: &[Module],
    monitor: &Monitor,
) -> Option<Mat<f64>> {
    let columns = each(monitor, modules, |module| {
        let mut totals = vec![(0.0, 0.0); rows.rows];
        for member in module.iter().take_while(|_| !monitor.is_cancelled()) {
            let (mean, deviation) = moments(fitted, member.variable);
            let scale = member.sign() / deviation;
            for ((sum, count), y) in totals.iter_mut().zip(rows.column(member.variable)) {
                if !y.is_nan() {
                    *sum += (y - mean) * scale;
                    *count += 1.0;
                }
            }
        }
        totals
    })?;
    let score = |i: usize, m: usize| columns[m][i].0 / columns[m][i].1;
    (!monitor.is_cancelled()).then(|| Mat::from_fn(rows.rows, modules.len(), score))
}

/// As [`scores`], for rows that have no missing value and stay sparse.
pub fn sparse_scores(
    fitted: &Clustered,
    rows: &SparseTable,
    modules: &[Module],
    monitor: &Monitor,
) -> Option<Mat<f64>> {
    let mut weights = Mat::zeros(rows.variables(), modules.len());
    let mut offsets = vec![0.0; modules.len()];
    for (m, module) in modules.iter().enumerate() {
        for member in module {
            let (mean, deviation) = moments(fitted, member.variable);
            weights[(member.variable, m)] = member.sign() / deviation / module.len() as f64;
            offsets[m] += mean * weights[(member.variable, m)];
        }
    }
    let sums = rows.product(weights.as_ref(), monitor);
    let score = |i: usize, m: usize| sums[(i, m)] - offsets[m];
    (!monitor.is_cancelled()).then(|| Mat::from_fn(rows.rows(), modules.len(), score))
}

fn moments(data: &Clustered, j: usize) -> (f64, f64) {
    let column = data.table.column(j);
    let average = |term: &dyn Fn(f64) -> f64| {
        let entries =
            data.strata.iter().flat_map(|stratum| stratum.rows.iter().zip(&stratum.weights));
        let (total, weight) = entries
            .filter(|&(&i, _)| !column[i].is_nan())
            .fold((0.0, 0.0), |(total, weight), (&i, w)| (total + w * term(column[i]), weight + w));
        total / weight
    };
    let mean = average(&|y| y);
    (mean, average(&|y| (y - mean).powi(2)).sqrt())
}
