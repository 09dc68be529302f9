//! From R's lists to the core's types. A panic here is a bug in the package's R code.

use extendr_api::prelude::*;
use mfabiclust_core::{
    Cluster, Control, Covariance, Criterion, Data, Hypothesis, Loadings, Method, Model, Parameters,
    RowStart, SizeSearch, Sizes, Table, Tails, Task,
};

/// `NULL` if the list has no such field.
pub fn field(list: &Robj, name: &str) -> Robj {
    let list = list.as_list().expect("a list");
    list.iter().find(|(key, _)| *key == name).map_or_else(|| ().into(), |(_, value)| value)
}

pub fn items(list: &Robj) -> Vec<Robj> {
    list.as_list().expect("a list").values().collect()
}

fn numbers(vector: &Robj) -> &[f64] {
    vector.as_real_slice().expect("a double vector")
}

pub fn counts(vector: &Robj) -> Vec<usize> {
    vector
        .as_integer_slice()
        .expect("an integer vector")
        .iter()
        .map(|&value| value as usize)
        .collect()
}

pub fn count(value: &Robj) -> usize {
    counts(value)[0]
}

/// R counts from 1.
pub fn indices(vector: &Robj) -> Vec<usize> {
    counts(vector).into_iter().map(|index| index - 1).collect()
}

fn labels(vector: &Robj) -> Vec<Option<usize>> {
    let labels = vector.as_integer_slice().expect("an integer vector");
    labels.iter().map(|&label| (label > 0).then(|| label as usize - 1)).collect()
}

/// The option that the string in the field `name` stands for. Any other string, or none, panics.
pub fn choice<T: Copy>(list: &Robj, name: &str, options: &[(&str, T)]) -> T {
    let given = field(list, name);
    let Some(&(_, option)) = options.iter().find(|(text, _)| given.as_str() == Some(text)) else {
        let known = Vec::from_iter(options.iter().map(|(text, _)| text));
        panic!("`{name}` must be one of {known:?}, not {given:?}");
    };
    option
}

pub fn with_table<T>(data: &Robj, work: impl FnOnce(Table) -> T) -> T {
    let (x, columns) = (field(data, "x"), indices(&field(data, "columns")));
    work(Table { values: numbers(&x), rows: x.nrows(), columns: &columns })
}

pub fn data(list: &Robj) -> Data {
    let given = |name| Some(field(list, name)).filter(|value| !value.is_null());
    let mut data = with_table(list, Data::new);
    if let Some(weights) = given("weights") {
        data = data.with_weights(numbers(&weights).to_vec());
    }
    if let Some(classes) = given("classes") {
        data = data.with_known_classes(labels(&classes));
    }
    if let Some(groups) = given("groups") {
        data = data.with_known_groups(labels(&groups));
    }
    data
}

pub fn method(settings: &Robj) -> Method {
    let methods = [("aecm", Method::Aecm), ("search", Method::Search), ("held", Method::Held)];
    choice(settings, "method", &methods)
}

pub fn control(settings: &Robj) -> Control {
    let criteria = [("BIC", Criterion::Bic), ("ICL", Criterion::Icl), ("EBIC", Criterion::Ebic)];
    Control {
        tolerance: numbers(&field(settings, "tol"))[0],
        max_iterations: count(&field(settings, "itmax")),
        min_size: count(&field(settings, "minSize")) as f64,
        criterion: choice(settings, "criterion", &criteria),
        seed: count(&field(settings, "seed")) as u64,
    }
}

/// The model `code` with the `loadings`, `factors` and `tails` that `options` names.
fn model(code: &str, options: &Robj) -> Model {
    let loadings =
        [("binary", Loadings::Binary), ("signed", Loadings::Signed), ("free", Loadings::Free)];
    Model::new(code, choice(options, "loadings", &loadings), has_correlated_factors(options))
        .expect("a known model")
        .with_tails(choice(options, "tails", &[("normal", Tails::Normal), ("t", Tails::T)]))
}

fn has_correlated_factors(options: &Robj) -> bool {
    choice(options, "factors", &[("independent", false), ("correlated", true)])
}

pub fn fitted_model(fitted: &Robj) -> Model {
    model(field(fitted, "modelName").as_str().expect("a model's code"), fitted)
}

pub fn hypothesis(null: &Robj, settings: &Robj) -> Hypothesis {
    let (clusters, q) = (count(&field(null, "G")), count(&field(null, "q")));
    Hypothesis { method: method(settings), model: fitted_model(null), clusters, q }
}

pub fn starts(starts: &Robj) -> Vec<RowStart> {
    let start = |start: &Robj| RowStart {
        rows: indices(&field(start, "rows")),
        posterior: numbers(&field(start, "z")).to_vec(),
    };
    items(starts).iter().map(start).collect()
}

pub fn task(task: &Robj) -> Task {
    let codes = field(task, "models");
    Task {
        clusters: count(&field(task, "G")),
        models: codes.as_str_iter().expect("codes").map(|code| model(code, task)).collect(),
        sizes: sizes(task),
        starts: starts(&field(task, "starts")),
        anchored: field(task, "anchored").as_bool() == Some(true),
        brisk: field(task, "brisk").as_bool() == Some(true),
    }
}

fn sizes(task: &Robj) -> Sizes {
    let (q, limit) = (field(task, "q"), field(task, "widen_to"));
    if q.is_list() {
        return Sizes::Exact(items(&q).iter().map(counts).collect());
    }
    let searches = [
        ("greedy", SizeSearch::Greedy),
        ("exhaustive", SizeSearch::Exhaustive),
        ("equal", SizeSearch::Equal),
    ];
    Sizes::Candidates {
        values: counts(&q),
        widen_to: (!limit.is_null()).then(|| count(&limit)),
        search: choice(task, "q_search", &searches),
    }
}

pub fn parameters(fitted: &Robj) -> Parameters {
    let (parameters, correlated) = (field(fitted, "parameters"), has_correlated_factors(fitted));
    let part = |name| field(&parameters, name);
    let (groups, p) = (indices(&part("groups")), part("groups").nrows());
    let cluster = |(k, factor): (usize, &Robj)| {
        let column = |name| numbers(&part(name))[k * p..][..p].to_vec();
        let (q, entries) = (factor.nrows(), numbers(factor));
        Cluster {
            proportion: numbers(&part("pro"))[k],
            mean: column("mean"),
            groups: groups[k * p..][..p].to_vec(),
            loadings: column("loadings"),
            factor: Covariance::from_fn(q, correlated, |l, h| entries[l + h * q]),
            noise: column("D"),
            nu: numbers(&part("nu"))[0],
        }
    };
    Parameters { clusters: items(&part("T")).iter().enumerate().map(cluster).collect() }
}
