//! The functions that R calls for modules and markers. Each starts a job that reads R's own copy
//! of the data.

use extendr_api::prelude::*;
use mfabiclust_core::inference::clustered::Clustered;
use mfabiclust_core::inference::markers::{Marker, markers};
use mfabiclust_core::inference::modules::{self, Member, Module, Rules, Tightness};
use mfabiclust_core::{Job, JobError, Monitor, Table};

use crate::read::{count, field, indices, items};
use crate::{Delivery, Handle, guarded, write};

/// Some columns of a matrix that stays in R's memory.
struct Lent {
    values: &'static [f64],
    rows: usize,
    columns: Vec<usize>,
}

impl Lent {
    /// # Safety
    /// `list` must outlive the result.
    unsafe fn new(list: &Robj) -> Self {
        let x = field(list, "x");
        let values: *const [f64] = x.as_real_slice().expect("a double matrix");
        // SAFETY: R does not move a vector, nor change one in place while a list refers to it.
        let values = unsafe { &*values };
        Self { values, rows: x.nrows(), columns: indices(&field(list, "columns")) }
    }

    fn table(&self) -> Table<'_> {
        Table { values: self.values, rows: self.rows, columns: &self.columns }
    }
}

/// Runs `work` on the fitted rows in their clusters and on the rows to score, and then `deliver`
/// on R's thread.
fn start<T: Send + 'static>(
    data: &Robj,
    work: impl FnOnce(&Clustered, Table, &Monitor) -> Option<T> + Send + 'static,
    deliver: fn(T) -> Robj,
) -> Result<Robj, JobError> {
    // SAFETY: the handle holds `data`, and the job's threads are joined before the handle goes.
    let [fitted, scored] =
        ["fitted", "scored"].map(|part| unsafe { Lent::new(&field(data, part)) });
    let (labels, clusters) = (indices(&field(data, "labels")), count(&field(data, "G")));
    let weights = field(data, "weights").as_real_vector();
    let job = Job::start(count(&field(data, "threads")), move |monitor| -> Delivery {
        let clustered = Clustered::new(fitted.table(), &labels, clusters, weights.as_deref());
        let result = work(&clustered, scored.table(), monitor);
        Box::new(move || deliver(result.expect("nobody waits for a cancelled job")))
    })?;
    let mut handle = Robj::from(Handle::new(Some(job)));
    handle.set_attrib("data", data).expect("a handle takes attributes");
    Ok(handle)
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
        let find = move |data: &Clustered, _: Table, monitor: &Monitor| {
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
            move |fitted, rows, monitor| modules::scores(fitted, rows, &members, monitor),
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
    guarded(|| start(&data, |data, _, monitor| markers(data, monitor), deliver))
}

extendr_module! {
    mod genes;
    fn start_modules;
    fn start_module_scores;
    fn start_module_tightness;
    fn start_markers;
}
