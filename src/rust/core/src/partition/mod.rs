//! Clusters of the rows of an embedding, chosen by separation and not by a likelihood.
//! Uses `numeric`, `job`, `embedding` and `neighbours`.

mod communities;
mod discriminant;
mod evidence;
pub(crate) mod kmeans;
mod plan;
mod proposals;
mod resolutions;
pub(crate) mod silhouette;
mod stability;

pub use discriminant::Discriminant;
pub use evidence::evidence;
pub use plan::{Plan, Samples};
pub use resolutions::{Resolution, resolve};
pub use stability::{CERTAIN, stays};
