//! Whether there are clusters at all.
//!
//! Given its covariance, a Gaussian sample is as likely as any rotation of it that mixes its rows.
//! So such rotations show how well data like this would separate if it were one cluster.

use faer::{ColRef, Mat, MatRef};
use rand::RngExt;
use rand_distr::StandardNormal;
use rayon::prelude::*;

use super::kmeans::kmeans;
use super::outliers::outlying_rows;
use super::silhouette::silhouette;
use crate::embedding::Metric;
use crate::embedding::points::{Point, inner, points_of};
use crate::job::Monitor;
use crate::numeric::labels::counts;
use crate::numeric::linalg::cross_product;
use crate::numeric::random::{Stream, draw, stream};

const ROTATIONS: u64 = 40;
const STARTS: usize = 2;

/// More rows than this would add time, and no power that matters.
const MOST_ROWS: usize = 600;

/// Clusters have gaps between them if they leave less than this share of the leading components.
/// Halving an even spread, the flattest that has one mode, leaves a quarter.
const MOST_UNEXPLAINED: f64 = 0.1;

const CLUSTERS: [usize; 5] = [2, 3, 4, 6, 9];

/// By how many standard deviations the rows split better than the rotations, at the number of
/// clusters where they do so most.
///
/// `scores` are the rows' components as they were before any row was divided by its length. That
/// division makes even a Gaussian lumpy, so the `metric` applies it after each rotation.
pub fn evidence(scores: MatRef<f64>, metric: Metric, seed: u64, monitor: &Monitor) -> f64 {
    let rows = tested_rows(scores, seed);
    let width = scores.ncols().min(rows.len() - 1);
    if width == 0 {
        return 0.0;
    }
    let raw = Mat::from_fn(rows.len(), width + 1, |i, l| match l {
        0 => 1.0,
        _ => scores[(rows[i], l - 1)],
    });
    let parts = raw.qr();
    let root = parts.thin_R().submatrix(1, 1, width, width);
    let Ok(axes) = root.thin_svd() else { return 0.0 };
    let measures = |basis: Mat<f64>, rng: &mut Stream| {
        let centred = basis.subcols(1, width).transpose();
        let (scores, components) = (cross_product(centred, root), cross_product(centred, axes.U()));
        let points = Vec::from_iter(points_of(scores.as_ref()).map(|p| as_seen(p, metric)));
        let possible = CLUSTERS.into_iter().filter(|&k| k == 2 || 3 * k <= points.len());
        let of_partition = |k: usize| {
            let labels = kmeans(&points, k, STARTS, rng);
            Measures {
                silhouette: silhouette(&points, &labels, k),
                gap: gap(components.subcols(0, width.min(k - 1)), &labels, k),
                has_outlier: counts(&labels, k).contains(&1),
            }
        };
        Vec::from_iter(possible.map(of_partition))
    };
    let rotated = |turn: u64| {
        let mut rng = stream(seed, &[turn]);
        let noise = |_, l| if l == 0 { 1.0 } else { rng.sample(StandardNormal) };
        let basis = Mat::<f64>::from_fn(rows.len(), width + 1, noise).qr().compute_thin_Q();
        measures(basis, &mut rng)
    };
    let turns = (0..ROTATIONS).into_par_iter().filter(|_| !monitor.is_cancelled());
    let by_chance: Vec<Vec<Measures>> = turns.map(rotated).collect();
    let excess = |(position, observed): (usize, Measures)| {
        let others = by_chance.iter().map(|one| one[position]);
        let apart = standardised(observed.silhouette, others.clone().map(|one| one.silhouette));
        if observed.gap > -MOST_UNEXPLAINED.ln() && !observed.has_outlier {
            apart.max(standardised(observed.gap, others.map(|one| one.gap)))
        } else {
            apart
        }
    };
    let observed = measures(parts.compute_thin_Q(), &mut stream(seed, &[ROTATIONS]));
    observed.into_iter().enumerate().map(excess).fold(f64::NEG_INFINITY, f64::max)
}

/// A sample of the rows without the outlying ones. One of those would pass for a cluster, or make
/// the rotations so elongated that no cluster could do better.
fn tested_rows(scores: MatRef<f64>, seed: u64) -> Vec<usize> {
    let rows = draw(scores.nrows(), MOST_ROWS, &mut stream(seed, &[]));
    let sample = Mat::from_fn(rows.len(), scores.ncols(), |i, l| scores[(rows[i], l)]);
    let outlying = outlying_rows(sample.as_ref());
    (0..rows.len()).filter(|i| !outlying.contains(i)).map(|i| rows[i]).collect()
}

/// Two views of one partition. Where a few components dominate, even a Gaussian's directions fall
/// in tight bunches, so that in a small study only the gap tells clusters from chance.
#[derive(Clone, Copy)]
struct Measures {
    silhouette: f64,
    gap: f64,
    /// A gap around one row makes no cluster.
    has_outlier: bool,
}

/// Minus the log of the share of some orthonormal, centred `components` that lies within clusters.
fn gap(components: MatRef<f64>, labels: &[usize], clusters: usize) -> f64 {
    let sizes = counts(labels, clusters);
    let between = |component: ColRef<f64>| {
        let mut sums = vec![0.0; clusters];
        labels.iter().zip(component.iter()).for_each(|(&k, value)| sums[k] += value);
        sums.iter().zip(&sizes).map(|(sum, &size)| sum * sum / size.max(1) as f64).sum::<f64>()
    };
    let explained = components.col_iter().map(between).sum::<f64>() / components.ncols() as f64;
    -(1.0 - explained).max(1e-9).ln()
}

fn standardised(observed: f64, by_chance: impl Iterator<Item = f64> + Clone) -> f64 {
    let count = ROTATIONS as f64;
    let mean = by_chance.clone().sum::<f64>() / count;
    let variance = by_chance.map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0);
    (observed - mean) / variance.sqrt().max(1e-9)
}

fn as_seen(point: Point, metric: Metric) -> Point {
    let length = inner(&point, &point).sqrt();
    if metric == Metric::Correlation && length > 0.0 {
        point.map(|score| score / length)
    } else {
        point
    }
}
