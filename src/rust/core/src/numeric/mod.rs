//! Arithmetic that knows no statistics.
//! Uses no other layer.

pub mod gram;
pub mod kernels;
pub mod labels;
pub mod linalg;
pub mod random;
pub mod strips;
pub mod truncated;
