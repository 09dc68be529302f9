#!/usr/bin/env bash
# Installs R and the R packages that are named, as far as they are missing: from Debian's packages
# where there is apt, and otherwise from CRAN and Bioconductor. With no names it installs all that
# development needs.
set -euo pipefail
cd "$(dirname "$0")/.."

programs=(R)
if [ $# -eq 0 ]; then
  programs+=(pandoc qpdf tidy xz)
  suggested=$(awk '/^[^ ]/ { on = /^Suggests/; next } on { print $1 }' DESCRIPTION | tr -d ,)
  # shellcheck disable=SC2086
  set -- $suggested lintr roxygen2 pkgdown remotes multtest
fi
wanted=(cli generics mclust rlang "$@")

missing_packages() {
  if command -v Rscript >/dev/null; then
    Rscript -e 'writeLines(Filter(\(p) !nzchar(system.file(package = p)), commandArgs(TRUE)))' \
      "${wanted[@]}"
  else
    printf '%s\n' "${wanted[@]}"
  fi
}

as_root() {
  if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

install_from_debian() {
  local debs=() name known
  for name in "${programs[@]}"; do
    command -v "$name" >/dev/null || case $name in
      R) debs+=(r-base-dev r-recommended fonts-dejavu-core) ;;
      xz) debs+=(xz-utils) ;;
      *) debs+=("$name") ;;
    esac
  done
  local missing
  missing=$(missing_packages | tr '[:upper:]' '[:lower:]')
  [ ${#debs[@]} -gt 0 ] || [ -n "$missing" ] || return 0
  as_root apt-get update -qq
  known=$(apt-cache pkgnames r-)
  for name in $missing; do
    debs+=($(grep -Fx -e "r-cran-$name" -e "r-bioc-$name" <<<"$known" || true))
  done
  echo "Installing from Debian: ${debs[*]}"
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${debs[@]}" >/dev/null
}

if command -v apt-get >/dev/null; then install_from_debian; fi
for name in "${programs[@]}"; do
  command -v "$name" >/dev/null || { echo "Please install $name, and try again." >&2; exit 1; }
done

missing=$(missing_packages)
if [ -n "$missing" ]; then
  # shellcheck disable=SC2086
  Rscript tools/install-packages.R $missing
fi
