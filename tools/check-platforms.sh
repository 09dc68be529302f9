#!/usr/bin/env bash
# Checks the engine, optimised as users get it, for ARM, Windows and Apple silicon. It needs Debian
# on x86-64, R, and micromamba; all else goes to output/platforms. Arguments pick steps.
. "$(dirname "$0")/common.sh"
tools/setup.sh cli
. tools/platforms/toolchains.sh

arm=aarch64-unknown-linux-gnu
windows=x86_64-pc-windows-gnu
apple=aarch64-apple-darwin

# The features are those that an installation turns on.
engine() (
  cd src/rust && with_cross_tools cargo "$1" --quiet --release --locked --features avx512 "${@:2}"
)

# The tests' output in full goes to a log.
summarise() {
  tee "$platforms/$1.log" | grep -E '^test result|FAILED'
}

# Emulated arithmetic is a hundred times slower, so the property tests get a tenth of their cases.
arm-tests() {
  export PROPTEST_CASES=25
  engine test --package mfabiclust-core --target $arm -- --show-output | summarise arm
  grep -E '^The kernels ran on .*Neon' "$platforms/arm.log"
}

arm-r() {
  install_package
  Rscript tools/platforms/fits.R save "$platforms/fits.rds"
  mkdir -p "$platforms/arm-library"
  arm_r CMD INSTALL --preclean --clean --no-docs --no-byte-compile \
    --library="$platforms/arm-library" "$root" >"$platforms/arm-install.log" 2>&1 ||
    { cat "$platforms/arm-install.log"; return 1; }
  arm_r --no-echo --file=tools/platforms/fits.R --args compare "$platforms/fits.rds"
}

# conda-forge has no standard library for this target, so it is built from its source.
windows() {
  export RUSTC_BOOTSTRAP=1
  engine test -Zbuild-std --package mfabiclust-core --target $windows | summarise windows
  engine build -Zbuild-std --lib --target $windows
  has_entry_point $windows
}

apple() {
  engine build --lib --target $apple
  has_entry_point $apple
}

has_entry_point() {
  grep -qa R_init_mfabiclust_extendr "$platforms/target/$1/release/libmfabiclust.a"
  echo "Built the static library for $1."
}

[ $# -gt 0 ] || set -- arm-tests arm-r windows apple
for step in "$@"; do
  echo "== $step"
  ("$step")
done
echo "All passed: $*"
