name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    # Debian has the packages that scripts/setup.sh asks for; Ubuntu's Chromium is a snap.
    container:
      image: rust:1.95-bookworm
      # The tests kill processes, whose orphans someone must reap.
      options: --init
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: rustup component add clippy rustfmt
      - uses: actions/cache@v4
        with:
          path: |
            /usr/local/cargo/registry
            target
          key: cargo-1.95-${{ hashFiles('Cargo.lock', 'Cargo.toml', '.cargo/*') }}
      - run: .ci/run
