#!/usr/bin/env bash
# Runs mfabiclustAuto() and its peers over the corpus, prints the tables and saves them for the
# Results vignette. It takes about a quarter of an hour, and needs MFABICLUST_SHARED and Python.
. "$(dirname "$0")/../common.sh"
tools/setup.sh ConsensusClusterPlus WGCNA bluster withr
install_package
Rscript tools/bench/corpus.R
