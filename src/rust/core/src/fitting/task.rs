//! What a fitter is asked to do.

use crate::data::Data;
use crate::fitting::fit::Context;
use crate::likelihood::estep::Posterior;
use crate::likelihood::failure::Failure;
use crate::likelihood::scatter::Scatter;
use crate::model::constraints::Model;
use crate::model::sizes::Sizes;

/// Starting posteriors for some of the rows. The first E-step places the others.
#[derive(Clone, Debug)]
pub struct RowStart {
    pub rows: Vec<usize>,
    /// Column-major, with a column per row cluster.
    pub posterior: Vec<f64>,
}

impl RowStart {
    pub(crate) fn scatters(&self, context: Context) -> Result<Vec<Scatter>, Failure> {
        context.check_cancelled()?;
        let (data, clusters) = (context.data, self.posterior.len() / self.rows.len());
        if data.is_held(clusters) {
            return held_scatters(data, clusters);
        }
        let mut posterior = Posterior::zeros(data, clusters);
        for (k, column) in self.posterior.chunks_exact(self.rows.len()).enumerate() {
            for (&i, z) in self.rows.iter().zip(column) {
                posterior.set(i, k, z * data.weights[i]);
            }
        }
        Scatter::of_start(data, &posterior)
    }
}

/// The scatters of data that [`Data::is_held`], whatever the start and the parameters.
pub(crate) fn held_scatters(data: &Data, clusters: usize) -> Result<Vec<Scatter>, Failure> {
    let mut posterior = Posterior::zeros(data, clusters);
    for i in 0..data.n {
        posterior.set(
            i,
            data.known_classes.get(i).copied().flatten().unwrap_or(0),
            data.weights[i],
        );
    }
    Scatter::of_start(data, &posterior)
}

/// The fits for one number of row clusters. A task's result does not depend on the other tasks, so
/// tasks may run in different processes.
#[derive(Clone, Debug)]
pub struct Task {
    pub clusters: usize,
    pub models: Vec<Model>,
    pub sizes: Sizes,
    pub starts: Vec<RowStart>,
    /// Whether the starts are the user's, so that the search may move rows but not begin afresh.
    pub anchored: bool,
    /// Whether the search should settle for a good fit near the starts, at a small part of the
    /// cost.
    pub brisk: bool,
}

impl Task {
    pub(crate) fn announce(&self, context: Context, stage: &str) {
        context.monitor.announce(format!("G = {}, {stage}", self.clusters));
    }
}
