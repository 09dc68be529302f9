//! A centred and adjusted sparse matrix, which is dense in value but not in memory.

use std::array::from_fn;
use std::borrow::Cow;

use faer::{Mat, MatMut, MatRef};
use rayon::prelude::*;

use super::sparse_rows::SparseRows;
use crate::job::Monitor;
use crate::numeric::kernels::vectorised;
use crate::numeric::linalg::{add_cross_product, cross_product, row_chunks};

/// Products take this many columns at a time, which stay in the processor's registers.
const STRIP: usize = 32;
type Strip = [f64; STRIP];

/// The entry of row `i` and variable `j` is `(stored - design[i] . coefficients[j]) * scales[j]`.
pub struct SparseTable<'a> {
    pub(crate) blocks: Vec<SparseRows<'a>>,
    /// The variable of each stored column, negative for none. `None` if they are the same.
    positions: Option<Vec<i32>>,
    /// A row for each row, and a column for each term.
    pub(crate) design: Mat<f64>,
    /// A row for each term, and a column for each variable.
    pub(crate) coefficients: Mat<f64>,
    pub(crate) scales: Vec<f64>,
}

impl<'a> SparseTable<'a> {
    /// The variables are the distinct `columns` of blocks that are `width` wide.
    pub fn new(
        blocks: Vec<SparseRows<'a>>,
        width: usize,
        columns: &[usize],
        design: Mat<f64>,
        coefficients: Mat<f64>,
        scales: Vec<f64>,
    ) -> Self {
        let mut positions = vec![-1; width];
        columns.iter().zip(0..).for_each(|(&column, j)| positions[column] = j);
        Self { blocks, positions: Some(positions), design, coefficients, scales }
    }

    pub fn rows(&self) -> usize {
        self.design.nrows()
    }

    pub fn variables(&self) -> usize {
        self.scales.len()
    }

    /// Each block's first row.
    pub(crate) fn block_starts(&self) -> Vec<usize> {
        let advance = |first: &mut usize, block: &SparseRows| {
            Some(std::mem::replace(first, *first + block.rows()))
        };
        self.blocks.iter().scan(0, advance).collect()
    }

    /// The variable that a stored column holds, if any.
    #[inline(always)]
    pub(crate) fn variable_of(&self, column: u16) -> Option<usize> {
        usize::try_from(self.positions.as_ref().map_or(column.into(), |all| all[column as usize]))
            .ok()
    }

    /// A block whose columns are the variables.
    fn narrowed(&self, number: usize) -> Cow<'_, SparseRows<'_>> {
        let block = &self.blocks[number];
        match &self.positions {
            Some(positions) => Cow::Owned(block.select(0..block.rows(), positions)),
            None => Cow::Borrowed(block),
        }
    }

    /// A copy of every `step`-th row that holds the variables alone, and so is quick to multiply.
    pub(crate) fn thinned(&self, step: usize) -> SparseTable<'static> {
        let same = || Vec::from_iter(0..self.variables() as i32);
        let positions = self.positions.clone().unwrap_or_else(same);
        let thin = |(block, first): (&SparseRows, usize)| {
            block.select((0..block.rows()).filter(|i| (first + i) % step == 0), &positions)
        };
        let (rows, terms) = (self.rows().div_ceil(step), self.design.ncols());
        SparseTable {
            blocks: self.blocks.par_iter().zip(self.block_starts()).map(thin).collect(),
            positions: None,
            design: Mat::from_fn(rows, terms, |i, l| self.design[(i * step, l)]),
            coefficients: self.coefficients.clone(),
            scales: self.scales.clone(),
        }
    }

    /// Writes some `rows` out in full.
    pub fn fill(&self, rows: &[usize], mut target: MatMut<f64>) {
        let design =
            Mat::from_fn(self.design.ncols(), rows.len(), |l, i| -self.design[(rows[i], l)]);
        target.fill(0.0);
        add_cross_product(target.as_mut(), design.as_ref(), self.coefficients.as_ref());
        let starts = self.block_starts();
        for (position, &i) in rows.iter().enumerate() {
            let number = starts.partition_point(|&first| first <= i) - 1;
            for (value, columns) in self.blocks[number].runs(i - starts[number]) {
                for j in columns.iter().filter_map(|&column| self.variable_of(column)) {
                    target[(position, j)] += value;
                }
            }
        }
        for (column, &scale) in target.col_iter_mut().zip(&self.scales).filter(|x| *x.1 != 1.0) {
            column.iter_mut().for_each(|entry| *entry *= scale);
        }
    }

    /// The table times `right`. It is incomplete if the job is cancelled.
    pub fn product(&self, right: MatRef<f64>, monitor: &Monitor) -> Mat<f64> {
        let width = right.ncols();
        let right = Mat::from_fn(self.variables(), width, |j, l| right[(j, l)] * self.scales[j]);
        let offsets = -cross_product(self.coefficients.transpose(), right.as_ref());
        let mut product = cross_product(self.design.transpose(), offsets.as_ref());
        let strips = Vec::from_iter((0..width).step_by(STRIP).map(|l| strip(right.as_ref(), l)));
        let chunks = row_chunks(product.as_mut(), self.blocks.iter().map(SparseRows::rows));
        let running = chunks.into_par_iter().enumerate().filter(|_| !monitor.is_cancelled());
        running.for_each(|(number, mut chunk)| {
            let block = self.narrowed(number);
            vectorised!(for (strip, first) in strips.iter().zip((0..).step_by(STRIP)) {
                for i in 0..block.rows() {
                    let totals = row_product(&block, i, strip);
                    (first..width).zip(totals).for_each(|(l, total)| chunk[(i, l)] += total);
                }
            });
        });
        product
    }

    /// The table's transpose times `right`. It is incomplete if the job is cancelled.
    pub fn cross_product(&self, right: MatRef<f64>, monitor: &Monitor) -> Mat<f64> {
        let (p, width) = (self.variables(), right.ncols());
        let by_term = -cross_product(self.design.as_ref(), right);
        let mut product = cross_product(self.coefficients.as_ref(), by_term.as_ref());
        let starts = Vec::from_iter(self.block_starts().into_iter().enumerate());
        for first in (0..width).step_by(STRIP) {
            let of_block = |&(number, start): &(usize, usize)| {
                let block = self.narrowed(number);
                block_cross_product(&block, p, &strip(right.subrows(start, block.rows()), first))
            };
            // Adding a few blocks at a time bounds the memory, and keeps the order of the sum.
            for batch in starts.chunks(16).take_while(|_| !monitor.is_cancelled()) {
                for sums in batch.par_iter().map(of_block).collect::<Vec<_>>() {
                    for (j, sums) in sums.into_iter().enumerate() {
                        (first..width).zip(sums).for_each(|(l, sum)| product[(j, l)] += sum);
                    }
                }
            }
        }
        Mat::from_fn(p, width, |j, l| product[(j, l)] * self.scales[j])
    }

    /// Each row's sum of squares.
    pub(crate) fn row_squares(&self, monitor: &Monitor) -> Vec<f64> {
        // With the scaled stored row s and the offset o, |s - o|² = |s|² - 2 (s - o).o - |o|².
        let terms = self.design.ncols();
        let offsets = Mat::from_fn(self.variables(), terms, |j, l| {
            self.coefficients[(l, j)] * self.scales[j]
        });
        let gram = cross_product(offsets.as_ref(), offsets.as_ref());
        let pulls = self.product(offsets.as_ref(), monitor) * 2.0
            + cross_product(self.design.transpose(), gram.as_ref());
        let weights = Vec::from_iter(self.scales.iter().map(|scale| scale * scale));
        let stored = (0..self.blocks.len()).into_par_iter().flat_map_iter(|number| {
            let mut squared = self.narrowed(number).into_owned();
            squared.values.to_mut().iter_mut().for_each(|value| *value *= *value);
            squared.totals(Some(&weights))
        });
        let less_offset =
            |(i, stored): (usize, f64)| stored - self.design.row(i) * pulls.row(i).transpose();
        stored.collect::<Vec<_>>().into_iter().enumerate().map(less_offset).collect()
    }

    /// How many entries each row stores, among all columns of the blocks.
    pub(crate) fn stored_counts(&self) -> impl Iterator<Item = f64> {
        self.blocks.iter().flat_map(|block| {
            (0..block.rows()).map(|i| block.runs(i).map(|run| run.1.len()).sum::<usize>() as f64)
        })
    }
}

/// The columns of `matrix` from `first` on, row by row and padded with zeros.
fn strip(matrix: MatRef<f64>, first: usize) -> Vec<Strip> {
    let entry = |i, l| if l < matrix.ncols() { matrix[(i, l)] } else { 0.0 };
    (0..matrix.nrows()).map(|i| from_fn(|l| entry(i, first + l))).collect()
}

#[inline(always)]
fn row_product(block: &SparseRows, i: usize, right: &[Strip]) -> Strip {
    let mut totals = [0.0; STRIP];
    for (value, columns) in block.runs(i) {
        for &j in columns {
            let factors = &right[j as usize];
            totals = from_fn(|l| totals[l] + value * factors[l]);
        }
    }
    totals
}

fn block_cross_product(block: &SparseRows, variables: usize, right: &[Strip]) -> Vec<Strip> {
    let mut sums = vec![[0.0; STRIP]; variables];
    vectorised!(
        for (i, factors) in right.iter().enumerate().filter(|row| *row.1 != [0.0; STRIP]) {
            for (value, columns) in block.runs(i) {
                let terms: Strip = from_fn(|l| value * factors[l]);
                for &j in columns {
                    let sums = &mut sums[j as usize];
                    *sums = from_fn(|l| sums[l] + terms[l]);
                }
            }
        }
    );
    sums
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;

    /// A table in two blocks that leaves out one stored column, and the same written out by hand.
    pub fn example() -> (SparseTable<'static>, Mat<f64>) {
        let stored =
            |i: usize, j: usize| [0.0, 1.0, 0.0, 2.5, 0.0, 0.0, 1.0][(i * i + i * j + j) % 7];
        let block = |first: usize, rows| {
            SparseRows::pack(rows, |i| (0..6).map(move |j| (j as u16, stored(first + i, j))))
        };
        let (columns, scales) = ([4, 0, 1, 5, 2], [1.0, 2.0, 0.5, 1.0, 3.0]);
        let design = Mat::from_fn(310, 2, |i, l| if l == 0 { 1.0 } else { (i % 3) as f64 });
        let coefficients = Mat::from_fn(2, 5, |l, j| 0.125 * (l + 2 * j) as f64);
        let fitted = &design * &coefficients;
        let dense =
            Mat::from_fn(310, 5, |i, j| (stored(i, columns[j]) - fitted[(i, j)]) * scales[j]);
        let blocks = vec![block(0, 300), block(300, 10)];
        (SparseTable::new(blocks, 6, &columns, design, coefficients, scales.to_vec()), dense)
    }

    #[test]
    fn it_behaves_as_the_dense_matrix() {
        let ((table, dense), monitor) = (example(), Monitor::default());
        let wave = |rows| Mat::from_fn(rows, 35, |i, l| ((i + 3 * l) as f64).sin());
        let product = table.product(wave(5).as_ref(), &monitor);
        assert!((product - &dense * wave(5)).norm_max() < 1e-10);
        let cross = table.cross_product(wave(310).as_ref(), &monitor);
        assert!((cross - dense.transpose() * wave(310)).norm_max() < 1e-10);
        let mut squares = table.row_squares(&monitor).into_iter().zip(dense.row_iter());
        assert!(squares.all(|(square, row)| (square - row.squared_norm_l2()).abs() < 1e-10));

        let mut some = Mat::zeros(2, 5);
        table.thinned(7).fill(&[44, 1], some.as_mut());
        assert_eq!(some, Mat::from_fn(2, 5, |i, j| dense[([308, 7][i], j)]));
    }
}
