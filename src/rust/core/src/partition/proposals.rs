//! A partition for one number of clusters, and its score.

use super::communities::hierarchy;
use super::discriminant::{Discriminant, FEWEST_ROWS};
use super::kmeans::kmeans;
use super::plan::{Plan, Samples};
use super::pooled::Rows;
use super::refine::refine;
use super::silhouette::silhouette;
use crate::embedding::points::Point;
use crate::embedding::shrinkage::shrunk;
use crate::neighbours::graph::{Cohesion, Graph};
use crate::numeric::labels::counts;
use crate::numeric::random::stream;

pub struct Proposal {
    pub rule: Discriminant,
    pub silhouette: f64,
    pub cohesion: Cohesion,
    pub score: f64,
    /// Whether every cluster has enough rows.
    pub is_whole: bool,
}

/// The neighbour graph of some rows, and the partitions that it suggests.
pub struct Proposer<'a> {
    rows: Rows<'a>,
    samples: Samples,
    seed: u64,
    graph: Graph,
    communities: Vec<Vec<usize>>,
}

impl<'a> Proposer<'a> {
    pub fn new(points: &'a [Point], plan: Plan) -> Self {
        let graph = if plan.is_noisy { Graph::new(&shrunk(points)) } else { Graph::new(points) };
        let most = plan.clusters.iter().copied().max().unwrap_or(0);
        let communities = hierarchy(&graph, points, most);
        Self { rows: Rows::new(points), samples: plan.samples, seed: plan.seed, graph, communities }
    }

    /// `None` if the graph has fewer.
    fn communities(&self, clusters: usize) -> Option<Vec<usize>> {
        Some(self.communities[clusters].clone()).filter(|labels| !labels.is_empty())
    }

    /// k-means from some `starts` and the graph each propose a partition, which is then refined.
    pub fn best(&self, clusters: usize, starts: usize) -> Proposal {
        let points = self.rows.points;
        let communities = self.communities(clusters);
        let is_enough = communities.is_some() && self.samples.trusts_graph(points.len());
        let rng = &mut stream(self.seed, &[clusters as u64]);
        let round = (!is_enough).then(|| kmeans(points, clusters, starts, rng));
        let proposed = [round, communities].into_iter().flatten();
        let best = (proposed.map(|labels| self.judged(labels, clusters)))
            .max_by(|a, b| a.is_whole.cmp(&b.is_whole).then(a.score.total_cmp(&b.score)));
        best.expect("k-means proposes if the graph does not")
    }

    /// Much as [`Self::best`], in less time: where the graph is trusted, k-means has little to add.
    pub fn quick(&self, clusters: usize, starts: usize) -> Proposal {
        match self.communities(clusters).filter(|_| self.samples == Samples::Cells) {
            Some(labels) => self.judged(labels, clusters),
            None => self.best(clusters, starts),
        }
    }

    fn judged(&self, mut labels: Vec<usize>, clusters: usize) -> Proposal {
        let points = self.rows.points;
        // The silhouette is taken first: refining uses the clusters' own covariance, and so lowers
        // a Euclidean silhouette even where it improves the partition.
        let silhouette = silhouette(points, &labels, clusters);
        refine(&self.rows, &mut labels, clusters);
        let cohesion = self.graph.cohesion(&labels, clusters);
        Proposal {
            is_whole: counts(&labels, clusters).iter().all(|&size| size >= FEWEST_ROWS),
            rule: Discriminant::fit(&self.rows, &labels, clusters),
            score: self.samples.score(points.len(), silhouette, cohesion.modularity),
            silhouette,
            cohesion,
        }
    }
}
