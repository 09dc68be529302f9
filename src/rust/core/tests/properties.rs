//! Whatever the shape, scale, ties and model, a fit is valid or fails with a reason.

mod common;

use std::f64::consts::{PI, TAU};

use common::{Problem, planted};
use faer::linalg::solvers::Solve;
use faer::{Mat, Side};
use libm::lgamma;
use mfabiclust_core::{Cluster, Criterion, Loadings, Method, Model, Parameters, Tails};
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
    /// A code for a missing value, in two columns of some rows.
    Coded,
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
            Flaw::Coded if at / n < 2 && at % n % 11 == 0 => -999.0,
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
        tails in select(vec![Tails::Normal, Tails::T]),
        method in select(vec![Method::Aecm, Method::Search, Method::Held]),
    ) -> Case {
        let model = match method {
            Method::Aecm | Method::Held => Model::new(&code, Loadings::Binary, false),
            Method::Search => Model::new(&code, loadings, correlated && !code.contains('I')),
        };
        // One cluster is the simplest way for every row's class to be known.
        let clusters = if method == Method::Held { 1 } else { clusters };
        let model = model.unwrap().with_tails(if method == Method::Held { Tails::Normal } else { tails });
        Case { n, p, q: vec![q.min(p); clusters], apart, seed, model, method }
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
    let log_determinant: f64 = (0..entries.len()).map(|a| 2.0 * root.L()[(a, a)].ln()).sum();
    let distance: f64 = (0..entries.len()).map(|a| residual[(a, 0)] * solved[(a, 0)]).sum();
    let (nu, p) = (cluster.nu, entries.len() as f64);
    let kernel = if nu.is_finite() {
        lgamma(0.5 * (nu + p))
            - lgamma(0.5 * nu)
            - 0.5 * p * (nu * PI).ln()
            - 0.5 * (nu + p) * (distance / nu).ln_1p()
    } else {
        -0.5 * (p * TAU.ln() + distance)
    };
    kernel - 0.5 * log_determinant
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
            Flaw::RepeatedRows, Flaw::Coded,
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

    #[test]
    fn ties_and_codes_leave_the_likelihood_the_dense_one(
        case in cases(30..120),
        flaw in select(vec![Flaw::Coded, Flaw::Censored, Flaw::Rounded, Flaw::Outlier]),
    ) {
        let problem = case.problem(flaw, 1.0);
        for fit in &problem.fit(1).winners {
            let dense = dense_loglik(&problem, &fit.parameters);
            prop_assert!((fit.score.loglik / dense - 1.0).abs() < 1e-6, "{} {dense}", fit.score.loglik);
        }
    }
}
