#!/usr/bin/env bash
# Adds the pages and licences to what has been built, and packs a download beside its folder.
# usage: scripts/dist.sh archive STAGE [FFMPEG] | zip STAGE FFMPEG BUILT | wheel FOLDER FFMPEG WHEEL_PROGRAM
set -euo pipefail

kind=$1
stage=$2
ffmpeg=${3:-}
dist=$(dirname "$stage")

# Each crate that may be in a download, on any system, with the notices that it comes with.
crate_notices() {
  local name version licence
  cargo tree --locked --quiet --workspace --target all --edges normal --prefix none --format '{p} {l}' |
    grep -v '^warpline\|(\*)$\|^$' | sort -u | while read -r name version licence; do
    printf '\n======== %s %s: %s\n\n' "$name" "$version" "$licence"
    find "${CARGO_HOME:-$HOME/.cargo}"/registry/src/*/"$name-${version#v}" -maxdepth 1 -type f \
      \( -iname 'licen[cs]e*' -o -iname 'copying*' -o -iname 'notice*' -o -iname 'ofl*' \) -exec cat {} + 2>/dev/null || true
  done
}

add_licences() {
  mkdir -p "$1"
  cp LICENSE-MIT LICENSE-APACHE "$1"
  crate_notices >"$1/crates.txt"
  [ -n "$ffmpeg" ] || return 0
  cp "$ffmpeg"/licences/* "$1"
  cp scripts/download-licence.txt "$1/README.txt"
  # The GPL asks that these be offered wherever the download is.
  tar -cf "$dist/ffmpeg-sources.tar" -C "$ffmpeg" sources -C "$PWD/scripts" ffmpeg
}

add_pages() {
  mkdir -p "$1"
  tar -cf - --exclude=__pycache__ README.md docs projects examples | tar -xf - -C "$1"
  cp LICENSE-MIT LICENSE-APACHE "$stage"
  cp docs/install.md "$stage/INSTALL.md"
  add_licences "$stage/licences"
}

case $kind in
  archive)
    add_pages "$stage/share/warpline"
    tar -czf "$stage.tar.gz" -C "$dist" "$(basename "$stage")"
    echo "wrote $stage.tar.gz"
    ;;
  zip)
    rm -rf "$stage" "$stage.zip"
    bundle=$stage/OFX/Plugins/Warpline.ofx.bundle/Contents
    mkdir -p "$bundle/Win64" "$stage/frei0r"
    x86_64-w64-mingw32-strip "$4/warpline.exe" -o "$stage/warpline.exe"
    x86_64-w64-mingw32-strip "$4/warpline_frei0r.dll" -o "$stage/frei0r/warpline_frei0r.dll"
    x86_64-w64-mingw32-strip "$4/warpline_openfx.dll" -o "$bundle/Win64/Warpline.ofx"
    cp src/host/installing/Info.plist "$bundle"
    add_pages "$stage"
    (cd "$dist" && zip -qr "$stage.zip" "$(basename "$stage")")
    echo "wrote $stage.zip"
    ;;
  wheel)
    "$4" unpack "$stage"/*.whl --dest "$stage/unpacked" >/dev/null
    facts=$(echo "$stage"/unpacked/*/*.dist-info)
    add_licences "$facts/licenses"
    sed 's/^License-Expression: .*/License-Expression: GPL-3.0-or-later/' "$facts/METADATA" >"$stage/METADATA"
    mv "$stage/METADATA" "$facts"
    "$4" pack "$(dirname "$facts")" --dest-dir "$dist"
    rm -r "$stage"
    ;;
esac
