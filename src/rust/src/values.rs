//! The functions that R calls to pack, sum and multiply blocks of values.

use extendr_api::prelude::*;
use mfabiclust_core::{Extremes, MatrixMut, Moments, Monitor, SparseRows};

use crate::lent::{self, at_once};
use crate::read::{count, field, indices, with_table};
use crate::{guarded, write};

/// R has no integers of 16 bits, so the columns go as raw bytes.
fn write_sparse_rows(block: SparseRows) -> Robj {
    Robj::from(list!(
        row_starts = &block.row_starts[..],
        values = &block.values[..],
        run_starts = &block.run_starts[..],
        columns = Raw::from_bytes(bytemuck::cast_slice(&block.columns))
    ))
}

/// Packs some `samples` of a matrix that has them in its columns, and is given by the slots `i`,
/// `p` and `x` of its compressed form.
#[extendr]
fn start_packing_sparse(data: Robj) -> List {
    let plan = |lender: &lent::Lender| {
        let [variables, starts] = ["i", "p"].map(|name| lender.integers(&data, name));
        let (values, samples) = (lender.numbers(&data, "x"), indices(&field(&data, "samples")));
        move |_: &Monitor| {
            Some(SparseRows::pack(samples.len(), |i| {
                let stored = starts[samples[i]] as usize..starts[samples[i] + 1] as usize;
                variables[stored.clone()]
                    .iter()
                    .map(|&j| j as u16)
                    .zip(values[stored].iter().copied())
            }))
        }
    };
    guarded(|| lent::start(&data, plan, write_sparse_rows))
}

/// Packs a dense matrix `x` that has the samples in its columns.
#[extendr]
fn start_packing_dense(data: Robj) -> List {
    let plan = |lender: &lent::Lender| {
        let x = lender.matrix(&data, "x");
        move |_: &Monitor| {
            Some(SparseRows::pack(x.ncols(), |i| (0..=u16::MAX).zip(x.col(i).iter().copied())))
        }
    };
    guarded(|| lent::start(&data, plan, write_sparse_rows))
}

#[extendr]
fn sparse_totals(data: Robj) -> List {
    guarded(|| {
        Ok(at_once(&data, |data, lender| {
            let has_weights = !field(data, "weights").is_null();
            let weights = has_weights.then(|| lender.numbers(data, "weights"));
            lender.sparse_rows(&field(data, "block")).totals(weights).into()
        }))
    })
}

#[extendr]
fn sparse_selection(data: Robj) -> List {
    guarded(|| {
        Ok(at_once(&data, |data, lender| {
            let (rows, positions) =
                (indices(&field(data, "rows")), lender.integers(data, "positions"));
            let block = lender.sparse_rows(&field(data, "block"));
            write_sparse_rows(block.select(rows.into_iter(), positions))
        }))
    })
}

#[extendr]
fn dense_rows(table: Robj, rows: Robj) -> List {
    guarded(|| {
        Ok(at_once(&table, |table, lender| {
            let (table, rows) = (lender.sparse_table(table), indices(&rows));
            let (n, p) = (rows.len(), table.variables());
            let mut dense = RMatrix::<f64>::new(n, p);
            table.fill(&rows, MatrixMut::from_column_major_slice_mut(dense.data_mut(), n, p));
            dense.into()
        }))
    })
}

/// Of a sparse `block`, or else of the dense `x`.
#[extendr]
fn moments(data: Robj) -> List {
    guarded(|| {
        Ok(at_once(&data, |data, lender| {
            let (block, design) = (field(data, "block"), lender.matrix(data, "design"));
            let Moments { cross, squares, lost } = if block.is_null() {
                Moments::of_dense(lender.dense(data).table(), design)
            } else {
                let width = count(&field(&block, "width"));
                Moments::of_sparse(&lender.sparse_rows(&block), width, design)
            };
            let lost = lost.map_or_else(|| 0.0.into(), |lost| write::matrix(&lost));
            list!(cross = write::matrix(&cross), squares = squares, lost = lost).into()
        }))
    })
}

#[extendr]
fn extremes(data: Robj) -> List {
    guarded(|| {
        let Extremes { lowest, highest, is_whole, smallest } = with_table(&data, Extremes::of);
        Ok(list!(lowest = lowest, highest = highest, whole = is_whole, smallest = smallest).into())
    })
}

/// A sparse `table`, or its transpose, times the matrix `right`.
#[extendr]
fn start_sparse_product(data: Robj) -> List {
    let plan = |lender: &lent::Lender| {
        let (table, right) =
            (lender.sparse_table(&field(&data, "table")), lender.matrix(&data, "right"));
        let is_transposed = field(&data, "transposed").as_bool() == Some(true);
        move |monitor: &Monitor| {
            Some(if is_transposed {
                table.cross_product(right, monitor)
            } else {
                table.product(right, monitor)
            })
        }
    };
    guarded(|| lent::start(&data, plan, |product| write::matrix(&product)))
}

extendr_module! {
    mod values;
    fn start_packing_sparse;
    fn start_packing_dense;
    fn sparse_totals;
    fn sparse_selection;
    fn dense_rows;
    fn moments;
    fn extremes;
    fn start_sparse_product;
}
