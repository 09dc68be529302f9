//! Principal components with less of their noise.
//!
//! Most components of shallow cells are nearly all noise, and together they would decide who is whose
//! neighbour. So each score is shrunk by its component's share of noise. A rare type lies far out on
//! just such a component, so no score moves far (Efron and Morris's limited translation).

use std::array::from_fn;

use super::points::{ORIGIN, Point};
use crate::numeric::kernels::update_by;

/// In standard deviations of the noise.
const FARTHEST_MOVE: f64 = 2.0;

/// The weakest component of the centred `points` is taken for pure noise.
pub fn shrunk(points: &[Point]) -> Vec<Point> {
    let mut scatters = ORIGIN;
    points.iter().for_each(|point| update_by(&mut scatters, point, |sum, x| sum + x * x));
    let noise = scatters.into_iter().filter(|&scatter| scatter > 0.0).fold(f64::MAX, f64::min);
    let shares = scatters.map(|scatter| noise / scatter.max(noise));
    let reach = FARTHEST_MOVE * (noise / points.len() as f64).sqrt();
    let shrink =
        |point: &Point| from_fn(|l| point[l] - (shares[l] * point[l]).clamp(-reach, reach));
    points.iter().map(shrink).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::embedding::points::tests::blobs;

    #[test]
    fn noise_fades_and_both_a_strong_component_and_a_rare_type_stay() {
        let (mut points, labels) = blobs(&[5000, 10], 20, 0.0);
        points.iter_mut().for_each(|point| point[0] *= 10.0);
        points.iter_mut().zip(&labels).for_each(|(point, &k)| point[1] += 8.0 * k as f64);
        let after = shrunk(&points);
        let kept = |l: usize, rows: std::ops::Range<usize>| {
            let squares =
                |all: &[Point]| all[rows.clone()].iter().map(|p| p[l] * p[l]).sum::<f64>();
            squares(&after) / squares(&points)
        };
        assert!(kept(0, 0..5000) > 0.97);
        assert!((1..20).all(|l| kept(l, 0..5000) < 0.05));
        assert!(kept(1, 5000..5010) > 0.5);
    }
}
