# Tests and packages on each system, and has each replay the traces that the others made.
name: platforms

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

defaults:
  run:
    shell: bash

env:
  CARGO_INCREMENTAL: "0"
  INSTA_UPDATE: "no"
  RUSTUP_TOOLCHAIN: "1.95"

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, ubuntu-24.04-arm, windows-2025, macos-15]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - if: runner.os == 'Linux'
        run: sudo apt-get update && sudo apt-get install -y directx-headers-dev
      - run: cargo test --workspace --locked
      - name: Package
        id: package
        run: |
          archive=$(tools/package --no-windows)
          echo "archive=$archive" >>"$GITHUB_OUTPUT"
      - name: Run the unpacked archive
        env:
          ARCHIVE: ${{ steps.package.outputs.archive }}
        run: .ci/platforms/check-archive "$ARCHIVE"
      - run: .ci/platforms/results record target/results "$PWD/target/release/lumasim"
      - uses: actions/upload-artifact@v4
        with:
          name: archive-${{ matrix.os }}
          path: ${{ steps.package.outputs.archive }}
      - uses: actions/upload-artifact@v4
        with:
          name: results-${{ matrix.os }}
          path: target/results

  exchange:
    needs: build
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, ubuntu-24.04-arm, windows-2025, macos-15]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - uses: actions/download-artifact@v4
        with:
          path: downloads
      - name: Replay every system's traces
        env:
          SYSTEM: ${{ matrix.os }}
        run: |
          python3 -c 'import shutil, sys; shutil.unpack_archive(sys.argv[1], "unpacked")' downloads/"archive-$SYSTEM"/*
          for results in downloads/results-*; do
            .ci/platforms/results replay "$results" "$PWD"/unpacked/*/bin/lumasim*
            .ci/platforms/results compare "$results" "downloads/results-$SYSTEM"
          done
