//! The splits that may become subtypes: the clusters at every resolution, and the sharp splits.

use std::collections::BTreeSet;

use super::correlations::{Correlations, FEWEST, Gene, OWN_SHARE};
use super::profiles::Profiles;
use super::rule::Rule;
use super::search::sharp_splits;
use super::split::Split;
use super::valley::{Border, border};
use crate::data::Table;
use crate::job::Monitor;
use crate::numeric::random::Stream;

/// A split is beyond chance if its evidence exceeds twice the best in shuffled genes by this much.
/// One shuffle often finds nothing, while 30 samples of noise now and then reach 15.
const MARGIN: f64 = 20.0;

/// Of a subtype that moves a large part of the genome, only the best genes are listed.
const MOST_GENES: usize = 500;

/// Partitions of the samples, each with a label for every one.
#[derive(Clone, Copy, Default)]
pub struct Clusterings<'a> {
    /// Their clusters are listed whatever else is, if they are sound.
    pub assured: &'a [Vec<usize>],
    pub others: &'a [Vec<usize>],
}

/// What a candidate began as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    AssuredCluster,
    Cluster,
    SharpSplit,
}

pub struct Candidate {
    pub rule: Rule,
    /// What the rule makes of the samples.
    pub split: Split,
    pub origin: Origin,
    /// Its own genes, best first.
    pub genes: Vec<Gene>,
    /// Every gene that follows it beyond chance.
    pub followers: Vec<Gene>,
    /// The evidence for a valley between its members and the rest.
    pub valley: f64,
    /// The evidence that its border is more than a cut through one Gaussian.
    pub sharpness: f64,
}

/// Every different split that chance would not give.
pub fn candidates(
    table: Table,
    profiles: &Profiles,
    clusterings: Clusterings,
    rng: &mut Stream,
    monitor: &Monitor,
) -> Vec<Candidate> {
    let fewest = FEWEST.max(table.rows / 200);
    let [assured, clusters] =
        [clusterings.assured, clusterings.others].map(|some| cluster_splits(some, fewest));
    let (sharp, chance) = rayon::join(
        || sharp_splits(profiles, &clusters, fewest, monitor),
        || chance_evidence(&profiles.shuffled(rng), fewest, monitor),
    );
    monitor.advance(0.6);

    let learn = |split: &Split, correlations: Correlations| {
        let is_real =
            !monitor.is_cancelled() && correlations.evidence(split)? > 2.0 * chance + MARGIN;
        let rule =
            is_real.then(|| Rule::learn(table, &orient(split, correlations), correlations))?;
        Some((rule.apply(table), rule))
    };
    // Clusters come first, so that a split which both sources give counts as a cluster.
    let (mut splits, mut origins, mut seen) = (Vec::new(), Vec::new(), BTreeSet::new());
    let sources = [
        (assured, Origin::AssuredCluster),
        (clusters, Origin::Cluster),
        (sharp, Origin::SharpSplit),
    ];
    for (proposed, origin) in sources {
        for (split, rule) in profiles.for_splits(&proposed, learn).into_iter().flatten() {
            if split.has_on_each_side(fewest) && seen.insert(split.clone().smaller_side()) {
                splits.push(split);
                origins.push((rule, origin));
            }
        }
    }
    let descriptions = profiles.for_splits(&splits, |split, correlations| {
        let genes = correlations.significant(OWN_SHARE, FEWEST, MOST_GENES);
        let border = border(table, profiles, split, correlations);
        (genes, Vec::from_iter(correlations.beyond_chance()), border)
    });
    let candidate =
        |((split, (rule, origin)), (genes, followers, Border { valley, sharpness }))| Candidate {
            rule,
            split,
            origin,
            genes,
            followers,
            valley,
            sharpness,
        };
    splits.into_iter().zip(origins).zip(descriptions).map(candidate).collect()
}

/// Among thousands of samples, a cluster comes back at each resolution with a few of them changed.
/// Only its first form is kept.
fn cluster_splits(partitions: &[Vec<usize>], fewest: usize) -> Vec<Split> {
    let mut splits = Vec::<Split>::new();
    for labels in partitions {
        for own in BTreeSet::from_iter(labels) {
            let split =
                Split(labels.iter().map(|label| Some(label == own)).collect()).smaller_side();
            let slack = if labels.len() > 1000 { split.count(true) / 20 } else { 0 };
            if split.has_on_each_side(fewest)
                && !splits.iter().any(|old| old.is_within(slack, &split))
            {
                splits.push(split);
            }
        }
    }
    splits
}

/// The best that the search finds where there is nothing. For Gaussian genes it is about zero.
fn chance_evidence(shuffled: &Profiles, fewest: usize, monitor: &Monitor) -> f64 {
    let splits = sharp_splits(shuffled, &[], fewest, monitor);
    let evidence = shuffled.for_splits(&splits, |split, correlations| correlations.evidence(split));
    evidence.into_iter().flatten().fold(0.0, f64::max)
}

/// The members are the smaller side. Of two sides that are about equal, they are the one in which
/// the genes are up.
fn orient(split: &Split, correlations: Correlations) -> Split {
    let is_even = 3 * split.count(true) >= 2 * split.count(false);
    let direction: f32 = correlations.leading(OWN_SHARE, 50).iter().map(|(_, r)| r).sum();
    if is_even && direction < 0.0 { split.flipped() } else { split.clone() }
}
