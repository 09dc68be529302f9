//! Ranks the groups for a batch of variables by the squared error that each would leave, with the
//! scores as the batch found them.

use faer::Mat;

use super::factors::Factors;
use super::placement::{Block, Placement};
use crate::model::constraints::Loadings;
use crate::numeric::kernels::{LANES, add_scaled, dot, update_by, vectorised};
use crate::numeric::linalg::{RoughColumns, cross_product};

const SHORTLIST: usize = 2;

/// Beyond this many groups, ranking them takes so long that a rough product pays.
const MANY_GROUPS: usize = 64;

pub struct Ranking<'a> {
    batch: &'a [usize],
    cross: Cross,
    /// For each row cluster, `mean(E[u]²)`.
    cluster_squares: Vec<Vec<f64>>,
    gains: Vec<f64>,
    squares: Vec<f64>,
}

/// `mean(E[u] r)`, with a column per variable.
enum Cross {
    /// For each row cluster.
    Exact(Vec<Mat<f64>>),
    /// Weighted and summed over the row clusters, with each column in a unit of its own.
    Rough { products: Mat<f32>, units: Vec<f64> },
}

impl<'a> Ranking<'a> {
    pub fn new(block: &Block, batch: &'a [usize]) -> Self {
        let q = block.clusters[0].q();
        let squares = |Factors { scores, .. }: &Factors| {
            let square = |l| dot(scores.col_as_slice(l), scores.col_as_slice(l));
            vectorised!((0..q).map(square).collect())
        };
        let cluster_squares: Vec<Vec<f64>> = block.factors.iter().map(squares).collect();
        let cross = if q > MANY_GROUPS {
            let largest = cluster_squares.iter().flatten().copied().fold(0.0, f64::max);
            rough_cross(block, batch, largest.max(f64::MIN_POSITIVE).sqrt())
        } else {
            Cross::Exact(block.factors.iter().map(|factors| exact_cross(factors, batch)).collect())
        };
        Self { batch, cross, cluster_squares, gains: vec![0.0; q], squares: vec![0.0; q] }
    }

    /// The best other groups for the variable in hand, as far as they come within `slack` of its `own`.
    #[inline(always)]
    pub fn shortlist(
        &mut self,
        block: &Block,
        j: usize,
        own: Placement,
        slack: f64,
    ) -> [Option<usize>; SHORTLIST] {
        let Self { batch, cross, gains, squares, .. } = self;
        let (position, mut bar) = (batch.partition_point(|&other| other < j), -slack);
        match cross {
            Cross::Exact(_) => gains.fill(0.0),
            Cross::Rough { products, units } => {
                let (pairs, unit) =
                    (gains.iter_mut().zip(products.col_as_slice(position)), units[position]);
                pairs.for_each(|(gain, &product)| *gain = unit * f64::from(product));
            }
        }
        squares.fill(0.0);
        for (k, square) in self.cluster_squares.iter().enumerate() {
            let weight = block.weight(k, j);
            if let Cross::Exact(products) = cross {
                add_scaled(gains, weight, products[k].col_as_slice(position));
            }
            add_scaled(squares, weight, square);
            bar += weight * block.explained(k, own.loading);
        }
        match block.model.loadings {
            Loadings::Binary => update_by(gains, squares, |a, b| 2.0 * a - b),
            Loadings::Signed => update_by(gains, squares, |a, b| 2.0 * a.abs() - b),
            Loadings::Free => update_by(gains, squares, |a, b| a * a / (b + f64::MIN_POSITIVE)),
        }
        gains[own.group] = f64::NEG_INFINITY;
        largest_above(gains, bar)
    }
}

fn exact_cross(Factors { scatter, scores, .. }: &Factors, batch: &[usize]) -> Mat<f64> {
    let is_unbroken = batch.last().is_some_and(|last| last - batch[0] < batch.len());
    if is_unbroken {
        return cross_product(scores.as_ref(), scatter.root.subcols(batch[0], batch.len()));
    }
    let mut columns = Mat::zeros(scatter.root.nrows(), batch.len());
    for (position, &j) in batch.iter().enumerate() {
        columns.col_as_slice_mut(position).copy_from_slice(scatter.root.col_as_slice(j));
    }
    cross_product(scores.as_ref(), columns.as_ref())
}

/// One product serves all the row clusters, whose rows are laid end to end. `longest` is the
/// greatest length of a factor's scores.
fn rough_cross(block: &Block, batch: &[usize], longest: f64) -> Cross {
    let (q, factors) = (block.clusters[0].q(), &*block.factors);
    let rows = factors.iter().map(|factors| factors.scores.nrows()).sum();
    let mut scores = RoughColumns::with_capacity(rows, q);
    let mut variables = RoughColumns::with_capacity(rows, batch.len());
    let mut units = Vec::with_capacity(batch.len());
    vectorised!({
        for l in 0..q {
            for factors in factors {
                scores.push(longest.recip(), factors.scores.col_as_slice(l));
            }
        }
        for &j in batch {
            let length = |k: usize| block.weight(k, j) * factors[k].scatter.variances[j].sqrt();
            let length = (0..factors.len()).map(length).fold(f64::MIN_POSITIVE, f64::max);
            for (k, factors) in factors.iter().enumerate() {
                variables.push(block.weight(k, j) / length, factors.scatter.root.col_as_slice(j));
            }
            units.push(length * longest);
        }
    });
    Cross::Rough { products: scores.cross_product(&variables), units }
}

#[inline(always)]
fn largest_above(gains: &[f64], bar: f64) -> [Option<usize>; SHORTLIST] {
    let mut leaders = [(bar, None); SHORTLIST];
    for (first, chunk) in (0..).step_by(LANES).zip(gains.chunks(LANES)) {
        let last = leaders[SHORTLIST - 1].0;
        if chunk.iter().fold(false, |any, &gain| any | (gain > last)) {
            for (group, &gain) in (first..).zip(chunk) {
                let mut entry = (gain, Some(group));
                for leader in leaders.iter_mut().filter(|leader| gain > leader.0) {
                    std::mem::swap(leader, &mut entry);
                }
            }
        }
    }
    leaders.map(|(_, group)| group)
}
