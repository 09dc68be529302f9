//! The model family: constraints as data, and what they cost in parameters.

use std::f64::consts::LN_2;
use std::ops::Range;

use crate::numeric::kernels::log_product;

/// The second letter of a model's code: how `T` is tied across row clusters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FactorVariance {
    Separate,
    Shared,
    Identity,
}

/// The values that a variable's loading `λ` may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loadings {
    Binary,
    Signed,
    Free,
}

/// How the rows of a cluster are spread around its mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tails {
    Normal,
    /// Student's t, with one `ν` for all row clusters.
    T,
}

/// Heavy enough that the first E-step already discounts a wild row, and a few steps from any `ν`.
const STARTING_NU: f64 = 10.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Model {
    pub(crate) shared_groups: bool,
    pub(crate) factor_variance: FactorVariance,
    pub(crate) shared_noise: bool,
    pub(crate) isotropic: bool,
    pub(crate) loadings: Loadings,
    pub(crate) correlated: bool,
    pub(crate) tails: Tails,
}

impl Model {
    /// Reads a four-letter code, with normal tails. `None` for an unknown one, and for correlated
    /// factors with `T = I`.
    pub fn new(code: &str, loadings: Loadings, correlated: bool) -> Option<Self> {
        let &[groups, factor, noise, shape] = code.as_bytes() else { return None };
        let constrained = |letter: u8| matches!(letter, b'C' | b'U').then_some(letter == b'C');
        let factor_variance = match factor {
            b'U' => FactorVariance::Separate,
            b'C' => FactorVariance::Shared,
            b'I' if !correlated => FactorVariance::Identity,
            _ => return None,
        };
        Some(Self {
            shared_groups: constrained(groups)?,
            factor_variance,
            shared_noise: constrained(noise)?,
            isotropic: constrained(shape)?,
            loadings,
            correlated,
            tails: Tails::Normal,
        })
    }

    pub fn with_tails(self, tails: Tails) -> Self {
        Self { tails, ..self }
    }

    pub(crate) fn has_heavy_tails(self) -> bool {
        self.tails == Tails::T
    }

    pub(crate) fn starting_nu(self) -> f64 {
        if self.has_heavy_tails() { STARTING_NU } else { f64::INFINITY }
    }

    /// With one row cluster there is nothing to share, so many codes are one model.
    pub(crate) fn for_clusters(mut self, clusters: usize) -> Self {
        if clusters == 1 {
            (self.shared_groups, self.shared_noise) = (false, false);
            if self.shared_factor() {
                self.factor_variance = FactorVariance::Separate;
            }
        }
        self
    }

    pub(crate) fn shared_factor(self) -> bool {
        self.factor_variance == FactorVariance::Shared
    }

    /// Whether `q` may differ between row clusters: the UU** models.
    pub fn allows_unequal_sizes(self) -> bool {
        !self.shared_groups && self.factor_variance == FactorVariance::Separate
    }

    /// Whether a row cluster has groups or variances of its own, and so needs rows to pay for them.
    pub(crate) fn has_own_covariance(self) -> bool {
        !self.shared_groups
            || !self.shared_noise
            || self.factor_variance == FactorVariance::Separate
    }

    /// The runs of row clusters that have one set of groups and loadings.
    pub(crate) fn blocks(self, clusters: usize) -> impl Iterator<Item = Range<usize>> {
        tied(self.shared_groups, clusters)
    }

    /// The number of parameters for `p` variables and `q[k]` groups in row cluster `k`.
    pub fn degrees_of_freedom(self, p: usize, q: &[usize]) -> usize {
        let clusters = q.len();
        let groupings = self.blocks(clusters).count();
        let factor_sizes = match self.factor_variance {
            FactorVariance::Separate => q,
            FactorVariance::Shared => &q[..1],
            FactorVariance::Identity => &[],
        };
        let factor: usize =
            factor_sizes.iter().map(|&q| if self.correlated { q * (q + 1) / 2 } else { q }).sum();
        let noise = tied(self.shared_noise, clusters).count() * if self.isotropic { 1 } else { p };
        // `T` absorbs one scale per group for each `T` that varies apart from the others with its
        // own loadings: all of them, one, or none when `T = I`.
        let absorbed: usize = factor_sizes.iter().take(groupings).sum();
        let loadings = if self.loadings == Loadings::Free { groupings * p - absorbed } else { 0 };
        let tails = usize::from(self.has_heavy_tails());
        clusters - 1 + p * clusters + p * groupings + factor + noise + loadings + tails
    }

    /// What BIC subtracts from twice the log-likelihood. A free sign costs `log 2`, not
    /// `log n / 2`.
    pub(crate) fn penalty(self, n: f64, p: usize, q: &[usize]) -> f64 {
        let signs: usize = match self.loadings {
            Loadings::Signed => self.blocks(q.len()).map(|block| p - q[block.start]).sum(),
            _ => 0,
        };
        self.degrees_of_freedom(p, q) as f64 * n.ln() + 2.0 * LN_2 * signs as f64
    }

    /// What EBIC subtracts. In place of `p log n`, each set of groups costs twice the logarithm of
    /// the number of ways to form it, about `q^p / q!`, so that more groups to choose from cost
    /// more.
    pub(crate) fn extended_penalty(self, n: f64, p: usize, q: &[usize]) -> f64 {
        let surcharge = |block: Range<usize>| {
            let (p, q) = (p as f64, q[block.start]);
            let log_orders = log_product((1..=q).map(|l| l as f64));
            2.0 * (p * (q as f64).ln() - log_orders) - p * n.ln()
        };
        self.penalty(n, p, q) + self.blocks(q.len()).map(surcharge).sum::<f64>()
    }

    /// Tells models apart in the seed of a random stream.
    pub(crate) fn key(self) -> u64 {
        let flags = [self.shared_groups, self.shared_noise, self.isotropic, self.correlated];
        let key = 9 * self.tails as u64 + 3 * self.factor_variance as u64 + self.loadings as u64;
        flags.into_iter().fold(key, |key, flag| 2 * key + u64::from(flag))
    }
}

/// All row clusters as one run if they share a parameter, and otherwise each on its own.
pub(crate) fn tied(shared: bool, clusters: usize) -> impl Iterator<Item = Range<usize>> {
    let length = if shared { clusters } else { 1 };
    (0..if shared { 1 } else { clusters }).map(move |start| start..start + length)
}
