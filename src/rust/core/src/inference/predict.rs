//! What fitted parameters say about rows. The data must be [`Data::uncentred`].

use faer::Mat;

use crate::data::{Data, PANEL};
use crate::likelihood::estep::{EStep, Posterior};
use crate::likelihood::missing::RowFactors;
use crate::model::parameters::Parameters;
use crate::numeric::kernels::add_scaled;

pub struct Prediction {
    /// Each row's probability of each row cluster.
    pub posterior: Mat<f64>,
    /// Each row's expected tail weight in each row cluster. It has no rows for normal tails.
    pub tail_weights: Mat<f64>,
    /// Under the mixture, of each row's observed values.
    pub log_densities: Vec<f64>,
}

pub fn predict(data: &Data, parameters: &Parameters) -> Prediction {
    let (mut estep, clusters) = (EStep::new(data, parameters), parameters.clusters.len());
    let log_densities = estep.run_by_row(parameters);
    let joined = |panels: &[Mat<f64>]| {
        let rows = if panels[0].nrows() > 0 { data.n } else { 0 };
        Mat::from_fn(rows, clusters, |i, k| panels[i / PANEL][(i % PANEL, k)])
    };
    let Posterior { panels, tail_weights } = &estep.posterior;
    Prediction { posterior: joined(panels), tail_weights: joined(tail_weights), log_densities }
}

/// Each row's expected factors in the cluster that `labels` gives it; `NaN` beyond that cluster's
/// `q`.
pub fn factor_scores(data: &Data, parameters: &Parameters, labels: &[usize]) -> Mat<f64> {
    let most = parameters.sizes().into_iter().max().unwrap_or(0);
    let mut scores = Mat::full(data.n, most, f64::NAN);
    let mut factors: Vec<_> = parameters.clusters.iter().map(RowFactors::new).collect();
    for (i, &k) in labels.iter().enumerate() {
        factors[k].condition_on(|j| [data.value(i, j) - parameters.clusters[k].mean[j]]);
        factors[k].scores.iter().enumerate().for_each(|(l, &[score])| scores[(i, l)] = score);
    }
    scores
}

/// The data with each missing value at its conditional mean under the mixture.
pub fn impute(data: &Data, parameters: &Parameters) -> Mat<f64> {
    let posterior = Posterior::of(data, parameters);
    let mut factors: Vec<_> = parameters.clusters.iter().map(RowFactors::new).collect();
    let (mut completed, mut expected) = (Mat::zeros(data.n, data.p), vec![0.0; data.p]);
    for i in 0..data.n {
        if data.row(i).any(f64::is_nan) {
            expected.fill(0.0);
            for (k, (cluster, factors)) in parameters.clusters.iter().zip(&mut factors).enumerate()
            {
                let z = posterior.get(i, k);
                factors.condition_on(|j| [data.value(i, j) - cluster.mean[j]]);
                add_scaled(&mut expected, z, &cluster.mean);
                (0..data.p).for_each(|j| expected[j] += z * factors.expected_residual(j)[0]);
            }
        }
        for (j, y) in data.row(i).enumerate() {
            completed[(i, j)] = if y.is_nan() { expected[j] } else { y };
        }
    }
    completed
}
