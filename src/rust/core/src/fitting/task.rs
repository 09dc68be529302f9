//! What a fitter is asked to do.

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
        let data = context.data;
        let mut posterior = Posterior::zeros(data, self.posterior.len() / self.rows.len());
        for (k, column) in self.posterior.chunks_exact(self.rows.len()).enumerate() {
            for (&i, z) in self.rows.iter().zip(column) {
                posterior.set(i, k, z * data.weights[i]);
            }
        }
        Scatter::of_start(data, &posterior)
    }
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
}
