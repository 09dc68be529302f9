//! The functions that R calls for modules and markers. Each starts a job that reads R's own copy
//! of the data.

use extendr_api::prelude::*;
use mfabiclust_core::inference::clustered::Clustered;
use mfabiclust_core::inference::markers::{Marker, markers};
use mfabiclust_core::inference::modules::{self, Member, Module, Rules, Tightness};
use mfabiclust_core::inference::sparse_markers::sparse_markers;
use mfabiclust_core::inference::typical::Typical;
use mfabiclust_core::{JobError, Monitor};

use crate::lent::{self, Lender, Values};
use crate::read::{count, field, indices, items, with_table};
use crate::{guarded, write};

/// Runs `work` on the `fitted` rows in their clusters and on the rows that are `scored`.
fn start<T: Send + 'static>(
    data: &Robj,
    work: impl FnOnce(&Clustered, Values, &Monitor) -> Option<T> + Send + 'static,
    deliver: fn(T) -> Robj,
) -> Result<Robj, JobError> {
    let plan = |lender: &Lender| {
        let fitted = lender.dense(&field(data, "fitted"));
        let scored = lender.values(&field(data, "scored"));
        let (labels, clusters) = (indices(&field(data, "labels")), count(&field(data, "G")));
        let weights = field(data, "weights").as_real_vector();
        move |monitor: &Monitor| {
            let clustered = Clustered::new(fitted.table(), &labels, clusters, weights.as_deref());
            work(&clustered, scored, monitor)
        }
    };
    lent::start(data, plan, deliver)
}

/// Each module comes as its variables' positions, negative for those that run against it.
fn read_modules(list: &Robj) -> Vec<Module> {
    let member = |&position: &i32| Member {
        variable: position.unsigned_abs() as usize - 1,
        correlation: position.signum().into(),
    };
    let module =
        |item: &Robj| item.as_integer_slice().expect("positions").iter().map(member).collect();
    items(list).iter().map(module).collect()
}

fn read_rules(list: &Robj) -> Rules {
    let number = |name| field(list, name).as_real().expect("a number");
    Rules {
        merge: number("merge"),
        min_size: count(&field(list, "minSize")),
        min_correlation: number("minCorrelation"),
        signed: field(list, "signed").as_bool() == Some(true),
    }
}

/// For each cluster, the columns of a table of members, hubs first.
fn write_modules(found: Vec<Vec<(usize, Module)>>) -> Robj {
    let table = |modules: &Vec<(usize, Module)>| {
        let members = || modules.iter().flat_map(|(_, module)| module);
        let numbers = modules.iter().flat_map(|(number, module)| module.iter().map(|_| *number));
        list!(
            module = write::indices(&Vec::from_iter(numbers)),
            variable = write::indices(&Vec::from_iter(members().map(|member| member.variable))),
            correlation = Vec::from_iter(members().map(|member| member.correlation))
        )
    };
    List::from_values(found.iter().map(table)).into()
}

/// One field of every entry, with R's `NA` for `NaN`.
fn numbers<T>(entries: &[Vec<T>], part: fn(&T) -> f64) -> Vec<f64> {
    entries.iter().flatten().map(part).map(|y| if y.is_nan() { f64::na() } else { y }).collect()
}

/// `groups` holds one list of groups for all clusters together, or one for each.
#[extendr]
fn start_modules(data: Robj, groups: Robj, rules: Robj) -> List {
    guarded(|| {
        let (mut groups, rules) =
            (Vec::from_iter(items(&groups).iter().map(read_modules)), read_rules(&rules));
        let find = move |data: &Clustered, _: Values, monitor: &Monitor| {
            if groups.len() > 1 {
                return modules::separate(data, groups, rules, monitor);
            }
            let found = modules::pooled(data, groups.remove(0), rules, monitor)?;
            Some(vec![found.into_iter().enumerate().collect()])
        };
        start(&data, find, write_modules)
    })
}

#[extendr]
fn start_module_scores(data: Robj, members: Robj) -> List {
    guarded(|| {
        let members = read_modules(&members);
        start(
            &data,
            move |fitted, rows, monitor| match rows {
                Values::Dense(rows) => modules::scores(fitted, rows.table(), &members, monitor),
                Values::Sparse(rows) => modules::sparse_scores(fitted, &rows, &members, monitor),
            },
            |scores| write::matrix(&scores),
        )
    })
}

#[extendr]
fn start_module_tightness(data: Robj, members: Robj) -> List {
    let deliver = |found: Vec<Vec<Tightness>>| {
        Robj::from(list!(
            tightness = numbers(&found, |entry| entry.estimate),
            lower = numbers(&found, |entry| entry.lower),
            upper = numbers(&found, |entry| entry.upper),
            elsewhere = numbers(&found, |entry| entry.elsewhere),
            specific = Vec::from_iter(found.iter().flatten().map(|entry| entry.specific))
        ))
    };
    guarded(|| {
        let members = read_modules(&members);
        start(&data, move |data, _, monitor| modules::tightness(data, &members, monitor), deliver)
    })
}

#[extendr]
fn start_markers(data: Robj) -> List {
    let deliver = |found: Vec<Vec<Marker>>| {
        Robj::from(list!(
            difference = numbers(&found, |marker| marker.difference),
            effect = numbers(&found, |marker| marker.effect),
            auc = numbers(&found, |marker| marker.auc)
        ))
    };
    let plan = |lender: &Lender| {
        let values = lender.values(&field(&data, "table"));
        let (labels, clusters) = (indices(&field(&data, "labels")), count(&field(&data, "G")));
        let weights = field(&data, "weights").as_real_vector();
        move |monitor: &Monitor| match values {
            Values::Dense(dense) => markers(
                &Clustered::new(dense.table(), &labels, clusters, weights.as_deref()),
                monitor,
            ),
            Values::Sparse(table) => sparse_markers(&table, &labels, clusters, monitor),
        }
    };
    guarded(|| lent::start(&data, plan, deliver))
}

#[extendr]
fn atypical(fitted: Robj, new: Robj, clusters: Robj) -> List {
    guarded(|| {
        let labels = |data: &Robj| indices(&field(data, "labels"));
        let typical =
            with_table(&fitted, |table| Typical::learn(table, &labels(&fitted), count(&clusters)));
        Ok(with_table(&new, |table| typical.atypical(table, &labels(&new))).into())
    })
}

extendr_module! {
    mod genes;
    fn start_modules;
    fn start_module_scores;
    fn start_module_tightness;
    fn start_markers;
    fn atypical;
}
