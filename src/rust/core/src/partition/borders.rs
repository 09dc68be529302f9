//! What lies between two clusters: a gap, or the middle of a gradient.
//!
//! Any cut through a gradient separates well, and is stable if the gradient is long. What gives it
//! away is that the rows are as dense at the cut as beside it, and that each side is drawn out
//! towards the other.

use faer::linalg::solvers::Solve;
use faer::{Col, Side};

use crate::embedding::points::{
    Centres, Point, WIDTH, as_matrix, difference, inner, squared_distance,
};
use crate::numeric::linalg::cross_product;

/// A discriminant's covariance gets this share of the variance along the line on its diagonal.
const RIDGE: f64 = 0.01;

/// The direction in which a border is crossed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Crossing {
    /// From the near half of one cluster to that of the other, which follows a curved path. With
    /// many components a discriminant would find a gap in anything.
    Direct,
    /// Fisher's discriminant, for rows that far outnumber their variables.
    Discriminant,
}

#[derive(Clone, Copy, Debug)]
pub struct Border {
    pub clusters: [usize; 2],
    /// The rows in a band around the cut.
    pub between: usize,
    /// The rows in a band as wide on either side, whichever has fewer.
    pub beside: usize,
    /// The variance within the clusters along the line that joins them, over that in the average
    /// other direction.
    pub elongation: f64,
    /// The share of the two clusters' rows that lie in the middle third between their means.
    pub bridge: f64,
}

/// The border of each pair of clusters that have at least two rows.
pub fn borders(points: &[Point], labels: &[usize], crossing: Crossing) -> Vec<Border> {
    let mut members = vec![Vec::new(); labels.iter().max().map_or(0, |last| last + 1)];
    points.iter().zip(labels).for_each(|(point, &k)| members[k].push(*point));
    let dimensions = (0..WIDTH).filter(|&l| points.iter().any(|point| point[l] != 0.0)).count();
    let border = |clusters: [usize; 2]| {
        let sides = clusters.map(|k| members[k].as_slice());
        let means = sides.map(mean);
        let line = difference(&means[1], &means[0]);
        let residuals = |s: usize| sides[s].iter().map(move |point| difference(point, &means[s]));
        let residuals = Vec::from_iter(residuals(0).chain(residuals(1)));
        let along = residuals.iter().map(|residual| inner(residual, &line).powi(2)).sum::<f64>()
            / squared_distance(&means[0], &means[1]).max(f64::MIN_POSITIVE);
        let across =
            residuals.iter().map(|residual| inner(residual, residual)).sum::<f64>() - along;
        let direction = match crossing {
            Crossing::Direct => line,
            Crossing::Discriminant => discriminant(&residuals, RIDGE * along, &line),
        };
        let near = near_halves(sides, &direction);
        let [between, beside] = bands(match crossing {
            Crossing::Direct => positions(&near, &difference(&mean(&near[1]), &mean(&near[0]))),
            Crossing::Discriminant => positions(&near, &direction),
        });
        let others = dimensions.saturating_sub(1).max(1) as f64;
        let elongation = along * others / across.max(f64::MIN_POSITIVE);
        Border { clusters, between, beside, elongation, bridge: bridge(sides, &means, &direction) }
    };
    let pairs = (0..members.len()).flat_map(|second| (0..second).map(move |first| [first, second]));
    pairs.filter(|pair| pair.iter().all(|&k| members[k].len() > 1)).map(border).collect()
}

fn bridge(sides: [&[Point]; 2], means: &[Point; 2], direction: &Point) -> f64 {
    let [from, to] = means.map(|mean| inner(&mean, direction));
    let is_between =
        |point: &&Point| (inner(point, direction) - from.midpoint(to)).abs() < (to - from) / 6.0;
    sides.into_iter().flatten().filter(is_between).count() as f64
        / (sides[0].len() + sides[1].len()) as f64
}

fn mean(points: &[Point]) -> Point {
    Centres::of(points, &vec![0; points.len()], 1).means[0]
}

fn discriminant(residuals: &[Point], ridge: f64, line: &Point) -> Point {
    let rows = as_matrix(residuals).transpose();
    let mut scatter = cross_product(rows, rows);
    (0..WIDTH).for_each(|l| scatter[(l, l)] += ridge);
    let Ok(root) = scatter.llt(Side::Lower) else { return *line };
    let weights = root.solve(Col::from_fn(WIDTH, |l| line[l]));
    std::array::from_fn(|l| weights[l])
}

/// Of each side, the half that faces the other. The `direction` leads from the first to the second.
fn near_halves(sides: [&[Point]; 2], direction: &Point) -> [Vec<Point>; 2] {
    [(sides[0], -1.0), (sides[1], 1.0)].map(|(side, sign)| {
        let mut ranked = Vec::from_iter(side.iter().map(|row| (sign * inner(row, direction), row)));
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        ranked[..side.len().div_ceil(2)].iter().map(|(_, row)| **row).collect()
    })
}

fn positions(sides: &[Vec<Point>; 2], direction: &Point) -> [Vec<f64>; 2] {
    sides.each_ref().map(|side| sorted(side.iter().map(|point| inner(point, direction)).collect()))
}

fn sorted(mut values: Vec<f64>) -> Vec<f64> {
    values.sort_by(f64::total_cmp);
    values
}

/// The rows around the cut, and around the emptier of the two medians, in bands that would just
/// touch if the cut lay midway.
fn bands(sides: [Vec<f64>; 2]) -> [usize; 2] {
    let medians =
        sides.each_ref().map(|side| (side[(side.len() - 1) / 2] + side[side.len() / 2]) / 2.0);
    let (all, first) = (sorted(sides.concat()), sides[0].len());
    let (cut, reach) = ((all[first - 1] + all[first]) / 2.0, (medians[1] - medians[0]).abs() / 4.0);
    let around = |centre: f64| all.iter().filter(|&&at| (at - centre).abs() <= reach).count();
    [around(cut), around(medians[0]).min(around(medians[1]))]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::embedding::points::tests::blobs;

    #[test]
    fn round_clusters_have_a_gap() {
        let (points, labels) = blobs(&[200, 60, 100], 5, 7.0);
        for crossing in [Crossing::Direct, Crossing::Discriminant] {
            let found = borders(&points, &labels, crossing);
            assert_eq!(found.len(), 3);
            assert!(found.iter().all(|one| 10 * one.between < one.beside && one.elongation < 1.5));
            assert!(found.iter().all(|one| one.bridge < 0.02));
        }
    }

    #[test]
    fn the_halves_of_an_arc_have_none() {
        let (mut points, _) = blobs(&[400], 30, 0.0);
        for (i, point) in points.iter_mut().enumerate() {
            let (sin, cos) = (i as f64 / 100.0).sin_cos();
            (point[0], point[1]) = (point[0] + 20.0 * sin, point[1] + 20.0 * cos);
        }
        let labels = Vec::from_iter((0..400).map(|i| i / 200));
        let border = borders(&points, &labels, Crossing::Direct)[0];
        assert!(4 * border.between > 3 * border.beside && border.elongation > 2.0, "{border:?}");
        assert!((0.1..0.2).contains(&border.bridge), "{border:?}");
    }
}
