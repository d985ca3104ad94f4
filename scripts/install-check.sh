#!/bin/sh
# Installs the last commit with `cargo install`, from its git URL and from its package, and checks that each
# installation solves and serves. Arguments go to `cargo install`.
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
folder=$(mktemp -d)
server=""
trap '[ -z "$server" ] || kill "$server"; rm -rf "$folder"' EXIT
# The two builds share their dependencies, but nothing else of the checkout.
export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$root/target/install}"
cd "$folder"

# Cargo may take an earlier build of premap for this one, since the name and version are the same.
install() {
    cargo clean --quiet --release --manifest-path "$root/Cargo.toml" --package premap
    cargo install --locked "$@"
}

check() {
    premap=$folder/$1/bin/premap
    job=$root/examples/lab-panels.json
    "$premap" solve "$job" | "$premap" verify "$job" -
    "$premap" serve --listen 127.0.0.1:0 --database "sqlite://$1.db" 2> "$1.log" &
    server=$!
    until address=$(grep -o -m 1 '127\.0\.0\.1:[1-9][0-9]*' "$1.log"); do
        kill -0 "$server"
        sleep 0.1
    done
    "$premap" submit "$job" --server "$address" > /dev/null
    "$premap" lookup ldl --name lab-panels --server "$address" | grep lipid
    curl --silent --fail --noproxy '*' "http://$address/" | grep -qi '<title>'
    kill "$server"
    server=""
}

install --root from-git --git "file://$root" --rev "$(git -C "$root" rev-parse HEAD)" premap "$@"
check from-git

git clone --quiet "$root" clone
(cd clone && cargo package --locked --no-verify --target-dir "$folder/packed")
tar --extract --file packed/package/premap-*.crate
install --root from-package --path premap-* "$@"
check from-package
echo "Both installations solve and serve."
