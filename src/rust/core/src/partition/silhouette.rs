//! How well a partition separates the rows.

use crate::embedding::points::{Centres, Point, squared_distance};
use crate::numeric::kernels::vectorised;

pub fn silhouette(points: &[Point], labels: &[usize], clusters: usize) -> f64 {
    let Centres { means, sizes } = Centres::of(points, labels, clusters);
    vectorised!(mean_silhouette(
        labels,
        &sizes,
        #[inline(always)]
        |i, k| squared_distance(&points[i], &means[k])
    ))
}

/// The mean silhouette on squared distances. A row's mean squared distance from a cluster is that
/// `from_mean` plus the cluster's variance, so no pair of rows is visited.
#[inline(always)]
fn mean_silhouette(
    labels: &[usize],
    sizes: &[f64],
    from_mean: impl Fn(usize, usize) -> f64,
) -> f64 {
    let (mut variances, mut total) = (vec![0.0; sizes.len()], 0.0);
    for (i, &k) in labels.iter().enumerate() {
        variances[k] += from_mean(i, k) / sizes[k];
    }
    for (i, &own) in labels.iter().enumerate().filter(|&(_, &own)| sizes[own] > 1.0) {
        let (mut inside, mut nearest) = (0.0, f64::INFINITY);
        for k in (0..sizes.len()).filter(|&k| sizes[k] > 0.0) {
            let distance = from_mean(i, k) + variances[k];
            if k == own {
                inside = distance * sizes[k] / (sizes[k] - 1.0);
            } else {
                nearest = nearest.min(distance);
            }
        }
        if nearest.is_finite() && nearest.max(inside) > 0.0 {
            total += (nearest - inside) / nearest.max(inside);
        }
    }
    total / labels.len() as f64
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::embedding::points::tests::blobs;

    #[test]
    fn it_is_the_mean_over_all_pairs() {
        let (points, labels) = blobs(&[7, 12, 4], 5, 2.0);
        let of_row = |i: usize| {
            let mean = |k: usize| {
                let others = (0..points.len()).filter(|&j| j != i && labels[j] == k);
                let total: f64 =
                    others.clone().map(|j| squared_distance(&points[i], &points[j])).sum();
                total / others.count() as f64
            };
            let nearest = (0..3).filter(|&k| k != labels[i]).map(mean).fold(f64::MAX, f64::min);
            (nearest - mean(labels[i])) / nearest.max(mean(labels[i]))
        };
        let expected = (0..points.len()).map(of_row).sum::<f64>() / points.len() as f64;
        assert!((silhouette(&points, &labels, 3) - expected).abs() < 1e-12);
    }
}
