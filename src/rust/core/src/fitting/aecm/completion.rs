//! A panel with missing values, as one row cluster expects it to be.

use faer::Mat;

use crate::likelihood::missing::RowFactors;
use crate::model::parameters::Cluster;
use crate::numeric::kernels::{LANES, strip, vectorised};

#[derive(Clone)]
pub struct Completion {
    /// The panel, with each missing value at its conditional mean.
    pub values: Mat<f64>,
    /// Each row's `E[u]` and `Var(u)`, one group after another.
    pub scores: Vec<f64>,
    pub uncertainties: Vec<f64>,
}

impl Completion {
    pub fn new() -> Self {
        Self { values: Mat::new(), scores: Vec::new(), uncertainties: Vec::new() }
    }

    pub fn update(&mut self, cluster: &Cluster, panel: &Mat<f64>) {
        let (Self { values, scores, uncertainties }, rows) = (self, panel.nrows());
        values.resize_with(rows, panel.ncols(), |_, _| 0.0);
        scores.resize(rows * cluster.q(), 0.0);
        uncertainties.resize(scores.len(), 0.0);
        let mut factors = RowFactors::new(cluster);
        vectorised!({
            for first in (0..rows).step_by(LANES) {
                factors.condition_on(
                    #[inline(always)]
                    |j| strip(panel, first, j).map(|y| y - cluster.mean[j]),
                );
                for (l, score) in factors.scores.iter().enumerate() {
                    scores[l * rows + first..][..LANES].copy_from_slice(score);
                    uncertainties[l * rows + first..][..LANES]
                        .copy_from_slice(&factors.variance(l));
                }
            }
            // Taken by value: a load inside the `if` would become a slow gather.
            for (j, (group, &mean)) in cluster.groups.iter().zip(&cluster.mean).enumerate() {
                let entries = panel.col_as_slice(j).iter().zip(&scores[group * rows..]);
                for (value, (&y, &score)) in values.col_as_slice_mut(j).iter_mut().zip(entries) {
                    *value = if y.is_nan() { mean + score } else { y };
                }
            }
        });
    }
}
