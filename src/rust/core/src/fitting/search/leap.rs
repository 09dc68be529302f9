//! Extrapolation of a slow ascent along its own direction, a *leap*. Ascents are slow where a row
//! cluster or a factor is hardly needed.

use crate::model::covariance::Covariance;
use crate::model::parameters::{Cluster, Parameters};
use crate::numeric::kernels::update_by;
use crate::numeric::linalg::semidefinite_root;

/// The most by which a leap may divide a variance or a proportion, which keeps it clear of zero.
const SHRINKAGE: f64 = 4.0;

/// `now + length × (now - before)`. Parameters that are equal in both stay equal. `None` if the
/// groups differ, or the leap is too long.
pub fn extrapolated(before: &Parameters, now: &Parameters, length: f64) -> Option<Parameters> {
    let further = |now: f64, before: f64| now + length * (now - before);
    let cluster = |(before, now): (&Cluster, &Cluster)| {
        let mut next = (before.groups == now.groups).then(|| now.clone())?;
        next.proportion = further(now.proportion, before.proportion);
        update_by(&mut next.mean, &before.mean, further);
        update_by(&mut next.noise, &before.noise, further);
        update_by(next.factor.values_mut(), before.factor.values(), further);
        update_by(&mut next.loadings, &before.loadings, further);
        let is_clear = SHRINKAGE * next.proportion > now.proportion
            && next.noise.iter().zip(&now.noise).all(|(next, &now)| SHRINKAGE * next > now)
            && is_positive(&next.factor);
        (is_clear && !turns_a_sign(before, now)).then_some(next)
    };
    let clusters = before.clusters.iter().zip(&now.clusters).map(cluster);
    Some(Parameters { clusters: clusters.collect::<Option<_>>()? })
}

/// A loading that has changed its sign has jumped, so there is no direction to extrapolate.
fn turns_a_sign(before: &Cluster, now: &Cluster) -> bool {
    before.loadings.iter().zip(&now.loadings).any(|(before, now)| before * now < 0.0)
}

fn is_positive(factor: &Covariance) -> bool {
    if !factor.is_correlated() {
        return factor.values().iter().all(|&variance| variance > 0.0);
    }
    let root = semidefinite_root(factor.size(), |l, h| factor.get(l, h));
    (0..factor.size()).all(|l| root[(l, l)] > 0.0)
}
