# Sourced by the other scripts. All that they make goes to `output/`, which git ignores.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
root=$PWD
output=$root/output
mkdir -p "$output/library"

export PATH=$PATH:$HOME/.cargo/bin
export R_LIBS=$output/library${R_LIBS:+:$R_LIBS}
export MFABICLUST_TARGET_DIR=${MFABICLUST_TARGET_DIR:-$root/src/rust/target}
if [ -z "${MFABICLUST_SHARED:-}" ] && [ -d ../shared/reference ]; then
  MFABICLUST_SHARED=$(cd ../shared && pwd)
  export MFABICLUST_SHARED
fi
case ${LC_ALL:-${LANG:-}} in
  *[Uu][Tt][Ff]*) ;;
  *) export LC_ALL=C.UTF-8 ;;
esac

install_package() {
  echo "Installing mfabiclust into output/library; a first build takes a few minutes."
  R CMD INSTALL --clean "$@" --library="$output/library" "$root" >"$output/install.log" 2>&1 ||
    { cat "$output/install.log"; return 1; }
}
