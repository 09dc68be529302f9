//! Rows with missing values. `D` is diagonal, so the formulas of [`crate::likelihood::density`]
//! hold with sums over the observed values; the price is that `w` and `β` differ from row to row.

use std::array::from_fn;

use crate::model::parameters::Cluster;
use crate::numeric::kernels::{log, update_by};

/// The distribution of the factors given the observed values, for `N` rows side by side.
pub struct RowFactors<'a, const N: usize = 1> {
    cluster: &'a Cluster,
    /// Each group's variables, with their `λ / d` and `λ² / d`.
    members: Vec<Vec<(usize, f64, f64)>>,
    /// `f`
    sums: Vec<[f64; N]>,
    /// `w`
    precisions: Vec<[f64; N]>,
    /// The cluster's `T` for each row, and `β` in the same layout.
    prior: Vec<[f64; N]>,
    uncertainty: Vec<[f64; N]>,
    /// `log |I + T diag w|`. It and `β` hold until `w` changes, as it does only with missing values.
    log_determinant: [f64; N],
    /// `E[u | y]`
    pub scores: Vec<[f64; N]>,
}

/// For each row, `f' β f` and `log |I + T diag w|`.
pub struct Conditioned<const N: usize> {
    pub explained: [f64; N],
    pub log_determinant: [f64; N],
}

impl<'a, const N: usize> RowFactors<'a, N> {
    pub fn new(cluster: &'a Cluster) -> Self {
        let zeros = vec![[0.0; N]; cluster.q()];
        let mut members = vec![Vec::new(); cluster.q()];
        for (j, (loading, noise)) in cluster.loadings.iter().zip(&cluster.noise).enumerate() {
            members[cluster.groups[j]].push((j, loading / noise, loading * loading / noise));
        }
        let prior = Vec::from_iter(cluster.factor.values().iter().map(|&t| [t; N]));
        Self {
            cluster,
            members,
            sums: zeros.clone(),
            precisions: zeros.clone(),
            uncertainty: prior.clone(),
            log_determinant: [0.0; N],
            prior,
            scores: zeros,
        }
    }

    /// Conditions on each variable's `residuals`, which are `NaN` where missing.
    #[inline(always)]
    pub fn condition_on(&mut self, residuals: impl Fn(usize) -> [f64; N]) -> Conditioned<N> {
        let factor = &self.cluster.factor;
        let mut has_changed = false;
        for (l, members) in self.members.iter().enumerate() {
            let (mut f, mut w) = ([0.0; N], [0.0; N]);
            for &(j, weight, precision) in members {
                let r = residuals(j);
                f = from_fn(|i| f[i] + if r[i].is_nan() { 0.0 } else { weight * r[i] });
                w = from_fn(|i| w[i] + if r[i].is_nan() { 0.0 } else { precision });
            }
            has_changed |= w != self.precisions[l];
            (self.sums[l], self.precisions[l]) = (f, w);
        }
        if has_changed {
            self.uncertainty.copy_from_slice(&self.prior);
            self.log_determinant = [0.0; N];
            for l in 0..factor.size() {
                let ratios = self.observe(l);
                update_by(&mut self.log_determinant, &ratios, |total, ratio| total + log(ratio));
            }
        }
        let mut explained = [0.0; N];
        for (l, score) in self.scores.iter_mut().enumerate() {
            let mut total = [0.0; N];
            for h in factor.linked(l) {
                let (beta, f) = (self.uncertainty[factor.position(l, h)], self.sums[h]);
                total = from_fn(|i| total[i] + beta[i] * f[i]);
            }
            explained = from_fn(|i| explained[i] + total[i] * self.sums[l][i]);
            *score = total;
        }
        Conditioned { explained, log_determinant: self.log_determinant }
    }

    /// The conditional mean of variable `j`'s residual.
    #[inline(always)]
    pub fn expected_residual(&self, j: usize) -> [f64; N] {
        self.scores[self.cluster.groups[j]].map(|score| self.cluster.loadings[j] * score)
    }

    /// `Var(u_l | y)`
    #[inline(always)]
    pub fn variance(&self, l: usize) -> [f64; N] {
        self.uncertainty[self.cluster.factor.position(l, l)]
    }

    /// What the factors leave of the covariance of two variables of linked groups, noise apart.
    #[inline(always)]
    pub fn unexplained(&self, j: usize, other: usize) -> [f64; N] {
        let Cluster { groups, loadings, factor, .. } = self.cluster;
        let (beta, scale) =
            (factor.position(groups[j], groups[other]), loadings[j] * loadings[other]);
        self.uncertainty[beta].map(|beta| scale * beta)
    }

    /// [`crate::model::covariance::Covariance::observe`] for each row.
    #[inline(always)]
    fn observe(&mut self, l: usize) -> [f64; N] {
        let (prior, w) = (&self.cluster.factor, self.precisions[l]);
        let own = self.uncertainty[prior.position(l, l)];
        let shrinkage: [f64; N] = from_fn(|i| 1.0 + w[i] * own[i]);
        let kept = shrinkage.map(f64::recip);
        // The scores are not yet needed, and lend their room to the factor's links.
        let links = &mut self.scores;
        for h in prior.linked(l) {
            links[h] = self.uncertainty[prior.position(l, h)];
        }
        if prior.is_correlated() {
            for (h, row) in self.uncertainty.chunks_exact_mut(prior.size()).enumerate() {
                let pull: [f64; N] = from_fn(|i| w[i] * kept[i] * links[h][i]);
                for (beta, link) in row.iter_mut().zip(&*links) {
                    *beta = from_fn(|i| beta[i] - pull[i] * link[i]);
                }
            }
        }
        for h in prior.linked(l) {
            let shrunk = from_fn(|i| links[h][i] * kept[i]);
            self.uncertainty[prior.position(l, h)] = shrunk;
            self.uncertainty[prior.position(h, l)] = shrunk;
        }
        shrinkage
    }
}
