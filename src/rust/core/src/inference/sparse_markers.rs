//! Markers from every row of a sparse table, which is never made dense.
//!
//! Rows of one cluster that have the same design also have the same value wherever they store a
//! zero. So a variable's zeros enter as one weighted entry for each such group of rows.

use std::collections::HashMap;
use std::ops::Range;

use super::clustered::each;
use super::markers::{Entry, Marker, variable_markers};
use crate::data::SparseTable;
use crate::job::Monitor;

/// Variables are gathered from the rows in batches of about this many stored entries.
const BATCH_ENTRIES: usize = 12_000_000;

struct Group {
    cluster: usize,
    first_row: usize,
    size: f64,
}

/// For each variable, a marker for each cluster. `None` if the job is cancelled.
pub fn sparse_markers(
    table: &SparseTable,
    labels: &[usize],
    clusters: usize,
    monitor: &Monitor,
) -> Option<Vec<Vec<Marker>>> {
    let (groups, group_of_row) = group_rows(table, labels);
    let stored: usize = table.blocks.iter().map(|block| block.columns.len()).sum();
    let p = table.variables();
    let batch = p.div_ceil(stored.div_ceil(BATCH_ENTRIES).max(2)).max(1);
    let of_batch = |first: usize| {
        let variables = first..p.min(first + batch);
        let columns = stored_columns(table, variables.clone(), &group_of_row);
        let running = variables.zip(columns).take_while(|_| !monitor.is_cancelled());
        Vec::from_iter(running.map(|(j, column)| {
            monitor.advance(1.0 / p as f64);
            variable_markers(entries(table, j, &column, &groups), clusters)
        }))
    };
    let found = each(monitor, Vec::from_iter((0..p).step_by(batch)), of_batch)?;
    (!monitor.is_cancelled()).then(|| found.concat())
}

fn group_rows(table: &SparseTable, labels: &[usize]) -> (Vec<Group>, Vec<u32>) {
    let (mut groups, mut numbers) = (Vec::new(), HashMap::new());
    let number = |(i, &cluster): (usize, &usize)| {
        let design = Vec::from_iter(table.design.row(i).iter().map(|term| term.to_bits()));
        let number = *numbers.entry((cluster, design)).or_insert_with(|| {
            groups.push(Group { cluster, first_row: i, size: 0.0 });
            groups.len() - 1
        });
        groups[number].size += 1.0;
        number as u32
    };
    let group_of_row = labels.iter().enumerate().map(number).collect();
    (groups, group_of_row)
}

/// For each of the `variables`, the values that are stored and the groups of their rows.
fn stored_columns(
    table: &SparseTable,
    variables: Range<usize>,
    group_of_row: &[u32],
) -> Vec<Vec<(f64, u32)>> {
    let mut stored = vec![Vec::new(); variables.len()];
    let rows = table.blocks.iter().flat_map(|block| (0..block.rows()).map(|i| block.runs(i)));
    for (runs, &group) in rows.zip(group_of_row) {
        for (value, columns) in runs {
            let found = columns.iter().filter_map(|&column| table.variable_of(column));
            for j in found.filter(|j| variables.contains(j)) {
                stored[j - variables.start].push((value, group));
            }
        }
    }
    stored
}

fn entries(table: &SparseTable, j: usize, stored: &[(f64, u32)], groups: &[Group]) -> Vec<Entry> {
    let zeros_of = |group: &Group| {
        let fitted = table.design.row(group.first_row) * table.coefficients.col(j);
        Entry { value: -fitted * table.scales[j], weight: group.size, cluster: group.cluster }
    };
    let mut entries = Vec::from_iter(groups.iter().map(zeros_of));
    for &(value, group) in stored {
        let zeros = &mut entries[group as usize];
        zeros.weight -= 1.0;
        let entry = Entry { value: zeros.value + value * table.scales[j], weight: 1.0, ..*zeros };
        entries.push(entry);
    }
    entries
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::{Table, sparse_example};
    use crate::inference::clustered::Clustered;
    use crate::inference::markers::markers;

    #[test]
    fn they_are_the_markers_of_the_dense_matrix() {
        let ((table, dense), monitor) = (sparse_example(), Monitor::default());
        let labels = Vec::from_iter((0..table.rows()).map(|i| i * i % 4 + i % 7 / 5));
        let values = Vec::from_iter(dense.col_iter().flat_map(|column| column.iter().copied()));
        let whole = Table { values: &values, rows: table.rows(), columns: &[0, 1, 2, 3, 4] };
        let expected = markers(&Clustered::new(whole, &labels, 3, None), &monitor).unwrap();
        let found = sparse_markers(&table, &labels, 3, &monitor).unwrap();
        assert_eq!(found.len(), 5);
        for (found, expected) in found.concat().iter().zip(expected.concat()) {
            assert!((found.auc - expected.auc).abs() < 1e-12);
            assert!((found.effect - expected.effect).abs() < 1e-10);
        }
    }
}
