# Tests the source and the packages on real Linux, Windows and macOS. A tag such as v0.3.0 also makes a draft release,
# which only a maintainer can see and publish.
name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

defaults:
  run:
    shell: bash

env:
  # Blender as a Python module needs this version.
  PYTHON_VERSION: "3.11"
  PYTHONUTF8: "1"

jobs:
  tests:
    name: All tests, on Linux
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ env.PYTHON_VERSION }}
      - run: .ci/run

  source:
    name: From source, on ${{ matrix.os }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        os: [windows-2022, macos-15, ubuntu-24.04-arm]
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ env.PYTHON_VERSION }}
      - run: cargo test --locked --lib --test operator --test design --test quads
      - name: Install with pip
        run: |
          python -m pip install .
          python -c 'import frameop; print(frameop.__version__)'
      - name: Install with CMake
        run: |
          cmake -S . -B build -DFRAMEOP_CARGO_TARGET_DIR="$GITHUB_WORKSPACE/target"
          cmake --build build --config Release
          cmake --install build --config Release --prefix "$RUNNER_TEMP/installed"

  packages:
    name: Build the packages
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v5
        with:
          # One check has pip clone this checkout.
          fetch-depth: 0
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ env.PYTHON_VERSION }}
      - uses: mamba-org/setup-micromamba@v3
        with:
          init-shell: none
      - run: release/build
      - uses: actions/upload-artifact@v7
        with:
          name: packages
          path: dist/
          if-no-files-found: error
      - run: release/test

  systems:
    name: Packages for ${{ matrix.target }}
    needs: packages
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        include:
          - { target: linux-x64, os: ubuntu-24.04 }
          - { target: linux-arm64, os: ubuntu-24.04-arm }
          - { target: windows-x64, os: windows-2022 }
          - { target: macos-x64, os: macos-15-intel }
          - { target: macos-arm64, os: macos-15 }
    env:
      TARGET: ${{ matrix.target }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ env.PYTHON_VERSION }}
      - uses: actions/download-artifact@v8
        with:
          name: packages
          path: dist
      - name: C, C++, Python and the command
        run: |
          python -m pip install pytest
          python -m pytest release/checks/test_running.py --target="$TARGET"
      - name: The Python package's own tests, on the wheel
        run: |
          python -m venv "$RUNNER_TEMP/venv"
          PATH=$(cd "$RUNNER_TEMP/venv" && echo "$PWD/bin:$PWD/Scripts"):$PATH
          python -m pip install numpy scipy pytest
          python -m pip install --no-index --find-links dist frameop
          python -m pytest tests/python
      - name: Apple's own check of the signatures
        if: runner.os == 'macOS'
        run: |
          unzip -q dist/frameop-sdk-*-"$TARGET".zip -d "$RUNNER_TEMP/sdk"
          codesign --verify --verbose "$RUNNER_TEMP"/sdk/*/bin/frameop "$RUNNER_TEMP"/sdk/*/lib/libframeop.dylib
      # On x86-64 Linux release/test has run it, and for ARM Linux there is no such module.
      - name: Blender
        if: runner.os != 'Linux'
        run: |
          python -m pip install 'bpy==4.5.*'
          python -m pytest release/checks/test_blender.py --target="$TARGET"

  matlab:
    name: MATLAB ${{ matrix.release }} on ${{ matrix.os }}
    needs: packages
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        include:
          - { target: linux-x64, os: ubuntu-24.04, release: R2021a }
          - { target: linux-x64, os: ubuntu-24.04, release: latest }
          - { target: windows-x64, os: windows-2022, release: latest }
          - { target: macos-arm64, os: macos-15, release: latest }
          # Before R2023b, MATLAB is an Intel program on Apple silicon too.
          - { target: macos-x64, os: macos-15, release: R2023a }
    env:
      TARGET: ${{ matrix.target }}
      # MathWorks licenses public repositories by itself. A private one needs this secret.
      MLM_LICENSE_TOKEN: ${{ secrets.MLM_LICENSE_TOKEN }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/download-artifact@v8
        with:
          name: packages
          path: dist
      - name: Unpack the SDK, and write the guide's script and mesh
        run: |
          source tests/guide.sh
          mkdir work
          unzip -q dist/frameop-sdk-*-"$TARGET".zip -d work
          mv work/frameop-sdk-* work/sdk
          write_square work/square.off
          guide_code docs/matlab.md matlab >work/guide.m
      - uses: matlab-actions/setup-matlab@v3
        with:
          release: ${{ matrix.release }}
      - uses: matlab-actions/run-command@v3
        with:
          command: addpath('release/checks/programs'); in_matlab(pwd, fullfile(pwd, 'work'))

  release:
    name: Draft the release
    if: github.ref_type == 'tag'
    needs: [tests, source, systems, matlab]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          name: packages
          path: dist
      - name: Check that the tag names the packages' version
        run: test -f "dist/frameop-sdk-${GITHUB_REF_NAME#v}-linux-x64.zip"
      - name: Attach the packages and their checksums
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        working-directory: dist
        run: |
          sha256sum frameop-* >SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --draft --verify-tag --title "frameop ${GITHUB_REF_NAME#v}" \
            --notes 'CHANGELOG.md lists the changes, and docs/install.md says which file to download.' ./*
