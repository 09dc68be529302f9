#!/usr/bin/env bash
# Measures speed and memory against peers, prints the table and saves it for the Results vignette.
# Arguments such as `grid` or `wide` run only those parts of bench.R, and save nothing.
. "$(dirname "$0")/../common.sh"
tools/setup.sh ALL callr gclus withr
install_package
Rscript tools/bench/bench.R "$@"
