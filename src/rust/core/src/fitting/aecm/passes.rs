//! The two passes of an iteration over all the rows, which on complete data allocate nothing.

use std::ops::Range;

use super::choice::Choice;
use super::first_cycle::FirstCycle;
use super::second_cycle::SecondCycle;
use super::shortcut::Shortcut;
use crate::data::Data;
use crate::likelihood::estep::{EStep, Posterior, Scored, Tally};
use crate::likelihood::failure::Failure;
use crate::likelihood::mstep::Moments;
use crate::likelihood::normalise::Likelihood;
use crate::model::parameters::{Cluster, Parameters};
use crate::numeric::kernels::vectorised;

/// A way to take an iteration's two E-steps.
pub trait Passes {
    /// The first cycle's E-step.
    fn score(&mut self, parameters: &Parameters) -> Likelihood;

    /// Updates `π` and `μ` from that, and takes the second cycle's E-step, which gives the `moments`.
    fn relocate(
        &mut self,
        parameters: &mut Parameters,
        moments: &mut [Moments],
    ) -> Result<(), Failure>;

    /// Writes the group that each variable then prefers, for a `block` of clusters that share them.
    fn choose(&mut self, block: Range<usize>, fit: (&[Cluster], &[Moments]), wishes: &mut [u32]);

    /// That of the last E-step.
    fn posterior(&self) -> &Posterior;

    /// Scores again, if the last score passed over any rows.
    fn verify(&mut self, _: &Parameters) -> Option<Likelihood> {
        None
    }
}

/// Scores every row under every cluster.
pub struct FullPasses<'a> {
    data: &'a Data,
    estep: EStep<'a>,
    first: Vec<FirstCycle>,
    second: Vec<SecondCycle>,
    shortcut: Shortcut,
    choice: Choice,
}

impl<'a> FullPasses<'a> {
    pub fn new(data: &'a Data, parameters: &Parameters) -> Self {
        let (q, chunks) = (parameters.sizes(), data.chunks().len());
        Self {
            data,
            estep: EStep::new(data, parameters),
            first: vec![FirstCycle::new(data, q.len()); chunks],
            second: vec![SecondCycle::new(data, &q); chunks],
            shortcut: Shortcut::new(data.p, &q),
            choice: Choice::new(data.p, &q),
        }
    }

    /// The second E-step from the first's results. `false` if the [`Shortcut`] does not apply.
    fn take_shortcut(&mut self, parameters: &Parameters) -> bool {
        let Some((posterior, tail_weights, sums)) = self.estep.only_panel() else { return false };
        let (panel, tally) = (&self.data.panels[0], &mut self.second[0]);
        let applies = self.shortcut.apply(panel, &self.data.weights, posterior);
        if applies {
            tally.reset();
            let scored = Scored { panel, posterior, tail_weights, sums, parameters };
            tally.add_complete(scored, &self.shortcut.offsets);
        }
        applies
    }
}

impl Passes for FullPasses<'_> {
    fn score(&mut self, parameters: &Parameters) -> Likelihood {
        self.estep.run_with(parameters, &mut self.first)
    }

    fn relocate(
        &mut self,
        parameters: &mut Parameters,
        moments: &mut [Moments],
    ) -> Result<(), Failure> {
        let locations = FirstCycle::locations(&mut self.first, self.data.total_weight)?;
        let is_heavy = parameters.has_heavy_tails();
        if !is_heavy && self.estep.only_panel().is_some() {
            self.shortcut.update(&parameters.clusters, &self.estep.densities, locations);
        }
        locations.write(parameters);
        if is_heavy {
            // Both cycles may raise one expected likelihood, which spares the logarithms of t tails.
            self.estep.retally(parameters, &mut self.second);
        } else if !self.take_shortcut(parameters) {
            self.estep.rerun_with(parameters, &mut self.second);
        }
        let tally = SecondCycle::total(&mut self.second);
        self.choice.take(tally, (parameters, &self.estep.densities), moments);
        Ok(())
    }

    fn choose(&mut self, block: Range<usize>, fit: (&[Cluster], &[Moments]), wishes: &mut [u32]) {
        vectorised!(self.choice.make(block, fit, wishes));
    }

    fn posterior(&self) -> &Posterior {
        &self.estep.posterior
    }
}
