#!/usr/bin/env bash
# Measures speed and memory against peers, prints the table and saves it for the Results vignette.
# Arguments such as `grid` or `wide` measure only those parts of bench.R, and keep the other rows.
# `memory` alone takes about 20 minutes.
. "$(dirname "$0")/../common.sh"
tools/setup.sh ALL callr gclus withr
install_package
Rscript tools/bench/bench.R "$@"
