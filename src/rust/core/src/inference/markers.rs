//! How far each variable sets each row cluster apart from the other rows.

use super::clustered::{Clustered, each};
use crate::job::Monitor;

/// One variable in one cluster. All is `NaN` if it was not observed both there and elsewhere.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Marker {
    /// The cluster's mean less that of the other rows.
    pub difference: f64,
    /// The difference in standard deviations, pooled over the two sides.
    pub effect: f64,
    /// The chance that a row of the cluster lies above another row, with ties counting half.
    pub auc: f64,
}

/// For each variable, a marker for each cluster. `None` if the job is cancelled.
pub fn markers(data: &Clustered, monitor: &Monitor) -> Option<Vec<Vec<Marker>>> {
    each(monitor, 0..data.variables(), |j| {
        monitor.advance(1.0 / data.variables() as f64);
        variable_markers(observed(data, data.table.column(j)), data.strata.len())
    })
}

/// One variable in some members, beside the rest. A row of no side is left out.
pub(crate) fn two_sided(column: &[f64], is_member: &[Option<bool>]) -> Marker {
    let entry = |(&value, side): (&f64, &Option<bool>)| {
        let side = side.filter(|_| !value.is_nan())?;
        Some(Entry { value, weight: 1.0, cluster: usize::from(side) })
    };
    variable_markers(column.iter().zip(is_member).filter_map(entry).collect(), 2)[1]
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub value: f64,
    pub weight: f64,
    pub cluster: usize,
}

#[derive(Clone, Copy, Default)]
struct Totals {
    weight: f64,
    values: f64,
    /// Each entry's weight times the weight of the entries below it and half of those level with it.
    ranks: f64,
}

fn observed(data: &Clustered, column: &[f64]) -> Vec<Entry> {
    let mut entries = Vec::with_capacity(column.len());
    for (cluster, stratum) in data.strata.iter().enumerate() {
        let all = stratum.rows.iter().zip(&stratum.weights);
        let all = all.map(|(&i, &weight)| Entry { value: column[i], weight, cluster });
        entries.extend(all.filter(|entry| !entry.value.is_nan()));
    }
    entries
}

/// One sort serves all clusters, since Mann and Whitney's statistic needs only sums of ranks.
pub(super) fn variable_markers(mut entries: Vec<Entry>, clusters: usize) -> Vec<Marker> {
    entries.sort_unstable_by(|a, b| a.value.total_cmp(&b.value));
    let median = entries.get(entries.len() / 2).map_or(0.0, |entry| entry.value);

    let mut totals = vec![Totals::default(); clusters];
    let (mut below, mut squares) = (0.0, 0.0);
    for tied in entries.chunk_by(|a, b| a.value == b.value) {
        let (level, value) =
            (tied.iter().map(|entry| entry.weight).sum::<f64>(), tied[0].value - median);
        for entry in tied {
            let total = &mut totals[entry.cluster];
            total.weight += entry.weight;
            total.values += entry.weight * value;
            total.ranks += entry.weight * (below + level / 2.0);
        }
        below += level;
        squares += level * value * value;
    }

    let (weight, values) = totals.iter().fold((0.0, 0.0), |(w, v), t| (w + t.weight, v + t.values));
    let marker = |own: &Totals| {
        let (others, other_values) = (weight - own.weight, values - own.values);
        if own.weight == 0.0 || others == 0.0 {
            return Marker { difference: f64::NAN, effect: f64::NAN, auc: f64::NAN };
        }
        let difference = own.values / own.weight - other_values / others;
        let scatter = squares - own.values.powi(2) / own.weight - other_values.powi(2) / others;
        Marker {
            difference,
            effect: difference / (scatter.max(0.0) / weight).sqrt(),
            auc: ((own.ranks - own.weight.powi(2) / 2.0) / (own.weight * others)).clamp(0.0, 1.0),
        }
    };
    totals.iter().map(marker).collect()
}
