//! k-means by Hartigan's moves, from starts that are drawn far apart.

use rand::RngExt;

use crate::embedding::points::{Centres, Point, approach, squared_distance};
use crate::numeric::kernels::vectorised;
use crate::numeric::labels::counts;
use crate::numeric::random::Stream;

const MOST_PASSES: usize = 20;

/// A pass that moves at most one row in this many has settled the partition.
pub const SETTLED: usize = 200;

/// The best of some `starts`. A cluster of one row is an outlier, so a partition with one comes last.
pub fn kmeans(points: &[Point], clusters: usize, starts: usize, rng: &mut Stream) -> Vec<usize> {
    let run = |_| {
        let mut labels = spread_start(points, clusters, rng);
        let scatter = settle(points, &mut labels, clusters);
        (counts(&labels, clusters).iter().filter(|&&size| size < 2).count(), scatter, labels)
    };
    let best = (0..starts).map(run).min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    best.expect("there is a start").2
}

/// Arthur and Vassilvitskii's k-means++.
fn spread_start(points: &[Point], clusters: usize, rng: &mut Stream) -> Vec<usize> {
    let (mut labels, mut nearest) = (vec![0; points.len()], vec![1e100; points.len()]);
    for k in 0..clusters {
        let mut left = rng.random::<f64>() * nearest.iter().sum::<f64>();
        let is_drawn = |distance: &f64| {
            left -= distance;
            left < 0.0
        };
        let centre = &points[nearest.iter().position(is_drawn).unwrap_or(0)];
        vectorised!(for (i, point) in points.iter().enumerate() {
            let distance = squared_distance(point, centre);
            if distance < nearest[i] {
                (labels[i], nearest[i]) = (k, distance);
            }
        });
    }
    labels
}

/// Moves rows while that lowers the scatter within the clusters, and returns the scatter.
fn settle(points: &[Point], labels: &mut [usize], clusters: usize) -> f64 {
    let Centres { mut means, mut sizes } = Centres::of(points, labels, clusters);
    let joining = |size: f64| size / (size + 1.0);
    let mut shares: Vec<f64> = sizes.iter().map(|&size| joining(size)).collect();
    vectorised!(for _ in 0..MOST_PASSES {
        let mut moves = 0;
        for (point, label) in points.iter().zip(&mut *labels) {
            let own = *label;
            if sizes[own] < 2.0 {
                continue;
            }
            let mut least = squared_distance(point, &means[own]) / joining(sizes[own] - 1.0);
            for k in 0..clusters {
                let cost = squared_distance(point, &means[k]) * shares[k];
                if cost < least && k != own {
                    (least, *label) = (cost, k);
                }
            }
            if *label != own {
                for (k, change) in [(own, -1.0), (*label, 1.0)] {
                    sizes[k] += change;
                    shares[k] = joining(sizes[k]);
                    approach(&mut means[k], point, change / sizes[k]);
                }
                moves += 1;
            }
        }
        if moves <= points.len() / SETTLED {
            break;
        }
    });
    points.iter().zip(labels).map(|(point, &mut k)| squared_distance(point, &means[k])).sum()
}
