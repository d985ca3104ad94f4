#!/bin/sh
# Installs the package as a user would, into a fresh environment, and tests it from outside the checkout.
# The wheel takes the release build that is there already. Arguments go to pytest.
set -eu
root=$(cd "$(dirname "$0")/../.." && pwd)
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"
python3 -m venv venv
venv/bin/pip install --quiet --disable-pip-version-check --no-compile "${root}[pandas]" \
    --requirement "$root/tests/python/requirements.txt"
venv/bin/pytest --quiet -p no:cacheprovider "$root/tests/python" "$@"
