//! The ways in which a fit can fail.

#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum Failure {
    #[error("failed: a row cluster fell below 2 rows")]
    Emptied,
    #[error("collapsed: a row cluster with its own covariance has fewer than {0} rows")]
    TooSmall(f64),
    #[error("collapsed: a variable has no variance in a row cluster")]
    NoVariance,
    #[error("collapsed: a variable is determined by others in a row cluster")]
    Collinear,
    #[error("collapsed: with t tails, a row cluster has shrunk onto a few of its rows")]
    OnFewRows,
    #[error("failed: the arithmetic broke down")]
    Numerical,
    #[error("failed: cancelled")]
    Cancelled,
}

impl Failure {
    pub(crate) fn check_size(size: f64) -> Result<(), Self> {
        match size {
            _ if size.is_nan() => Err(Self::Numerical),
            _ if size < 2.0 => Err(Self::Emptied),
            _ => Ok(()),
        }
    }
}
