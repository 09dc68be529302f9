//! What a fitter gives back for one model.

use crate::data::Data;
use crate::fitting::fit::{Criterion, Fit, Outcome, Score, Status};
use crate::likelihood::failure::Failure;
use crate::model::constraints::Model;
use crate::numeric::labels::argmax;

/// One model at one `q`.
#[derive(Clone, Debug, PartialEq)]
pub struct Attempt {
    pub q: Vec<usize>,
    pub score: Result<Score, Failure>,
}

/// One model at one number of row clusters: all that was tried, and the winners' parameters.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ModelResult {
    pub attempts: Vec<Attempt>,
    /// The best fit by each criterion, once each.
    pub winners: Vec<Fit>,
}

impl ModelResult {
    pub(crate) fn record(&mut self, q: Vec<usize>, outcome: Outcome) {
        let score = outcome.as_ref().map(|fit| fit.score).map_err(|&failure| failure);
        self.attempts.push(Attempt { q, score });
        self.add_winners(outcome);
    }

    pub(crate) fn absorb(&mut self, other: Self) {
        self.attempts.extend(other.attempts);
        self.add_winners(other.winners);
    }

    fn add_winners(&mut self, candidates: impl IntoIterator<Item = Fit>) {
        self.winners.extend(candidates);
        let best = Criterion::ALL.map(|criterion| self.best_position(criterion));
        let mut positions = 0..;
        self.winners.retain(|_| best.contains(&positions.next()));
    }

    /// Puts a later state of a winner in its place.
    pub(crate) fn replace(&mut self, old: &Fit, new: Outcome) {
        self.attempts.retain(|attempt| attempt.score != Ok(old.score));
        self.winners.retain(|winner| winner.score != old.score);
        self.record(old.parameters.sizes(), new);
    }

    /// Marks the winners as lower bounds, for a model whose other fits will not be tried.
    pub(crate) fn mark_dropped(&mut self) {
        for winner in &mut self.winners {
            let dropped = Score { status: Status::Dropped, ..winner.score };
            let own = self.attempts.iter_mut().filter(|attempt| attempt.score == Ok(winner.score));
            own.for_each(|attempt| attempt.score = Ok(dropped));
            winner.score = dropped;
        }
    }

    /// Keeps the best attempt at each `q`, and the winners.
    pub(crate) fn condense(&mut self, criterion: Criterion) {
        let is_winner =
            |attempt: &Attempt| self.winners.iter().any(|fit| attempt.score == Ok(fit.score));
        let merit = |attempt: &Attempt| {
            attempt.score.map_or(f64::NEG_INFINITY, |score| score.by(criterion))
        };
        self.attempts.sort_by(|a, b| a.q.cmp(&b.q).then(merit(b).total_cmp(&merit(a))));
        self.attempts.dedup_by(|next, kept| next.q == kept.q && (next == kept || !is_winner(next)));
    }

    pub(crate) fn winning_scores(&self) -> impl Iterator<Item = Score> {
        self.winners.iter().map(|fit| fit.score)
    }

    pub fn best(&self, criterion: Criterion) -> Option<&Fit> {
        self.best_position(criterion).map(|position| &self.winners[position])
    }

    /// The best value of the criterion, and minus infinity without a fit.
    pub(crate) fn merit(&self, criterion: Criterion) -> f64 {
        self.best(criterion).map_or(f64::NEG_INFINITY, |fit| fit.score.by(criterion))
    }

    fn best_position(&self, criterion: Criterion) -> Option<usize> {
        let merits = self.winners.iter().map(|fit| fit.score.by(criterion));
        (!self.winners.is_empty()).then(|| argmax(merits))
    }

    /// Puts the winners in the user's coordinates and in their conventional form.
    pub(crate) fn published(mut self, model: Model, data: &Data) -> Self {
        let publish = |fit: Fit| Fit {
            parameters: fit.parameters.shifted(1.0, &data.centre).normalised(model),
            ..fit
        };
        self.winners = self.winners.into_iter().map(publish).collect();
        self
    }
}
