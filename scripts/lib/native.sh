# Runs the workspace's tests on this computer. Sourced after common.sh, by a script that has a $scratch folder.
# shellcheck shell=bash

LATIDO_DATA=$(absolute "${LATIDO_DATA:-../shared/data}")
export LATIDO_DATA

cargo_test() { cargo test --locked --workspace --no-fail-fast "$@"; }

# The data is hidden here, so a test that would pass by returning early gives itself away.
test_without_public_data() {
    LATIDO_DATA=$scratch/nowhere cargo_test "$@" 2>&1 | tee "$scratch/native" || return
    ! grep 'is not in the public data' "$scratch/native" ||
        die 'a test looks for public data. Mark it #[ignore = "needs public data: FOLDER..."] and unwrap the path'
}

# Notes it for the summary. In a CI that has the public data, it is a failure.
skipped_for_data() {
    echo "Skipped for want of public data in $LATIDO_DATA: $1" >>"$scratch/skipped"
    [ -z "${CI:-}" ] || [ ! -d "$LATIDO_DATA" ] || die "CI has the public data, so nothing may be skipped for want of it"
}

has_public_data() {
    local folder
    for folder in "$@"; do [ -d "$LATIDO_DATA/$folder" ] || return 1; done
}

# Runs the tests that the run above listed as ignored for want of data, where their data is present.
test_with_public_data() {
    local name folders present=() absent=() passed
    while read -r name folders; do
        # shellcheck disable=SC2086
        if has_public_data $folders; then present+=("$name"); else absent+=("$name ($folders)"); fi
    done < <(sed -n 's/^test \(.*\) \.\.\. ignored, needs public data: /\1 /p' "$scratch/native")

    if [ ${#present[@]} -gt 0 ]; then
        cargo_test --tests -- --ignored --exact "${present[@]}" | tee "$scratch/public" || return
        passed=$(awk '/^test result: ok/ { sum += $4 } END { print sum }' "$scratch/public")
        [ "$passed" = ${#present[@]} ] || die "${#present[@]} tests need the public data, but $passed ran"
    fi
    if [ ${#absent[@]} -gt 0 ]; then
        printf 'skipped: %s\n' "${absent[@]}"
        skipped_for_data "${#absent[@]} of the Rust tests"
    elif [ ${#present[@]} = 0 ]; then
        die "found no test of the public data in Cargo's output"
    fi
}

test_natively() {
    local status=0
    (test_without_public_data) || status=1
    (test_with_public_data) || status=1
    return $status
}
