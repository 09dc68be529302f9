//! A sample that lacks an assay borrows it from donors: samples that have it, and are near in the
//! assays that both have.

use faer::{Mat, MatRef};
use rand::RngExt;
use rayon::prelude::*;

use super::nearest::least;
use crate::embedding::points::{Point, inner, points_of, squared_distance};
use crate::numeric::linalg::cross_product;
use crate::numeric::random::Stream;

/// Where the samples lie on one assay's centred components; `None` for those that lack it.
pub struct Assay {
    borrowers: Vec<Option<Point>>,
    lenders: Vec<Option<Point>>,
    /// The lenders' mean squared distance from the centre.
    spread: f64,
}

impl Assay {
    /// From scores in which a sample that lacks the assay has `NaN`.
    pub fn new(borrowers: MatRef<f64>, lenders: MatRef<f64>) -> Self {
        let [borrowers, lenders] = [borrowers, lenders].map(|scores| {
            Vec::from_iter(points_of(scores).map(|point| (!point[0].is_nan()).then_some(point)))
        });
        let squares = Vec::from_iter(lenders.iter().flatten().map(|point| inner(point, point)));
        let spread = squares.iter().sum::<f64>() / squares.len().max(1) as f64;
        Self { borrowers, lenders, spread }
    }

    /// A lender that lacks the assay is as far away as the others are on average.
    fn squared_distance(&self, borrower: usize, lender: usize) -> f64 {
        match (&self.borrowers[borrower], &self.lenders[lender]) {
            (None, _) => 0.0,
            (Some(own), None) => inner(own, own) + self.spread,
            (Some(own), Some(other)) => squared_distance(own, other),
        }
    }
}

/// For each borrower, the `count` lenders nearest to it over all `assays`, the nearest first.
pub fn donors(assays: &[Assay], count: usize) -> Vec<Vec<usize>> {
    let (borrowers, lenders) = (assays[0].borrowers.len(), assays[0].lenders.len());
    let distance = |i, j| assays.iter().map(|assay| assay.squared_distance(i, j)).sum();
    let nearest = |i| least(&Vec::from_iter((0..lenders).map(|j| distance(i, j))), count);
    (0..borrowers).into_par_iter().map(nearest).collect()
}

/// A row of made-up values for each borrower, that could be one of the lenders' centred `values`.
///
/// An exact copy of a donor would form a tight pair with it, and such pairs pass for clusters. So
/// a row has only a donor's part on the `patterns`, which are orthogonal scores of the lenders, and
/// for each variable the residual of a random lender. For the same reason it takes the one of its
/// `donors` that has lent least so far.
pub fn stand_ins(
    values: MatRef<f64>,
    patterns: MatRef<f64>,
    donors: &[Vec<usize>],
    rng: &mut Stream,
) -> Mat<f64> {
    let (n, p) = values.shape();
    let values =
        Mat::from_fn(n, p, |i, j| if values[(i, j)].is_nan() { 0.0 } else { values[(i, j)] });
    let lengths = Vec::from_iter(patterns.col_iter().map(|pattern| pattern.norm_l2()));
    let basis = Mat::from_fn(patterns.ncols(), n, |l, i| patterns[(i, l)] / lengths[l]);
    let loadings = cross_product(basis.transpose(), values.as_ref());
    let signal = cross_product(basis.as_ref(), loadings.as_ref());

    let mut loans = vec![0; n];
    let mut rows = Mat::zeros(donors.len(), p);
    for (i, donors) in donors.iter().enumerate() {
        let donor = *donors.iter().min_by_key(|&&donor| loans[donor]).expect("a donor");
        loans[donor] += 1;
        for j in 0..p {
            let other = rng.random_range(0..n);
            rows[(i, j)] = signal[(donor, j)] + values[(other, j)] - signal[(other, j)];
        }
    }
    rows
}

#[cfg(test)]
mod tests {
    use faer::mat;

    use super::*;
    use crate::numeric::random::stream;

    #[test]
    fn donors_are_nearest_in_the_assays_that_the_borrower_has() {
        let lacks = f64::NAN;
        let first =
            Assay::new(mat![[2.0], [lacks]].as_ref(), mat![[-2.0], [lacks], [2.0]].as_ref());
        let second = Assay::new(mat![[lacks], [0.9]].as_ref(), mat![[1.0], [0.0], [-1.0]].as_ref());
        assert_eq!(donors(&[first, second], 3), [[2, 1, 0], [0, 1, 2]]);
    }

    #[test]
    fn a_stand_in_has_the_pattern_of_its_least_used_donor_and_mixed_residuals() {
        let (pattern, residual) = (mat![[1.0], [1.0], [-1.0], [-1.0]], [0.5, -0.5, 0.5, -0.5]);
        let values = Mat::from_fn(4, 40, |i, _| 3.0 * pattern[(i, 0)] + residual[i]);
        let donors = [vec![0, 2], vec![0, 2]];
        let rows = stand_ins(values.as_ref(), pattern.as_ref(), &donors, &mut stream(1, &[]));
        for (row, signal) in rows.row_iter().zip([3.0, -3.0]) {
            assert!(row.iter().all(|value| ((value - signal).abs() - 0.5).abs() < 1e-12));
            assert!(
                row.iter().any(|&value| value > signal) && row.iter().any(|&value| value < signal)
            );
        }
    }
}
