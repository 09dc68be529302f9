//! How strongly each row pulls on a cluster's mean and scatter.

use crate::numeric::kernels::vectorised;

/// Room for a panel's pulls, so that an iteration does not allocate.
#[derive(Clone, Default)]
pub struct Pull(Vec<f64>);

impl Pull {
    /// The posteriors `z` times the `tail_weights`, of which normal tails have none.
    pub fn of<'a>(&'a mut self, z: &'a [f64], tail_weights: &[f64]) -> &'a [f64] {
        if tail_weights.is_empty() {
            return z;
        }
        self.0.resize(z.len(), 0.0);
        vectorised!(for (pull, (z, w)) in self.0.iter_mut().zip(z.iter().zip(tail_weights)) {
            *pull = z * w;
        });
        &self.0
    }
}
