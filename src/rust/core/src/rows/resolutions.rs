//! The row stage from end to end: components, and a partition at every resolution.

use faer::Mat;

use super::discriminant::Discriminant;
use super::path::{Plan, Proposer, Step, draw, pick};
use super::projection::Projection;
use super::view::View;
use crate::numeric::random::stream;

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
    pub separation: f64,
    pub modularity: f64,
    /// The blend of the two by which resolutions are compared.
    pub score: f64,
}

#[derive(Debug, PartialEq)]
pub struct Resolutions {
    pub projection: Projection,
    /// A row for each row, and a column for each component.
    pub scores: Mat<f64>,
    /// Those of the plan for which the rows are distinct enough.
    pub found: Vec<Resolution>,
}

pub fn resolve(view: &View, plan: Plan) -> Resolutions {
    let rows = draw(view.rows(), MOST_ROWS, &mut stream(plan.seed, &[]));
    // A rare type stands out of the noise only among many rows, so the components see them all.
    let projection = if rows.len() < view.rows() {
        Projection::learn_in_place(view)
    } else {
        Projection::learn(view, &rows, &Vec::from_iter(0..view.values.ncols()))
    };
    let (points, width) = (projection.points(view), projection.components());
    let scores = Mat::from_fn(points.len(), width, |i, l| points[i][l]);
    plan.monitor.advance(0.25);
    if plan.clusters.is_empty() || width == 0 || plan.monitor.is_cancelled() {
        return Resolutions { projection, scores, found: Vec::new() };
    }
    let starts = (ROWS_OF_ALL_STARTS / rows.len()).clamp(1, MOST_STARTS);
    let place = |Step { rule, separation, modularity, score }| {
        let rule = rule.completed(&points)?;
        Some(Resolution { labels: rule.labels(&points), rule, separation, modularity, score })
    };
    let sample = pick(&points, &rows);
    let proposer = Proposer::new(&sample, view.shape, plan);
    let steps = plan.each(0.75, |clusters| place(proposer.best(clusters, starts)));
    let found = steps.into_iter().flatten().collect();
    Resolutions { projection, scores, found }
}
