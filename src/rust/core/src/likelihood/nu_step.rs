//! The update of `ν`, the degrees of freedom of t tails.
//!
//! EM's own update creeps, since the hidden weights hold nearly all that is known about `ν`. This
//! one is a Newton step in `log ν` on the t likelihood itself, one step for each iteration.

use libm::lgamma;

use crate::data::{Data, PANEL};
use crate::likelihood::estep::Posterior;
use crate::numeric::kernels::{log, sum_by, vectorised};

/// Just above 2, so that a cluster has a covariance.
const LEAST_NU: f64 = 2.01;

/// Beyond this no sample of a usual size could tell the tails from normal ones.
const MOST_NU: f64 = 200.0;

/// The longest step in `log ν`. Over this length the likelihood is close to a parabola.
const LONGEST_STEP: f64 = 1.0;

/// A shorter step gains less than rounding loses, and would only be taken back.
const SHORTEST_STEP: f64 = 1e-6;

/// The spacing in `log ν` of the differences that stand in for derivatives.
const SPACING: f64 = 0.005;

/// The next `ν`, from a `posterior` that was found with `nu`. The step may overshoot, so the caller
/// must take it back if the likelihood falls.
pub fn next_nu(data: &Data, posterior: &Posterior, nu: f64) -> f64 {
    let [below, here, above] =
        [-SPACING, 0.0, SPACING].map(|step| constant_part(data, nu * step.exp()));
    let (mismatch, spread) = weight_sums(data, posterior, nu);
    let slope = (above - below) / (2.0 * SPACING) + 0.5 * nu * mismatch;
    let curvature =
        (above - 2.0 * here + below) / SPACING.powi(2) + 0.5 * nu * (mismatch + nu * spread);
    let step = if curvature < 0.0 { -slope / curvature } else { LONGEST_STEP.copysign(slope) };
    if step.abs() < SHORTEST_STEP {
        return nu;
    }
    (nu * step.clamp(-LONGEST_STEP, LONGEST_STEP).exp()).clamp(LEAST_NU, MOST_NU)
}

/// The part of the log-likelihood whose derivatives in `ν` do not depend on the tail weights.
fn constant_part(data: &Data, nu: f64) -> f64 {
    let term = |x: f64| lgamma(0.5 * x) - 0.5 * x * (0.5 * x).ln();
    let rows = data.weights_by_observed.iter().map(|&(p, weight)| weight * term(nu + p));
    rows.sum::<f64>() - data.total_weight * term(nu)
}

/// `Σ z (log w - w + 1)` and `Σ z (1 - w)² / (ν + p)`: twice the rest of the first and the second
/// derivative in `ν`.
fn weight_sums(data: &Data, posterior: &Posterior, nu: f64) -> (f64, f64) {
    let (mut mismatch, mut spread, mut shares) = (0.0, 0.0, [0.0; PANEL]);
    let panels = posterior.panels.iter().zip(&posterior.tail_weights);
    vectorised!(for ((z, w), observed) in panels.zip(data.observed.chunks(PANEL)) {
        for k in 0..z.ncols() {
            let (z, w) = (z.col_as_slice(k), w.col_as_slice(k));
            mismatch += sum_by(
                z,
                w,
                #[inline(always)]
                |z, w| z * (log(w) - w + 1.0),
            );
            spread += if data.has_missing {
                for (share, (z, p)) in shares.iter_mut().zip(z.iter().zip(observed)) {
                    *share = z / (nu + p);
                }
                sum_by(w, &shares, |w, share| share * (1.0 - w) * (1.0 - w))
            } else {
                sum_by(w, z, |w, z| z * (1.0 - w) * (1.0 - w)) / (nu + observed[0])
            };
        }
    });
    (mismatch, spread)
}
