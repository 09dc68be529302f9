//! Whatever the shape, scale, ties and model, a fit is valid or fails with a reason.

mod common;

use std::f64::consts::TAU;

use common::{Problem, planted};
use faer::linalg::solvers::Solve;
use faer::{Mat, Side};
use mfabiclust_core::{Cluster, Criterion, Loadings, Method, Model, Parameters};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

#[derive(Clone, Copy, Debug)]
enum Flaw {
    None,
    Missing,
    Rounded,
    Censored,
    Outlier,
    Copy,
    RepeatedRows,
}

#[derive(Clone, Debug)]
struct Case {
    n: usize,
    p: usize,
    q: Vec<usize>,
    apart: f64,
    seed: u64,
    model: Model,
    method: Method,
}

impl Case {
    fn problem(&self, flaw: Flaw, scale: f64) -> Problem {
        let Self { n, p, model, method, .. } = *self;
        let clean = planted(n, p, self.q.len(), self.apart, self.seed);
        let flawed = |(at, &y): (usize, &f64)| match flaw {
            Flaw::Missing if at % 7 == 3 => f64::NAN,
            Flaw::Rounded => y.round(),
            Flaw::Censored => y.max(0.0),
            Flaw::Outlier if at == 0 => 1e6,
            Flaw::Copy if at / n == p - 1 => clean[at % n],
            Flaw::RepeatedRows => clean[at / n * n + at % n % 4],
            _ => y,
        };
        let values = clean.iter().enumerate().map(|entry| scale * flawed(entry)).collect();
        Problem { values, n, q: self.q.clone(), model, method, tolerance: 0.01, max_iterations: 30 }
    }
}

prop_compose! {
    fn cases(rows: std::ops::Range<usize>)(
        n in rows,
        p in 1..30_usize,
        clusters in 1..4_usize,
        q in 1..5_usize,
        apart in select(vec![0.0, 2.0, 100.0]),
        seed: u64,
        code in "[CU][CUI][CU][CU]",
        loadings in select(vec![Loadings::Binary, Loadings::Signed, Loadings::Free]),
        correlated: bool,
        method in select(vec![Method::Aecm, Method::Search, Method::Held]),
    ) -> Case {
        let model = match method {
            Method::Aecm | Method::Held => Model::new(&code, Loadings::Binary, false),
            Method::Search => Model::new(&code, loadings, correlated && !code.contains('I')),
        };
        // One cluster is the simplest way for every row's class to be known.
        let clusters = if method == Method::Held { 1 } else { clusters };
        Case { n, p, q: vec![q.min(p); clusters], apart, seed, model: model.unwrap(), method }
    }
}

/// The density of a row's observed entries, from the dense covariance.
fn dense_log_density(cluster: &Cluster, entries: &[(usize, f64)]) -> f64 {
    let covariance = Mat::from_fn(entries.len(), entries.len(), |a, b| {
        let (j, h) = (entries[a].0, entries[b].0);
        let link = cluster.factor.get(cluster.groups[j], cluster.groups[h]);
        cluster.loadings[j] * cluster.loadings[h] * link + f64::from(j == h) * cluster.noise[j]
    });
    let residual = Mat::from_fn(entries.len(), 1, |a, _| entries[a].1 - cluster.mean[entries[a].0]);
    let root = covariance.llt(Side::Lower).unwrap();
    let solved = root.solve(&residual);
    let term = |a| (TAU * root.L()[(a, a)].powi(2)).ln() + residual[(a, 0)] * solved[(a, 0)];
    -0.5 * (0..entries.len()).map(term).sum::<f64>()
}

fn dense_loglik(Problem { values, n, .. }: &Problem, parameters: &Parameters) -> f64 {
    let row = |i: usize| {
        let entries = values[i..].iter().step_by(*n).copied().enumerate();
        let entries: Vec<_> = entries.filter(|(_, y)| !y.is_nan()).collect();
        let joint =
            |cluster: &Cluster| cluster.proportion.ln() + dense_log_density(cluster, &entries);
        let joint: Vec<f64> = parameters.clusters.iter().map(joint).collect();
        let top = joint.iter().copied().fold(f64::MIN, f64::max);
        top + joint.iter().map(|value| (value - top).exp()).sum::<f64>().ln()
    };
    (0..*n).map(row).sum()
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_fit_is_valid_or_fails_with_a_reason(
        case in cases(2..60),
        flaw in select(vec![
            Flaw::None, Flaw::Missing, Flaw::Rounded, Flaw::Censored, Flaw::Outlier, Flaw::Copy,
            Flaw::RepeatedRows,
        ]),
        scale in select(vec![1.0, 1e-8, 1e8, 1e-60, 1e60]),
    ) {
        let result = case.problem(flaw, scale).fit(1);
        prop_assert!(!result.attempts.is_empty());
        prop_assert_eq!(result.winners.is_empty(), result.attempts.iter().all(|one| one.score.is_err()));
        for fit in &result.winners {
            prop_assert!(fit.score.bic.is_finite() && fit.score.icl <= fit.score.bic);
            for pair in fit.trace.windows(2) {
                prop_assert!(pair[1] >= pair[0] - 1e-8 * (1.0 + pair[0].abs()), "{pair:?}");
            }
            for cluster in &fit.parameters.clusters {
                prop_assert!(cluster.mean.iter().chain(&cluster.loadings).all(|x| x.is_finite()));
                prop_assert!(cluster.noise.iter().all(|&d| d > 0.0 && d.is_finite()));
                prop_assert!((0..cluster.q()).all(|l| cluster.groups.contains(&l)));
            }
        }
    }

    #[test]
    fn the_likelihood_is_the_dense_one_on_any_number_of_threads(
        case in cases(60..300),
        flaw in select(vec![Flaw::None, Flaw::Missing]),
    ) {
        let problem = case.problem(flaw, 1.0);
        let result = problem.fit(1);
        prop_assume!(!result.winners.is_empty());
        let fit = result.best(Criterion::Bic).unwrap();
        let dense = dense_loglik(&problem, &fit.parameters);
        prop_assert!((fit.score.loglik / dense - 1.0).abs() < 1e-8, "{} {dense}", fit.score.loglik);
        prop_assert_eq!(&problem.fit(3), &result);
    }
}
