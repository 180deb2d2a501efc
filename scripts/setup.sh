# shellcheck shell=bash
# Sourced by the other scripts: finds the checkout, and installs what is missing.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck disable=SC2034 # for the scripts that source this
target_dir=$(mkdir -p "${CARGO_TARGET_DIR:-$root/target}" && cd "${CARGO_TARGET_DIR:-$root/target}" && pwd)
export CARGO_TARGET_DIR=$target_dir
leptosfmt=$target_dir/tools/bin/leptosfmt
leptosfmt_version=0.1.33

say() { echo "wardroom: $*" >&2; }

fail() {
  say "$@"
  exit 1
}

have() { command -v "$1" >/dev/null; }

# install_packages WHAT DEBIAN_PACKAGE...
install_packages() {
  local what=$1 sudo=()
  shift
  have apt-get || fail "install $what, then run this again"
  if [[ $EUID -ne 0 ]]; then sudo=(sudo); fi
  say "installing $what (${sudo[*]:+sudo }apt-get install $*)"
  "${sudo[@]}" apt-get update >&2
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends "$@" >&2
}

need_build_tools() {
  have cargo || fail "install Rust (https://rustup.rs), then run this again"
  { have cc && have make; } || install_packages "a C compiler and make" build-essential
  "$root/scripts/wasm-rustc" >/dev/null
}

need_leptosfmt() {
  if [[ $("$leptosfmt" --version 2>/dev/null) != "leptosfmt $leptosfmt_version" ]]; then
    say "installing leptosfmt into $target_dir/tools"
    env -u CARGO_TARGET_DIR cargo install --locked --debug --force --root "$target_dir/tools" "leptosfmt@$leptosfmt_version"
  fi
}

need_test_tools() {
  have npm || fail "install Node.js 20 or later, then run this again"
  cargo fmt --version &>/dev/null || rustup component add rustfmt
  cargo clippy --version &>/dev/null || rustup component add clippy
  have initdb || compgen -G '/usr/lib/postgresql/*/bin/initdb' >/dev/null || install_packages PostgreSQL postgresql
  [[ -n ${CHROMIUM:-} ]] || have chromium-headless-shell || have chromium || have chromium-browser ||
    have google-chrome || install_packages Chromium chromium-headless-shell fonts-inter
  [[ -n ${FIREFOX:-} ]] || have firefox-esr || have firefox || install_packages Firefox firefox-esr
  python3 -c 'import ensurepip' &>/dev/null || install_packages "Python with venv" python3 python3-venv

  local tests=$root/end2end
  if ! cmp -s "$tests/requirements.txt" "$tests/.venv/installed.txt"; then
    say "installing test peers and linters into end2end/.venv"
    python3 -m venv --clear "$tests/.venv"
    "$tests/.venv/bin/pip" install --quiet --requirement "$tests/requirements.txt"
    cp "$tests/requirements.txt" "$tests/.venv/installed.txt"
  fi
  need_node_modules end2end
}

# need_node_modules FOLDER
need_node_modules() {
  if ! cmp -s "$root/$1/package-lock.json" "$root/$1/node_modules/installed.json"; then
    say "installing npm packages into $1/node_modules"
    (cd "$root/$1" && npm ci --no-audit --no-fund >&2)
    cp "$root/$1/package-lock.json" "$root/$1/node_modules/installed.json"
  fi
}
