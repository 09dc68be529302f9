#!/usr/bin/env bash
# Reruns the paper's study, prints its tables and saves them for the Results vignette.
# Arguments pick parts: `simulations`, `real`, or `vignette` to knit the gene expression vignette and
# draw the README's figure.
. "$(dirname "$0")/../common.sh"
tools/setup.sh ALL Biobase gclus knitr rmarkdown withr
install_package
[ $# -gt 0 ] || set -- simulations real vignette
for part in "$@"; do
  Rscript "tools/study/$part.R"
done
