# Helpers for the set-up scripts. Sourced from the repository's root.
# shellcheck shell=bash

case $(uname -s) in
MINGW* | MSYS* | CYGWIN*)
    cat >&2 <<'END'
error: on Windows these scripts run in WSL, not in Git Bash, MSYS2 or Cygwin.
  1. In PowerShell, as an administrator: wsl --install -d Debian
  2. Restart, open Debian, and run: sudo apt-get update && sudo apt-get install git
  3. Clone the project in your Linux home folder, and run this again there.
See "Windows" in docs/develop/development.md.
END
    exit 1
    ;;
esac

# Some commands run in other folders.
absolute() { if [[ $1 == /* ]]; then echo "$1"; else echo "$PWD/$1"; fi; }

# Tools live outside the checkout, so every clone shares one copy.
TOOLS=$(absolute "${LATIDO_TOOLS:-${XDG_CACHE_HOME:-$HOME/.cache}/latido}")
mkdir -p "$TOOLS/bin"
export PATH="$TOOLS/bin:$PATH:$HOME/.cargo/bin"
TARGET=$(absolute "${CARGO_TARGET_DIR:-target}")
[ -z "${CARGO_TARGET_DIR:-}" ] || CARGO_TARGET_DIR=$TARGET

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
