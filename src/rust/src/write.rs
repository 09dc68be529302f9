//! From the core's types to R's lists.

use extendr_api::prelude::*;
use mfabiclust_core::{
    Attempt, Bootstrap, Cluster, Covariance, Failure, Fit, Matrix, Model, ModelResult, Nested,
    Parameters, Prediction, Score, Task,
};

pub fn matrix(values: &Matrix) -> Robj {
    RMatrix::new_matrix(values.nrows(), values.ncols(), |i, j| values[(i, j)]).into()
}

fn counts(values: impl IntoIterator<Item = usize>) -> Robj {
    values.into_iter().map(|value| value as i32).collect::<Vec<_>>().into()
}

/// R counts from 1.
pub fn indices(values: &[usize]) -> Robj {
    counts(values.iter().map(|index| index + 1))
}

/// Of independent factors only the variances, since a grid holds many and `q` may be in the hundreds.
fn covariance(factor: &Covariance) -> Robj {
    let q = factor.size();
    if factor.is_correlated() {
        RMatrix::new_matrix(q, q, |l, h| factor.get(l, h)).into()
    } else {
        Vec::from_iter((0..q).map(|l| factor.variance(l))).into()
    }
}

fn parameters(Parameters { clusters }: &Parameters) -> List {
    let p = clusters[0].mean.len();
    let columns = |part: fn(&Cluster) -> &[f64]| {
        RMatrix::new_matrix(p, clusters.len(), |j, k| part(&clusters[k])[j])
    };
    list!(
        pro = clusters.iter().map(|cluster| cluster.proportion).collect::<Vec<_>>(),
        mean = columns(|cluster| &cluster.mean),
        groups = RMatrix::new_matrix(p, clusters.len(), |j, k| clusters[k].groups[j] as i32 + 1),
        loadings = columns(|cluster| &cluster.loadings),
        T = List::from_values(clusters.iter().map(|cluster| covariance(&cluster.factor))),
        D = columns(|cluster| &cluster.noise),
        nu = clusters[0].nu
    )
}

/// The results of all tasks in one list, in the order of their models.
pub fn results(tasks: &[Task], results: Vec<Vec<ModelResult>>, p: usize) -> Robj {
    let models = tasks.iter().flat_map(|task| &task.models);
    let converted: Vec<List> = models
        .zip(results.into_iter().flatten())
        .map(|(&model, one)| result(model, one, p))
        .collect();
    List::from_values(converted).into()
}

fn result(model: Model, ModelResult { attempts, winners }: ModelResult, p: usize) -> List {
    let scores = |part: fn(Score) -> f64| -> Vec<f64> {
        attempts.iter().map(|attempt| attempt.score.map_or(f64::na(), part)).collect()
    };
    let status = |attempt: &Attempt| match attempt.score {
        Ok(score) => score.status.to_string(),
        Err(failure) => failure.to_string(),
    };
    let winner = |fit: &Fit| {
        let is_this = |attempt: &Attempt| {
            attempt.score == Ok(fit.score) && attempt.q == fit.parameters.sizes()
        };
        let row = attempts.iter().position(is_this).expect("a winner is an attempt");
        list!(
            row = indices(&[row]),
            parameters = parameters(&fit.parameters),
            trace = &fit.trace[..]
        )
    };
    list!(
        q = List::from_values(attempts.iter().map(|attempt| counts(attempt.q.iter().copied()))),
        loglik = scores(|score| score.loglik),
        df = attempts
            .iter()
            .map(|attempt| model.degrees_of_freedom(p, &attempt.q) as f64)
            .collect::<Vec<_>>(),
        bic = scores(|score| score.bic),
        icl = scores(|score| score.icl),
        ebic = scores(|score| score.ebic),
        iterations = scores(|score| score.iterations as f64),
        status = attempts.iter().map(status).collect::<Vec<_>>(),
        winners = List::from_values(winners.iter().map(winner))
    )
}

pub fn prediction(Prediction { posterior, tail_weights, log_densities }: Prediction) -> Robj {
    let (z, tail_weights) = (matrix(&posterior), matrix(&tail_weights));
    list!(z = z, tail_weights = tail_weights, log_density = log_densities).into()
}

/// A replicate is its parameters, or the reason why it failed.
pub fn bootstrap(Bootstrap { replicates, rows_kept }: Bootstrap) -> Robj {
    let replicates = replicates.into_iter().map(|replicate| match replicate {
        Ok(fitted) => Robj::from(parameters(&fitted)),
        Err(failure) => failure.to_string().into(),
    });
    list!(replicates = List::from_values(replicates), rows_kept = counts(rows_kept)).into()
}

/// The two fits of a test, or the reason why the smaller failed.
pub fn nested(outcome: Result<Nested, Failure>) -> Robj {
    match outcome {
        Ok(nested) => list!(
            statistic = nested.statistic(),
            loglik = nested.null.score.loglik,
            has_alternative = nested.alternative.is_some(),
            parameters = parameters(&nested.null.parameters)
        )
        .into(),
        Err(failure) => failure.to_string().into(),
    }
}

/// `NA` for a replicate that failed.
pub fn statistics(outcomes: Vec<Result<f64, Failure>>) -> Robj {
    Vec::from_iter(outcomes.into_iter().map(|outcome| outcome.unwrap_or(f64::na()))).into()
}
