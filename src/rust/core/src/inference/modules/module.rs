//! What a module is, and what it takes to be one.

use std::cmp::Ordering;

#[derive(Clone, Copy)]
pub struct Member {
    pub variable: usize,
    /// With the sum of the other members; negative if the variable runs against them.
    pub correlation: f64,
}

impl Member {
    pub(super) fn sign(&self) -> f64 {
        self.correlation.signum()
    }
}

/// In a finished module the members go from the hub down.
pub type Module = Vec<Member>;

#[derive(Clone, Copy)]
pub struct Rules {
    /// Modules whose scores correlate above this are one.
    pub merge: f64,
    /// At least 2.
    pub min_size: usize,
    /// The least that a member correlates with its module, however many rows there are.
    pub min_correlation: f64,
    /// Whether variables of opposite sign are kept apart.
    pub signed: bool,
}

impl Rules {
    /// How much a correlation speaks for putting two things together.
    pub(super) fn affinity(&self, correlation: f64) -> f64 {
        if self.signed { correlation } else { correlation.abs() }
    }
}

pub fn flip(module: &mut Module) {
    module.iter_mut().for_each(|member| member.correlation = -member.correlation);
}

/// The larger module first, or else the one with the better hub.
pub fn by_prominence(a: &Module, b: &Module) -> Ordering {
    b.len().cmp(&a.len()).then(b[0].correlation.abs().total_cmp(&a[0].correlation.abs()))
}

/// For each of `p` variables, its module and its sign there.
pub fn places(modules: &[Module], p: usize) -> Vec<Option<(usize, f64)>> {
    let mut places = vec![None; p];
    for (m, module) in modules.iter().enumerate() {
        module.iter().for_each(|member| places[member.variable] = Some((m, member.sign())));
    }
    places
}

pub fn left_out(modules: &[Module], p: usize) -> Vec<usize> {
    let places = places(modules, p);
    (0..p).filter(|&j| places[j].is_none()).collect()
}
