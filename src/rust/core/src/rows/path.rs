//! A partition for each number of clusters, and its score.

use rand::RngExt;
use rayon::prelude::*;

use super::communities::hierarchy;
use super::discriminant::{Discriminant, FEWEST_ROWS, refine};
use super::graph::Graph;
use super::kmeans::kmeans;
use super::points::{Point, separation};
use super::view::Shape;
use crate::job::Monitor;
use crate::numeric::labels::counts;
use crate::numeric::random::{Stream, stream};

/// What the row stage is asked to do.
#[derive(Clone, Copy)]
pub struct Plan<'a> {
    /// The numbers of clusters, each 2 or more.
    pub clusters: &'a [usize],
    pub seed: u64,
    pub monitor: &'a Monitor,
}

/// The best partition that was found for one number of clusters.
pub struct Step {
    pub rule: Discriminant,
    pub separation: f64,
    pub modularity: f64,
    pub score: f64,
}

/// The part of the score that is separation, and the cells beyond which it falls off.
const SEPARATION_OF_BULK: f64 = 0.75;
const SEPARATION_OF_CELLS: f64 = 0.1;
const FEW_CELLS: f64 = 1000.0;

/// Separation favours few round clusters, and modularity many of any shape. Bulk samples are few,
/// and their neighbours vague. Cells are many, and their types nest so deeply that the top split
/// is always the best separated. There it only steadies a small graph: in a large one it would hide
/// a rare type beside a common one, whose every cell that type gives a nearer neighbour.
fn score(shape: Shape, rows: usize, separation: f64, modularity: f64) -> f64 {
    let share = match shape {
        Shape::Sparse => SEPARATION_OF_CELLS * (FEW_CELLS / rows as f64).min(1.0),
        Shape::Dense | Shape::Plain => SEPARATION_OF_BULK,
    };
    share * separation + (1.0 - share) * modularity
}

/// The neighbour graph of some rows, and the partitions that it suggests.
pub struct Proposer<'a> {
    points: &'a [Point],
    shape: Shape,
    seed: u64,
    graph: Graph,
    communities: Vec<Vec<usize>>,
}

impl<'a> Proposer<'a> {
    pub fn new(points: &'a [Point], shape: Shape, plan: Plan) -> Self {
        let (graph, most) = (Graph::new(points), plan.clusters.iter().copied().max().unwrap_or(0));
        let communities = hierarchy(&graph, points, most);
        Self { points, shape, seed: plan.seed, graph, communities }
    }

    /// k-means from some `starts` and the graph each propose a partition, which is then refined.
    pub fn best(&self, clusters: usize, starts: usize) -> Step {
        let Self { points, shape, .. } = *self;
        let judged = |mut labels: Vec<usize>| {
            // Refining measures distance in its own way, and lowers a silhouette most where it
            // helps most.
            let separation = separation(points, &labels, clusters);
            refine(points, &mut labels, clusters);
            let modularity = self.graph.modularity(&labels, clusters);
            let is_whole = counts(&labels, clusters).iter().all(|&size| size >= FEWEST_ROWS);
            let rule = Discriminant::fit(points, &labels, clusters);
            let score = score(shape, points.len(), separation, modularity);
            (is_whole, Step { rule, separation, modularity, score })
        };
        let round = kmeans(points, clusters, starts, &mut stream(self.seed, &[clusters as u64]));
        let proposals = [round, self.communities[clusters].clone()];
        let best = (proposals.into_iter().filter(|labels| !labels.is_empty()).map(judged))
            .max_by(|a, b| a.0.cmp(&b.0).then(a.1.score.total_cmp(&b.1.score)));
        best.expect("k-means always proposes").1
    }

    /// Much as [`Self::best`], in less time: where the graph is trusted, k-means has little to add.
    pub fn quick(&self, clusters: usize, starts: usize) -> Discriminant {
        let labels = &self.communities[clusters];
        if self.shape == Shape::Sparse && !labels.is_empty() {
            let mut labels = labels.clone();
            refine(self.points, &mut labels, clusters);
            Discriminant::fit(self.points, &labels, clusters)
        } else {
            self.best(clusters, starts).rule
        }
    }
}

impl Plan<'_> {
    /// Does `work` for each number of clusters, unless cancelled, and reports `share` of the job.
    pub(crate) fn each<T: Send>(self, share: f64, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
        let step = |&clusters: &usize| {
            let result = work(clusters);
            self.monitor.advance(share / self.clusters.len() as f64);
            result
        };
        let running = self.clusters.par_iter().with_max_len(1);
        running.filter(|_| !self.monitor.is_cancelled()).map(step).collect()
    }
}

/// `count` of the first `n` numbers, or all of them, in order.
pub fn draw(n: usize, count: usize, rng: &mut Stream) -> Vec<usize> {
    let mut wanted = count;
    let is_drawn = |&i: &usize| {
        let drawn = rng.random_range(0..n - i) < wanted;
        wanted -= usize::from(drawn);
        drawn
    };
    (0..n).filter(is_drawn).collect()
}

pub fn pick(points: &[Point], rows: &[usize]) -> Vec<Point> {
    rows.iter().map(|&i| points[i]).collect()
}
