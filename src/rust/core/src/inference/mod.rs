//! What follows from a fit.
//! Uses any other layer.

pub mod bootstrap;
pub mod predict;
pub mod simulate;
