//! What follows from a fit.
//! Uses any layer but `subtypes`.

pub mod bootstrap;
pub mod clustered;
pub mod markers;
pub mod modules;
pub mod predict;
pub mod ratio_test;
pub mod simulate;
pub mod sparse_markers;
pub mod typical;
