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

/// Separation favours few round clusters, and modularity many of any shape. Bulk samples are few,
/// and their neighbours vague. Cells are many, and their types nest so deeply that the top split
/// is always the best separated.
fn score(shape: Shape, separation: f64, modularity: f64) -> f64 {
    let trust_in_graph = if shape == Shape::Sparse { 0.9 } else { 0.25 };
    (1.0 - trust_in_graph) * separation + trust_in_graph * modularity
}

/// k-means from some `starts` and the graph's communities each propose a partition, which is then
/// refined. The steps advance the monitor by `share` in all, and are cut short if it is cancelled.
pub fn path(points: &[Point], shape: Shape, plan: Plan, starts: usize, share: f64) -> Vec<Step> {
    let graph = Graph::new(points);
    let communities = hierarchy(&graph, points, plan.clusters.iter().copied().max().unwrap_or(0));
    let step = |&clusters: &usize| {
        let round = kmeans(points, clusters, starts, &mut stream(plan.seed, &[clusters as u64]));
        let judged = |mut labels: Vec<usize>| {
            // Refining measures distance in its own way, and lowers a silhouette most where it helps most.
            let separation = separation(points, &labels, clusters);
            refine(points, &mut labels, clusters);
            let modularity = graph.modularity(&labels, clusters);
            let is_whole = counts(&labels, clusters).iter().all(|&size| size >= FEWEST_ROWS);
            let rule = Discriminant::fit(points, &labels, clusters);
            let score = score(shape, separation, modularity);
            (is_whole, Step { rule, separation, modularity, score })
        };
        let proposals = [round, communities[clusters].clone()];
        let best = (proposals.into_iter().filter(|labels| !labels.is_empty()).map(judged))
            .max_by(|a, b| a.0.cmp(&b.0).then(a.1.score.total_cmp(&b.1.score)));
        plan.monitor.advance(share / plan.clusters.len() as f64);
        best.expect("k-means always proposes").1
    };
    let running = plan.clusters.par_iter().with_max_len(1).filter(|_| !plan.monitor.is_cancelled());
    running.map(step).collect()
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
