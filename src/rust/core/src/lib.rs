//! Model-based biclustering with Tu and Subedi's mixtures of factor analysers.
//!
//! In row cluster `k` a row is `y = μ + Λu + e`, with `u ~ N(0, T)` and `e ~ N(0, D)`. Each row of
//! `Λ` has one non-zero entry, which puts that variable in one of `q` *groups*; `D` is diagonal.
//!
//! [`fit_grid`] fits a grid of [`Model`]s to [`Data`]. The other public functions start from
//! fitted [`Parameters`].

mod aecm;
mod bootstrap;
mod cell;
mod collapse;
mod covariance;
mod data;
mod density;
mod estep;
mod failure;
mod fit;
mod grid;
mod job;
mod kernels;
mod labels;
mod linalg;
mod missing;
mod model;
mod mstep;
mod normalise;
mod parameters;
mod predict;
mod random;
mod scatter;
mod search;
mod simulate;
mod sizes;
mod strips;
mod task;

pub use bootstrap::{Bootstrap, bootstrap};
pub use cell::{Attempt, Cell};
pub use covariance::Covariance;
pub use data::{Data, Table};
pub use failure::Failure;
pub use fit::{Context, Control, Criterion, Fit, Score, Status};
pub use grid::{Method, fit_grid};
pub use job::{Job, JobError, Monitor, on_threads};
pub use model::{FactorVariance, Loadings, Model};
pub use parameters::{Cluster, Parameters};
pub use predict::{factor_scores, impute, posterior};
pub use search::column_membership;
pub use simulate::simulate;
pub use sizes::{SizeSearch, Sizes};
pub use task::{RowStart, Task};

pub type Matrix = faer::Mat<f64>;
