//! Picks among settled candidates, and combines their best parts.

use super::{Seeder, Settled};
use crate::fitting::search::crossover::{Parent, cross};
use crate::model::parameters::Parameters;
use crate::numeric::labels::argmax;

impl Seeder<'_> {
    /// The best of two candidates and of their cross, in which row cluster `k` may have any `q`
    /// that `allows(k, q)`.
    pub fn crossed(&self, pair: [Settled; 2], allows: impl Fn(usize, usize) -> bool) -> Settled {
        let Self { context, model, .. } = *self;
        if model.correlated {
            let may_mix = pair[0].parameters.sizes() == pair[1].parameters.sizes();
            return self.best(pair.into(), may_mix);
        }
        let by_variance =
            self.pairs_by_strength() && context.data.known_groups.iter().all(Option::is_none);
        let mut child = Parameters { clusters: Vec::new() };
        for (b, block) in model.blocks(self.scatters.len()).enumerate() {
            let parents = pair.each_ref().map(|one| Parent {
                clusters: &one.parameters.clusters[block.clone()],
                logliks: &one.group_logliks[b],
            });
            let penalty = |q: usize| {
                allows(block.start, q).then(|| context.penalty(model, &vec![q; block.len()]))
            };
            child.clusters.extend(cross(&parents, penalty, by_variance));
        }
        self.constrain(&mut child);
        let [first, second] = pair;
        self.best(vec![first, second, Settled::of(self.columns(child))], false)
    }

    /// The best by the criterion. If they `may_mix`, row clusters with groups of their own may each
    /// take another candidate's.
    pub fn best(&self, mut candidates: Vec<Settled>, may_mix: bool) -> Settled {
        let Self { context, model, .. } = *self;
        if may_mix && !model.shared_groups && self.scatters.len() > 1 {
            let source = |k: usize| {
                let merit = |one: &Settled| {
                    2.0 * one.logliks[k] - context.penalty(model, &[one.parameters.clusters[k].q()])
                };
                argmax(candidates.iter().map(merit))
            };
            let sources: Vec<usize> = (0..self.scatters.len()).map(source).collect();
            if sources.iter().any(|&source| source != sources[0]) {
                let cluster = |(k, &source): (usize, &usize)| {
                    candidates[source].parameters.clusters[k].clone()
                };
                let mut hybrid =
                    Parameters { clusters: sources.iter().enumerate().map(cluster).collect() };
                self.constrain(&mut hybrid);
                candidates.push(self.polish(hybrid));
            }
        }
        candidates.swap_remove(argmax(candidates.iter().map(|one| self.merit(one))))
    }
}
