# Finds or installs what the browser tests and benchmarks need.
# shellcheck shell=bash

ensure_chromium() {
    if [ -z "${CHROMIUM:-}" ] && ! have chromium; then apt_install chromium fonts-inter; fi
    if [ -z "${CHROMEDRIVER:-}" ] && ! have chromedriver; then apt_install chromium-driver; fi
    CHROMIUM=${CHROMIUM:-$(command -v chromium)}
    CHROMEDRIVER=${CHROMEDRIVER:-$(command -v chromedriver)}

    local flags='"--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"'
    # Chromium's sandbox refuses to start as root.
    [ "$(id -u)" != 0 ] || flags+=', "--no-sandbox"'
    WASM_BINDGEN_TEST_WEBDRIVER_JSON=$TARGET/webdriver.json
    mkdir -p "$TARGET"
    printf '{"goog:chromeOptions": {"binary": "%s", "args": [%s]}}\n' "$CHROMIUM" "$flags" >"$WASM_BINDGEN_TEST_WEBDRIVER_JSON"
    export CHROMIUM CHROMEDRIVER WASM_BINDGEN_TEST_WEBDRIVER_JSON WASM_BINDGEN_TEST_TIMEOUT=120
}

ensure_playwright() {
    have npm || apt_install nodejs npm
    [ "$(node -p 'parseInt(process.versions.node)')" -ge 20 ] || die "the browser tests need Node.js 20 or later"
    if [ ! tests/journeys/node_modules/.package-lock.json -nt tests/journeys/package-lock.json ]; then
        say "Installing Playwright and the TypeScript checkers with npm"
        (cd tests/journeys && npm ci --no-audit --no-fund --loglevel=error)
    fi
}

# The journeys start an archive of their own, and measure what Chromium prints.
ensure_orthanc_and_poppler() {
    have pdftoppm || apt_install poppler-utils
    [ -z "${ORTHANC:-}" ] || return 0
    local was_installed=false
    [ ! -x /usr/sbin/Orthanc ] || was_installed=true
    apt_install orthanc orthanc-dicomweb
    # Debian starts Orthanc as a service, which nobody asked for here.
    if ! $was_installed && [ -d /run/systemd/system ]; then as_root systemctl disable --now orthanc; fi
}

build_site() {
    cargo fetch --locked --quiet
    trunk build --release --offline --log=warn
}
