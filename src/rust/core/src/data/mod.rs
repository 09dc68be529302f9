//! The observations: one copy, in panels of rows that fit the processor's cache.
//! Uses `numeric` and `job`.

mod dimensions;
mod extremes;
mod moments;
mod sparse_rows;
mod sparse_table;
mod table;

use std::hint::black_box;
use std::ops::Range;
use std::sync::Arc;

use faer::Mat;
use rayon::prelude::*;

use crate::numeric::kernels::{LANES, padded, update_by};
pub use dimensions::Dimensions;
pub use extremes::Extremes;
pub use moments::Moments;
pub use sparse_rows::SparseRows;
pub use sparse_table::SparseTable;
#[cfg(test)]
pub(crate) use sparse_table::tests::example as sparse_example;
pub use table::Table;

/// Rows per panel. Not a power of two, so that columns do not compete for the same cache sets.
pub const PANEL: usize = 224;

/// About as many numbers as stay in the processor's second cache.
pub const CACHED_ENTRIES: usize = 40_000;

/// The observations, and what is known about them beforehand.
#[derive(Clone)]
pub struct Data {
    pub(crate) n: usize,
    pub(crate) p: usize,
    /// Centred values, padded with zero rows. Clones share them.
    pub(crate) panels: Arc<[Mat<f64>]>,
    pub(crate) centre: Vec<f64>,
    /// Each column's typical squared distance from its centre, which outliers do not move.
    pub(crate) spread: Vec<f64>,
    pub(crate) has_missing: bool,
    /// Each row's number of observed values.
    pub(crate) observed: Arc<[f64]>,
    /// Each such number that occurs, with the total weight of its rows.
    pub(crate) weights_by_observed: Vec<(f64, f64)>,
    /// Zero in the padding.
    pub(crate) weights: Vec<f64>,
    pub(crate) total_weight: f64,
    /// Empty when no row's cluster is known.
    pub(crate) known_classes: Vec<Option<usize>>,
    pub(crate) known_groups: Vec<Option<usize>>,
}

impl Data {
    /// Data to fit. Centring on the medians keeps a large offset from costing precision.
    pub fn new(table: Table) -> Self {
        let (centre, spread) =
            (0..table.columns.len()).map(|j| centre_and_spread(table.column(j))).unzip();
        Self::centred(table, centre, spread)
    }

    /// Data to score with fitted parameters, in which no row affects another.
    pub fn uncentred(table: Table) -> Self {
        let p = table.columns.len();
        Self::centred(table, vec![0.0; p], vec![0.0; p])
    }

    fn centred(table: Table, centre: Vec<f64>, spread: Vec<f64>) -> Self {
        let (n, p) = (table.rows, table.columns.len());
        let panel = |first: usize| {
            let rows = PANEL.min(n - first);
            let mut panel = Mat::zeros(padded(rows), p);
            for (j, centre) in centre.iter().enumerate() {
                let source = &table.column(j)[first..first + rows];
                update_by(panel.col_as_slice_mut(j), source, |_, y| y - centre);
            }
            panel
        };
        let mut observed = vec![p as f64; n];
        for column in (0..p).map(|j| table.column(j)) {
            update_by(&mut observed, column, |count, y| count - f64::from(y.is_nan()));
        }
        Self {
            n,
            p,
            panels: (0..n).step_by(PANEL).map(panel).collect(),
            has_missing: observed.iter().any(|&count| count < p as f64),
            observed: observed.into(),
            weights_by_observed: Vec::new(),
            centre,
            spread,
            weights: Vec::new(),
            total_weight: 0.0,
            known_classes: Vec::new(),
            known_groups: vec![None; p],
        }
        .with_weights(vec![1.0; n])
    }

    /// A row of weight `w` counts as `w` rows.
    pub fn with_weights(mut self, mut weights: Vec<f64>) -> Self {
        assert_eq!(weights.len(), self.n, "one weight per row");
        self.total_weight = weights.iter().sum();
        let mut totals = vec![0.0; self.p + 1];
        self.observed.iter().zip(&weights).for_each(|(&p, weight)| totals[p as usize] += weight);
        let counts = (0..=self.p).map(|p| p as f64);
        self.weights_by_observed = counts.zip(totals).filter(|&(_, total)| total > 0.0).collect();
        weights.resize(padded(self.n), 0.0);
        Self { weights, ..self }
    }

    /// Rows with a label stay in that row cluster.
    pub fn with_known_classes(self, known_classes: Vec<Option<usize>>) -> Self {
        assert_eq!(known_classes.len(), self.n, "one label per row");
        Self { known_classes, ..self }
    }

    /// Variables with a label stay in that group, in every row cluster.
    pub fn with_known_groups(self, known_groups: Vec<Option<usize>>) -> Self {
        assert_eq!(known_groups.len(), self.p, "one label per variable");
        Self { known_groups, ..self }
    }

    /// These rows alone, with the same centre.
    pub(crate) fn subset(&self, rows: &[usize]) -> Self {
        let panel = |rows: &[usize]| {
            let entry = |i: usize, j| rows.get(i).map_or(0.0, |&row| self.value(row, j));
            Mat::from_fn(padded(rows.len()), self.p, entry)
        };
        let subset = Self {
            n: rows.len(),
            panels: rows.chunks(PANEL).map(panel).collect(),
            observed: rows.iter().map(|&i| self.observed[i]).collect(),
            known_classes: rows
                .iter()
                .filter_map(|&i| self.known_classes.get(i).copied())
                .collect(),
            ..self.clone()
        };
        subset.with_weights(rows.iter().map(|&i| self.weights[i]).collect())
    }

    pub fn variables(&self) -> usize {
        self.p
    }

    pub(crate) fn dimensions(&self) -> Dimensions {
        Dimensions { n: self.n, p: self.p }
    }

    /// Whether fits should work from the clusters' scatters alone, as they can when no row may move
    /// and no entry has to be estimated.
    pub(crate) fn is_held(&self, clusters: usize) -> bool {
        let classes = &self.known_classes;
        let is_labelled = || !classes.is_empty() && classes.iter().all(Option::is_some);
        self.dimensions().is_large() && !self.has_missing && (clusters == 1 || is_labelled())
    }

    /// A panel that is about to be read in strips, which the processor cannot foresee. It can
    /// foresee this read in order, which leaves the panel in the cache.
    pub(crate) fn fetch(&self, index: usize) -> &Mat<f64> {
        let panel = &self.panels[index];
        if PANEL * self.p <= CACHED_ENTRIES && self.dimensions().entries() > CACHED_ENTRIES {
            let lines = (0..self.p).flat_map(|j| panel.col_as_slice(j).chunks_exact(LANES));
            black_box(lines.fold(0, |bits, line| bits | line[0].to_bits()));
        }
        panel
    }

    pub(crate) fn value(&self, i: usize, j: usize) -> f64 {
        self.panels[i / PANEL][(i % PANEL, j)]
    }

    pub(crate) fn row(&self, i: usize) -> impl Iterator<Item = f64> {
        self.panels[i / PANEL].row(i % PANEL).iter().copied()
    }

    /// Panels per chunk, the unit of work of a thread within one fit. It depends on the data alone,
    /// so that sums run in one order whatever the number of threads.
    pub(crate) fn chunk_length(&self) -> usize {
        let rows_worth_a_thread = (100_000 / self.p).max(4 * self.p);
        rows_worth_a_thread.div_ceil(PANEL).max(self.panels.len().div_ceil(32))
    }

    pub(crate) fn chunks(&self) -> Vec<Range<usize>> {
        let (panels, length) = (self.panels.len(), self.chunk_length());
        (0..panels).step_by(length).map(|first| first..panels.min(first + length)).collect()
    }

    /// Runs independent fits: side by side, unless one fit keeps all threads busy, in which case
    /// more at once would only take more memory.
    pub(crate) fn run_fits<T: Send, R: Send>(
        &self,
        fits: impl IntoIterator<Item = T>,
        run: impl Fn(T) -> R + Sync + Send,
    ) -> Vec<R> {
        if self.dimensions().entries() >= 4_000_000 && self.chunks().len() >= 8 {
            fits.into_iter().map(run).collect()
        } else {
            // A bridge hands the fits out in order, which lets the caller put the longest first.
            let queue = Vec::from_iter(fits).into_iter().enumerate().par_bridge();
            let mut results: Vec<_> = queue.map(|(position, fit)| (position, run(fit))).collect();
            results.sort_by_key(|&(position, _)| position);
            results.into_iter().map(|(_, result)| result).collect()
        }
    }
}

fn centre_and_spread(column: &[f64]) -> (f64, f64) {
    let mut values: Vec<f64> = column.iter().copied().filter(|y| !y.is_nan()).collect();
    let centre = median(&mut values).unwrap_or(0.0);
    values.iter_mut().for_each(|y| *y = (*y - centre).powi(2));
    // Ties at the median, as in sparse counts, say nothing about the scale.
    values.retain(|&square| square > 0.0);
    (centre, median(&mut values).unwrap_or(1.0))
}

fn median(values: &mut [f64]) -> Option<f64> {
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f64::total_cmp).1)
}
