name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          # An old Linux gives a program that runs on newer ones.
          - { os: ubuntu-22.04, name: linux-x86_64 }
          - { os: ubuntu-22.04-arm, name: linux-aarch64 }
          - { os: macos-latest, name: macos-arm64 }
          - { os: windows-latest, name: windows-x86_64 }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - name: Build the program, and try it
        run: |
          cargo install --locked --path . --root program
          test "$(program/bin/gpusph --version)" = "gpusph ${GITHUB_REF_NAME#v}"
          program/bin/gpusph scenes/dam_break.ron --steps 20 --backend cpu
          mkdir dist
          cp README.md LICENSE-MIT LICENSE-APACHE program/bin
          tar -czf "dist/gpusph-$GITHUB_REF_NAME-${{ matrix.name }}.tar.gz" -C program/bin .
      - name: Build the wheel
        uses: PyO3/maturin-action@v1
        with:
          args: --release --out dist
          manylinux: "2_28"
          rust-toolchain: "1.95"
      - name: Try the wheel
        run: |
          pip install dist/*.whl
          python -c 'import gpusph; gpusph.Simulation(gpusph.Scene.builtin("dam_break"), backend="cpu").step(20)'
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.name }}
          path: dist

  publish:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: dist
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --verify-tag --repo "$GITHUB_REPOSITORY" --title "gpusph $GITHUB_REF_NAME"
        env:
          GH_TOKEN: ${{ github.token }}
