//! Finding parameters: what fits share, the two fitters, and the grid that runs them.
//! Uses `likelihood`, `job` and the layers below them.

pub mod aecm;
pub mod collapse;
pub mod fit;
pub mod grid;
pub mod result;
pub mod search;
pub mod task;
