//! Modules: sets of variables that move together within row clusters, with the rest left out.
//!
//! The search alternates between scoring the modules and letting each variable join the one that
//! it follows best. Its products are of variables with modules, never of all pairs of variables.

mod chance;
mod confirm;
mod matching;
mod merge;
mod module;
mod profiles;
mod scores;
mod seeds;
mod settle;
mod tightness;

pub use module::{Member, Module, Rules};
pub use scores::{scores, sparse_scores};
pub use tightness::{Tightness, tightness};

use super::clustered::{Clustered, each};
use crate::job::Monitor;
use profiles::Profiles;

/// The modules of all clusters together, largest first. The search starts from `groups`, which
/// may be empty. `None` if the job is cancelled.
pub fn pooled(
    data: &Clustered,
    groups: Vec<Module>,
    rules: Rules,
    monitor: &Monitor,
) -> Option<Vec<Module>> {
    let mut modules = search(data, groups, rules, monitor)?;
    if data.strata.len() > 1 {
        for k in 0..data.strata.len() {
            modules.extend(diluted(data, k, &modules, rules, monitor)?);
        }
        modules.sort_by(module::by_prominence);
    }
    Some(modules)
}

/// The modules that are specific to cluster `k` and that the other rows hid: most of their members
/// are in none of the `known` ones. Their correlations are those within that cluster.
fn diluted(
    data: &Clustered,
    k: usize,
    known: &[Module],
    rules: Rules,
    monitor: &Monitor,
) -> Option<Vec<Module>> {
    let (cluster, places) = (data.only(k), module::places(known, data.variables()));
    let unclaimed = |mut module: Module| {
        let size = module.len();
        module.retain(|member| places[member.variable].is_none());
        if 2 * module.len() <= size {
            return None;
        }
        confirm::confirm(&cluster, module, rules, cluster.freedom(), monitor)
    };
    let found = search(&cluster, Vec::new(), rules, monitor)?;
    let found = Vec::from_iter(found.into_iter().filter_map(unclaimed));
    let compared = tightness(data, &found, monitor)?;
    let specific = found.into_iter().zip(compared).filter(|(_, clusters)| clusters[k].specific);
    Some(specific.map(|(module, _)| module).collect())
}

fn search(
    data: &Clustered,
    groups: Vec<Module>,
    rules: Rules,
    monitor: &Monitor,
) -> Option<Vec<Module>> {
    if data.freedom() < chance::LEAST_FREEDOM {
        return Some(Vec::new());
    }
    let profiles = Profiles::of(data, monitor)?;
    let everything = Vec::from_iter(0..data.variables());
    let seeds = seeds::split(groups, seeds::around(&profiles, &everything, rules, monitor)?);
    let mut modules = settle::settle(&profiles, seeds, rules, monitor)?;

    // Small modules that the first probes missed are easier to hit among what is left.
    let left = module::left_out(&modules, data.variables());
    modules.extend(seeds::around(&profiles, &left, rules, monitor)?);
    let modules = settle::settle(&profiles, modules, rules, monitor)?;

    let confirm = |module| confirm::confirm(data, module, rules, profiles.freedom, monitor);
    let mut modules = Vec::from_iter(each(monitor, modules, confirm)?.into_iter().flatten());
    modules.sort_by(module::by_prominence);
    (!monitor.is_cancelled()).then_some(modules)
}

/// The modules of each cluster's own rows, from its own `groups`. Each comes with a number, which
/// modules of different clusters share if they have mostly the same variables.
pub fn separate(
    data: &Clustered,
    groups: Vec<Vec<Module>>,
    rules: Rules,
    monitor: &Monitor,
) -> Option<Vec<Vec<(usize, Module)>>> {
    let find = |(k, groups)| search(&data.only(k), groups, rules, monitor);
    let found = groups.into_iter().enumerate().map(find).collect::<Option<_>>()?;
    Some(matching::number(found, data.variables()))
}
