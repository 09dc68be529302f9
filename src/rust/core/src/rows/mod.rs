//! Clusters of the rows of a wide matrix, chosen by separation and not by a likelihood.
//! Uses `numeric`, `job` and `data`.
