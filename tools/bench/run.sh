#!/usr/bin/env bash
# Measures speed and memory against peers, prints the table and saves it for the Results vignette.
# Arguments such as `grid` or `wide` measure only those parts of bench.R, and keep the other rows.
# The table is saved after each part. `cells`, `million`, `modules` and `memory` take some minutes each.
# `level`, `density` and `validation-density` write tables of their own, and the last takes longest.
. "$(dirname "$0")/../common.sh"
tools/setup.sh ALL ConsensusClusterPlus HDF5Array Matrix SummarizedExperiment WGCNA bluster callr \
  gclus irlba withr
install_package
Rscript tools/bench/bench.R "$@"
