//! A sample of the rows that rare types survive.
//!
//! Farthest-point traversal (Gonzalez 1985) covers the rows with regions of about equal width, so a
//! type that lies apart gets a region however few its rows are. Each region then gives its share of
//! the sample, but never fewer rows than make a neighbourhood.

use rand::RngExt;
use rayon::prelude::*;

use crate::embedding::points::{Point, sum_over};
use crate::numeric::kernels::vectorised;
use crate::numeric::labels::argmax;
use crate::numeric::random::{Stream, draw};

/// Twice the neighbours of the graph, so that a rare type links only to itself.
const FEWEST_OF_A_REGION: usize = 22;

/// Rows that one thread measures at a time.
const CHUNK: usize = 4096;

/// All the rows if there are at most `count`, and else at most about as many, in order.
pub fn landmarks(points: &[Point], count: usize, rng: &mut Stream) -> Vec<usize> {
    if points.len() <= count {
        return (0..points.len()).collect();
    }
    let regions = regions(points, count.div_ceil(2 * FEWEST_OF_A_REGION), rng);
    let quota = |rows: &Vec<usize>, share: f64| {
        ((share * rows.len() as f64) as usize).max(FEWEST_OF_A_REGION).min(rows.len())
    };
    let mut share = count as f64 / points.len() as f64;
    while regions.iter().map(|rows| quota(rows, share)).sum::<usize>() > count {
        share *= 0.98;
    }
    let mut chosen = Vec::new();
    for rows in &regions {
        chosen.extend(draw(rows.len(), quota(rows, share), rng).into_iter().map(|i| rows[i]));
    }
    chosen.sort_unstable();
    chosen
}

/// The rows nearest to each of `count` centres, each of them as far as can be from the others.
fn regions(points: &[Point], count: usize, rng: &mut Stream) -> Vec<Vec<usize>> {
    let (mut homes, mut distances) = (vec![0; points.len()], vec![f64::INFINITY; points.len()]);
    let mut centre = points[rng.random_range(0..points.len())];
    for region in 0..count {
        let parts = (
            points.par_chunks(CHUNK),
            homes.par_chunks_mut(CHUNK),
            distances.par_chunks_mut(CHUNK),
        );
        parts.into_par_iter().for_each(|(points, homes, distances)| {
            vectorised!(for ((point, home), nearest) in points.iter().zip(homes).zip(distances) {
                let distance = fourth_powers(point, &centre);
                if distance < *nearest {
                    (*home, *nearest) = (region, distance);
                }
            });
        });
        centre = points[argmax(distances.iter().copied())];
    }
    let mut regions = vec![Vec::new(); count];
    homes.into_iter().enumerate().for_each(|(i, home)| regions[home].push(i));
    regions
}

/// A rare type lies far out on a few axes, and a noisy row a little on all. Fourth powers of the
/// differences favour the first, where squares would spend the regions on the second.
#[inline(always)]
fn fourth_powers(a: &Point, b: &Point) -> f64 {
    sum_over(a, b, |a, b| (a - b).powi(2).powi(2))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::embedding::points::tests::blobs;
    use crate::numeric::labels::counts;
    use crate::numeric::random::stream;

    #[test]
    fn a_rare_type_keeps_its_rows_and_common_ones_their_shares() {
        let (points, labels) = blobs(&[6000, 3000, 15], 20, 14.0);
        let chosen = landmarks(&points, 900, &mut stream(1, &[]));
        assert!((850..=900).contains(&chosen.len()));
        let sizes = counts(&Vec::from_iter(chosen.iter().map(|&i| labels[i])), 3);
        assert_eq!(sizes[2], 15);
        assert!((1.5..2.5).contains(&(sizes[0] as f64 / sizes[1] as f64)));
    }
}
