//! The nonparametric bootstrap: refits on resampled rows, with labels matched to the original fit.

use rand::RngExt;
use rand_distr::weighted::WeightedIndex;

use crate::data::Data;
use crate::fitting::fit::Context;
use crate::fitting::grid::Method;
use crate::likelihood::estep::Posterior;
use crate::likelihood::failure::Failure;
use crate::model::constraints::{Model, tied};
use crate::model::covariance::Covariance;
use crate::model::parameters::{Cluster, Parameters};
use crate::numeric::labels::matching;
use crate::numeric::random::stream;

pub struct Bootstrap {
    pub replicates: Vec<Result<Parameters, Failure>>,
    /// For each row, the number of replicates that leave it in its cluster.
    pub rows_kept: Vec<usize>,
}

/// Each replicate starts from the `fitted` parameters and keeps their model, `G` and `q`.
pub fn bootstrap(
    context: Context,
    method: Method,
    model: Model,
    fitted: Parameters,
    count: usize,
) -> Bootstrap {
    let data = context.data;
    let (model, fitted) =
        (model.for_clusters(fitted.clusters.len()), fitted.shifted(-1.0, &data.centre));
    // Rows without weight are classified too.
    let every_row = data.clone().with_weights(vec![1.0; data.n]);
    let classify = |parameters: &Parameters| Posterior::of(&every_row, parameters).labels(data.n);
    let original_labels = classify(&fitted);
    let replicate = |index: usize| {
        context.check_cancelled()?;
        let resampled = resample(data, context.control.seed, index);
        let context = Context { data: &resampled, ..context };
        let refit = |scatters| method.refit(context, model, scatters, fitted.clone());
        let outcome = context.scatters(&fitted).and_then(refit);
        context.monitor.advance((count as f64).recip());
        let parameters = outcome?.parameters.normalised(model);
        let parameters =
            match_clusters(&classify(&parameters), &original_labels, parameters, &fitted);
        let labels = classify(&parameters);
        Ok((match_groups(model, parameters, &fitted).shifted(1.0, &data.centre), labels))
    };
    let mut result = Bootstrap { replicates: Vec::new(), rows_kept: vec![0; data.n] };
    // Batches bound the labels that are held at once.
    for first in (0..count).step_by(32) {
        for outcome in data.run_fits(first..count.min(first + 32), replicate) {
            result.replicates.push(outcome.map(|(parameters, labels)| {
                for (i, kept) in result.rows_kept.iter_mut().enumerate() {
                    *kept += usize::from(labels[i] == original_labels[i]);
                }
                parameters
            }));
        }
    }
    result
}

/// Draws rows with replacement, as weights, so that the data is not copied.
fn resample(data: &Data, seed: u64, index: usize) -> Data {
    let mut rng = stream(seed, &[index as u64]);
    let rows = WeightedIndex::new(&data.weights[..data.n]).expect("some row has weight");
    let mut weights = vec![0.0; data.n];
    (0..data.total_weight.round() as usize).for_each(|_| weights[rng.sample(&rows)] += 1.0);
    data.clone().with_weights(weights)
}

fn match_clusters(
    labels: &[usize],
    original_labels: &[usize],
    parameters: Parameters,
    fitted: &Parameters,
) -> Parameters {
    let pairs = original_labels.iter().copied().zip(labels.iter().copied());
    let sources = matching(pairs, fitted.clusters.len());
    let clusters = sources.into_iter().map(|k| parameters.clusters[k].clone()).collect();
    let matched = Parameters { clusters };
    // Clusters with different numbers of groups cannot stand for each other.
    if matched.sizes() == fitted.sizes() { matched } else { parameters }
}

/// Renumbers the groups after the original ones, and turns each factor to the original's side.
fn match_groups(model: Model, mut parameters: Parameters, fitted: &Parameters) -> Parameters {
    let shared = model.shared_groups || model.shared_factor();
    for run in tied(shared, fitted.clusters.len()) {
        let (clusters, originals) = (&mut parameters.clusters[run.clone()], &fitted.clusters[run]);
        let pairs = clusters.iter().zip(originals).flat_map(|(cluster, original)| {
            cluster.groups.iter().copied().zip(original.groups.iter().copied())
        });
        let targets = matching(pairs, originals[0].q());
        for (cluster, original) in clusters.iter_mut().zip(originals) {
            renumber(cluster, &targets);
            align_signs(cluster, original);
        }
    }
    parameters
}

fn renumber(cluster: &mut Cluster, targets: &[usize]) {
    let mut sources = vec![0; targets.len()];
    targets.iter().enumerate().for_each(|(source, &target)| sources[target] = source);
    let old = &cluster.factor;
    cluster.factor = Covariance::from_fn(old.size(), old.is_correlated(), |l, h| {
        old.get(sources[l], sources[h])
    });
    cluster.groups.iter_mut().for_each(|group| *group = targets[*group]);
}

fn align_signs(cluster: &mut Cluster, original: &Cluster) {
    let mut signs = vec![0.0; cluster.q()];
    for (j, &group) in cluster.groups.iter().enumerate() {
        if group == original.groups[j] {
            signs[group] += cluster.loadings[j] * original.loadings[j];
        }
    }
    signs.iter_mut().for_each(|sign: &mut f64| *sign = sign.signum());
    cluster.scale_loadings(&signs);
    signs.iter().enumerate().for_each(|(l, &sign)| cluster.factor.scale_factor(l, sign));
}
