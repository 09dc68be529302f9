#!/usr/bin/env bash
# Installs the package, biclusters two real data sets, and saves plots in output/demo.
. "$(dirname "$0")/common.sh"
tools/setup.sh gclus multtest
install_package
Rscript tools/demo.R output/demo
