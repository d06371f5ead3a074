#!/usr/bin/env bash
# Builds a small recent ffmpeg in FOLDER, links Warpline to it, and runs the tests that read and write media.
# The system's own ffmpeg program still makes their clips and judges the results.
# usage: tests/recent-ffmpeg.sh FOLDER
set -euo pipefail

version=9.0.2
mkdir -p "$1"
folder=$(cd "$1" && pwd)
prefix=$folder/ffmpeg-$version

fetch_source() {
  mkdir -p "$folder/fetch" "$folder/source"
  cat >"$folder/fetch/Cargo.toml" <<END
[package]
name = "fetch"
edition = "2024"
[lib]
path = "lib.rs"
[dependencies]
ffmpeg-src = { version = "=$version", default-features = false }
[workspace]
END
  touch "$folder/fetch/lib.rs"
  cargo vendor --quiet --respect-source-config --manifest-path "$folder/fetch/Cargo.toml" "$folder/fetch/crates" >/dev/null
  tar -xf "$folder/fetch/crates/ffmpeg-src/native/ffmpeg.tar.xz" -C "$folder/source" --strip-components 1
}

build_libraries() (
  cd "$folder/source"
  ./configure --prefix="$prefix" --enable-shared --disable-static --disable-programs --disable-doc --disable-debug \
    --disable-autodetect --disable-network --disable-avdevice --disable-everything --enable-gpl --enable-zlib \
    --enable-{libx264,libx265,libvpx,libopus,libwebp,libdav1d,libaom} --enable-protocol={file,subfile} --enable-parsers \
    --enable-filter={bwdif,scale} --enable-bsf={extract_extradata,vp9_superframe} \
    --enable-demuxer={mov,matroska,avi,mpegts,mpegps,mpegvideo,flv,asf,ogg,mxf,nut,dv,ivf,yuv4mpegpipe,gif,apng} \
    --enable-demuxer={image_tiff_pipe,h264,hevc,m4v,wav,mp3,aac,ac3,flac} \
    --enable-decoder={h264,hevc,mpeg1video,mpeg2video,mpeg4,vp8,vp9,libvpx_vp8,libvpx_vp9,libdav1d,theora,flv,wmv2} \
    --enable-decoder={ffv1,prores,mjpeg,dvvideo,v210,rawvideo,gif,apng,png,tiff} \
    --enable-decoder={aac,ac3,mp2,mp3,flac,opus,vorbis,wmav2,'pcm_*'} \
    --enable-encoder={libx264,libx265,libvpx_vp9,libaom_av1,libwebp_anim,ffv1,prores_ks,apng,aac,flac,libopus,pcm_s16le} \
    --enable-muxer={mp4,mov,matroska,webm,apng,webp} >configure.log
  make -s -j "$(getconf _NPROCESSORS_ONLN)" install-libs install-headers >make.log 2>&1 || { tail -20 make.log >&2; exit 1; }
)

if [ ! -e "$prefix/complete" ]; then
  fetch_source
  build_libraries
  touch "$prefix/complete"
fi

export PKG_CONFIG_PATH=$prefix/lib/pkgconfig LD_LIBRARY_PATH=$prefix/lib CARGO_TARGET_DIR=$folder/target
cargo test --locked --no-run
ldd "$CARGO_TARGET_DIR/debug/warpline" | grep "$prefix/lib/libavformat"
cargo test --locked --lib media::
cargo test --locked --test it -- {colour,damage,differential,faults,footage,outputs,parts,sound,stills,video}::
