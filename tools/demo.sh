#!/usr/bin/env bash
# Installs the package, clusters two real data sets, and saves figures in output/demo.
. "$(dirname "$0")/common.sh"
tools/setup.sh Biobase gclus multtest
install_package
Rscript tools/demo.R output/demo
