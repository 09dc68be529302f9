//! Whether there are clusters at all.
//!
//! Given its covariance, a Gaussian sample is as likely as any rotation of it that mixes its rows.
//! So such rotations show how well data like this would separate if it were one cluster.

use faer::{ColRef, Mat, MatRef};
use rand::{Rng, RngExt};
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

/// The rotations are doubled, up to the most, for as long as the evidence is within `DOUBT` standard
/// errors of the line. A resample is one vote of many, and needs fewer.
const ROTATIONS: u64 = 40;
const MOST_ROTATIONS: u64 = 640;
const ROTATIONS_OF_A_RESAMPLE: [u64; 2] = [8, 16];
const DOUBT: f64 = 3.0;

/// k-means does not always find the same optimum, so the rows themselves are clustered once for
/// every so many rotations, and the results are averaged.
const ROTATIONS_TO_A_RUN: u64 = 8;

/// Resamples of four fifths of the rows are tested too, unless the evidence is this many times the
/// line, from where none falls below it.
const RESAMPLES: u64 = 20;
const BEYOND_DOUBT: f64 = 2.0;

const STARTS: usize = 2;

/// More rows than this would add time, and no power that matters.
const MOST_ROWS: usize = 600;

/// Clusters have gaps between them if they leave less than this share of the leading components.
/// Halving an even spread, the flattest that has one mode, leaves a quarter.
const MOST_UNEXPLAINED: f64 = 0.1;

const CLUSTERS: [usize; 5] = [2, 3, 4, 6, 9];

/// The test for any clusters.
#[derive(Clone, Copy)]
pub struct Test<'a> {
    /// The rows' components as they were before any row was divided by its length. That division
    /// makes even a Gaussian lumpy, so the `metric` applies it after each rotation.
    pub scores: MatRef<'a, f64>,
    pub metric: Metric,
    /// Where the rows are not independent, each row of this makes one's noise out of independent
    /// draws. The rotations then have the same dependence.
    pub mixing: Option<MatRef<'a, f64>>,
    /// The excess from which there are clusters.
    pub line: f64,
    pub monitor: &'a Monitor,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Evidence {
    /// By how many standard deviations the rows split better than the rotations, at the number of
    /// clusters where they do so most.
    pub excess: f64,
    /// The share of resamples in which that reaches the line.
    pub support: f64,
}

impl Test<'_> {
    pub fn evidence(self, seed: u64) -> Evidence {
        let rows = tested_rows(self.scores, seed);
        let excess = self.excess(&rows, [ROTATIONS, MOST_ROTATIONS], seed);
        if excess > BEYOND_DOUBT * self.line {
            return Evidence { excess, support: 1.0 };
        }
        let passes = |&resample: &u64| {
            let mut rng = stream(seed, &[u64::MAX, resample]);
            let drawn = draw(rows.len(), (4 * rows.len()).div_ceil(5), &mut rng);
            let drawn = Vec::from_iter(drawn.into_iter().map(|i| rows[i]));
            self.excess(&drawn, ROTATIONS_OF_A_RESAMPLE, rng.next_u64()) >= self.line
        };
        let passed = (0..RESAMPLES).into_par_iter().filter(passes).count();
        Evidence { excess, support: passed as f64 / RESAMPLES as f64 }
    }

    fn excess(self, rows: &[usize], [fewest, most]: [u64; 2], seed: u64) -> f64 {
        let Some(shape) = Shape::of(self.scores, rows) else { return 0.0 };
        let mixing =
            self.mixing.map(|all| Mat::from_fn(all.ncols(), rows.len(), |l, i| all[(rows[i], l)]));
        let rotated = |turn: u64| {
            let mut rng = stream(seed, &[turn]);
            let basis = random_basis(rows.len(), shape.root.ncols(), mixing.as_ref(), &mut rng);
            shape.measures(&basis, self.metric, &mut rng)
        };
        let own =
            |run: u64| shape.measures(&shape.basis, self.metric, &mut stream(seed, &[run, 0]));
        let (mut by_chance, mut observed) = (Vec::new(), Vec::new());
        let (mut done, mut count) = (0, fewest);
        loop {
            let turns = (done..count).into_par_iter().filter(|_| !self.monitor.is_cancelled());
            by_chance.par_extend(turns.map(rotated));
            let runs = done / ROTATIONS_TO_A_RUN..count / ROTATIONS_TO_A_RUN;
            observed.par_extend(runs.into_par_iter().map(own));
            let excess = largest_excess(&observed, &by_chance);
            // The error of the rotations' mean, and that of their spread times the line.
            let error = ((1.0 + self.line.powi(2) / 2.0) / count as f64).sqrt();
            if count >= most
                || (excess - self.line).abs() > DOUBT * error
                || self.monitor.is_cancelled()
            {
                return excess;
            }
            (done, count) = (count, 2 * count);
        }
    }
}

/// Some rows as `basis * root`. A rotation is another basis with the same root.
struct Shape {
    /// Orthonormal, with a constant column first.
    basis: Mat<f64>,
    root: Mat<f64>,
    /// The principal axes, in the terms of the basis.
    axes: Mat<f64>,
}

impl Shape {
    fn of(scores: MatRef<f64>, rows: &[usize]) -> Option<Self> {
        let width = Some(scores.ncols().min(rows.len() - 1)).filter(|&width| width > 0)?;
        let raw = Mat::from_fn(rows.len(), width + 1, |i, l| match l {
            0 => 1.0,
            _ => scores[(rows[i], l - 1)],
        });
        let parts = raw.qr();
        let root = parts.thin_R().submatrix(1, 1, width, width).to_owned();
        let axes = root.thin_svd().ok()?.U().to_owned();
        Some(Self { basis: parts.compute_thin_Q(), root, axes })
    }

    /// How well the rows split on this `basis`, into each number of clusters that they allow.
    fn measures(&self, basis: &Mat<f64>, metric: Metric, rng: &mut Stream) -> Vec<Measures> {
        let width = self.root.ncols();
        let centred = basis.subcols(1, width).transpose();
        let [scores, components] =
            [&self.root, &self.axes].map(|by| cross_product(centred, by.as_ref()));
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
        possible.map(of_partition).collect()
    }
}

/// The `mixing` has a column for each row.
fn random_basis(
    rows: usize,
    width: usize,
    mixing: Option<&Mat<f64>>,
    rng: &mut Stream,
) -> Mat<f64> {
    let draws = mixing.map_or(rows, Mat::nrows);
    let mut noise =
        Mat::from_fn(
            draws,
            width + 1,
            |_, l| if l == 0 { 0.0 } else { rng.sample(StandardNormal) },
        );
    if let Some(mixing) = mixing {
        noise = cross_product(mixing.as_ref(), noise.as_ref());
    }
    noise.col_mut(0).fill(1.0);
    noise.qr().compute_thin_Q()
}

/// The mean excess of the `observed` runs, at the number of clusters where it is largest.
fn largest_excess(observed: &[Vec<Measures>], by_chance: &[Vec<Measures>]) -> f64 {
    let at = |position: usize| {
        let others = by_chance.iter().map(|one| one[position]);
        let excess = |own: Measures| {
            let apart = standardised(own.silhouette, others.clone().map(|one| one.silhouette));
            if own.gap > -MOST_UNEXPLAINED.ln() && !own.has_outlier {
                apart.max(standardised(own.gap, others.clone().map(|one| one.gap)))
            } else {
                apart
            }
        };
        observed.iter().map(|run| excess(run[position])).sum::<f64>() / observed.len() as f64
    };
    (0..observed[0].len()).map(at).fold(f64::NEG_INFINITY, f64::max)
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
    let count = by_chance.clone().count() as f64;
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
