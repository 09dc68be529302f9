//! The search over the number of clusters, and over where the batches start.

use faer::{Mat, MatRef};
use rayon::prelude::*;

use super::mixture::{Sample, ShiftedMixture, sums_by, without_gaps};
use crate::embedding::points::points_of;
use crate::job::Monitor;
use crate::numeric::labels::counts;
use crate::numeric::random::stream;
use crate::partition::kmeans::kmeans;

/// The clusters need not be the true ones. A few too many do no harm, so the steps may be long.
const CLUSTERS: [usize; 9] = [1, 2, 3, 4, 6, 8, 12, 16, 24];

/// The fewest rows for each cluster.
const FEWEST_ROWS: usize = 6;

const KMEANS_STARTS: usize = 3;

/// Rows that are classified at a time.
const CHUNK: usize = 4096;

/// The cluster of each row of `scores`, which still hold the effects of the `batches`. The mixture is
/// learnt on the rows in `sample`, which has some of every batch. `None` if the job is cancelled.
///
/// Taking the scores as they are suits a batch effect that is small or lies across the components,
/// and centring each batch suits batches of one composition. Both are tried.
pub fn shared_clusters(
    scores: MatRef<f64>,
    batches: &[usize],
    sample: &[usize],
    monitor: &Monitor,
) -> Option<Vec<usize>> {
    let points = Mat::from_fn(scores.ncols(), sample.len(), |l, i| scores[(sample[i], l)]);
    let sampled_batches = Vec::from_iter(sample.iter().map(|&i| batches[i]));
    let starts = [&centred(points.as_ref(), &sampled_batches), &points]
        .map(|start| Vec::from_iter(points_of(start.transpose())));
    let sample = Sample::new(points.as_ref(), &sampled_batches);

    let allowed = CLUSTERS.into_iter().filter(|k| *k == 1 || k * FEWEST_ROWS <= points.ncols());
    let tasks = Vec::from_iter(allowed.flat_map(|k| starts.iter().map(move |start| (k, start))));
    let fits: Vec<ShiftedMixture> = (tasks.par_iter())
        .filter(|_| !monitor.is_cancelled())
        .filter_map(|&(k, start)| {
            let labels = kmeans(start, k, KMEANS_STARTS, &mut stream(0, &[k as u64]));
            monitor.advance((tasks.len() as f64).recip());
            ShiftedMixture::fit(&sample, labels)
        })
        .collect();
    let labels = match fits.iter().max_by(|a, b| a.score.total_cmp(&b.score)) {
        Some(best) => classify_all(best, scores, batches),
        None => vec![0; batches.len()],
    };
    (!monitor.is_cancelled()).then(|| without_gaps(&labels))
}

/// Each column of `points` less its batch's mean.
fn centred(points: MatRef<f64>, batches: &[usize]) -> Mat<f64> {
    let sums = sums_by(points, batches);
    let sizes = counts(batches, sums.nrows());
    let entry = |l, i| points[(l, i)] - sums[(batches[i], l)] / sizes[batches[i]] as f64;
    Mat::from_fn(points.nrows(), points.ncols(), entry)
}

fn classify_all(mixture: &ShiftedMixture, scores: MatRef<f64>, batches: &[usize]) -> Vec<usize> {
    let of_chunk = |(number, batches): (usize, &[usize])| {
        mixture.classify(scores.subrows(number * CHUNK, batches.len()).transpose(), batches)
    };
    batches.par_chunks(CHUNK).enumerate().flat_map_iter(of_chunk).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::embedding::points::tests::blobs;
    use crate::numeric::labels::same_partition;

    /// Whether the planted clusters come back, when the first `in_first[k]` rows of cluster `k` are
    /// in one batch and the others are moved by `shift`.
    fn recovers(sizes: &[usize], in_first: &[usize], shift: [f64; 4]) -> bool {
        let (points, truth) = blobs(sizes, 4, 10.0);
        let of_cluster = |(&size, &first)| (0..size).map(move |i| usize::from(i >= first));
        let batches = Vec::from_iter(sizes.iter().zip(in_first).flat_map(of_cluster));
        let entry = |i: usize, l: usize| points[i][l] + shift[l] * batches[i] as f64;
        let scores = Mat::from_fn(points.len(), 4, entry);
        let sample = Vec::from_iter((0..points.len()).step_by(2));
        let found = shared_clusters(scores.as_ref(), &batches, &sample, &Monitor::default());
        same_partition(&found.unwrap(), &truth)
    }

    #[test]
    fn batches_of_opposite_composition_share_their_clusters() {
        assert!(recovers(&[200, 200], &[180, 20], [1.0, -1.0, 2.0, 0.0]));
    }

    #[test]
    fn a_shift_longer_than_the_gaps_between_clusters_is_found() {
        assert!(recovers(&[100, 100, 100], &[50, 50, 50], [30.0, -20.0, 0.0, 5.0]));
    }

    #[test]
    fn a_batch_of_a_type_of_its_own_is_not_laid_on_another_type() {
        assert!(recovers(&[100, 100, 100], &[100, 100, 0], [0.0; 4]));
    }

    #[test]
    fn a_short_shift_of_one_type_is_no_cluster() {
        assert!(recovers(&[300], &[150], [2.0, 0.0, 1.0, 0.0]));
    }
}
