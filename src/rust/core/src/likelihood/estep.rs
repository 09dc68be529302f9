//! The E-step: one pass over the data for the row posteriors and the log-likelihood.

use faer::Mat;
use rayon::prelude::*;

use crate::data::{Data, PANEL};
use crate::likelihood::density::Density;
use crate::likelihood::normalise::{Likelihood, log_sum, normalise};
use crate::likelihood::residuals;
use crate::model::parameters::Parameters;
use crate::numeric::labels::argmax;

/// Each row's probability `z` of each cluster, times the row's weight, in the data's panels.
#[derive(Clone)]
pub struct Posterior {
    pub panels: Vec<Mat<f64>>,
    /// Each row's expected tail weight in each cluster. With normal tails these panels have no rows.
    pub tail_weights: Vec<Mat<f64>>,
}

impl Posterior {
    pub fn zeros(data: &Data, clusters: usize) -> Self {
        let panels = data.panels.iter().map(|panel| Mat::zeros(panel.nrows(), clusters)).collect();
        Self { panels, tail_weights: vec![Mat::zeros(0, clusters); data.panels.len()] }
    }

    /// Gives each row one of the `tail_weights`, in every cluster.
    pub fn with_tail_weights(mut self, tail_weights: impl Fn(usize) -> f64) -> Self {
        let panel = |(index, z): (usize, &Mat<f64>)| {
            Mat::from_fn(z.nrows(), z.ncols(), |i, _| tail_weights(index * PANEL + i))
        };
        self.tail_weights = self.panels.iter().enumerate().map(panel).collect();
        self
    }

    pub fn of(data: &Data, parameters: &Parameters) -> Self {
        let mut estep = EStep::new(data, parameters);
        estep.run(parameters);
        estep.posterior
    }

    pub fn clusters(&self) -> usize {
        self.panels[0].ncols()
    }

    pub fn get(&self, i: usize, k: usize) -> f64 {
        self.panels[i / PANEL][(i % PANEL, k)]
    }

    pub fn set(&mut self, i: usize, k: usize, value: f64) {
        self.panels[i / PANEL][(i % PANEL, k)] = value;
    }

    /// Row `i`'s expected tail weight over all clusters. It is 1 for normal tails, and for a row
    /// without weight.
    pub fn tail_weight(&self, i: usize) -> f64 {
        let (z, w) = (self.panels[i / PANEL].row(i % PANEL), &self.tail_weights[i / PANEL]);
        if w.nrows() == 0 || z.sum() == 0.0 {
            return 1.0;
        }
        z.iter().zip(w.row(i % PANEL).iter()).map(|(z, w)| z * w).sum::<f64>() / z.sum()
    }

    /// The most probable cluster of each of the first `n` rows.
    pub fn labels(&self, n: usize) -> Vec<usize> {
        (0..n).map(|i| argmax((0..self.clusters()).map(|k| self.get(i, k)))).collect()
    }
}

/// A panel just after its E-step, while it is still in the cache.
pub struct Scored<'a> {
    pub panel: &'a Mat<f64>,
    pub posterior: &'a Mat<f64>,
    pub tail_weights: &'a Mat<f64>,
    /// `f` for every group of every cluster, column-major, if the data is complete. A tally may
    /// overwrite it.
    pub sums: &'a mut [f64],
    pub parameters: &'a Parameters,
}

/// Statistics gathered in the same pass as the E-step, one tally per chunk of rows.
pub trait Tally: Send {
    fn reset(&mut self);
    fn add(&mut self, scored: Scored);
}

impl Tally for () {
    fn reset(&mut self) {}
    fn add(&mut self, _: Scored) {}
}

/// The working memory of one chunk of rows.
struct Scratch {
    /// Of the panel in hand.
    sums: Vec<f64>,
    likelihood: Likelihood,
}

/// Owns all that E-steps for one shape of parameters need, so that they do not allocate.
pub struct EStep<'a> {
    data: &'a Data,
    scratch: Vec<Scratch>,
    pub densities: Vec<Density>,
    pub posterior: Posterior,
}

impl<'a> EStep<'a> {
    pub fn new(data: &'a Data, parameters: &Parameters) -> Self {
        let length = data.panels[0].nrows() * parameters.sizes().iter().sum::<usize>();
        let scratch = |_| Scratch { sums: vec![0.0; length], likelihood: Likelihood::default() };
        let posterior = Posterior::zeros(data, parameters.clusters.len());
        let is_heavy = parameters.has_heavy_tails();
        Self {
            data,
            scratch: data.chunks().into_iter().map(scratch).collect(),
            densities: parameters.clusters.iter().map(Density::new).collect(),
            posterior: if is_heavy { posterior.with_tail_weights(|_| 1.0) } else { posterior },
        }
    }

    pub fn run(&mut self, parameters: &Parameters) -> Likelihood {
        self.update_densities(parameters);
        self.rerun(parameters)
    }

    pub fn run_with(&mut self, parameters: &Parameters, tallies: &mut [impl Tally]) -> Likelihood {
        self.update_densities(parameters);
        self.rerun_with(parameters, tallies)
    }

    /// An E-step that returns each row's log-density, whatever its label.
    pub fn run_by_row(&mut self, parameters: &Parameters) -> Vec<f64> {
        self.update_densities(parameters);
        let Self { data, scratch, densities, posterior } = self;
        let pass = Pass { data, parameters, densities, rescores: true };
        let mut totals = Vec::with_capacity(data.weights.len());
        for (index, joint) in posterior.panels.iter_mut().enumerate() {
            let (panel, tail_weights) = (&data.panels[index], &mut posterior.tail_weights[index]);
            pass.log_densities(panel, &mut scratch[0].sums, joint, tail_weights);
            totals.extend(joint.row_iter().map(log_sum));
            let weights = &data.weights[index * PANEL..][..panel.nrows()];
            normalise(joint, weights, &mut Likelihood::default());
        }
        totals.truncate(data.n);
        totals
    }

    pub fn update_densities(&mut self, parameters: &Parameters) {
        for (density, cluster) in self.densities.iter_mut().zip(&parameters.clusters) {
            density.update(cluster);
        }
    }

    /// If the data is one complete panel: its posterior, its tail weights and all its `f`, from the
    /// last pass.
    pub fn only_panel(&mut self) -> Option<(&mut Mat<f64>, &Mat<f64>, &mut [f64])> {
        let Posterior { panels, tail_weights } = &mut self.posterior;
        match &mut panels[..] {
            [posterior] if !self.data.has_missing => {
                Some((posterior, &tail_weights[0], &mut self.scratch[0].sums))
            }
            _ => None,
        }
    }

    /// An E-step after a change of `π` and `μ` alone.
    pub fn rerun(&mut self, parameters: &Parameters) -> Likelihood {
        self.rerun_with(parameters, &mut vec![(); self.scratch.len()])
    }

    pub fn rerun_with(
        &mut self,
        parameters: &Parameters,
        tallies: &mut [impl Tally],
    ) -> Likelihood {
        self.visit_rows(parameters, tallies, true);
        Likelihood {
            loglik: self.scratch.iter().map(|chunk| chunk.likelihood.loglik).sum(),
            entropy: self.scratch.iter().map(|chunk| chunk.likelihood.entropy).sum(),
        }
    }

    /// Gathers the `tallies` around new means, under the last E-step's posterior and tail weights.
    pub fn retally(&mut self, parameters: &Parameters, tallies: &mut [impl Tally]) {
        self.visit_rows(parameters, tallies, false);
    }

    fn visit_rows(&mut self, parameters: &Parameters, tallies: &mut [impl Tally], rescores: bool) {
        let pass = Pass { data: self.data, parameters, densities: &self.densities, rescores };
        let Posterior { panels, tail_weights } = &mut self.posterior;
        if let ([scratch], [tally]) = (&mut self.scratch[..], &mut *tallies) {
            pass.score_chunk(0, panels, tail_weights, scratch, tally);
        } else {
            let length = self.data.chunk_length();
            (
                panels.par_chunks_mut(length),
                tail_weights.par_chunks_mut(length),
                &mut self.scratch,
                tallies,
            )
                .into_par_iter()
                .with_max_len(1)
                .enumerate()
                .for_each(|(c, (posteriors, tail_weights, scratch, tally))| {
                    pass.score_chunk(c * length, posteriors, tail_weights, scratch, tally);
                });
        }
    }
}

struct Pass<'a> {
    data: &'a Data,
    parameters: &'a Parameters,
    densities: &'a [Density],
    /// Otherwise the posterior stays, and only `f` is found anew.
    rescores: bool,
}

impl Pass<'_> {
    fn score_chunk(
        &self,
        first_panel: usize,
        posteriors: &mut [Mat<f64>],
        tail_weights: &mut [Mat<f64>],
        scratch: &mut Scratch,
        tally: &mut impl Tally,
    ) {
        let Self { data, parameters, .. } = *self;
        scratch.likelihood = Likelihood::default();
        tally.reset();
        for ((index, posterior), tail_weights) in (first_panel..).zip(posteriors).zip(tail_weights)
        {
            let panel = data.fetch(index);
            let sums = &mut scratch.sums;
            let used = self.log_densities(panel, sums, posterior, tail_weights);
            if self.rescores {
                self.exclude_other_classes(index * PANEL, posterior);
                let weights = &data.weights[index * PANEL..][..panel.nrows()];
                normalise(posterior, weights, &mut scratch.likelihood);
            }
            tally.add(Scored {
                panel,
                posterior,
                tail_weights,
                sums: &mut sums[..used],
                parameters,
            });
        }
    }

    /// Returns how much of `sums` it has filled.
    fn log_densities(
        &self,
        panel: &Mat<f64>,
        sums: &mut [f64],
        out: &mut Mat<f64>,
        tail_weights: &mut Mat<f64>,
    ) -> usize {
        let mut used = 0;
        for (k, cluster) in self.parameters.clusters.iter().enumerate() {
            let length = cluster.q() * panel.nrows();
            let (sums, out) = (&mut sums[used..used + length], out.col_as_slice_mut(k));
            let tail_weights = tail_weights.col_as_slice_mut(k);
            match (self.rescores, self.data.has_missing) {
                (true, true) => residuals::evaluate(cluster, panel, out, tail_weights),
                (true, false) => {
                    self.densities[k].evaluate(cluster, panel, sums, out, tail_weights)
                }
                (false, true) => {}
                (false, false) => self.densities[k].find_sums(cluster, panel, sums),
            }
            used += length;
        }
        used
    }

    fn exclude_other_classes(&self, first_row: usize, log_densities: &mut Mat<f64>) {
        let classes = self.data.known_classes.iter().skip(first_row).take(PANEL);
        for (i, class) in classes.enumerate().filter_map(|(i, &class)| Some((i, class?))) {
            for k in (0..log_densities.ncols()).filter(|&k| k != class) {
                log_densities[(i, k)] = f64::NEG_INFINITY;
            }
        }
    }
}
