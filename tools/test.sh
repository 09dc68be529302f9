#!/usr/bin/env bash
# Runs the linters, the Rust tests, testthat, the package without its suggested packages, and
# R CMD check, after installing what they need.
# Each test counts once in the last line, and so does each of the other steps.
# With an argument, such as a layer's name, it runs only those tests: see run-testthat.R.
. "$(dirname "$0")/common.sh"
tools/setup.sh

if [ $# -gt 0 ]; then
  install_package --no-byte-compile --no-docs
  exec Rscript tools/run-testthat.R "$1"
fi

passed=0 failed=0

step() {
  echo "== $1"
  if "${@:2}"; then passed=$((passed + 1)); else failed=$((failed + 1)); echo "FAILED: $1"; fi
}

# Like `step`, for a command that prints lines with "N passed" and "N failed".
suite() {
  local status=0 good bad
  echo "== $1"
  "${@:2}" 2>&1 | tee "$output/suite.log" || status=$?
  read -r good bad < <(awk 'match($0, /[0-9]+ passed[,;] [0-9]+ failed/) {
    split(substr($0, RSTART, RLENGTH), word, " "); good += word[1]; bad += word[3]
  } END { print good + 0, bad + 0 }' "$output/suite.log")
  if [ "$status" -ne 0 ] && [ "$bad" -eq 0 ]; then bad=1; fi
  passed=$((passed + good)) failed=$((failed + bad))
}

in_rust() (
  cd src/rust && CARGO_TARGET_DIR=$MFABICLUST_TARGET_DIR cargo "$@"
)

# The tests have run by then, so the check leaves them out.
check_package() (
  cd "$output" && rm -f mfabiclust_*.tar.gz && R CMD build "$root" &&
    R CMD check --no-manual --no-tests mfabiclust_*.tar.gz &&
    ! grep -E '^Status:.*(ERROR|WARNING)' mfabiclust.Rcheck/00check.log
)

step "rustfmt" in_rust fmt --all --check
step "install" install_package
step "clippy" in_rust clippy --quiet --locked --workspace --all-targets -- -D warnings
suite "Rust tests" in_rust test --quiet --locked --package mfabiclust-core
suite "testthat" Rscript tools/run-testthat.R
# The last steps use one core each, so lintr runs beside the other two.
Rscript tools/lint.R >"$output/lint.log" 2>&1 &
linter=$!
suite "hard dependencies only" Rscript tools/bare/run.R
step "R CMD check" check_package
step "lintr" wait $linter
cat "$output/lint.log"

echo "$passed passed, $failed failed"
[ "$failed" -eq 0 ]
