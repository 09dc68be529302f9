//! The extremes of a table's rows and columns, by which the kind of its values is told.

use super::table::Table;

/// Of the observed values. Where there are none, the least is infinite, and the greatest minus that.
#[derive(Debug, PartialEq)]
pub struct Extremes {
    /// For each column.
    pub lowest: Vec<f64>,
    pub highest: Vec<f64>,
    pub is_whole: Vec<bool>,
    /// Each row's least value above zero.
    pub smallest: Vec<f64>,
}

impl Extremes {
    pub fn of(table: Table) -> Self {
        let columns = || (0..table.columns.len()).map(|j| table.column(j).iter().copied());
        let mut smallest = vec![f64::INFINITY; table.rows];
        for column in columns() {
            for (least, value) in smallest.iter_mut().zip(column) {
                *least = if (value > 0.0) & (value < *least) { value } else { *least };
            }
        }
        // Every double beyond the integers' range is whole, and `trunc` is a slow call.
        let is_whole = |value: f64| value as i64 as f64 == value || !(-9e18..9e18).contains(&value);
        Self {
            lowest: columns().map(|column| column.fold(f64::INFINITY, f64::min)).collect(),
            highest: columns().map(|column| column.fold(f64::NEG_INFINITY, f64::max)).collect(),
            is_whole: columns().map(|mut column| column.all(is_whole)).collect(),
            smallest,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn missing_values_count_for_nothing() {
        let (gap, far) = (f64::NAN, f64::INFINITY);
        let values = [2.0, gap, -1e30, 0.5, 3.0, 0.0, gap, gap, gap];
        let expected = Extremes {
            lowest: vec![-1e30, 0.0, far],
            highest: vec![2.0, 3.0, -far],
            is_whole: vec![true, false, true],
            smallest: vec![0.5, 3.0, far],
        };
        assert_eq!(Extremes::of(Table { values: &values, rows: 3, columns: &[0, 1, 2] }), expected);
    }
}
