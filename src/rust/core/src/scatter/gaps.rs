//! The missing cells of a cluster's rows: their conditional means, and their covariance.

use faer::Mat;
use rand::RngExt;

use super::rows::Member;
use crate::kernels::{LANES, vectorised};
use crate::missing::RowFactors;
use crate::parameters::Cluster;
use crate::random::Stream;

/// The missing cells of one member.
pub struct Gaps<'a> {
    pub member: usize,
    scale: f64,
    variables: &'a [usize],
    cluster: &'a Cluster,
    factors: &'a RowFactors<'a, LANES>,
    lane: usize,
}

impl Gaps<'_> {
    /// Adds the member's share of their conditional covariance to a lower triangle.
    #[inline(always)]
    pub fn add_to(&self, gram: &mut Mat<f64>) {
        let share = self.scale * self.scale;
        for (position, &j) in self.variables.iter().enumerate() {
            let column = gram.col_as_slice_mut(j);
            column[j] += share * self.cluster.noise[j];
            for &other in &self.variables[position..] {
                column[other] += share * self.factors.unexplained(self.lane, j, other);
            }
        }
    }

    /// Reports values with random signs, whose covariance within each group is that same share.
    pub fn draw(&self, mut rng: Stream, mut report: impl FnMut(usize, f64)) {
        let Cluster { groups, loadings, noise, .. } = self.cluster;
        let mut sign = || if rng.random() { self.scale } else { -self.scale };
        let signs: Vec<f64> = (0..self.cluster.q()).map(|_| sign()).collect();
        for &j in self.variables {
            let common = self.factors.unexplained(self.lane, j, j).sqrt().copysign(loadings[j]);
            report(j, signs[groups[j]] * common + sign() * noise[j].sqrt());
        }
    }
}

/// Fills in the members' scaled residuals, which are the rows of `residuals` from `first` on.
pub fn fill_gaps(
    cluster: &Cluster,
    members: &[Member],
    residuals: &mut Mat<f64>,
    first: usize,
    mut on_gaps: impl FnMut(&Gaps),
) {
    let p = residuals.ncols();
    let (mut factors, mut strips) = (RowFactors::new(cluster), vec![[0.0; LANES]; p]);
    let mut variables = vec![0; p];
    vectorised!(for (done, members) in (0..).step_by(LANES).zip(members.chunks(LANES)) {
        let rows = first + done..first + done + members.len();
        for (j, strip) in strips.iter_mut().enumerate() {
            let cells = &residuals.col_as_slice(j)[rows.clone()];
            match cells.first_chunk() {
                Some(whole) => *strip = *whole,
                None => strip[..cells.len()].copy_from_slice(cells),
            }
        }
        factors.condition_on(
            #[inline(always)]
            |j| strips[j],
        );
        for (lane, &(_, scale)) in members.iter().enumerate() {
            // Without a branch, since missing cells fall at random.
            let mut count = 0;
            for (j, strip) in strips.iter().enumerate() {
                variables[count] = j;
                count += usize::from(strip[lane].is_nan());
            }
            let (member, variables) = (done + lane, &variables[..count]);
            for &j in variables {
                residuals[(first + member, j)] = factors.expected_residual(j)[lane];
            }
            if count > 0 {
                on_gaps(&Gaps { member, scale, variables, cluster, factors: &factors, lane });
            }
        }
    });
}
