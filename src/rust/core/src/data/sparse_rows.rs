//! Sparse rows, compressed by value.
//!
//! A single cell's counts take only a few distinct values, before or after they are normalised. So
//! each row is stored as *runs*: a value, and the columns that hold it. That takes a sixth of the
//! memory of a compressed sparse matrix, loses nothing, and lets a transform touch only the runs.

use std::borrow::Cow;

use rayon::prelude::*;

/// Rows that one thread packs at a time.
const CHUNK: usize = 256;

#[derive(Clone, Debug, PartialEq)]
pub struct SparseRows<'a> {
    /// Where each row's runs begin, and where the last row's end.
    pub row_starts: Cow<'a, [i32]>,
    /// The value of each run.
    pub values: Cow<'a, [f64]>,
    /// Where each run's columns begin, and where the last run's end.
    pub run_starts: Cow<'a, [i32]>,
    pub columns: Cow<'a, [u16]>,
}

impl SparseRows<'_> {
    fn empty() -> SparseRows<'static> {
        let (row_starts, run_starts) = (vec![0].into(), vec![0].into());
        SparseRows { row_starts, values: vec![].into(), run_starts, columns: vec![].into() }
    }

    /// `entries(i)` gives the column and value of row `i`'s entries, which may include zeros.
    pub fn pack<I: Iterator<Item = (u16, f64)>>(
        rows: usize,
        entries: impl Fn(usize) -> I + Sync,
    ) -> SparseRows<'static> {
        let chunk = |first: usize| {
            let (mut packed, mut row) = (Self::empty(), Vec::new());
            for i in first..rows.min(first + CHUNK) {
                row.clear();
                row.extend(entries(i).filter(|entry| entry.1 != 0.0));
                row.sort_unstable_by_key(|entry| entry.1.to_bits());
                for run in row.chunk_by(|a, b| a.1 == b.1) {
                    packed.columns.to_mut().extend(run.iter().map(|entry| entry.0));
                    packed.end_run(run[0].1);
                }
                packed.end_row();
            }
            packed
        };
        let chunks: Vec<_> = (0..rows).into_par_iter().step_by(CHUNK).map(chunk).collect();
        let mut whole = Self::empty();
        whole.columns.to_mut().reserve(chunks.iter().map(|chunk| chunk.columns.len()).sum());
        chunks.iter().for_each(|chunk| whole.append(chunk));
        whole
    }

    fn append(&mut self, more: &SparseRows) {
        let (runs, entries) = (self.values.len() as i32, self.columns.len() as i32);
        self.row_starts.to_mut().extend(more.row_starts[1..].iter().map(|start| runs + start));
        self.run_starts.to_mut().extend(more.run_starts[1..].iter().map(|start| entries + start));
        self.values.to_mut().extend_from_slice(&more.values);
        self.columns.to_mut().extend_from_slice(&more.columns);
    }

    fn end_run(&mut self, value: f64) {
        self.values.to_mut().push(value);
        self.run_starts.to_mut().push(self.columns.len() as i32);
    }

    fn end_row(&mut self) {
        self.row_starts.to_mut().push(self.values.len() as i32);
    }

    pub fn rows(&self) -> usize {
        self.row_starts.len() - 1
    }

    #[inline(always)]
    pub(crate) fn runs(&self, i: usize) -> impl Iterator<Item = (f64, &[u16])> {
        (self.row_starts[i] as usize..self.row_starts[i + 1] as usize).map(|run| {
            let columns = self.run_starts[run] as usize..self.run_starts[run + 1] as usize;
            (self.values[run], &self.columns[columns])
        })
    }

    /// Each row's sum of its entries, each times the weight of its column if there are `weights`.
    pub fn totals(&self, weights: Option<&[f64]>) -> Vec<f64> {
        let of_run = |(value, columns): (f64, &[u16])| match weights {
            Some(weights) => value * columns.iter().map(|&j| weights[j as usize]).sum::<f64>(),
            None => value * columns.len() as f64,
        };
        (0..self.rows()).map(|i| self.runs(i).map(of_run).fold(0.0, |a, b| a + b)).collect()
    }

    /// Some `rows`, with column `j` moved to `positions[j]`, or left out if that is negative.
    pub fn select(
        &self,
        rows: impl Iterator<Item = usize>,
        positions: &[i32],
    ) -> SparseRows<'static> {
        let mut chosen = Self::empty();
        for i in rows {
            for (value, columns) in self.runs(i) {
                let kept = chosen.columns.to_mut();
                let (before, mut end) = (kept.len(), kept.len());
                kept.resize(before + columns.len(), 0);
                // A branch here would be mispredicted half of the time.
                for &j in columns {
                    let position = positions[j as usize];
                    kept[end] = position as u16;
                    end += usize::from(position >= 0);
                }
                kept.truncate(end);
                if end > before {
                    chosen.end_run(value);
                }
            }
            chosen.end_row();
        }
        chosen
    }
}
