//! What a model is: its constraints, its sizes and its parameters.
//! Uses `numeric`.

pub mod constraints;
pub mod covariance;
pub mod parameters;
pub mod sizes;
