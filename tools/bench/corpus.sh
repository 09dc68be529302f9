#!/usr/bin/env bash
# Runs mfabiclustAuto() and its peers over the public data, prints the tables and saves them for the
# Results vignette. Arguments pick parts; all take about half an hour. It needs MFABICLUST_SHARED.
. "$(dirname "$0")/../common.sh"
tools/setup.sh ALL ConsensusClusterPlus MultiAssayExperiment WGCNA bluster survival withr
install_package
[ $# -gt 0 ] || set -- corpus corpus-peers modules subtypes findings batches assays cohorts traits
for part in "$@"; do
  Rscript "tools/bench/$part.R"
done
