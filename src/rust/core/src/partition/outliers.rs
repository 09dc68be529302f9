//! Rows that lie far from every other row. One such row can outweigh all the rest in a covariance.

use faer::MatRef;

/// The body of the data is the ball around its median that holds this share of the rows.
const BODY: f64 = 0.9;

/// The rows that are farther from the centre, and from every other row, than the body is wide. A
/// few rows that lie far out together are a cluster, and are not among them.
pub fn outlying_rows(x: MatRef<f64>) -> Vec<usize> {
    let (n, p) = x.shape();
    if n < 3 {
        return Vec::new();
    }
    let centre = Vec::from_iter(x.col_iter().map(|column| quantile(column.iter().copied(), 0.5)));
    let from_centre = |i: usize| (0..p).map(|j| (x[(i, j)] - centre[j]).powi(2)).sum::<f64>();
    let squared_width = 4.0 * quantile((0..n).map(from_centre), BODY);
    if squared_width == 0.0 {
        return Vec::new();
    }
    let are_apart = |i: usize, other: usize| {
        i == other
            || (0..p).map(|j| (x[(i, j)] - x[(other, j)]).powi(2)).sum::<f64>() > squared_width
    };
    let far = Vec::from_iter((0..n).filter(|&i| from_centre(i) > squared_width));
    // A far row's neighbour is most likely another far row, so those are tried first.
    let is_alone = |&i: &usize| far.iter().copied().chain(0..n).all(|other| are_apart(i, other));
    far.iter().copied().filter(is_alone).collect()
}

fn quantile(values: impl Iterator<Item = f64>, share: f64) -> f64 {
    let mut values = Vec::from_iter(values);
    let rank = (share * (values.len() - 1) as f64) as usize;
    *values.select_nth_unstable_by(rank, f64::total_cmp).1
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::embedding::points::as_matrix;
    use crate::embedding::points::tests::blobs;

    #[test]
    fn a_lone_row_is_outlying_and_a_small_cluster_is_not() {
        let (points, _) = blobs(&[60, 1, 3], 6, 30.0);
        assert_eq!(outlying_rows(as_matrix(&points).transpose()), [60]);
    }
}
