# Sourced by check-platforms.sh. Unpacks the compilers, the emulators and an R for 64-bit ARM into
# output/platforms, once, and defines the functions that use them. Nothing outside it is changed.
platforms=$output/platforms
rust=$platforms/rust
host=$platforms/amd64
guest=$platforms/arm64
shims=$platforms/bin

# The newest for which conda-forge has every target's standard library.
rust_version=1.94

command -v micromamba >/dev/null || { echo "Please install micromamba, and try again." >&2; exit 1; }

# Unpacks Debian's packages for an architecture, with what they need that `status` does not list.
unpack_debian() {
  local architecture=$1 status=$2 state=$platforms/apt-$1
  mkdir -p "$state/lists/partial" "$state/archives/partial"
  local options=(
    -qq -o "APT::Architecture=$architecture" -o "APT::Architectures::=$architecture"
    -o "Dir::State::lists=$state/lists" -o "Dir::State::status=$status" -o "Dir::Cache=$state"
    -o Debug::NoLocking=1 -o "APT::Sandbox::User=$(id -un)"
  )
  apt-get "${options[@]}" update
  apt-get "${options[@]}" install --yes --download-only --no-install-recommends "${@:3}"
  for package in "$state"/archives/*.deb; do dpkg-deb --extract "$package" "$platforms/$architecture"; done
  rm -r "$state"
  # A link to an absolute path would lead out of the folder.
  find "$platforms/$architecture" -type l -lname '/*' | while read -r link; do
    ln -sfn "$platforms/$architecture$(readlink "$link")" "$link"
  done
}

shim() {
  printf '#!/bin/sh\n%s "$@"\n' "$2" >"$1"
  chmod +x "$1"
}

set_up_compilers() {
  micromamba create --yes --quiet --prefix "$rust" --root-prefix "$platforms/mamba" \
    --override-channels --channel conda-forge \
    {rust,rust-src,rust-std-aarch64-{unknown-linux-gnu,apple-darwin}}=$rust_version
  # This machine's own libraries serve, but its own cross tools, if it has any, do not.
  awk -v RS= -v ORS='\n\n' '!/^Package: [^\n]*(aarch64|arm64|mingw|wine|qemu-user)/' \
    /var/lib/dpkg/status >"$platforms/status"
  unpack_debian amd64 "$platforms/status" gcc-aarch64-linux-gnu libc6-dev-arm64-cross \
    qemu-user-static gcc-mingw-w64-x86-64-win32 wine64
  mkdir -p "$shims"
  local libraries="LD_LIBRARY_PATH=$host/usr/lib/x86_64-linux-gnu"
  shim "$shims/arm-gcc" "$libraries exec $host/usr/bin/aarch64-linux-gnu-gcc --sysroot=$host"
  shim "$shims/arm-run" "exec $host/usr/bin/qemu-aarch64-static -L $host/usr/aarch64-linux-gnu"
  shim "$shims/x86_64-w64-mingw32-gcc" "exec $host/usr/bin/x86_64-w64-mingw32-gcc-win32"
  shim "$shims/windows-run" "$libraries WINEPREFIX=$platforms/wine WINEDEBUG=-all \
    WINEDLLOVERRIDES=winemenubuilder.exe=d WINEPATH=$shims exec $host/usr/lib/wine/wine64"
  shim "$shims/x86_64-w64-mingw32-dlltool" "exec $host/usr/bin/x86_64-w64-mingw32-dlltool"
  ln -s "$rust/bin/cargo" "$rust/bin/rustc" "$rust/bin/rustdoc" "$shims"
}

# Rust's standard library needs two things here that are not built with it: its start-up objects,
# and a library that Wine 8 lacks.
set_up_windows() {
  local target=x86_64-pc-windows-gnu
  mkdir -p "$rust/lib/rustlib/$target/lib"
  for object in rsbegin rsend; do
    RUSTC_BOOTSTRAP=1 "$rust/bin/rustc" --target $target --emit obj \
      -o "$rust/lib/rustlib/$target/lib/$object.o" \
      "$rust/lib/rustlib/src/rust/library/rtstartup/$object.rs"
  done
  "$shims/x86_64-w64-mingw32-gcc" -shared -o "$shims/bcryptprimitives.dll" tools/platforms/prng.c
  # Debian's own installation would put these two in place.
  ln -sf wineserver64 "$host/usr/lib/wine/wineserver"
  cp "$host/usr/x86_64-w64-mingw32/lib/zlib1.dll" "$host/usr/lib/x86_64-linux-gnu/wine/x86_64-windows"
}

# R's own scripts run on this machine, and only its program is emulated.
set_up_arm_r() {
  unpack_debian arm64 /dev/null r-base-core r-cran-cli r-cran-generics r-cran-mclust r-cran-rlang
  local home=$guest/usr/lib/R libraries=$guest/usr/lib/aarch64-linux-gnu
  sed -i -E "s,^(R_(HOME|SHARE|INCLUDE|DOC)_DIR=),\1$guest," "$home/bin/R"
  : >"$guest/etc/R/Renviron.site"
  ln -sf "$home/etc/Renviron.ucf" "$guest/etc/R/Renviron"
  mv "$home/bin/exec/R" "$home/bin/exec/R.arm64"
  shim "$home/bin/exec/R" "exec $host/usr/bin/qemu-aarch64-static -L $guest \
    -E LD_LIBRARY_PATH=$home/lib:$libraries:$libraries/blas:$libraries/lapack $home/bin/exec/R.arm64"
  shim "$home/bin/Rscript" "RHOME=$home exec $host/usr/bin/qemu-aarch64-static -L $guest $guest/usr/bin/Rscript"
  printf '%s\n' "CC = $shims/arm-gcc" "LDFLAGS = -L$home/lib" >"$platforms/Makevars"
}

with_cross_tools() {
  PATH=$shims:$PATH CARGO_HOME=$platforms/cargo CARGO_TARGET_DIR=$platforms/target \
    MFABICLUST_TARGET_DIR=$platforms/target \
    CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=$shims/arm-gcc \
    CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER=$shims/arm-run \
    CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER=$shims/windows-run "$@"
}

arm_r() {
  R_LIBS=$platforms/arm-library R_LIBS_SITE=$guest/usr/lib/R/site-library \
    R_MAKEVARS_USER=$platforms/Makevars with_cross_tools "$guest/usr/lib/R/bin/R" "$@"
}

if [ ! -e "$platforms/ready" ]; then
  echo "Unpacking the toolchains into output/platforms."
  rm -rf "$platforms"
  set_up_compilers
  set_up_windows
  set_up_arm_r
  touch "$platforms/ready"
fi
