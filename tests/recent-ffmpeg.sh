#!/usr/bin/env bash
# Builds a small recent ffmpeg in FOLDER, links Warpline to it, and runs the tests that read and write media.
# The system's own ffmpeg program still makes their clips and judges the results.
# usage: tests/recent-ffmpeg.sh FOLDER
set -euo pipefail

# shellcheck source=scripts/ffmpeg/common.sh
. "$(dirname "$0")/../scripts/ffmpeg/common.sh"
crate=$(crate_file ffmpeg-src)
mkdir -p "$1"
folder=$(cd "$1" && pwd)
prefix=$folder/$(basename "$crate" .crate)

# Shared, and with the system's encoders, as a distribution has it.
build_libraries() (
  unpack "$crate" "$folder/crate"
  unpack "$folder/crate/native/ffmpeg.tar.xz" "$folder/source"
  cd "$folder/source"
  quietly ./configure --prefix="$prefix" --enable-shared --disable-static "${components[@]}" \
    --enable-{libx264,libx265,libvpx,libopus,libwebp,libdav1d,libaom} --enable-decoder={libvpx_vp8,libvpx_vp9,libdav1d} \
    --enable-encoder={libx264,libx265,libvpx_vp9,libaom_av1,libwebp_anim,libopus}
  make_all install-libs install-headers
)

if [ ! -e "$prefix/complete" ]; then
  build_libraries
  touch "$prefix/complete"
fi

export PKG_CONFIG_PATH=$prefix/lib/pkgconfig LD_LIBRARY_PATH=$prefix/lib CARGO_TARGET_DIR=$folder/target
cargo test --locked --no-run
ldd "$CARGO_TARGET_DIR/debug/warpline" | grep "$prefix/lib/libavformat"
cargo test --locked --lib media::
cargo test --locked --test it -- {colour,damage,differential,faults,footage,outputs,parts,sound,stills,video}::
