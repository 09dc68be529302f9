//! Coordinates for the rows of a matrix of many variables: its leading principal components.
//! Uses `numeric`, `job` and `data`.

mod components;
pub(crate) mod points;
mod projection;
mod rare;
pub(crate) mod shrinkage;
mod view;

pub use components::Components;
pub use points::{Point, points_of};
pub use projection::Projection;
pub use view::{Metric, View};
