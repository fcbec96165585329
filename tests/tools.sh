# shellcheck shell=bash
# Sourced by the test and benchmark scripts: moves to the project's root, and installs what is missing, saying so first.
set -euo pipefail
ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
cd "$ROOT"
VENV=${FRAMEOP_VENV:-$ROOT/target/venv}
PYTHON=$VENV/bin/python

# limited PROGRAM [ARGUMENT...]: ends a program that hangs, so that its test fails. The slowest takes a small part of the
# limit, even on a busy machine. In the foreground, the program still gets Ctrl-C.
limited() {
  local limit=(timeout --foreground --verbose --kill-after=10 "${FRAMEOP_TEST_SECONDS:-3600}")
  command -v timeout >/dev/null || limit=(env)
  "${limit[@]}" "$@"
}

# need_debian PACKAGE...
need_debian() {
  local package missing=() sudo=()
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not a Debian system; assuming that the equivalents of these are installed: $*"
    return
  fi
  for package in "$@"; do
    dpkg-query -W -f='${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  echo "Installing Debian packages with apt: ${missing[*]}"
  [ "$(id -u)" = 0 ] || sudo=(sudo)
  "${sudo[@]}" apt-get -o DPkg::Lock::Timeout=600 update -qq
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get -o DPkg::Lock::Timeout=600 install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# Gmsh's Python package loads the libraries of its window, even where it opens none.
need_gmsh() {
  need_debian libglu1-mesa libgl1 libxrender1 libxcursor1 libxft2 libxinerama1 libgomp1
  need_python gmsh
}

# need_python REQUIREMENT...
need_python() {
  if [ ! -x "$PYTHON" ]; then
    python3 -c 'import ensurepip' 2>/dev/null || need_debian python3-venv
    echo "Creating a Python environment in $VENV"
    python3 -m venv "$VENV"
  fi
  local requirement missing=()
  for requirement in "$@"; do
    grep -qxF -- "$requirement" "$VENV/installed" 2>/dev/null || missing+=("$requirement")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  echo "Installing Python packages into $VENV: ${missing[*]}"
  "$PYTHON" -m pip install --quiet "${missing[@]}"
  printf '%s\n' "${missing[@]}" >>"$VENV/installed"
}
