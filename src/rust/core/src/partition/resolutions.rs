//! A partition at every resolution.

use super::discriminant::Discriminant;
use super::plan::Plan;
use super::proposals::{Proposal, Proposer};
use crate::embedding::points::Point;
use crate::neighbours::graph::Cohesion;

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
    /// The largest share of any cluster's links that lead out of it.
    pub conductance: f64,
    /// What resolutions are compared by.
    pub score: f64,
}

/// Those resolutions of the plan for which the rows are distinct enough.
pub fn resolve(points: &[Point], plan: Plan) -> Vec<Resolution> {
    let starts = (ROWS_OF_ALL_STARTS / points.len()).clamp(1, MOST_STARTS);
    let place = |Proposal { rule, silhouette, cohesion, score, .. }| {
        let rule = rule.completed(points)?;
        let (labels, Cohesion { modularity, conductance }) = (rule.labels(points), cohesion);
        Some(Resolution { rule, labels, silhouette, modularity, conductance, score })
    };
    let proposer = Proposer::new(points, plan);
    let found = plan.each(1.0, |clusters| place(proposer.best(clusters, starts)));
    found.into_iter().flatten().collect()
}
