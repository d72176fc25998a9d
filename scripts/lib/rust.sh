# Finds or installs a Rust toolchain, cross targets, Trunk and wasm-bindgen.
# shellcheck shell=bash

# A later Rust builds the project too, but its clippy may find more to say.
RUST_VERSION=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
TRUNK_VERSION=0.21.14
WASM_SPLIT_VERSION=0.2.4
# Links to Debian's Rust. The folder exists only where rustup could not download a target.
DEBIAN_RUST=$TOOLS/debian-rust
[ ! -x "$DEBIAN_RUST/rustc" ] || export PATH="$DEBIAN_RUST:$PATH"

has_target() {
    have rustc && compgen -G "$(rustc --print sysroot)/lib/rustlib/$1/lib/libcore-*.rlib" >/dev/null
}

downloadable() { curl --silent --fail --location --head --max-time 5 --output /dev/null "$1"; }

add_target_with_rustup() {
    [ ! -x "$DEBIAN_RUST/rustc" ] || return 1
    downloadable "${RUSTUP_DIST_SERVER:-https://static.rust-lang.org}/dist/channel-rust-stable.toml.sha256" || return 1
    if ! have rustup; then
        say "Installing Rust $RUST_VERSION with rustup"
        curl --proto '=https' --silent --fail https://sh.rustup.rs |
            sh -s -- -y --no-modify-path --default-toolchain "$RUST_VERSION" || return 1
    fi
    say "Installing the $1 target with rustup"
    rustup target add "$1"
}

use_debian_rust() {
    apt_install rustc-web cargo-web rust-web-src rust-web-llvm
    # Without the matching lld, rust-lld is a dangling link.
    apt_install "lld-$(/usr/bin/rustc -vV | sed -n 's/^LLVM version: \([0-9]*\).*/\1/p')"
    link_debian_rust rustc rustdoc cargo
    export PATH="$DEBIAN_RUST:$PATH"
}

link_debian_rust() {
    local tool
    mkdir -p "$DEBIAN_RUST"
    for tool in "$@"; do ln -sf "/usr/bin/$tool" "$DEBIAN_RUST/$tool"; done
    hash -r
}

# Debian ships the library's source but no cross builds of it. Once built into the sysroot,
# they serve plain stable `cargo build --target`.
build_standard_library() {
    local target=$1 scratch library flags=("-Zbuild-std=std,panic_abort,test")
    [[ $target == wasm32-* ]] || flags=("-Zbuild-std=core,alloc" -Zbuild-std-features=compiler-builtins-mem)
    say "Building the standard library for $target"
    scratch=$(mktemp -d)
    mkdir "$scratch/src"
    echo '#![no_std]' >"$scratch/src/lib.rs"
    printf '[package]\nname = "empty"\nedition = "2024"\n' >"$scratch/Cargo.toml"
    (cd "$scratch" && RUSTC_BOOTSTRAP=1 RUSTFLAGS="-Cembed-bitcode=yes -Zforce-unstable-if-unmarked" \
        cargo build --quiet --release --target "$target" --target-dir target "${flags[@]}")
    rm "$scratch/target/$target/release/deps/"libempty-*
    library=$(rustc --print sysroot)/lib/rustlib/$target/lib
    as_root mkdir -p "$library"
    as_root cp "$scratch/target/$target/release/deps/"*.{rlib,rmeta} "$library"
    rm -r "$scratch"
}

ensure_target() {
    have curl || apt_install curl ca-certificates
    have cc || apt_install build-essential
    has_target "$1" || add_target_with_rustup "$1" || {
        use_debian_rust
        has_target "$1" || build_standard_library "$1"
    }
}

ensure_clippy_and_rustfmt() {
    if [ -x "$DEBIAN_RUST/rustc" ]; then
        apt_install rust-web-clippy rustfmt-web
        link_debian_rust cargo-clippy clippy-driver cargo-fmt rustfmt
    elif ! cargo clippy --version >/dev/null 2>&1 || ! cargo fmt --version >/dev/null 2>&1; then
        say "Installing clippy and rustfmt with rustup"
        rustup component add clippy rustfmt
    fi
}

has_version() { have "$1" && [ "$("$1" --version | awk '{print $2}')" = "$2" ]; }

# Unpacks the named programs from a release archive, if it can be had.
fetch_prebuilt() {
    local url=$1 scratch program
    shift
    downloadable "$url" || return 1
    say "Downloading $*"
    scratch=$(mktemp -d)
    curl --silent --fail --location "$url" | tar -xz -C "$scratch" || return 1
    for program in "$@"; do find "$scratch" -type f -name "$program" -exec mv {} "$TOOLS/bin/" \; ; done
    rm -r "$scratch"
    hash -r
}

# Build tools run for seconds and compile for minutes, so they get little optimisation.
compile_tool() {
    local opt_level=$1
    shift
    say "Compiling $1"
    (cd "$TOOLS" && CARGO_PROFILE_RELEASE_OPT_LEVEL=$opt_level CARGO_PROFILE_RELEASE_LTO=off \
        CARGO_PROFILE_RELEASE_CODEGEN_UNITS=16 cargo install --quiet --force --root "$TOOLS" "$@")
    hash -r
}

host_triple() { rustc -vV | sed -n 's/^host: //p'; }

ensure_trunk() {
    local url
    url=https://github.com/trunk-rs/trunk/releases/download/v$TRUNK_VERSION/trunk-$(host_triple).tar.gz
    has_version trunk "$TRUNK_VERSION" ||
        { fetch_prebuilt "$url" trunk && has_version trunk "$TRUNK_VERSION"; } ||
        compile_tool 0 trunk --version "$TRUNK_VERSION" --locked
}

# The tool must match the library's version exactly.
ensure_wasm_bindgen() {
    local version host url
    version=$(awk -F'"' '/^name = "wasm-bindgen"$/ { getline; print $2 }' Cargo.lock)
    host=$(host_triple)
    url=https://github.com/wasm-bindgen/wasm-bindgen/releases/download/$version/wasm-bindgen-$version-${host/%-gnu/-musl}.tar.gz
    has_version wasm-bindgen "$version" ||
        { fetch_prebuilt "$url" wasm-bindgen wasm-bindgen-test-runner && has_version wasm-bindgen "$version"; } ||
        compile_tool 1 wasm-bindgen-cli --version "$version" --bin wasm-bindgen --bin wasm-bindgen-test-runner
}

ensure_wasm_split() {
    grep -qs "wasm_split_cli_support $WASM_SPLIT_VERSION" "$TOOLS/.crates.toml" ||
        compile_tool 0 wasm_split_cli_support --version "$WASM_SPLIT_VERSION" --locked --features build-binary
}

ensure_app_tools() {
    ensure_target wasm32-unknown-unknown
    ensure_trunk
    ensure_wasm_bindgen
    ensure_wasm_split
    have openssl || apt_install openssl
}

# The command and the examples, which the Python and browser tests run.
build_programs() { cargo build --locked --quiet --workspace --bins --examples; }
