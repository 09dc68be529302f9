//! Whether there are clusters at all.
//!
//! Given its covariance, a Gaussian sample is as likely as any rotation of it that mixes its rows.
//! So such rotations show how well data like this would separate if it were one cluster.

use faer::Mat;
use rand::RngExt;
use rand_distr::StandardNormal;
use rayon::prelude::*;

use super::kmeans::kmeans;
use super::path::{Plan, draw};
use super::points::{Point, inner, points_of, separation};
use super::projection::Projection;
use super::view::{Shape, View};
use crate::job::Monitor;
use crate::numeric::linalg::cross_product;
use crate::numeric::random::{Stream, stream};

const ROTATIONS: u64 = 40;
const STARTS: usize = 2;

/// More rows than this would add time, and no power that matters.
const MOST_ROWS: usize = 600;
const CLUSTERS: [usize; 5] = [2, 3, 4, 6, 9];

/// The components that say which variables vary together.
const LEADING: usize = 5;

#[derive(Debug, PartialEq)]
pub struct Screening {
    /// See [`evidence`].
    pub evidence: f64,
    /// Each variable's variance on the leading components, which noise of its own hardly adds to.
    pub shared: Vec<f64>,
}

pub fn screen(view: &View, Plan { seed, monitor, .. }: Plan) -> Screening {
    let (n, p) = view.values.shape();
    let projection = Projection::learn(view, &Vec::from_iter(0..n), &Vec::from_iter(0..p));
    let (points, width) = (projection.points(view), projection.components());
    let variance =
        |l: usize| points.iter().map(|point| point[l] * point[l]).sum::<f64>() / n as f64;
    let variances = Vec::from_iter((0..width.min(LEADING)).map(variance));
    let shared = |j: usize| {
        projection.loadings.row(j).iter().zip(&variances).map(|(l, v)| l * l * v).sum::<f64>()
    };
    Screening {
        evidence: if width > 0 { evidence(view, &points, width, seed, monitor) } else { 0.0 },
        shared: (0..p).map(shared).collect(),
    }
}

/// By how many standard deviations the separation exceeds that of the rotations, at the number of
/// clusters where it does so most.
fn evidence(view: &View, points: &[Point], width: usize, seed: u64, monitor: &Monitor) -> f64 {
    let rows = draw(points.len(), MOST_ROWS, &mut stream(seed, &[]));
    // Dividing rows by their length makes even a Gaussian lumpy, so the rotation comes before it.
    let raw = Mat::from_fn(rows.len(), width + 1, |i, l| match l {
        0 => 1.0,
        _ => points[rows[i]][l - 1] * view.lengths[rows[i]],
    });
    let parts = raw.qr();
    let root = parts.thin_R().submatrix(1, 1, width, width);
    let separations = |basis: Mat<f64>, rng: &mut Stream| {
        let scores = cross_product(basis.subcols(1, width).transpose(), root);
        let points = Vec::from_iter(points_of(scores.as_ref()).map(|p| as_seen(p, view.shape)));
        let possible = CLUSTERS.into_iter().filter(|&k| k == 2 || 4 * k <= points.len());
        Vec::from_iter(possible.map(|k| separation(&points, &kmeans(&points, k, STARTS, rng), k)))
    };
    let rotated = |turn: u64| {
        let mut rng = stream(seed, &[turn]);
        let noise = |_, l| if l == 0 { 1.0 } else { rng.sample(StandardNormal) };
        let basis = Mat::<f64>::from_fn(rows.len(), width + 1, noise).qr().compute_thin_Q();
        separations(basis, &mut rng)
    };
    let turns = (0..ROTATIONS).into_par_iter().filter(|_| !monitor.is_cancelled());
    let by_chance: Vec<Vec<f64>> = turns.map(rotated).collect();
    let excess = |(position, observed): (usize, f64)| {
        let (values, count) = (by_chance.iter().map(|one| one[position]), ROTATIONS as f64);
        let mean = values.clone().sum::<f64>() / count;
        let variance = values.map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0);
        (observed - mean) / variance.sqrt().max(1e-9)
    };
    let observed = separations(parts.compute_thin_Q(), &mut stream(seed, &[ROTATIONS]));
    observed.into_iter().enumerate().map(excess).fold(f64::NEG_INFINITY, f64::max)
}

fn as_seen(point: Point, shape: Shape) -> Point {
    let length = inner(&point, &point).sqrt();
    if shape == Shape::Dense && length > 0.0 { point.map(|score| score / length) } else { point }
}
