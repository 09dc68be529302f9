//! Clusters as Gaussians with one covariance, on the leading components. That covariance discounts
//! the directions in which every cluster varies, which k-means mistakes for differences.

use faer::linalg::triangular_inverse::invert_lower_triangular;
use faer::{Mat, MatRef, Par, Side};

use crate::embedding::points::{Centres, LEADING, Point, WIDTH, as_matrix, inner};
use crate::numeric::linalg::cross_product;

/// The covariance is shrunk towards a sphere, by as much as this many rows for each component.
const SHRINKAGE: f64 = 2.0;

/// Beyond the leading components, each needs this many rows.
const ROWS_OF_A_COMPONENT: usize = 36;

/// Some rows, and what every partition of them shares.
pub struct Rows<'a> {
    pub points: &'a [Point],
    /// The scatter of the usable components about the origin.
    squares: Mat<f64>,
}

impl<'a> Rows<'a> {
    pub fn new(points: &'a [Point]) -> Self {
        let most = (points.len() / ROWS_OF_A_COMPONENT).clamp(LEADING, WIDTH);
        let size = (0..most).take_while(|&l| points.iter().any(|p| p[l] != 0.0)).count();
        let leading = as_matrix(points).subrows(0, size).transpose();
        Self { points, squares: cross_product(leading, leading) }
    }

    /// The components that count for so many `clusters`, with a column for each row. Dozens of types
    /// differ in more directions than the leading ones.
    pub fn leading(&self, clusters: usize) -> MatRef<'a, f64> {
        let wanted = LEADING.max(clusters + LEADING / 2);
        as_matrix(self.points).subrows(0, wanted.min(self.squares.nrows()))
    }
}

/// One partition's clusters, in the coordinates in which their shrunk scatter is the identity.
pub struct Pooled {
    /// Takes the leading components to those coordinates.
    pub whitening: Mat<f64>,
    /// A column for each cluster.
    pub means: Mat<f64>,
    pub sizes: Vec<f64>,
    /// What the scatter is to be divided by.
    pub freedom: f64,
}

impl Pooled {
    pub fn of(rows: &Rows, labels: &[usize], clusters: usize) -> Self {
        let Centres { means, sizes } = Centres::of(rows.points, labels, clusters);
        let size = rows.leading(clusters).nrows();
        let between = Mat::from_fn(clusters, size, |k, l| sizes[k].sqrt() * means[k][l]);
        let mut scatter = rows.squares.submatrix(0, 0, size, size)
            - cross_product(between.as_ref(), between.as_ref());
        let freedom = labels.len().saturating_sub(clusters).max(1) as f64;
        // Clusters of identical rows have no scatter of their own, but for rounding errors.
        let least = 1e-9 * means.iter().map(|mean| inner(mean, mean)).sum::<f64>() + 1e-300;
        let sphere = SHRINKAGE * scatter.diagonal().column_vector().sum() / freedom + least;
        (0..size).for_each(|l| scatter[(l, l)] += sphere);
        let root = scatter.llt(Side::Lower).expect("a shrunk scatter is positive definite");
        let mut whitening = Mat::zeros(size, size);
        invert_lower_triangular(whitening.as_mut(), root.L(), Par::Seq);
        let means = cross_product(whitening.transpose(), as_matrix(&means).subrows(0, size));
        Self { whitening, means, sizes, freedom: freedom + SHRINKAGE * size as f64 }
    }
}
