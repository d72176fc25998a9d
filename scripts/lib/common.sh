# Helpers for the set-up scripts. Sourced from the repository's root.
# shellcheck shell=bash

# Tools live outside the checkout, so every clone shares one copy.
TOOLS=${LATIDO_TOOLS:-${XDG_CACHE_HOME:-$HOME/.cache}/latido}
mkdir -p "$TOOLS/bin"
export PATH="$TOOLS/bin:$PATH:$HOME/.cargo/bin"

say() { printf '\033[1m==> %s\033[0m\n' "$*" >&2; }
have() { command -v "$1" >/dev/null 2>&1; }

die() {
    printf 'error: %s\n' "$*" >&2
    exit 1
}

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# Installs those of the named Debian packages that are missing.
apt_install() {
    have apt-get || die "install these with your package manager, then run this again: $*"
    local package missing=()
    for package in "$@"; do
        dpkg-query -W -f='${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    say "Installing Debian packages: ${missing[*]}"
    as_root apt-get update -qq
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}
