//! The family of models with every row held in its cluster.
