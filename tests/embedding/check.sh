#!/bin/sh
# Runs the crate's front-page example from another crate, without premap's default features, and
# checks that it depends on nothing of the server's. The arguments go to `cargo run`.
set -eu
cd "$(dirname "$0")"

server='axum|calamine|clap|csv|flate2|hyper|libsqlite3|prometheus|sqlx|tokio|tower|utoipa|zstd'
crates=$(cargo tree --locked --edges normal,build --prefix none)
if echo "$crates" | grep -E "^($server)[ _-]"; then
    echo "Without default features, premap must not depend on the crates above." >&2
    exit 1
fi
cargo run "$@"
