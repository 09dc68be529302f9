//! Which rows lie near each other in an embedding.
//! Uses `numeric`, `job` and `embedding`.

pub(crate) mod graph;
mod landmarks;
pub(crate) mod nearest;

pub use landmarks::landmarks;
