//! Recognises one module in the findings of several clusters.

use super::module::{Module, by_prominence, flip, places};

/// Numbers the modules of each cluster, from the largest down. One takes the number of a larger
/// module of another cluster if that has more than half of its members.
pub fn number(found: Vec<Vec<Module>>, p: usize) -> Vec<Vec<(usize, Module)>> {
    let mut numbered: Vec<Vec<(usize, Module)>> = vec![Vec::new(); found.len()];
    let mut queue = Vec::new();
    for (k, modules) in found.into_iter().enumerate() {
        queue.extend(modules.into_iter().map(|module| (k, module)));
    }
    queue.sort_by(|(_, a), (_, b)| by_prominence(a, b));

    let mut known: Vec<Vec<Option<(usize, f64)>>> = Vec::new();
    for (k, mut module) in queue {
        let agreement = |number: usize| -> f64 {
            let shared = module.iter().filter_map(|member| {
                known[number][member.variable].map(|(_, sign)| sign * member.sign())
            });
            shared.sum()
        };
        let twin = (0..known.len())
            .filter(|number| numbered[k].iter().all(|(taken, _)| taken != number))
            .map(|number| (number, agreement(number)))
            .find(|(_, agreement)| 2.0 * agreement.abs() > module.len() as f64);
        let (number, agreement) = twin.unwrap_or((known.len(), 1.0));
        if twin.is_none() {
            known.push(places(std::slice::from_ref(&module), p));
        }
        if agreement < 0.0 {
            flip(&mut module);
        }
        numbered[k].push((number, module));
    }
    numbered
}
