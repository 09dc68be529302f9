#!/usr/bin/env bash
# Runs R CMD check --as-cran, tests included, on the newest R for which conda-forge has built the
# packages. Tests of packages that it lacks are skipped. Needs micromamba, and checkbashisms (in
# Debian's devscripts), without which the check warns.
#
# MFABICLUST_R_PREFIX names the folder of that R, which is made once; delete it to get a newer one.
# MFABICLUST_TARGET_DIR names a folder of compiled crates to reuse.
. "$(dirname "$0")/common.sh"
for program in micromamba checkbashisms; do
  command -v $program >/dev/null || { echo "Please install $program, and try again." >&2; exit 1; }
done

prefix=${MFABICLUST_R_PREFIX:-$output/current-r}
if [ ! -x "$prefix/bin/R" ]; then
  micromamba create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge \
    'r-base>=4.5' pandoc qpdf r-{cli,generics,mclust,rlang,batchtools,callr,data.table,gclus} \
    r-{ggplot2,haven,knitr,matrix,readr,rmarkdown,seuratobject,snow,survival,testthat,tibble,withr}
fi

work=$output/current-r-check
rm -rf "$work"
mkdir -p "$work/mfabiclust" "$work/repository/src/contrib"
git ls-files -z | tar -c --null -T - | tar -x -C "$work/mfabiclust"
cd "$work"

# An empty repository stands in for CRAN, so that the check needs no network.
touch repository/src/contrib/PACKAGES
echo "options(repos = c(CRAN = 'file://$work/repository'))" >Rprofile
export R_PROFILE_USER=$work/Rprofile _R_CHECK_XREFS_REPOSITORIES_=file://$work/repository
export _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false
# Packages that were built for another R must stay out of sight.
export R_LIBS='' R_LIBS_USER=$work/none _R_CHECK_FORCE_SUGGESTS_=false
# Without this, testthat skips the snapshots.
export NOT_CRAN=true

current_r() { micromamba run --prefix "$prefix" R "$@"; }
current_r --version | sed -n 1p
current_r CMD build mfabiclust
current_r CMD check --as-cran --no-manual mfabiclust_*.tar.gz
grep -h '^\[ FAIL' mfabiclust.Rcheck/tests/testthat.Rout | tail -n 1
if grep -E '^Status:.*(ERROR|WARNING)' mfabiclust.Rcheck/00check.log; then exit 1; fi
