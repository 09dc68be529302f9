//! Rows as points on their leading components.

use std::array::from_fn;

use faer::MatRef;

use crate::numeric::kernels::{add_scaled, vectorised};
use crate::numeric::labels::counts;

/// Room for the components, in whole vectors. A fixed size lets every loop be unrolled.
pub const WIDTH: usize = 32;

/// The covariance of a few clusters is estimated on this many components. Weaker ones would add more
/// noise than they tell.
pub const LEADING: usize = 20;

/// Zero beyond the last component.
pub type Point = [f64; WIDTH];

pub const ORIGIN: Point = [0.0; WIDTH];

pub fn points_of(scores: MatRef<f64>) -> impl Iterator<Item = Point> {
    let cell = move |i, l| if l < scores.ncols() { scores[(i, l)] } else { 0.0 };
    (0..scores.nrows()).map(move |i| from_fn(|l| cell(i, l)))
}

#[inline(always)]
pub fn sum_over(a: &Point, b: &Point, term: impl Fn(f64, f64) -> f64) -> f64 {
    let mut sums = [0.0; 8];
    for (a, b) in a.chunks_exact(8).zip(b.chunks_exact(8)) {
        sums = from_fn(|lane| sums[lane] + term(a[lane], b[lane]));
    }
    let halves: [f64; 4] = from_fn(|lane| sums[lane] + sums[lane + 4]);
    (halves[0] + halves[2]) + (halves[1] + halves[3])
}

#[inline(always)]
pub fn inner(a: &Point, b: &Point) -> f64 {
    sum_over(a, b, |a, b| a * b)
}

#[inline(always)]
pub fn squared_distance(a: &Point, b: &Point) -> f64 {
    sum_over(a, b, |a, b| (a - b) * (a - b))
}

#[inline(always)]
pub fn difference(a: &Point, b: &Point) -> Point {
    from_fn(|l| a[l] - b[l])
}

/// Moves `from` by a `share` of the way to `to`.
#[inline(always)]
pub fn approach(from: &mut Point, to: &Point, share: f64) {
    *from = from_fn(|l| from[l] + share * (to[l] - from[l]));
}

/// Each cluster's mean and size.
pub struct Centres {
    pub means: Vec<Point>,
    pub sizes: Vec<f64>,
}

impl Centres {
    pub fn of(points: &[Point], labels: &[usize], clusters: usize) -> Self {
        let sizes: Vec<f64> = counts(labels, clusters).iter().map(|&size| size as f64).collect();
        let mut means = vec![ORIGIN; clusters];
        vectorised!(for (point, &k) in points.iter().zip(labels) {
            add_scaled(&mut means[k], 1.0, point);
        });
        for (mean, size) in means.iter_mut().zip(&sizes) {
            *mean = mean.map(|sum| sum / size.max(1.0));
        }
        Self { means, sizes }
    }
}

pub fn pick(points: &[Point], rows: &[usize]) -> Vec<Point> {
    rows.iter().map(|&i| points[i]).collect()
}

/// A column for each point.
pub fn as_matrix(points: &[Point]) -> MatRef<'_, f64> {
    MatRef::from_column_major_slice(points.as_flattened(), WIDTH, points.len())
}

#[cfg(test)]
pub mod tests {
    use rand::RngExt;
    use rand_distr::StandardNormal;

    use super::*;
    use crate::numeric::random::stream;

    /// Unit noise in `dimensions`, with cluster `k` moved by `apart` along the `k`-th.
    pub fn blobs(sizes: &[usize], dimensions: usize, apart: f64) -> (Vec<Point>, Vec<usize>) {
        let mut rng = stream(1, &[]);
        let labels: Vec<usize> = (0..sizes.len()).flat_map(|k| vec![k; sizes[k]]).collect();
        let mut cell = |k: usize, l: usize| {
            let noise: f64 = if l < dimensions { rng.sample(StandardNormal) } else { 0.0 };
            noise + if l == k { apart } else { 0.0 }
        };
        (labels.iter().map(|&k| from_fn(|l| cell(k, l))).collect(), labels)
    }
}
