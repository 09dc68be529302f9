//! What to partition into, and how to judge the result.

use rayon::prelude::*;

use crate::job::Monitor;

/// What the rows are, which decides what counts as a good partition of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Samples {
    Bulk,
    Cells,
}

/// The silhouette's share of a partition's score. The rest is modularity.
const SILHOUETTE_IN_BULK: f64 = 0.75;
const SILHOUETTE_IN_CELLS: f64 = 0.1;

/// Beyond this many cells the silhouette's share falls in proportion.
const FEW_CELLS: f64 = 1000.0;

impl Samples {
    /// Whether the graph is so well supported that k-means would propose nothing better.
    pub(super) fn trusts_graph(self, rows: usize) -> bool {
        self == Self::Cells && rows as f64 > 2.0 * FEW_CELLS
    }

    /// The silhouette favours a few round clusters, and modularity favours many of any shape.
    ///
    /// Bulk samples are too few for a reliable graph, so the silhouette leads. Cell types nest, and
    /// the silhouette would always choose their top split, so modularity leads. Among many cells the
    /// silhouette fades out, since it penalises splitting a rare type from a common one nearby.
    pub(super) fn score(self, rows: usize, silhouette: f64, modularity: f64) -> f64 {
        let share = match self {
            Self::Bulk => SILHOUETTE_IN_BULK,
            Self::Cells => SILHOUETTE_IN_CELLS * (FEW_CELLS / rows as f64).min(1.0),
        };
        share * silhouette + (1.0 - share) * modularity
    }
}

#[derive(Clone, Copy)]
pub struct Plan<'a> {
    /// The numbers of clusters, each 2 or more.
    pub clusters: &'a [usize],
    pub samples: Samples,
    /// Whether the rows are single cells on their principal components, of which the last is noise.
    pub is_noisy: bool,
    pub seed: u64,
    pub monitor: &'a Monitor,
}

impl Plan<'_> {
    /// Does `work` for each number of clusters, unless cancelled, and reports `share` of the job.
    pub(super) fn each<T: Send>(self, share: f64, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
        let step = |&clusters: &usize| {
            let result = work(clusters);
            self.monitor.advance(share / self.clusters.len() as f64);
            result
        };
        let running = self.clusters.par_iter().with_max_len(1);
        running.filter(|_| !self.monitor.is_cancelled()).map(step).collect()
    }
}
