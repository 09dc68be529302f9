//! Planted data, and a way to fit one model to it.

use mfabiclust_core::{
    Context, Control, Criterion, Data, Method, Model, ModelResult, Monitor, RowStart, Sizes, Table,
    Task, fit_grid, on_threads,
};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

/// Column-major values, in which row `i` is in cluster `i % clusters` and column `j` in group `j % 2`.
pub fn planted(n: usize, p: usize, clusters: usize, apart: f64, seed: u64) -> Vec<f64> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut normals = |count| (0..count).map(|_| rng.sample(StandardNormal)).collect::<Vec<f64>>();
    let (means, factors, noise) = (normals(clusters * p), normals(2 * n), normals(n * p));
    let value = |i: usize, j: usize| {
        apart * means[j * clusters + i % clusters] + factors[2 * i + j % 2] + noise[j * n + i]
    };
    (0..n * p).map(|at| value(at % n, at / n)).collect()
}

pub struct Problem {
    pub values: Vec<f64>,
    pub n: usize,
    pub q: Vec<usize>,
    pub model: Model,
    pub method: Method,
    pub tolerance: f64,
    pub max_iterations: usize,
}

impl Problem {
    /// Fits from the planted row clusters.
    pub fn fit(&self, threads: usize) -> ModelResult {
        let Self { n, tolerance, max_iterations, .. } = *self;
        let (columns, clusters) = (Vec::from_iter(0..self.values.len() / n), self.q.len());
        let data = Data::new(Table { values: &self.values, rows: n, columns: &columns });
        let posterior =
            (0..n * clusters).map(|at| f64::from(at % n % clusters == at / n)).collect();
        let task = Task {
            clusters,
            models: vec![self.model],
            sizes: Sizes::Exact(vec![self.q.clone()]),
            starts: vec![RowStart { rows: (0..n).collect(), posterior }],
            anchored: false,
            brisk: false,
        };
        let control = Control {
            tolerance,
            max_iterations,
            min_size: 5.0,
            criterion: Criterion::Bic,
            seed: 1,
        };
        let context = Context { data: &data, control, monitor: &Monitor::default() };
        let results = on_threads(threads, || fit_grid(context, self.method, &[task]));
        results.expect("the engine does not panic").remove(0).remove(0)
    }
}
