//! Model-based biclustering with Tu and Subedi's mixtures of factor analysers.
//!
//! In row cluster `k` a row is `y = μ + Λu + e`, with `u ~ N(0, T)` and `e ~ N(0, D)`. Each row of
//! `Λ` has one non-zero entry, which puts that variable in one of `q` *groups*; `D` is diagonal.
//! With t [`Tails`], a hidden weight for each row divides both variances.
//!
//! [`fit_grid`] fits a grid of [`Model`]s to [`Data`]. The other public functions start from
//! fitted [`Parameters`].

pub mod batches;
mod data;
pub mod embedding;
mod fitting;
pub mod inference;
mod job;
mod likelihood;
mod model;
pub mod neighbours;
mod numeric;
pub mod partition;
pub mod subtypes;

pub use data::{Data, Dimensions, Extremes, Moments, SparseRows, SparseTable, Table};
pub use fitting::fit::{Context, Control, Criterion, Fit, Score, Status};
pub use fitting::grid::{Method, fit_grid, fit_grid_as_started};
pub use fitting::result::{Attempt, ModelResult};
pub use fitting::search::column_membership;
pub use fitting::task::{RowStart, Task};
pub use inference::bootstrap::{Bootstrap, bootstrap};
pub use inference::predict::{Prediction, factor_scores, impute, predict};
pub use inference::ratio_test::{Hypothesis, Nested, observed_ratio, replicate_ratios};
pub use inference::simulate::simulate;
pub use job::{Inbox, Job, JobError, Monitor, on_threads};
pub use likelihood::failure::Failure;
pub use model::constraints::{FactorVariance, Loadings, Model, Tails};
pub use model::covariance::Covariance;
pub use model::parameters::{Cluster, Parameters};
pub use model::sizes::{SizeSearch, Sizes};
pub use numeric::random::stream;

pub type Matrix = faer::Mat<f64>;
pub type MatrixRef<'a> = faer::MatRef<'a, f64>;
pub type MatrixMut<'a> = faer::MatMut<'a, f64>;
