name: R CMD check

on:
  push:
    branches: [main]
  pull_request:

jobs:
  check:
    name: ${{ matrix.os }}, R ${{ matrix.r }}, Rust ${{ matrix.rust }}
    runs-on: ${{ matrix.os }}
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-latest, r: release, rust: stable }
          - { os: ubuntu-latest, r: "4.2", rust: "1.85" }
          - { os: macos-latest, r: release, rust: stable }
          - { os: windows-latest, r: release, rust: stable, target: x86_64-pc-windows-gnu }
          - { os: windows-latest, r: "4.2", rust: "1.85", target: x86_64-pc-windows-gnu }
    steps:
      - uses: actions/checkout@v4
      - uses: dtolnay/rust-toolchain@master
        with:
          toolchain: ${{ matrix.rust }}
          targets: ${{ matrix.target }}
      - uses: r-lib/actions/setup-pandoc@v2
      - uses: r-lib/actions/setup-r@v2
        with:
          r-version: ${{ matrix.r }}
          use-public-rspm: true
      - uses: r-lib/actions/setup-r-dependencies@v2
        with:
          # SeuratObject 5 needs Matrix 1.6.4, and CRAN's Matrix needs R 4.4. Its tests skip.
          extra-packages: any::rcmdcheck, SeuratObject=?ignore-before-r=4.4.0
          needs: check
      - uses: r-lib/actions/check-r-package@v2
        env:
          _R_CHECK_FORCE_SUGGESTS_: false

  release:
    name: The vendored tarball, offline
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: dtolnay/rust-toolchain@stable
      - uses: r-lib/actions/setup-pandoc@v2
      - uses: r-lib/actions/setup-r@v2
        with:
          use-public-rspm: true
      - uses: r-lib/actions/setup-r-dependencies@v2
        with:
          extra-packages: any::jsonlite
          needs: check
      - run: tools/vendor.sh
      - name: Check it under a mirror that does not exist, and another default target
        env:
          CARGO_BUILD_TARGET: wasm32-unknown-unknown
          _R_CHECK_CRAN_INCOMING_REMOTE_: false
        working-directory: output/release
        run: |
          mkdir .cargo
          cat >.cargo/config.toml <<'END'
          source.crates-io.replace-with = "mirror"
          source.mirror.local-registry = "absent"
          END
          R CMD check --as-cran --no-manual mfabiclust_*.tar.gz
          if grep -E '^Status:.*(ERROR|WARNING)' mfabiclust.Rcheck/00check.log; then exit 1; fi
