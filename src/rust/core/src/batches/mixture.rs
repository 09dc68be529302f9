//! A Gaussian mixture in which a row of batch `b` and cluster `k` has the mean `μ_k + β_b`.
//!
//! The clusters have one covariance, and each batch has its own proportions. As the batch is given,
//! the likelihood gains nothing from clusters that only tell the batches apart.

use std::collections::BTreeSet;

use faer::linalg::solvers::Solve;
use faer::{Mat, MatRef, Side};

use super::composition::Composition;
use crate::numeric::labels::argmax;
use crate::numeric::linalg::cross_product;
use crate::partition::kmeans::SETTLED;

const MOST_PASSES: usize = 15;

/// A faint prior on the shifts, in rows, which settles those that the clusters leave open.
const RIDGE: f64 = 1e-4;

/// The least share of a component's variance that counts as noise. Repeated values would leave none.
const LEAST_NOISE: f64 = 1e-4;

/// A shift of this many standard deviations could lay any cluster on any other.
const LONG_SHIFT: f64 = 5.0;

/// What a long shift costs, in clusters. It must bring two pairs of clusters together to pay off,
/// as one pair can always be made to meet.
const LONG_SHIFT_COST: f64 = 1.5;

/// The rows that a mixture is fitted to.
pub struct Sample<'a> {
    /// A column for each row.
    pub points: MatRef<'a, f64>,
    pub batches: &'a [usize],
    squares: Mat<f64>,
    /// A row for each batch.
    batch_sums: Mat<f64>,
}

impl<'a> Sample<'a> {
    pub fn new(points: MatRef<'a, f64>, batches: &'a [usize]) -> Self {
        let squares = cross_product(points.transpose(), points.transpose());
        Self { points, batches, squares, batch_sums: sums_by(points, batches) }
    }
}

/// A row for each label, with the sum of its `points`.
pub fn sums_by(points: MatRef<f64>, labels: &[usize]) -> Mat<f64> {
    let mut sums =
        Mat::<f64>::zeros(points.nrows(), labels.iter().max().map_or(0, |last| last + 1));
    for (point, &label) in points.col_iter().zip(labels) {
        sums.col_as_slice_mut(label).iter_mut().zip(point.iter()).for_each(|(sum, x)| *sum += x);
    }
    sums.transpose().to_owned()
}

pub struct ShiftedMixture {
    /// The linear discriminant: a column for each cluster.
    weights: Mat<f64>,
    /// A row for each batch, and a column for each cluster.
    biases: Mat<f64>,
    /// The log likelihood of the rows and their labels, less BIC's price of the clusters and the
    /// cost of the shifts.
    pub score: f64,
}

impl ShiftedMixture {
    /// By classification EM from the given `labels`. `None` if the rows do not vary.
    pub fn fit(sample: &Sample, mut labels: Vec<usize>) -> Option<Self> {
        let mut mixture = Self::given(sample, &labels)?;
        for _ in 0..MOST_PASSES {
            let next = mixture.classify(sample.points, sample.batches);
            let moves = labels.iter().zip(&next).filter(|(old, new)| old != new).count();
            (mixture, labels) = (Self::given(sample, &next)?, without_gaps(&next));
            if moves <= labels.len() / SETTLED {
                break;
            }
        }
        Some(mixture)
    }

    /// The likeliest cluster of each column of `points`.
    pub fn classify(&self, points: MatRef<f64>, batches: &[usize]) -> Vec<usize> {
        let products = cross_product(self.weights.as_ref(), points);
        let of_row = |(i, &b): (usize, &usize)| {
            let biases = self.biases.row(b).iter();
            argmax(products.col_as_slice(i).iter().zip(biases).map(|(x, bias)| x + bias))
        };
        batches.iter().enumerate().map(of_row).collect()
    }

    fn given(sample: &Sample, labels: &[usize]) -> Option<Self> {
        let labels = without_gaps(labels);
        let composition = Composition::of(sample.batches, &labels);
        let cluster_sums = sums_by(sample.points, &labels);
        let (means, shifts) = least_squares(&composition, &cluster_sums, &sample.batch_sums)?;
        let scatter = &sample.squares
            - cross_product(means.as_ref(), cluster_sums.as_ref())
            - cross_product(shifts.as_ref(), sample.batch_sums.as_ref());
        let (width, n) = (sample.points.nrows(), labels.len() as f64);
        // Shrinking towards the diagonal keeps the covariance of a small study sound.
        let covariance = Mat::from_fn(width, width, |l, m| match l == m {
            true => (scatter[(l, l)] + LEAST_NOISE * sample.squares[(l, l)]) / n,
            false => scatter[(l, m)] / (n + width as f64),
        });
        let root = covariance.llt(Side::Lower).ok()?;

        let weights = root.solve(means.transpose());
        let mut biases = composition.log_proportions();
        biases -= cross_product(shifts.transpose(), weights.as_ref());
        for (k, column) in biases.col_iter_mut().enumerate() {
            let half: f64 = 0.5 * (means.row(k) * weights.col(k));
            column.iter_mut().for_each(|bias| *bias -= half);
        }

        let log_volume: f64 = (0..width).map(|l| root.L()[(l, l)].ln()).sum();
        let misfit = 0.5 * root.solve(&scatter).diagonal().column_vector().sum();
        let largest = shifts.row(argmax(composition.batch_sizes.iter().copied()));
        let moves = Mat::from_fn(width, shifts.nrows(), |l, b| shifts[(b, l)] - largest[l]);
        let whitened = root.solve(&moves);
        let squared_length = |b: usize| moves.col(b).transpose() * whitened.col(b);
        let long_shifts: f64 =
            (0..shifts.nrows()).map(|b| (squared_length(b) / LONG_SHIFT.powi(2)).min(1.0)).sum();
        let price = 0.5 * (width + 1) as f64 * n.ln();
        let cost = price * (means.nrows() as f64 + LONG_SHIFT_COST * long_shifts);
        let score = composition.log_probability - n * log_volume - misfit - cost;
        Some(Self { weights, biases, score })
    }
}

/// The clusters' means and the batches' shifts, a row for each. The shifts are eliminated first, as
/// there may be hundreds of batches.
fn least_squares(
    composition: &Composition,
    cluster_sums: &Mat<f64>,
    batch_sums: &Mat<f64>,
) -> Option<(Mat<f64>, Mat<f64>)> {
    let Composition { counts, batch_sizes, cluster_sizes, .. } = composition;
    let by_batch = |sums: &Mat<f64>| {
        Mat::from_fn(sums.nrows(), sums.ncols(), |b, l| sums[(b, l)] / (batch_sizes[b] + RIDGE))
    };
    let shares = by_batch(counts);
    let mut gram = -cross_product(shares.as_ref(), counts.as_ref());
    cluster_sizes.iter().enumerate().for_each(|(k, size)| gram[(k, k)] += size);
    let within = cluster_sums - cross_product(shares.as_ref(), batch_sums.as_ref());
    let means = gram.llt(Side::Lower).ok()?.solve(within);
    let shifts = by_batch(&(batch_sums - cross_product(counts.transpose(), means.as_ref())));
    Some((means, shifts))
}

/// The same partition, with no label unused.
pub fn without_gaps(labels: &[usize]) -> Vec<usize> {
    let used = Vec::from_iter(BTreeSet::from_iter(labels.iter().copied()));
    labels.iter().map(|label| used.partition_point(|other| other < label)).collect()
}
