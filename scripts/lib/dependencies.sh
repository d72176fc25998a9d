# Keeps compiled dependencies outside the checkout, so that a fresh clone need not compile them.
# Sourced after rust.sh.
# shellcheck shell=bash
#
# Checkouts cannot share a build folder: Cargo tells a workspace's crates apart by relative path and
# time of change, so it would take one checkout's for another's. Each keeps its own folder instead,
# and starts it from a snapshot that holds none of the project's crates.

SNAPSHOTS=$TOOLS/dependencies

# Calls "$1 BUILD_FOLDER PROFILE SNAPSHOT" for each profile that the checks build.
for_each_profile() {
    local compiler profile
    compiler=$(rustc -vV | cksum | cut -d' ' -f1)
    for profile in debug site device; do "$1" "$TARGET" $profile "$SNAPSHOTS/$compiler/$profile.tar"; done
    "$1" "$PWD/firmware/nrf52/target" release "$SNAPSHOTS/$compiler/nrf52.tar"
}

# A pattern for the names of the project's own packages, which are those with no source in a lock file.
own_packages() {
    awk -F'"' -v RS= '/^\[\[package\]\]/ && !/\nsource = / { gsub("-", "[-_]", $2); print $2 }' \
        Cargo.lock fuzz/Cargo.lock firmware/nrf52/Cargo.lock | sort -u | paste -sd'|' -
}

# Lists what Cargo keeps of other people's crates in this folder, for the host and every target.
dependency_files() {
    find . ! -type d -path "*/$1/*" | cut -c3- |
        grep -E "^([^/]+-[^/]+/)?$1/(\.fingerprint/|build/|deps/.*\.(d|dylib|rlib|rmeta|so|wasm)$)" | grep -vE "$2" | sort
}

# Builds are never mixed: a crate compiled in one may not link with its dependency from another.
restore_profile() {
    local folder=$1 profile=$2 snapshot=$3 unpacked part
    [ -f "$snapshot" ] && [ ! -e "$folder/$profile" ] || return 0
    say "Reusing compiled dependencies from $snapshot"
    mkdir -p "$folder"
    unpacked=$(mktemp -d "$folder/unpacking.XXXXXX")
    # Unpacked apart, since Cargo would trust half a snapshot.
    if tar -xf "$snapshot" -C "$unpacked"; then
        for part in "$unpacked"/*/"$profile" "$unpacked/$profile"; do
            part=${part#"$unpacked"/}
            [ -d "$unpacked/$part" ] || continue
            rm -rf "${folder:?}/$part"
            mkdir -p "$(dirname "$folder/$part")"
            mv "$unpacked/$part" "$folder/$part"
        done
    else
        say "That snapshot is damaged, so the dependencies will be compiled"
        rm -f "$snapshot"
    fi
    rm -rf "$unpacked"
}

# Replaces the snapshot if this build has a dependency that it lacks.
keep_profile() {
    local folder=$1 profile=$2 snapshot=$3 own list
    [ -d "$folder/$profile" ] || return 0
    own=$(own_packages)
    mkdir -p "$(dirname "$snapshot")"
    list=$snapshot.$$.list
    (cd "$folder" && dependency_files "$profile" "$own") >"$list" || true
    if [ -n "$(tar -tf "$snapshot" 2>/dev/null | sort | comm -13 - "$list" | grep '\.fingerprint/')" ]; then
        say "Keeping compiled dependencies in $snapshot"
        # This format keeps fractions of a second, by which Cargo orders its outputs.
        if tar --format=posix -cf "$snapshot.$$" -C "$folder" -T "$list"; then mv "$snapshot.$$" "$snapshot"; fi
    fi
    rm -f "$list" "$snapshot.$$"
}

restore_dependencies() { for_each_profile restore_profile; }
keep_dependencies() { for_each_profile keep_profile; }
