//! What the data says about parameters: densities, posteriors and sufficient statistics.
//! Uses `numeric`, `data` and `model`.

pub mod density;
pub mod estep;
pub mod failure;
pub mod missing;
pub mod mstep;
pub mod normalise;
pub mod nu_step;
pub mod residuals;
pub mod scatter;
pub mod student;
