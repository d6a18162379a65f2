# shellcheck shell=bash
# Installers that .ci/run and the scripts here share.

apt_get() {
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o Acquire::Retries=3 -o DPkg::Lock::Timeout=120)
    [ "$(id -u)" = 0 ] || apt=(sudo "${apt[@]}")
    # .ci/run has two scripts running at once, and apt does not wait for its own lock on the lists.
    flock --close tests/packages.sh "${apt[@]}" "$@"
}

install_packages() {
    if ! command -v apt-get >/dev/null; then
        echo "error: there is no apt-get here; install the equivalent of these by hand: $*" >&2
        exit 1
    fi
    apt_get update
    apt_get install -y --no-install-recommends "$@" >/dev/null
}

# Into target/python.
install_python_packages() {
    if [ ! -x target/python/bin/pip ]; then
        python3 -c 'import ensurepip' 2>/dev/null || install_packages python3-venv
        python3 -m venv target/python
    fi
    target/python/bin/pip install --quiet --disable-pip-version-check "$@"
}

# Sets `features` for cargo. The tests of several processes need an MPI, which is installed where apt can do that.
use_mpi() {
    if command -v apt-get >/dev/null && ! { command -v mpicc && command -v mpirun && dpkg -s libclang-dev; } >/dev/null 2>&1; then
        install_packages libopenmpi-dev openmpi-bin libclang-dev
    fi
    # shellcheck disable=SC2034
    features=(--features "as-tested$(command -v mpicc >/dev/null && echo ,mpi)")
}

# Sets CHROMIUM to the path of a browser.
use_browser() {
    CHROMIUM="${CHROMIUM:-$(command -v google-chrome || command -v chromium-browser || echo chromium)}"
    command -v "$CHROMIUM" >/dev/null || install_packages chromium
    CHROMIUM=$(command -v "$CHROMIUM")
    export CHROMIUM
}
