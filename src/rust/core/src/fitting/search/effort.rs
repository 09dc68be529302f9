//! How hard to search. It depends on the size of the data alone, never on a clock, so that a seed
//! gives the same result on any machine and any number of threads.

use crate::data::{Data, Dimensions};
use crate::fitting::fit::Context;
use crate::fitting::task::Task;

/// Up to this size a search for every model takes about a second.
const SMALL_ENTRIES: usize = 20_000;
const SMALL_VARIABLES: usize = 64;

/// Gains in log-likelihood below the chance differences between equally good fits are ignored.
/// Those differences grow with the number of entries up to `PINNING_ROWS` rows, and then more
/// slowly.
const NOISE_PER_ENTRY: f64 = 1e-5;
const PINNING_ROWS: usize = 1000;
const NOISE_PER_ROW: f64 = 1e-6;

/// The least tolerance while exploring: that of a finished fit, or enough to rank fits by BIC.
const FINE_TOLERANCE: f64 = 0.01;
const COARSE_TOLERANCE: f64 = 0.1;

/// A frugal survey compares values of `q` that lie far apart, so its tolerance is this many times
/// the usual.
const SURVEY_ROUGHNESS: f64 = 20.0;

/// A gain of this many tolerances shows a new local maximum, not just better convergence.
const PROGRESS_IN_TOLERANCES: f64 = 20.0;

/// The factor on a climb's expected further gain, in judging whether it can still win. A new row
/// cluster can gain little for many iterations and then much, which small data can afford to wait
/// for.
const PATIENT_OPTIMISM: f64 = 12.0;
const OPTIMISM: f64 = 4.0;

/// A model is out of the running when it is behind by decisive evidence, and by what a refinement
/// could still gain for each variable.
const DECISIVE: f64 = 20.0;
const REFINEMENT_PER_VARIABLE: f64 = 0.5;

/// The criterion that a new partition of the rows loses, for each variable, by inheriting groups
/// that were tuned to the old one.
const MISFIT_PER_VARIABLE: f64 = 2.0;

/// Budgets, in entries of the data visited. Each kind of work is repeated `budget / entries` times,
/// so that the time of a search levels off as the data grows.
const BRIEF_BUDGET: usize = 150_000;
const PATIENCE_BUDGET: usize = 300_000;
const LONG_BUDGET: usize = 1_000_000;
const SHAKING_BUDGET: usize = 1_200_000;
const ANNEALING_BUDGET: usize = 2_000_000;

/// The fixed cost of a row cluster, as the number of rows that would cost as much.
const OVERHEAD_ROWS: usize = 32;

/// Once the budget pays for fewer shakes than this, their number falls quadratically: on large data
/// a shake costs more and also changes a smaller part of the fit.
const SHAKING_KNEE: usize = 24;

/// A proposal changes about one group's variables, so the number of tries is `p` over this.
const VARIABLES_PER_TRY: usize = 4;

/// The fewest rounds without progress that end a search of small data, and the fewest sweeps of a
/// simulated annealing.
const LEAST_PATIENCE: usize = 8;
const LEAST_ANNEALING: usize = 4;

/// A refinement that keeps making progress ends after this many times its patience.
const ROUNDS_PER_PATIENCE: usize = 6;

/// New partitions of the rows to try in a round. Each takes a whole climb, which costs as much as
/// many shakes.
const THOROUGH_RECUTS: usize = 10;
const MOST_RECUTS: usize = 4;
const SHAKES_PER_RECUT: usize = 8;

/// Work on a fit that may not be kept gets the usual number of tries divided by this.
const LESSER: usize = 4;

/// With fewer rows than this for each variable in a cluster, a row has so much influence on its
/// cluster's parameters that an E-step does not move it.
const FREE_ROWS_PER_VARIABLE: usize = 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    /// The rows move only by E-steps from the starts.
    Brisk,
    /// As below, but `q` rises in long strides, a model that is far behind gets no second try,
    /// and only the best is refined.
    Frugal,
    /// Most models start from a pilot's result.
    Piloted,
    /// Every model gets a search of its own, and the best model two.
    Thorough,
}

#[derive(Clone, Copy)]
pub struct Effort {
    depth: Depth,
    /// On the log-likelihood, while exploring.
    pub tolerance: f64,
    /// A climb goes on while this many times its expected gain would make it the best.
    pub optimism: f64,
    /// How far behind the best a model's criterion may be for the model to be worth more work.
    pub margin: f64,
    /// How far behind the best fit other row clusters may be, for their groups to be worth shaking.
    pub prospect: f64,
    /// The refinement of a promising model, and of the best.
    pub brief: Refinement,
    pub long: Refinement,
    /// Sweeps of one annealing of the groups.
    pub annealing: usize,
    /// Random groupings to try in each round.
    pub fresh_seeds: usize,
    /// How many of the best models, with shared groups and without, pass their solutions to the
    /// others.
    pub lenders: usize,
    /// Whether there are so few rows to a variable that E-steps alone leave them stuck.
    pub frees_rows: bool,
}

/// Rounds of proposals end when `patience` in a row bring no progress, or at the `most`.
#[derive(Clone, Copy)]
pub struct Refinement {
    pub patience: usize,
    pub most: usize,
    /// How often a round splits and merges groups at random.
    pub shakes: usize,
    /// How often it gives up a row cluster and cuts another in two.
    pub recuts: usize,
}

impl Refinement {
    /// The shakes for a partition of the rows other than the best fit's.
    pub fn lesser_shakes(self) -> usize {
        self.shakes / LESSER
    }
}

impl Effort {
    pub fn new(context: Context, task: &Task) -> Self {
        let (data, piloted) = (context.data, Self::piloted(context, task.clusters));
        if task.brisk {
            piloted.brisk()
        } else if data.dimensions().entries() <= SMALL_ENTRIES && data.p <= SMALL_VARIABLES {
            piloted.thorough(data, task.clusters)
        } else if is_frugal(data.dimensions()) {
            Self { depth: Depth::Frugal, ..piloted }
        } else {
            piloted
        }
    }

    fn piloted(Context { data, control, .. }: Context, clusters: usize) -> Self {
        let (p, affordable) = (data.p as f64, |budget| repeats(budget, data, clusters));
        let noise = (NOISE_PER_ENTRY * (data.p * data.n.min(PINNING_ROWS)) as f64)
            .max(NOISE_PER_ROW * data.n as f64);
        let annealing =
            (data.p / VARIABLES_PER_TRY).min(affordable(ANNEALING_BUDGET)).max(LEAST_ANNEALING);
        Self {
            depth: Depth::Piloted,
            tolerance: control.tolerance.max(noise).max(FINE_TOLERANCE),
            optimism: OPTIMISM,
            margin: DECISIVE + REFINEMENT_PER_VARIABLE * p,
            prospect: MISFIT_PER_VARIABLE * p,
            brief: Refinement {
                patience: 1,
                most: affordable(BRIEF_BUDGET).clamp(1, ROUNDS_PER_PATIENCE),
                shakes: annealing / LESSER,
                recuts: 1,
            },
            long: long_refinement(data, clusters, 1),
            annealing,
            fresh_seeds: 0,
            lenders: 1,
            frees_rows: clusters > 1 && data.n < FREE_ROWS_PER_VARIABLE * data.p * clusters,
        }
    }

    /// Every model is refined, and the best model's tries are divided between two independent
    /// searches.
    fn thorough(self, data: &Data, clusters: usize) -> Self {
        Self {
            depth: Depth::Thorough,
            optimism: PATIENT_OPTIMISM,
            margin: f64::INFINITY,
            prospect: 0.0,
            long: Refinement { recuts: THOROUGH_RECUTS, ..long_refinement(data, clusters, 2) },
            fresh_seeds: 2,
            lenders: 4,
            ..self
        }
    }

    /// One round on the groups, and no new partitions of the rows. Those would reach a better BIC,
    /// but mostly by cutting up classes that are not quite normal.
    fn brisk(self) -> Self {
        let once = Refinement { patience: 1, most: 1, shakes: 1, recuts: 0 };
        Self {
            depth: Depth::Brisk,
            tolerance: self.tolerance.max(COARSE_TOLERANCE),
            margin: f64::INFINITY,
            brief: Refinement { shakes: 0, ..once },
            long: once,
            frees_rows: false,
            ..self
        }
    }

    pub fn for_survey(self) -> Self {
        let roughness = if self.is_frugal() { SURVEY_ROUGHNESS } else { 1.0 };
        Self { tolerance: roughness * self.tolerance, ..self }
    }

    pub fn is_thorough(&self) -> bool {
        self.depth == Depth::Thorough
    }

    pub fn is_frugal(&self) -> bool {
        self.depth == Depth::Frugal
    }

    /// Whether a model with this `merit` may yet rise to the `floor` of those in the running.
    pub fn may_catch_up(&self, merit: f64, floor: f64) -> bool {
        merit >= floor - 2.0 * self.margin
    }

    /// The least rise of the criterion that counts as progress.
    pub fn progress(&self) -> f64 {
        PROGRESS_IN_TOLERANCES * self.tolerance
    }
}

/// Whether the search of such data is [`Depth::Frugal`].
pub fn is_frugal(dimensions: Dimensions) -> bool {
    dimensions.is_high_dimensional() && dimensions.entries() > BRIEF_BUDGET
}

/// The refinement of the best model, for each of its `searches`.
fn long_refinement(data: &Data, clusters: usize, searches: usize) -> Refinement {
    let affordable = |budget| repeats(budget, data, clusters);
    let tries = (data.p / VARIABLES_PER_TRY).max(LEAST_PATIENCE);
    let patience = (tries / searches).min(affordable(PATIENCE_BUDGET)).max(1);
    // A shake may split or merge, so there are two for each try.
    let shakes = (2 * data.p / (VARIABLES_PER_TRY * searches))
        .min(affordable(SHAKING_BUDGET).pow(2) / SHAKING_KNEE);
    Refinement {
        patience,
        // A second round lets the groups adapt to the rows that moved in the first.
        most: affordable(LONG_BUDGET).clamp(2, ROUNDS_PER_PATIENCE * patience),
        shakes: shakes.max(1),
        recuts: (shakes / SHAKES_PER_RECUT).clamp(1, MOST_RECUTS),
    }
}

/// How many passes over the data a `budget` pays for.
fn repeats(budget: usize, data: &Data, clusters: usize) -> usize {
    budget / (data.p * data.n.max(OVERHEAD_ROWS * clusters))
}
