//! Each row's nearest neighbours. The search is exact: it only ever sees a sample of bounded size,
//! on which matrix products beat a tree in thirty dimensions.

use rayon::prelude::*;

use crate::embedding::points::{Point, as_matrix, inner};
use crate::numeric::kernels::{update_by, vectorised};
use crate::numeric::linalg::cross_product;

/// Rows that one thread searches for at a time.
const CHUNK: usize = 32;

/// Values that are compared at a time.
const STRIDE: usize = 32;

/// For each row, itself and the `count` rows nearest to it.
pub fn neighbours(points: &[Point], count: usize) -> Vec<Vec<usize>> {
    let all = as_matrix(points);
    let halves: Vec<f64> = points.iter().map(|point| 0.5 * inner(point, point)).collect();
    let chunk = |first: usize| {
        let mut products = cross_product(all, all.subcols(first, CHUNK.min(points.len() - first)));
        let of_row = |position: usize| {
            let products = products.col_as_slice_mut(position);
            products[first + position] = f64::INFINITY;
            vectorised!(update_by(products, &halves, |product, half| half - product));
            least(products, count + 1)
        };
        Vec::from_iter((0..CHUNK.min(points.len() - first)).map(of_row))
    };
    (0..points.len()).into_par_iter().step_by(CHUNK).flat_map_iter(chunk).collect()
}

/// The positions of the `count` least values, the least first.
pub(super) fn least(values: &[f64], count: usize) -> Vec<usize> {
    // The least value of each lane gives a bar that few but the wanted ones pass.
    let (mut minima, mut leaders) = ([f64::INFINITY; STRIDE], Vec::new());
    vectorised!({
        for chunk in values.chunks_exact(STRIDE) {
            update_by(&mut minima, chunk, |least, value| if value < least { value } else { least });
        }
        minima.sort_unstable_by(f64::total_cmp);
        let bar = minima.get(count - 1).copied().unwrap_or(f64::INFINITY);
        for (first, chunk) in (0..).step_by(STRIDE).zip(values.chunks(STRIDE)) {
            if chunk.iter().fold(false, |any, &value| any | (value <= bar)) {
                leaders.extend((first..first + chunk.len()).filter(|&i| values[i] <= bar));
            }
        }
    });
    leaders.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    leaders.truncate(count);
    leaders
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::embedding::points::squared_distance;
    use crate::embedding::points::tests::blobs;

    #[test]
    fn neighbours_are_those_that_sorting_finds() {
        let (points, _) = blobs(&[40, 35], 6, 1.0);
        for (i, found) in neighbours(&points, 5).into_iter().enumerate() {
            let distance = |j: usize| squared_distance(&points[i], &points[j]);
            let mut sorted = Vec::from_iter(0..points.len());
            sorted.sort_by(|&a, &b| distance(a).total_cmp(&distance(b)));
            assert_eq!(found, sorted[..6]);
        }
    }
}
