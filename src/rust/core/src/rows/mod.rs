//! Clusters of the rows of a wide matrix, chosen by separation and not by a likelihood.
//! Uses `numeric`, `job` and `data`.

mod chance;
mod communities;
mod discriminant;
mod graph;
mod kmeans;
mod neighbours;
mod path;
mod points;
mod projection;
mod resolutions;
mod stability;
mod typical;
mod view;

pub use chance::{Screening, screen};
pub use discriminant::Discriminant;
pub use path::Plan;
pub use projection::Projection;
pub use resolutions::{Resolution, Resolutions, resolve};
pub use stability::{CERTAIN, stays};
pub use typical::Habit;
pub use view::{Shape, View};
