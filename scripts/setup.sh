#!/bin/sh
# Installs what a make target needs and this machine lacks, and says so. Usage: setup.sh build|test|lint|bench|docker|install
set -eu
cd "$(dirname "$0")/.."
missing=""

# need PACKAGE COMMAND...: the Debian package is missing if the command fails.
need() {
    package=$1
    shift
    "$@" > /dev/null 2>&1 || missing="$missing $package"
}

has() {
    PATH="$PATH:/usr/sbin" command -v "$1"
}

has_libclang() {
    [ -n "${LIBCLANG_PATH:-}" ] || [ "$(uname)" = Darwin ] || dpkg -s libclang-dev || ls /usr/lib64/libclang.so*
}

has_postgres() {
    [ -n "${PG_BIN:-}" ] || has initdb || ls /usr/lib/postgresql/*/bin/initdb
}

if ! has cargo > /dev/null; then
    echo "premap needs Rust 1.95 or later: install it from https://rustup.rs" >&2
    exit 1
fi
need cmake has cmake
need g++ has c++
need libclang-dev has_libclang
requirements=""
case $1 in
    test)
        need postgresql has_postgres
        need chromium has "${CHROMIUM:-chromium}"
        need curl has curl
        need jq has jq
        need nginx-light has nginx
        need openssl has openssl
        need pgbouncer has pgbouncer
        need sqlite3 has sqlite3
        requirements=tests/requirements.txt
        ;;
    lint)
        need node-typescript has tsc
        need shellcheck has shellcheck
        requirements=scripts/requirements.txt
        ;;
    bench)
        need wrk has wrk
        need nginx-light has nginx
        need time test -x /usr/bin/time
        requirements=bench/requirements.txt
        ;;
    install)
        need curl has curl
        ;;
    docker)
        need debootstrap has debootstrap
        need python3 has python3
        ;;
esac
[ -z "$requirements" ] || need python3-venv python3 -c "import ensurepip"

if [ -n "$missing" ]; then
    if ! has apt-get > /dev/null; then
        echo "Please install what Debian calls:$missing" >&2
        exit 1
    fi
    echo "Installing missing system packages:$missing" >&2
    sudo=""
    [ "$(id -u)" -eq 0 ] || sudo=sudo
    $sudo apt-get update -qq
    # shellcheck disable=SC2086 # A list of words.
    $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -qq --yes --no-install-recommends $missing > /dev/null
fi

if [ -n "$requirements" ] && ! cmp -s "$requirements" ".venv/$1.txt"; then
    echo "Installing the Python packages of $requirements into .venv" >&2
    python3 -m venv .venv
    .venv/bin/pip install --quiet --requirement "$requirements"
    cp "$requirements" ".venv/$1.txt"
fi
