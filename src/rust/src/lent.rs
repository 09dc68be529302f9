//! Matrices that a job reads where they lie, in R's memory.
//!
//! R neither moves a vector nor changes one in place while a list refers to it. So a job may borrow
//! from the list of its arguments as long as that list lives, which [`start`] sees to.

use extendr_api::prelude::*;
use mfabiclust_core::{
    Job, JobError, MatrixMut, MatrixRef, Monitor, SparseRows, SparseTable, Table,
};

use crate::read::{count, field, indices, items};
use crate::{Delivery, Handle};

/// Reads parts of a job's arguments. Only [`start`] and [`at_once`] make one.
pub struct Lender(());

/// Some columns of a dense matrix.
pub struct Dense {
    values: &'static [f64],
    rows: usize,
    columns: Vec<usize>,
}

impl Dense {
    pub fn table(&self) -> Table<'_> {
        Table { values: self.values, rows: self.rows, columns: &self.columns }
    }
}

/// What `engine_table()` gives.
pub enum Values {
    Dense(Dense),
    Sparse(SparseTable<'static>),
}

impl Values {
    /// A dense copy of some `rows`, column after column.
    pub fn gather(&self, rows: &[usize]) -> Vec<f64> {
        match self {
            Self::Dense(dense) => {
                let column =
                    |&j: &usize| rows.iter().map(move |&i| dense.values[j * dense.rows + i]);
                dense.columns.iter().flat_map(column).collect()
            }
            Self::Sparse(table) => {
                let (n, p) = (rows.len(), table.variables());
                let mut values = vec![0.0; n * p];
                table.fill(rows, MatrixMut::from_column_major_slice_mut(&mut values, n, p));
                values
            }
        }
    }
}

impl Lender {
    fn slice<T>(&self, values: Option<&[T]>) -> &'static [T] {
        let values: *const [T] = values.expect("a vector of the right type");
        // SAFETY: the vector is part of the arguments, which outlive the job.
        unsafe { &*values }
    }

    pub fn numbers(&self, list: &Robj, name: &str) -> &'static [f64] {
        self.slice(field(list, name).as_real_slice())
    }

    pub fn integers(&self, list: &Robj, name: &str) -> &'static [i32] {
        self.slice(field(list, name).as_integer_slice())
    }

    pub fn matrix(&self, list: &Robj, name: &str) -> MatrixRef<'static> {
        let matrix = field(list, name);
        MatrixRef::from_column_major_slice(self.numbers(list, name), matrix.nrows(), matrix.ncols())
    }

    pub fn dense(&self, list: &Robj) -> Dense {
        let (rows, columns) = (field(list, "x").nrows(), indices(&field(list, "columns")));
        Dense { values: self.numbers(list, "x"), rows, columns }
    }

    pub fn sparse_rows(&self, block: &Robj) -> SparseRows<'static> {
        SparseRows {
            row_starts: self.integers(block, "row_starts").into(),
            values: self.numbers(block, "values").into(),
            run_starts: self.integers(block, "run_starts").into(),
            columns: match self.slice(field(block, "columns").as_raw_slice()) {
                // R gives an empty vector no aligned address.
                [] => Vec::new().into(),
                bytes => bytemuck::cast_slice(bytes).into(),
            },
        }
    }

    pub fn sparse_table(&self, list: &Robj) -> SparseTable<'static> {
        SparseTable::new(
            items(&field(list, "blocks")).iter().map(|block| self.sparse_rows(block)).collect(),
            count(&field(list, "width")),
            &indices(&field(list, "columns")),
            self.matrix(list, "design").to_owned(),
            self.matrix(list, "coefficients").to_owned(),
            self.numbers(list, "scales").to_vec(),
        )
    }

    pub fn values(&self, list: &Robj) -> Values {
        if field(list, "blocks").is_null() {
            Values::Dense(self.dense(list))
        } else {
            Values::Sparse(self.sparse_table(list))
        }
    }
}

/// Starts the work that `plan` makes of the `arguments`, on their number of `threads`. `deliver`
/// then converts its result on R's thread. The work gives `None` only if it is cancelled.
pub fn start<T: Send + 'static, W: FnOnce(&Monitor) -> Option<T> + Send + 'static>(
    arguments: &Robj,
    plan: impl FnOnce(&Lender) -> W,
    deliver: fn(T) -> Robj,
) -> Result<Robj, JobError> {
    let work = plan(&Lender(()));
    let job = Job::start(count(&field(arguments, "threads")), move |monitor| -> Delivery {
        let result = work(monitor);
        Box::new(move || deliver(result.expect("nobody waits for a cancelled job")))
    })?;
    // The handle holds the arguments, and the job's threads are joined before the handle goes.
    let mut handle = Robj::from(Handle::new(Some(job)));
    handle.set_attrib("arguments", arguments).expect("a handle takes attributes");
    Ok(handle)
}

/// Brief work on R's own thread, during which the `arguments` live.
pub fn at_once<T>(arguments: &Robj, work: impl FnOnce(&Robj, &Lender) -> T) -> T {
    work(arguments, &Lender(()))
}
