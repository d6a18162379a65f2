name: CI

on: [push, pull_request]

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-latest
    # tests/drivers takes its second driver and its validation layer from Debian's packages.
    container: rust:1.95-bookworm
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - run: rustup component add clippy rustfmt
      - run: .ci/run

  others:
    strategy:
      fail-fast: false
      matrix:
        # The GPU tests run on WARP through DirectX 12, and on a virtual GPU through Metal.
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - run: cargo test --release --locked --lib
      # These need Linux's limits, or the Python and the browser that tests/run installs there.
      - run: 'cargo test --release --locked --test program -- --skip docs:: --skip report:: --skip fuzz:: --skip vtk'
