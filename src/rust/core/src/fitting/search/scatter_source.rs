//! Where a climb gets its scatters and its likelihood.

use crate::fitting::fit::Context;
use crate::likelihood::estep::EStep;
use crate::likelihood::failure::Failure;
use crate::likelihood::normalise::Likelihood;
use crate::likelihood::nu_step::next_nu;
use crate::likelihood::scatter::{Scatter, Scatters};
use crate::model::parameters::Parameters;

/// Below this entropy no row is in doubt, as is usual on high-dimensional data.
const CERTAIN: f64 = 1e-9;

pub struct ScatterSource<'a> {
    context: Context<'a>,
    /// `None` if the rows are held.
    estep: Option<EStep<'a>>,
    entropy: f64,
    /// Cached scatters, valid until a row changes cluster, and the labels that they were made from.
    kept: Option<Scatters>,
    labels: Vec<usize>,
}

impl<'a> ScatterSource<'a> {
    pub fn new(context: Context<'a>, held: Option<Scatters>, parameters: &Parameters) -> Self {
        let estep = held.is_none().then(|| EStep::new(context.data, parameters));
        Self { context, estep, entropy: 0.0, kept: held, labels: Vec::new() }
    }

    pub fn score(&mut self, parameters: &Parameters) -> Likelihood {
        let likelihood = match (&mut self.estep, &self.kept) {
            (Some(estep), _) => estep.run(parameters),
            (None, held) => Scatter::held_likelihood(held.as_ref().expect("held"), parameters),
        };
        self.entropy = likelihood.entropy;
        likelihood
    }

    /// The `ν` to try after the `parameters` that were last scored.
    pub fn next_nu(&self, parameters: &Parameters) -> f64 {
        let estep = self.estep.as_ref().filter(|_| parameters.has_heavy_tails());
        let nu = parameters.nu();
        estep.map_or(nu, |estep| next_nu(self.context.data, &estep.posterior, nu))
    }

    /// The scatters under the `parameters` that were last scored, and whether they had to be made
    /// anew.
    pub fn scatters(&mut self, parameters: &Parameters) -> Result<(Scatters, bool), Failure> {
        self.context.check_cancelled()?;
        let data = self.context.data;
        let Some(EStep { posterior, .. }) = &self.estep else {
            return Ok((self.kept.clone().expect("held"), false));
        };
        let is_certain =
            self.entropy < CERTAIN && !data.has_missing && !parameters.has_heavy_tails();
        let labels = if is_certain { posterior.labels(data.n) } else { Vec::new() };
        self.kept.take_if(|_| labels != self.labels);
        if let Some(scatters) = &self.kept {
            return Ok((scatters.clone(), false));
        }
        let scatters = Scatters::from(Scatter::collect(data, posterior, parameters)?);
        (self.kept, self.labels) = (is_certain.then(|| scatters.clone()), labels);
        Ok((scatters, true))
    }
}
