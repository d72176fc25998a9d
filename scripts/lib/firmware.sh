# Builds the boards' images. Sourced after rust.sh and peers.sh.
# shellcheck shell=bash

IMAGES=firmware/nrf52/target/images

# The folder of the newest of Debian's libclang that has its own headers, such as stdint.h.
debian_libclang() {
    local folder
    for folder in $(compgen -G '/usr/lib/llvm-*/lib' | sort -rV); do
        if [ -e "$folder/libclang.so" ] && compgen -G "$folder/clang/*/include/stdint.h" >/dev/null; then
            echo "$folder"
            return
        fi
    done
}

# bindgen needs it, to read the headers of Nordic's Bluetooth controller.
ensure_libclang() {
    if have apt-get && [ -z "$(debian_libclang)" ]; then
        apt_install "libclang-$(rustc -vV | sed -n 's/^LLVM version: \([0-9]*\).*/\1/p')-dev" ||
            apt_install libclang-dev
    fi
}

# Left alone, bindgen may pair one version's library with another's headers, or with none.
choose_libclang() {
    local folder headers
    folder=$(debian_libclang)
    [ -n "$folder" ] && [ -z "${LIBCLANG_PATH:-}" ] || return 0
    headers=$(compgen -G "$folder/clang/*/include" | head -n 1)
    export LIBCLANG_PATH=$folder BINDGEN_EXTRA_CLANG_ARGS="-isystem $headers"
}

# Builds the named images for a chip, and copies them into its folder under $IMAGES.
build_for_chip() {
    local chip=$1 name
    shift
    # Clippy stands in for the compiler, so that the chips' crates are compiled once and not twice.
    (choose_libclang && cd firmware/nrf52 && RUSTC_WORKSPACE_WRAPPER=clippy-driver CLIPPY_ARGS=-Dwarnings \
        cargo build --locked --release --features "$chip" --target-dir target "${@/#/--bin=}")
    mkdir -p "$IMAGES/$chip"
    for name in "$@"; do cp "firmware/nrf52/target/thumbv7em-none-eabihf/release/$name" "$IMAGES/$chip"; done
}

build_images() {
    (cd firmware/nrf52 && cargo fmt --check)
    rm -rf "$IMAGES"
    build_for_chip nrf52840 bootloader monitor holter handheld generator oximeter
    build_for_chip nrf52832 monitor
    "$PEERS_ENV/bin/python" scripts/lib/footprint.py "$IMAGES"/*/*
}
