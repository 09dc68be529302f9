//! Some samples against the rest, and the cuts of a score that make them.

use crate::numeric::kernels::{log, sum, sum_by, vectorised};

/// Whether each sample is a member. `None` leaves a sample out: it lacks the genes that would
/// place it, or it is being held out.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Split(pub Vec<Option<bool>>);

impl Split {
    /// The samples whose score exceeds the `threshold`. A score of `NaN` places no sample.
    pub fn above(scores: &[f64], threshold: f64) -> Self {
        Self(scores.iter().map(|score| (!score.is_nan()).then_some(*score > threshold)).collect())
    }

    /// The cut at which two Gaussians of one spread fit the scores best (Kittler and Illingworth's
    /// threshold), with the smaller side as members, and its log-likelihood ratio to one Gaussian.
    /// `None` if no cut leaves the `fewest` samples on each side.
    pub fn at_best_cut(scores: &[f64], fewest: usize) -> Option<(Self, f64)> {
        let sorted = sorted(scores);
        let ratios = cut_ratios(&sorted);
        let cuts = fewest - 1..sorted.len().saturating_sub(fewest);
        let between_values = cuts.filter(|&last| sorted[last] < sorted[last + 1]);
        let last = between_values.max_by(|&a, &b| ratios[a].total_cmp(&ratios[b]))?;
        Some((Self::above(scores, sorted[last]).smaller_side(), ratios[last]))
    }

    pub fn count(&self, side: bool) -> usize {
        self.0.iter().filter(|&&own| own == Some(side)).count()
    }

    pub fn rows(&self, side: bool) -> impl Iterator<Item = usize> {
        (0..self.0.len()).filter(move |&i| self.0[i] == Some(side))
    }

    pub fn has_on_each_side(&self, fewest: usize) -> bool {
        self.count(true).min(self.count(false)) >= fewest
    }

    pub fn flipped(&self) -> Self {
        Self(self.0.iter().map(|side| side.map(|member| !member)).collect())
    }

    /// One form for a split and its mirror image, so that repeats can be dropped.
    pub fn smaller_side(self) -> Self {
        let first_is_member = self.0.iter().flatten().next() == Some(&true);
        if (self.count(true), first_is_member) > (self.count(false), false) {
            self.flipped()
        } else {
            self
        }
    }

    /// The nats that it takes to name the members, which is the price of having tried every set.
    pub fn cost(&self) -> f64 {
        let (members, others) = (self.count(true), self.count(false));
        (1..=members).map(|k| ((others + k) as f64 / k as f64).ln()).sum()
    }

    /// Membership, centred and of unit length, and zero for the samples that are left out.
    pub fn contrast(&self) -> impl Iterator<Item = f64> {
        let (members, others) = (self.count(true) as f64, self.count(false) as f64);
        let scale = (members * others * (members + others)).sqrt().max(1.0);
        self.0.iter().map(move |side| match side {
            Some(true) => others / scale,
            Some(false) => -members / scale,
            None => 0.0,
        })
    }

    /// Whether the two place at most `slack` samples differently.
    pub fn is_within(&self, slack: usize, other: &Self) -> bool {
        self.0.iter().zip(&other.0).filter(|(ours, theirs)| ours != theirs).nth(slack).is_none()
    }

    /// The absolute correlation of two memberships, over the samples that both place.
    pub fn likeness(&self, other: &Self) -> f64 {
        let [[neither, theirs], [ours, both]] = self.crossed(other);
        let margins = (both + ours) * (both + theirs) * (neither + ours) * (neither + theirs);
        (both * neither - ours * theirs).abs() / margins.sqrt().max(1.0)
    }

    /// The share of either's members that are members of both.
    pub fn jaccard(&self, other: &Self) -> f64 {
        let [[_, theirs], [ours, both]] = self.crossed(other);
        both / (both + ours + theirs).max(1.0)
    }

    fn crossed(&self, other: &Self) -> [[f64; 2]; 2] {
        let mut counts = [[0.0; 2]; 2];
        for (ours, theirs) in self.0.iter().zip(&other.0).filter_map(|(a, b)| a.zip(*b)) {
            counts[usize::from(ours)][usize::from(theirs)] += 1.0;
        }
        counts
    }
}

/// Without `NaN`. Whole numbers sort twice as fast, so the scores' bits stand in for them.
fn sorted(scores: &[f64]) -> Vec<f64> {
    // Puts negative numbers in order, and undoes itself.
    let turn = |bits: i64| bits ^ ((bits >> 63) & i64::MAX);
    let seen = scores.iter().filter(|score| !score.is_nan());
    let mut keys = Vec::from_iter(seen.map(|score| turn(score.to_bits() as i64)));
    keys.sort_unstable();
    keys.into_iter().map(|key| f64::from_bits(turn(key) as u64)).collect()
}

/// The log-likelihood ratio of a cut after each of the `sorted` scores but the last.
fn cut_ratios(sorted: &[f64]) -> Vec<f64> {
    let n = sorted.len() as f64;
    let mean = sum(sorted) / n;
    let scatter = sum_by(sorted, sorted, |score, _| (score - mean).powi(2));
    let running_sum = |total: &mut f64, score: &f64| {
        *total += score - mean;
        Some(*total)
    };
    let mut ratios = Vec::from_iter(sorted.iter().scan(0.0, running_sum));
    ratios.pop();
    vectorised!(for (ratio, below) in ratios.iter_mut().zip(1_u32..) {
        let (below, above) = (f64::from(below), n - f64::from(below));
        let explained = ratio.powi(2) * n / (below * above * scatter);
        let mixing = below * log(below / n) + above * log(above / n);
        *ratio = mixing - n / 2.0 * log((1.0 - explained).max(1e-9));
    });
    ratios
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_best_cut_has_the_highest_classification_likelihood() {
        let scores = [0.1, 5.2, -0.4, f64::NAN, 0.7, 4.6, -1.1, 0.3, 5.9, -0.2, 1.0];
        let (split, ratio) = Split::at_best_cut(&scores, 2).unwrap();
        assert_eq!(Vec::from_iter(split.rows(true)), [1, 5, 8]);
        assert_eq!(split.0[3], None);

        let scatter = |rows: Vec<usize>| {
            let mean = rows.iter().map(|&i| scores[i]).sum::<f64>() / rows.len() as f64;
            rows.iter().map(|&i| (scores[i] - mean).powi(2)).sum::<f64>()
        };
        let within = scatter(split.rows(true).collect()) + scatter(split.rows(false).collect());
        let total = scatter(split.rows(true).chain(split.rows(false)).collect());
        let expected = 5.0 * (total / within).ln() + 3.0 * 0.3_f64.ln() + 7.0 * 0.7_f64.ln();
        assert!((ratio - expected).abs() < 1e-9);
    }

    #[test]
    fn equal_or_too_few_scores_have_no_cut() {
        for scores in [&[1.0; 8][..], &[1.0, 2.0, 3.0], &[f64::NAN; 8], &[]] {
            assert_eq!(Split::at_best_cut(scores, 3), None);
        }
    }
}
