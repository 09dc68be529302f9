//! Which rows lie near each other in an embedding.
//! Uses `numeric`, `job` and `embedding`.

pub(crate) mod graph;
pub(crate) mod nearest;
