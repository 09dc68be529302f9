//! Ranks the groups for a batch of variables by the squared error that each would leave, with the
//! scores as the batch found them.

use faer::Mat;

use super::factors::Factors;
use super::placement::{Block, Placement};
use crate::model::constraints::Loadings;
use crate::numeric::kernels::{LANES, add_scaled, dot, update_by, vectorised};
use crate::numeric::linalg::{RoughColumns, cross_product};

const SHORTLIST: usize = 2;

/// Beyond this many groups, the ranking is slow enough to be worth doing in single precision.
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
    /// Weighted and summed over the row clusters, with each column in a unit of its own. With
    /// binary loadings half the squares are taken off already, which leaves half the gain.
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
            rough_cross(block, batch, &cluster_squares)
        } else {
            Cross::Exact(block.factors.iter().map(|factors| exact_cross(factors, batch)).collect())
        };
        Self { batch, cross, cluster_squares, gains: vec![0.0; q], squares: vec![0.0; q] }
    }

    /// The best other groups for the current variable, as far as they come within `slack` of its
    /// `own`.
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
        let weights = (0..self.cluster_squares.len()).map(|k| (k, block.weight(k, j)));
        match cross {
            Cross::Exact(_) => gains.fill(0.0),
            Cross::Rough { products, units } if block.model.loadings == Loadings::Binary => {
                weights.for_each(|(k, weight)| bar += weight * block.explained(k, own.loading));
                let halves = products.col_as_slice_mut(position);
                halves[own.group] = f32::NEG_INFINITY;
                return largest_above(halves, (0.5 * bar / units[position]) as f32);
            }
            Cross::Rough { products, units } => {
                let (pairs, unit) =
                    (gains.iter_mut().zip(products.col_as_slice(position)), units[position]);
                pairs.for_each(|(gain, &product)| *gain = unit * f64::from(product));
            }
        }
        squares.fill(0.0);
        for ((k, weight), square) in weights.zip(&self.cluster_squares) {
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

/// One product serves all the row clusters, whose rows are laid end to end.
fn rough_cross(block: &Block, batch: &[usize], squares: &[Vec<f64>]) -> Cross {
    let (q, factors) = (block.clusters[0].q(), &*block.factors);
    let longest = squares.iter().flatten().copied().fold(f64::MIN_POSITIVE, f64::max).sqrt();
    // A further row for each cluster takes off its squares.
    let extra = if block.model.loadings == Loadings::Binary { factors.len() } else { 0 };
    let rows = extra + factors.iter().map(|factors| factors.scores.nrows()).sum::<usize>();
    let mut scores = RoughColumns::with_capacity(rows, q);
    let mut variables = RoughColumns::with_capacity(rows, batch.len());
    let (mut units, mut weights) = (Vec::with_capacity(batch.len()), vec![0.0; factors.len()]);
    vectorised!({
        for l in 0..q {
            for factors in factors {
                scores.push(longest.recip(), factors.scores.col_as_slice(l));
            }
            for squares in &squares[..extra] {
                scores.push(-0.5 / longest, &[squares[l] / longest]);
            }
        }
        for &j in batch {
            let mut length = f64::MIN_POSITIVE;
            for (k, weight) in weights.iter_mut().enumerate() {
                *weight = block.weight(k, j);
                length = length.max(*weight * factors[k].scatter.variances[j].sqrt());
            }
            for (factors, weight) in factors.iter().zip(&weights) {
                variables.push(weight / length, factors.scatter.root.col_as_slice(j));
            }
            variables.push(longest / length, &weights[..extra]);
            units.push(length * longest);
        }
    });
    Cross::Rough { products: scores.cross_product(&variables), units }
}

#[inline(always)]
fn largest_above<T: Copy + PartialOrd>(gains: &[T], bar: T) -> [Option<usize>; SHORTLIST] {
    let mut leaders = [(bar, None); SHORTLIST];
    let (chunks, whole) = (gains.chunks_exact(LANES), gains.len() / LANES * LANES);
    for (first, chunk) in (0..).step_by(LANES).zip(chunks) {
        let last = leaders[SHORTLIST - 1].0;
        if chunk.iter().fold(false, |any, &gain| any | (gain > last)) {
            admit(&mut leaders, first, chunk);
        }
    }
    admit(&mut leaders, whole, &gains[whole..]);
    leaders.map(|(_, group)| group)
}

/// Offers the `gains` of the groups from `first` on to the `leaders`, which stay in order.
#[inline(always)]
fn admit<T: Copy + PartialOrd>(leaders: &mut [(T, Option<usize>)], first: usize, gains: &[T]) {
    for (group, &gain) in (first..).zip(gains) {
        let mut entry = (gain, Some(group));
        for leader in leaders.iter_mut().filter(|leader| gain > leader.0) {
            std::mem::swap(leader, &mut entry);
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::data::{Data, Table};
    use crate::fitting::task::held_scatters;
    use crate::likelihood::scatter::Scatter;
    use crate::model::constraints::Model;
    use crate::model::covariance::Covariance;
    use crate::model::parameters::Cluster;
    use crate::numeric::random::stream;

    #[test]
    fn the_rough_shortlist_is_the_exact_one() {
        let (n, p, q) = (30, 210, MANY_GROUPS + 5);
        let (mut rng, batch) = (stream(1, &[]), Vec::from_iter(0..p));
        let values = Vec::from_iter((0..n * p).map(|_| 100.0 * rng.random::<f64>()));
        let data = Data::new(Table { values: &values, rows: n, columns: &batch })
            .with_known_classes((0..n).map(|i| Some(usize::from(i < 10))).collect());
        let scatters = held_scatters(&data, 2).unwrap();
        let cluster = |scatter: &Scatter| Cluster {
            proportion: 0.5,
            mean: scatter.mean.clone(),
            groups: (0..p).map(|j| j % q).collect(),
            loadings: vec![1.0; p],
            factor: Covariance::diagonal(&vec![300.0; q], false),
            noise: scatter.variances.clone(),
            nu: f64::INFINITY,
        };
        for loadings in [Loadings::Binary, Loadings::Signed, Loadings::Free] {
            let mut clusters = Vec::from_iter(scatters.iter().map(cluster));
            let mut factors = Vec::from_iter(scatters.iter().zip(&clusters).map(Factors::of));
            let model = Model::new("CUUU", loadings, false).unwrap();
            let mut block = Block::new(model, &data, &mut clusters, &mut factors);
            let (mut rough, mut exact) =
                (Ranking::new(&block, &batch), Ranking::new(&block, &batch));
            exact.cross =
                Cross::Exact(block.factors.iter().map(|one| exact_cross(one, &batch)).collect());
            let mut lengths = [0; SHORTLIST + 1];
            for j in 0..p {
                let (own, slack) = (block.take(j).unwrap().1, (j % 9) as f64 - 6.0);
                let shortlist = exact.shortlist(&block, j, own, slack);
                assert_eq!(rough.shortlist(&block, j, own, slack), shortlist);
                lengths[shortlist.iter().flatten().count()] += 1;
            }
            assert!(!lengths.contains(&0), "{lengths:?}");
        }
    }
}
