//! The clusters that batches share, within which a batch's effect can be told from its composition;
//! and the types that the batches still split once those effects are gone.
//! Uses `numeric`, `job`, `embedding` and `partition`.

mod composition;
mod mixture;
mod search;
mod splits;

pub use search::shared_clusters;
pub use splits::{Corrected, axes_without_splits};
