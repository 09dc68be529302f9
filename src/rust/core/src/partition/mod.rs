//! Clusters of the rows of an embedding, chosen by separation and not by a likelihood.
//! Uses `numeric`, `job`, `embedding` and `neighbours`.

mod borders;
mod communities;
mod discriminant;
mod evidence;
pub(crate) mod kmeans;
mod outliers;
mod plan;
mod pooled;
mod proposals;
mod refine;
mod resolutions;
pub(crate) mod silhouette;
mod skew;
mod stability;

pub use borders::{Border, Crossing, borders};
pub use discriminant::Discriminant;
pub use evidence::{Evidence, Test};
pub use outliers::outlying_rows;
pub use plan::{Plan, Samples};
pub use resolutions::{Resolution, resolve};
pub use skew::{Johnson, Skew, skew};
pub use stability::{CERTAIN, Resampled, resample};
