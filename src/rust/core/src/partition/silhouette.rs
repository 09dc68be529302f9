//! How well a partition separates the rows.

use faer::Mat;

use crate::embedding::View;
use crate::embedding::points::{Centres, Point, squared_distance};
use crate::numeric::kernels::{update_by, vectorised};
use crate::numeric::labels::counts;
use crate::numeric::linalg::cross_product;

/// On the components.
pub fn silhouette(points: &[Point], labels: &[usize], clusters: usize) -> f64 {
    let Centres { means, sizes } = Centres::of(points, labels, clusters);
    vectorised!(mean_silhouette(
        labels,
        &sizes,
        #[inline(always)]
        |i, k| squared_distance(&points[i], &means[k])
    ))
}

/// On all the variables of a view.
pub fn whole_silhouette(view: &View, labels: &[usize], clusters: usize) -> f64 {
    let sizes = Vec::from_iter(counts(labels, clusters).into_iter().map(|size| size as f64));
    let share = |i: usize, k| if labels[i] == k { sizes[k].recip() } else { 0.0 };
    let means =
        cross_product(view.values.as_ref(), Mat::from_fn(labels.len(), clusters, share).as_ref());
    let products = cross_product(view.values.transpose(), means.as_ref());
    let mean_squares = Vec::from_iter(means.col_iter().map(|mean| mean.squared_norm_l2()));
    let mut squares = vec![0.0; labels.len()];
    for j in 0..view.values.ncols() {
        update_by(&mut squares, view.values.col_as_slice(j), |sum, value| sum + value * value);
    }
    mean_silhouette(labels, &sizes, |i, k| {
        (squares[i] - 2.0 * products[(i, k)] + mean_squares[k]).max(0.0)
    })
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
        let view =
            View { values: Mat::from_fn(points.len(), 5, |i, l| points[i][l]), lengths: vec![] };
        assert!((whole_silhouette(&view, &labels, 3) - expected).abs() < 1e-12);
    }
}
