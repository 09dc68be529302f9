//! Subtypes: sets of samples, each with its own genes, that are free to nest and overlap.
//! Uses `numeric`, `job`, `data` and `inference`.
//!
//! The `candidates` are the clusters at every resolution and the splits that a `search` finds from
//! a few genes. Each that beats chance gets a `rule`, which defines its members, and tests of its
//! border for a `valley`. The `ranking` picks a short list of those that have some `stability`.
//! All of these allow for any `dependence` between the samples.

mod candidates;
mod correlations;
mod dependence;
mod profiles;
mod ranking;
mod rule;
mod search;
mod split;
mod stability;
mod valley;

use faer::MatRef;
use rayon::prelude::*;

use crate::data::Table;
use crate::inference::markers::{Marker, two_sided};
use crate::job::Monitor;
use crate::numeric::random::stream;
pub use candidates::Clusterings;
use candidates::{Candidate, candidates};
use dependence::Dependence;
use profiles::Profiles;
pub use rule::{Rule, Vote};
use stability::stability;

#[derive(Clone, Debug, PartialEq)]
pub struct Subtype {
    /// Says which samples are members.
    pub rule: Rule,
    /// The columns that set it apart, best first, and how its members differ from the rest in each.
    pub genes: Vec<(usize, Marker)>,
    /// Whether a valley parts the members from the rest. If not, it cuts through something graded.
    pub is_distinct: bool,
    /// The evidence, in nats, that its border is more than a cut through one Gaussian.
    pub sharpness: f64,
    /// From 0 to 1: how well its members are found when they are held out.
    pub stability: f64,
}

/// The subtypes of a `table` of samples by genes, best first, or `None` if the job is cancelled.
/// The genes are in order of their promise. Where the samples are not independent, each row of the
/// `mixing` makes one sample's noise out of independent draws.
pub fn find_subtypes(
    table: Table,
    clusterings: Clusterings,
    mixing: Option<MatRef<f64>>,
    seed: u64,
    monitor: &Monitor,
) -> Option<Vec<Subtype>> {
    let profiles = Profiles::new(table, Dependence::new(table.rows, mixing));
    let (families, mut rng) = (profiles.dependence.families(), stream(seed, &[]));
    let all = candidates(table, &profiles, clusterings, &mut rng, monitor);
    let hold_out = |candidate: &Candidate| {
        if monitor.is_cancelled() {
            return 0.0;
        }
        stability(table, &profiles, &candidate.split, &families, &mut rng)
    };
    let describe = |(candidate, stability): (Candidate, f64)| Subtype {
        genes: candidate
            .genes
            .par_iter()
            .map(|&(j, _)| (j, two_sided(table.column(j), &candidate.split.0)))
            .collect(),
        is_distinct: candidate.valley >= valley::DISTINCT,
        sharpness: candidate.sharpness,
        rule: candidate.rule,
        stability,
    };
    let ranked = ranking::rank(all, &profiles, hold_out);
    (!monitor.is_cancelled()).then(|| ranked.into_iter().map(describe).collect())
}
