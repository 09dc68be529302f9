//! How hard to search. It depends on the size of the data alone, never on a clock, so that a seed
//! gives the same result on any machine and any number of threads.

use crate::fitting::fit::Context;

#[derive(Clone, Copy)]
pub struct Effort {
    /// Whether every model gets a search of its own, and the best model two. Otherwise most start
    /// from a pilot's result.
    pub thorough: bool,
    /// On the log-likelihood, while exploring.
    pub tolerance: f64,
    /// A climb goes on while this many times its expected gain would make it the best. A new row
    /// cluster can creep for many iterations before it takes off.
    pub optimism: f64,
    /// How far behind the best a model's criterion may be for the model to be worth more work.
    pub margin: f64,
    /// How far behind the best fit other row clusters may be, for their groups to be worth shaking.
    pub prospect: f64,
    /// The refinement of a promising model, and of the best.
    pub brief: Stint,
    pub long: Stint,
    /// Sweeps of one annealing of the groups.
    pub annealing: usize,
    /// Random groupings to try in each round.
    pub fresh_seeds: usize,
    /// Whether there are so few rows to a variable that E-steps alone leave them stuck.
    pub frees_rows: bool,
}

/// Rounds of proposals end when `patience` in a row bring no progress, or at the `most`.
#[derive(Clone, Copy)]
pub struct Stint {
    pub patience: usize,
    pub most: usize,
    /// How often a round splits and merges groups at random.
    pub shakes: usize,
    /// How often it gives up a row cluster and cuts another in two.
    pub recuts: usize,
}

impl Effort {
    pub fn new(Context { data, control, .. }: Context, clusters: usize) -> Self {
        let thorough = data.cells() <= 20_000 && data.p <= 64;
        let noise = (1e-5 * (data.p * data.n.min(1000)) as f64).max(1e-6 * data.n as f64);
        // However few its rows, each cluster costs some work for each variable.
        let affordable = |budget: usize| budget / (data.p * data.n.max(32 * clusters));
        let searches = if thorough { 2 } else { 1 };
        let patience = ((data.p / 4).max(8) / searches).min(affordable(300_000)).max(1);
        let annealing = (data.p / 4).min(affordable(2_000_000)).max(4);
        // On large data a shake costs more and mends a smaller part, so they fall off quickly.
        let shakes = (data.p / if thorough { 4 } else { 2 }).min(affordable(1_200_000).pow(2) / 24);
        Self {
            thorough,
            tolerance: control.tolerance.max(noise).max(0.01),
            optimism: if thorough { 12.0 } else { 4.0 },
            margin: if thorough { f64::INFINITY } else { 20.0 + 0.5 * data.p as f64 },
            prospect: if thorough { 0.0 } else { 2.0 * data.p as f64 },
            brief: Stint {
                patience: 1,
                most: affordable(150_000).clamp(1, 6),
                shakes: annealing / 4,
                recuts: 1,
            },
            long: Stint {
                patience,
                most: affordable(1_000_000).clamp(2, 6 * patience),
                shakes: shakes.max(1),
                recuts: if thorough { 10 } else { (shakes / 8).clamp(1, 4) },
            },
            annealing,
            fresh_seeds: if thorough { 2 } else { 0 },
            frees_rows: clusters > 1 && data.n < 20 * data.p * clusters,
        }
    }

    /// The least rise of the criterion that counts as progress.
    pub fn progress(&self) -> f64 {
        20.0 * self.tolerance
    }
}
