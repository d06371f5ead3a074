# Builds and tests the downloads. For a tag it also makes a draft release of them.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  unix:
    strategy:
      fail-fast: false
      matrix:
        # The oldest Ubuntu, since a download needs at least the glibc that it was built with.
        system: [ubuntu-22.04, ubuntu-22.04-arm, macos-15]
    runs-on: ${{ matrix.system }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with: { python-version: "3.11" }
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - if: runner.os == 'macOS'
        run: brew install meson ninja pkgconf
      - run: make dist dist-wheel
      - name: Try the archive and the wheel
        run: |
          mkdir unpacked
          tar -xzf target/dist/*.tar.gz -C unpacked --strip-components=1
          pip install target/dist/*.whl
          python tests/download.py unpacked/bin/warpline unpacked/share/warpline/projects
      - uses: actions/upload-artifact@v4
        with:
          name: download-${{ matrix.system }}
          path: |
            target/dist/*.tar.gz
            target/dist/*.whl
            target/dist/ffmpeg-sources.tar

  windows-build:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - run: make dist-windows dist-windows-wheel
      - uses: actions/upload-artifact@v4
        with:
          name: download-windows
          path: |
            target/dist/*.zip
            target/dist/*.whl

  windows:
    needs: windows-build
    runs-on: windows-2022
    defaults:
      run: { shell: bash }
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with: { python-version: "3.11" }
      - uses: actions/download-artifact@v4
        with: { name: download-windows, path: download }
      - name: Try the zip and the wheel
        run: |
          python -m zipfile -e download/*.zip unpacked
          pip install download/*.whl
          python tests/download.py unpacked/*/warpline.exe unpacked/*/projects

  publish:
    if: github.ref_type == 'tag'
    needs: [unix, windows]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with: { pattern: download-*, path: downloads }
      - env:
          GH_TOKEN: ${{ github.token }}
        run: |
          mkdir all
          cp downloads/*/* all
          gh release create "$GITHUB_REF_NAME" all/* --draft --generate-notes --repo "$GITHUB_REPOSITORY"
