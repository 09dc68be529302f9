//! Random sets of rows from which a row cluster can begin anew.

use rand::RngExt;
use rand_distr::StandardNormal;

use crate::data::Data;
use crate::numeric::kernels::{add_scaled, dot};
use crate::numeric::random::Stream;

/// The `count` rows nearest to one, in units of each variable's spread.
pub fn neighbours(data: &Data, centre: usize, count: usize) -> Vec<usize> {
    let distance = |i: usize| {
        let entries = data.row(i).zip(data.row(centre)).zip(&data.spread);
        let squares = entries.map(|((y, centre), spread)| (y - centre).powi(2) / spread);
        let (total, observed) = squares
            .filter(|square| !square.is_nan())
            .fold((0.0, 0.0), |(total, observed), square| (total + square, observed + 1.0));
        if observed > 0.0 { total / observed } else { f64::INFINITY }
    };
    let mut rows: Vec<(f64, usize)> = (0..data.n).map(|i| (distance(i), i)).collect();
    rows.sort_by(|a, b| a.0.total_cmp(&b.0));
    rows[..count].iter().map(|&(_, i)| i).collect()
}

/// The members on one side of a random direction, which is turned a few steps towards the leading
/// components of their standardised data.
pub fn random_half(data: &Data, members: &[usize], rng: &mut Stream) -> Vec<usize> {
    let mut positions: Vec<f64> = members.iter().map(|_| rng.sample(StandardNormal)).collect();
    let mut column = vec![0.0; members.len()];
    for _ in 0..rng.random_range(1..=4) {
        let mut next = vec![0.0; members.len()];
        for j in 0..data.p {
            column.iter_mut().zip(members).for_each(|(y, &i)| *y = data.value(i, j));
            let observed = || column.iter().filter(|y| !y.is_nan());
            let mean = observed().sum::<f64>() / observed().count() as f64;
            column.iter_mut().for_each(|y| *y = if y.is_nan() { 0.0 } else { *y - mean });
            let square = dot(&column, &column);
            if square > 0.0 {
                add_scaled(&mut next, dot(&column, &positions) / square, &column);
            }
        }
        positions = next;
    }
    members.iter().zip(positions).filter(|&(_, position)| position > 0.0).map(|(&i, _)| i).collect()
}
