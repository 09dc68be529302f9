//! Starting partitions of the rows, cheap enough to be made for every replicate.

use faer::Mat;

use crate::data::Data;
use crate::embedding::points::{Point, WIDTH, pick, points_of};
use crate::likelihood::failure::Failure;
use crate::numeric::labels::same_partition;
use crate::numeric::linalg::{Components, cross_product};
use crate::numeric::random::Stream;
use crate::partition::kmeans::kmeans;

/// Runs of k-means for one start. Several starts are compared afterwards, so a few are enough.
const RUNS: usize = 3;

/// The rows on their leading principal components.
pub struct Starts {
    plain: Vec<Point>,
    /// In units of each component's spread. There k-means finds clusters that lie side by side
    /// along a common factor, across which it would otherwise cut.
    sphered: Vec<Point>,
}

impl Starts {
    /// A missing value counts as its variable's median.
    pub fn new(data: &Data, scales_each_variable: bool) -> Result<Self, Failure> {
        let cell = |i, j| {
            let unit = if scales_each_variable { data.spread[j] } else { data.spread[0] };
            Some(data.value(i, j) / unit.sqrt()).filter(|y| !y.is_nan()).unwrap_or(0.0)
        };
        let values = Mat::from_fn(data.n, data.p, cell);
        let components = Components::of(values.as_ref()).ok_or(Failure::Numerical)?;
        let leading = components.vectors.subcols(0, components.values.len().min(WIDTH));
        let scores = cross_product(values.transpose(), leading);
        let unit = |i, l: usize| scores[(i, l)] / components.values[l].sqrt();
        let sphered = Mat::from_fn(data.n, scores.ncols(), unit);
        Ok(Self {
            plain: points_of(scores.as_ref()).collect(),
            sphered: points_of(sphered.as_ref()).collect(),
        })
    }

    /// Distinct partitions into `clusters`.
    pub fn partitions(&self, clusters: usize, rng: &mut Stream) -> Vec<Vec<usize>> {
        if clusters == 1 {
            return vec![vec![0; self.plain.len()]];
        }
        let mut partitions =
            vec![kmeans(&self.plain, clusters, RUNS, rng), kmeans(&self.sphered, clusters, 1, rng)];
        partitions.dedup_by(|a, b| same_partition(a, b));
        partitions
    }

    /// The `labels`, with a part of cluster `cut` moved to the cluster `new`.
    pub fn split(&self, labels: &[usize], cut: usize, new: usize, rng: &mut Stream) -> Vec<usize> {
        let (members, mut labels) =
            (Vec::from_iter((0..labels.len()).filter(|&i| labels[i] == cut)), labels.to_vec());
        if members.len() >= 2 {
            let halves = kmeans(&pick(&self.plain, &members), 2, 1, rng);
            members
                .iter()
                .zip(halves)
                .filter(|&(_, half)| half == 1)
                .for_each(|(&i, _)| labels[i] = new);
        }
        labels
    }
}
