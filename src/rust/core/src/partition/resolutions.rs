//! A partition of all rows at every resolution.

use super::discriminant::Discriminant;
use super::plan::Plan;
use super::proposals::{Proposal, Proposer};
use crate::embedding::points::{Point, pick};
use crate::numeric::random::{draw, stream};

/// The clusters are learnt on at most this many rows, and the others are then placed. That bounds
/// every step but the placing, and leaves a type of one cell in 400 with twenty cells.
const MOST_ROWS: usize = 8000;

/// k-means gets many starts on few rows, where they are cheap and its optima differ most.
const ROWS_OF_ALL_STARTS: usize = 4000;
const MOST_STARTS: usize = 30;

#[derive(Debug, PartialEq)]
pub struct Resolution {
    pub rule: Discriminant,
    /// What the rule makes of every row. Clusters are numbered by size.
    pub labels: Vec<usize>,
    pub silhouette: f64,
    pub modularity: f64,
    /// The blend of the two by which resolutions are compared.
    pub score: f64,
}

/// Those resolutions of the plan for which the rows are distinct enough.
pub fn resolve(points: &[Point], plan: Plan) -> Vec<Resolution> {
    let rows = draw(points.len(), MOST_ROWS, &mut stream(plan.seed, &[]));
    let starts = (ROWS_OF_ALL_STARTS / rows.len()).clamp(1, MOST_STARTS);
    let place = |Proposal { rule, silhouette, modularity, score }| {
        let rule = rule.completed(points)?;
        Some(Resolution { labels: rule.labels(points), rule, silhouette, modularity, score })
    };
    let sample = pick(points, &rows);
    let proposer = Proposer::new(&sample, plan);
    let found = plan.each(1.0, |clusters| place(proposer.best(clusters, starts)));
    found.into_iter().flatten().collect()
}
