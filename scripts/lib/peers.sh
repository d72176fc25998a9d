# Checks Latido's files against other projects' readers. Sourced after common.sh.
# shellcheck shell=bash

PEERS_ENV=$TOOLS/peers

install_peers() {
    have dciodvfy || apt_install dicom3tools
    local wanted=tests/peers/requirements.txt
    cmp -s "$wanted" "$PEERS_ENV/requirements.txt" && return 0
    python3 -c 'import ensurepip' 2>/dev/null || apt_install python3-venv
    say "Installing the Python peers and linters in $PEERS_ENV"
    python3 -m venv "$PEERS_ENV"
    "$PEERS_ENV/bin/pip" install --quiet --requirement "$wanted"
    cp "$wanted" "$PEERS_ENV/requirements.txt"
}

lint_python() {
    "$PEERS_ENV/bin/ruff" format --no-cache --check .
    "$PEERS_ENV/bin/ruff" check --no-cache .
    "$PEERS_ENV/bin/mypy" --strict --ignore-missing-imports --cache-dir "$TARGET/mypy" \
        benchmarks scripts/lib tests/peers/client tests/peers/codec_reader.py tests/renode/emulator.py tests/peers/makers.py
}
