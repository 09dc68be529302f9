//! A table with its rows in clusters, read a column at a time and never copied whole.

use rayon::prelude::*;

use crate::data::Table;
use crate::job::Monitor;
use crate::numeric::kernels::{dot, sum, sum_by, update_by};

/// The rows of one cluster.
#[derive(Clone, Default)]
pub(super) struct Stratum {
    pub rows: Vec<usize>,
    pub weights: Vec<f64>,
    roots: Vec<f64>,
}

impl Stratum {
    /// The rows that count as evidence: a heavy row is still one observation.
    pub fn observations(&self) -> f64 {
        sum(&self.weights).min(self.rows.len() as f64)
    }

    /// Appends each row's distance from the stratum's mean, times the root of its weight. A
    /// missing value gets zero.
    fn push_residuals(&self, column: &[f64], residuals: &mut Vec<f64>) {
        // Measured from one of its own values, a constant has residuals of exactly zero.
        let origin = self.rows.iter().map(|&i| column[i]).find(|y| !y.is_nan()).unwrap_or(0.0);
        let first = residuals.len();
        residuals.extend(self.rows.iter().map(|&i| column[i] - origin));
        let values = &mut residuals[first..];
        let seen = |y: f64, term: f64| if y.is_nan() { 0.0 } else { term };
        let mean = sum_by(values, &self.weights, |y, weight| seen(y, weight * y))
            / sum_by(values, &self.weights, seen);
        update_by(values, &self.roots, |y, root| seen(y, root * (y - mean)));
    }
}

/// The data and the row clusters that modules and markers describe.
pub struct Clustered<'a> {
    pub(super) table: Table<'a>,
    pub(super) strata: Vec<Stratum>,
}

impl<'a> Clustered<'a> {
    /// Row `i` is in cluster `labels[i]` of `count`, and counts as `weights[i]` rows.
    pub fn new(table: Table<'a>, labels: &[usize], count: usize, weights: Option<&[f64]>) -> Self {
        assert_eq!(labels.len(), table.rows, "one label per row");
        let mut strata = vec![Stratum::default(); count];
        for (i, &k) in labels.iter().enumerate() {
            let weight = weights.map_or(1.0, |weights| weights[i]);
            if weight > 0.0 {
                strata[k].rows.push(i);
                strata[k].weights.push(weight);
                strata[k].roots.push(weight.sqrt());
            }
        }
        Self { table, strata }
    }

    pub(super) fn variables(&self) -> usize {
        self.table.columns.len()
    }

    /// The rows, cluster by cluster: the order of a [`profile`](Self::profile).
    pub(super) fn rows(&self) -> impl Iterator<Item = usize> {
        self.strata.iter().flat_map(|stratum| stratum.rows.iter().copied())
    }

    pub(super) fn size(&self) -> usize {
        self.strata.iter().map(|stratum| stratum.rows.len()).sum()
    }

    /// The degrees of freedom that the clusters' means leave.
    pub(super) fn freedom(&self) -> f64 {
        self.strata.iter().map(|stratum| (stratum.observations() - 1.0).max(0.0)).sum()
    }

    /// The rows of cluster `k` alone.
    pub(super) fn only(&self, k: usize) -> Self {
        Self { table: self.table, strata: vec![self.strata[k].clone()] }
    }

    /// All but the row at this position of [`rows`](Self::rows).
    pub(super) fn without(&self, mut position: usize) -> Self {
        let mut strata = self.strata.clone();
        for stratum in &mut strata {
            if position < stratum.rows.len() {
                stratum.rows.remove(position);
                stratum.weights.remove(position);
                stratum.roots.remove(position);
                break;
            }
            position -= stratum.rows.len();
        }
        Self { table: self.table, strata }
    }

    /// Variable `j` less its cluster means, at length 1, so that the product of two profiles is
    /// their correlation within clusters. It is zero if the variable does not vary in any.
    pub(super) fn profile(&self, j: usize, profile: &mut Vec<f64>) {
        profile.clear();
        for stratum in &self.strata {
            stratum.push_residuals(self.table.column(j), profile);
        }
        normalise(profile);
    }
}

/// Scales a vector to length 1, unless it is zero.
pub(super) fn normalise(values: &mut [f64]) {
    let scale = dot(values, values).sqrt().recip();
    if scale.is_finite() {
        values.iter_mut().for_each(|value| *value *= scale);
    }
}

/// Does the pieces of work side by side and keeps their order. `None` if the job is cancelled.
pub(super) fn each<I: IntoParallelIterator, T: Send>(
    monitor: &Monitor,
    pieces: I,
    work: impl Fn(I::Item) -> T + Sync + Send,
) -> Option<Vec<T>> {
    pieces.into_par_iter().map(|piece| (!monitor.is_cancelled()).then(|| work(piece))).collect()
}
