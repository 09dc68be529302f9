//! New rows from a mixture.

use faer::Mat;
use rand::RngExt;
use rand_distr::weighted::WeightedIndex;
use rand_distr::{ChiSquared, StandardNormal};

use crate::model::parameters::{Cluster, Parameters};
use crate::numeric::kernels::dot;
use crate::numeric::linalg::semidefinite_root;
use crate::numeric::random::stream;

/// Draws `n` rows, and returns their clusters and their values.
pub fn simulate(parameters: &Parameters, n: usize, seed: u64) -> (Vec<usize>, Mat<f64>) {
    let clusters = &parameters.clusters;
    let mut rng = stream(seed, &[]);
    let mixing = WeightedIndex::new(clusters.iter().map(|cluster| cluster.proportion))
        .expect("the proportions are positive");
    let labels: Vec<usize> = (0..n).map(|_| rng.sample(&mixing)).collect();
    let root = |cluster: &Cluster| {
        let factor = &cluster.factor;
        factor.is_correlated().then(|| semidefinite_root(cluster.q(), |l, h| factor.get(l, h)))
    };
    let roots: Vec<_> = clusters.iter().map(root).collect();
    let nu = parameters.nu();
    let tails = nu.is_finite().then(|| ChiSquared::new(nu).expect("nu is positive"));
    let mut values = Mat::zeros(n, clusters[0].mean.len());
    for (i, &k) in labels.iter().enumerate() {
        let cluster = &clusters[k];
        let standard: Vec<f64> = (0..cluster.q()).map(|_| rng.sample(StandardNormal)).collect();
        let factor = |l: usize| match &roots[k] {
            Some(root) => dot(&standard, root.col_as_slice(l)),
            None => standard[l] * cluster.factor.variance(l).sqrt(),
        };
        let factors: Vec<f64> = (0..cluster.q()).map(factor).collect();
        let stretch = tails.map_or(1.0, |tails| (nu / rng.sample(tails)).sqrt());
        for (j, &group) in cluster.groups.iter().enumerate() {
            let noise = cluster.noise[j].sqrt() * rng.sample::<f64, _>(StandardNormal);
            values[(i, j)] =
                cluster.mean[j] + stretch * cluster.loadings[j] * factors[group] + stretch * noise;
        }
    }
    (labels, values)
}
