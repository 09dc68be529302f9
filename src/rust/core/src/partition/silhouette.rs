//! How well a partition separates the rows.

use crate::embedding::points::{Centres, Point, squared_distance};
use crate::numeric::kernels::vectorised;

/// The mean silhouette on squared distances. A row's mean squared distance from a cluster is that
/// from its mean plus its variance, so no pair of rows is visited.
pub fn silhouette(points: &[Point], labels: &[usize], clusters: usize) -> f64 {
    let Centres { means, sizes } = Centres::of(points, labels, clusters);
    let (mut variances, mut total) = (vec![0.0; clusters], 0.0);
    vectorised!({
        for (point, &k) in points.iter().zip(labels) {
            variances[k] += squared_distance(point, &means[k]) / sizes[k];
        }
        for (point, &own) in points.iter().zip(labels).filter(|&(_, &own)| sizes[own] > 1.0) {
            let (mut inside, mut nearest) = (0.0, f64::INFINITY);
            for k in (0..clusters).filter(|&k| sizes[k] > 0.0) {
                let distance = squared_distance(point, &means[k]) + variances[k];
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
    });
    total / points.len() as f64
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
