#!/usr/bin/env bash
# Reruns the paper's study, prints its tables and saves them for the Results vignette.
# Arguments pick parts: `simulations`, `real`, or `vignette` to knit the vignettes on real data and
# draw the README's figure.
. "$(dirname "$0")/../common.sh"
tools/setup.sh ALL Biobase SingleCellExperiment gclus knitr rmarkdown survival uwot withr
install_package
[ $# -gt 0 ] || set -- simulations real vignette
for part in "$@"; do
  Rscript "tools/study/$part.R"
done
