#!/usr/bin/env bash
# Makes the release tarball in output/release. It holds the Rust crates, so it builds offline.
. "$(dirname "$0")/common.sh"
tools/setup.sh knitr rmarkdown gclus jsonlite

stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
mkdir "$stage/mfabiclust"
git ls-files -z | tar -c --null -T - | tar -x -C "$stage/mfabiclust"

cargo vendor --quiet --locked --manifest-path src/rust/Cargo.toml "$stage/vendor" >/dev/null
Rscript tools/crates.R "$stage/vendor" inst/COPYRIGHTS
cp inst/COPYRIGHTS "$stage/mfabiclust/inst"
tar -c -C "$stage" vendor | xz -9 >"$stage/mfabiclust/src/rust/vendor.tar.xz"

mkdir -p "$output/release"
cd "$output/release"
R CMD build "$stage/mfabiclust"
du -h mfabiclust_*.tar.gz
