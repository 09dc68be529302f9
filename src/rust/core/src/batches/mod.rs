//! The clusters that batches share, within which a batch's effect can be told from its composition.
//! Uses `numeric`, `job`, `embedding` and `partition`.

mod composition;
mod mixture;
mod search;

pub use search::shared_clusters;
