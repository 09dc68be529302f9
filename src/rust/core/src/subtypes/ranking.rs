//! The order of the subtypes.
//!
//! Each gene counts for the subtype that explains it best, so the next in the list is the one that
//! adds most to the variance explained. On that measure a subtype of a few genes would never catch
//! up with the cuts through large modules, so every other place is kept for one with a valley. The
//! places between go first to the assured clusters.

use super::candidates::{Candidate, Origin};
use super::correlations::{FEWEST, chance_share};
use super::profiles::Profiles;
use super::valley::{DISTINCT, SUGGESTIVE};

/// The list ends here, but goes on to `MOST_IF_DISTINCT` while distinct subtypes are left.
const MOST: usize = 20;
const MOST_IF_DISTINCT: usize = 30;

/// Memberships that correlate this much are copies. The second is for a graded and a distinct one.
const NEAR_COPY: f64 = 0.9;
const BLUR: f64 = 0.8;

/// Below this, most members are not found again when they are held out.
const LEAST_STABILITY: f64 = 1.0 / 3.0;

/// The search for sharp splits fits a split to its genes, so what they explain is flattered beside
/// a cluster, which had to suit all the genes.
const SHARP_DISCOUNT: f64 = 0.25;

/// The best `candidates`, best first, each with its `stability`. That is costly, so it is asked for
/// only when a candidate's turn has come. The genes are in order of their promise.
pub fn rank(
    candidates: Vec<Candidate>,
    profiles: &Profiles,
    mut stability: impl FnMut(&Candidate) -> f64,
) -> Vec<(Candidate, f64)> {
    let (samples, genes) = (profiles.samples(), profiles.genes());
    let mut open = without_blurs(candidates, profiles.independent_share * samples as f64, genes);
    // As when the samples are clustered, a gene counts half at rank 200, or later in a large study.
    let half = samples.max(200) as f64;
    let weights = Vec::from_iter((0..genes).map(|j| (1.0 + (j as f64 / half).powi(2)).recip()));
    let (mut explained, mut chosen) = (vec![0.0_f32; genes], Vec::new());
    while let Some(least_valley) = least_valley(chosen.len(), &open) {
        let merit = |candidate: &Candidate| {
            let added =
                |&(j, r): &(usize, f32)| weights[j] * f64::from(r * r - explained[j]).max(0.0);
            let discount =
                if candidate.origin == Origin::SharpSplit { SHARP_DISCOUNT } else { 1.0 };
            discount * candidate.followers.iter().map(added).sum::<f64>()
        };
        let is_assured = |one: &Candidate| one.origin == Origin::AssuredCluster;
        let is_reserved = least_valley == 0.0 && open.iter().any(is_assured);
        let is_eligible =
            |one: &Candidate| one.valley >= least_valley && (is_assured(one) || !is_reserved);
        let eligible = open.iter().enumerate().filter(|(_, one)| is_eligible(one));
        let merits = eligible.map(|(k, candidate)| (k, merit(candidate)));
        let Some((best, _)) = merits.max_by(|a, b| a.1.total_cmp(&b.1)) else { break };
        let best = open.remove(best);
        let stability = stability(&best);
        if stability < LEAST_STABILITY {
            continue;
        }
        explain(&mut explained, &best);
        open.retain(|other| other.split.likeness(&best.split) < NEAR_COPY);
        chosen.push((best, stability));
    }
    chosen
}

/// The valley that a candidate needs for the `place`, counted from zero. `None` ends the list.
fn least_valley(place: usize, open: &[Candidate]) -> Option<f64> {
    let is_reached = |level: &f64| open.iter().any(|candidate| candidate.valley >= *level);
    match place {
        ..MOST if place % 2 == 0 => [DISTINCT, SUGGESTIVE, 0.0].into_iter().find(is_reached),
        ..MOST => Some(0.0),
        MOST..MOST_IF_DISTINCT => Some(DISTINCT),
        _ => None,
    }
}

/// Drops the graded candidates that only blur the distinct ones: those that are close to one, and
/// those without genes of their own, such as the parts into which k-means must cut a clean class.
fn without_blurs(candidates: Vec<Candidate>, samples: f64, genes: usize) -> Vec<Candidate> {
    let (mut kept, mut graded): (Vec<_>, Vec<_>) =
        candidates.into_iter().partition(|candidate| candidate.valley >= DISTINCT);
    let mut explained = vec![0.0; genes];
    kept.iter().for_each(|distinct| explain(&mut explained, distinct));
    let chance = chance_share(samples as f32, genes);
    graded.retain(|one| {
        let own = one.followers.iter().filter(|&&(j, r)| r * r - explained[j] > chance).count();
        own >= FEWEST && kept.iter().all(|distinct| one.split.likeness(&distinct.split) < BLUR)
    });
    kept.append(&mut graded);
    kept
}

/// Raises each gene's `explained` share of variance to what the `candidate` explains.
fn explain(explained: &mut [f32], candidate: &Candidate) {
    candidate.followers.iter().for_each(|&(j, r)| explained[j] = explained[j].max(r * r));
}
