//! Which rows lie near each other in an embedding.
//! Uses `numeric`, `job` and `embedding`.

mod donors;
pub(crate) mod graph;
mod landmarks;
pub(crate) mod nearest;

pub use donors::{Assay, donors, stand_ins};
pub use landmarks::landmarks;
