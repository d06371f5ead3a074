#!/usr/bin/env bash
# Builds the static ffmpeg that the downloads carry, into FOLDER/lib, with the licences in FOLDER/licences and the
# sources in FOLDER/sources. It takes some minutes the first time, and none after that.
# usage: scripts/ffmpeg/build.sh FOLDER [x86_64-w64-mingw32 | aarch64-linux-gnu]
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd)
# shellcheck source=scripts/ffmpeg/common.sh
. "$here/common.sh"
mkdir -p "$1"
prefix=$(cd "$1" && pwd)
host=${2:-}
tools=${host:+$host-}
case $host in
  *mingw32) system=windows ;;
  "") system=$(uname | tr '[:upper:]' '[:lower:]') ;;
  *) system=linux ;;
esac
export PKG_CONFIG_LIBDIR=$prefix/lib/pkgconfig PKG_CONFIG_PATH=

# library NAME FILE...: compiles C files into a static library.
library() {
  printf '%s\0' "${@:2}" | xargs -0 -P "$(getconf _NPROCESSORS_ONLN)" -I {} "${tools}gcc" -O2 -fPIC -DNDEBUG -w -I. -c {} -o {}.o
  printf '%s.o\0' "${@:2}" | xargs -0 "${tools}ar" rcs "$prefix/lib/lib$1.a"
}

# describe PACKAGE VERSION LIBS, for pkg-config.
describe() {
  printf 'Name: %s\nDescription: %s\nVersion: %s\nCflags: -I%s\nLibs: -L%s %s\n' \
    "$1" "$1" "$2" "$prefix/include" "$prefix/lib" "$3" >"$PKG_CONFIG_LIBDIR/$1.pc"
}

# Unpacks a crate, keeps it among the sources, and goes to a folder in it or to an archive's contents.
enter() {
  local file
  file=$(crate_file "$1")
  cp "$file" "$prefix/sources/$(basename "$file" .crate).tar.gz"
  unpack "$file" "$prefix/work/crate"
  cd "$prefix/work/crate"
  [ -d "$2" ] || { unpack "$2" contents && set -- "$1" contents; }
  cd "$2"
}

build_zlib() {
  enter ffmpeg-src native/zlib.tar.xz
  library z adler32.c compress.c crc32.c deflate.c inffast.c inflate.c inftrees.c trees.c uncompr.c zutil.c
  cp zlib.h zconf.h "$prefix/include"
  describe zlib 1.3.2 -lz
  cp LICENSE "$prefix/licences/zlib.txt"
}

build_x264() {
  enter x264-dev archive/x264-stable.tar.gz
  quietly bash configure --prefix="$prefix" --enable-static --enable-pic --disable-cli --disable-opencl \
    ${host:+--host="$host" --cross-prefix="$tools"}
  make_all install-lib-static
  cp COPYING "$prefix/licences/x264.txt"
}

build_dav1d() {
  enter libdav1d-sys vendor
  cat >cross.ini <<END
[binaries]
c = '${tools}gcc'
ar = '${tools}ar'
windres = '${tools}windres'
[host_machine]
system = '$system'
cpu_family = '${host%%-*}'
cpu = '${host%%-*}'
endian = 'little'
END
  quietly meson setup build --prefix="$prefix" --libdir=lib --buildtype=release --default-library=static \
    -Denable_tools=false -Denable_tests=false ${host:+--cross-file=cross.ini}
  quietly ninja -C build install
  cp COPYING "$prefix/licences/dav1d.txt"
}

build_webp() {
  enter libwebp-sys vendor
  library webp src/{dec,dsp,enc,mux,utils}/*.c sharpyuv/*.c
  cp -R src/webp "$prefix/include"
  describe libwebp 1.6.0 "-lwebp -lm"
  describe libwebpmux 1.6.0 "-lwebp -lm"
  cat COPYING PATENTS >"$prefix/licences/libwebp.txt"
}

# Only headers: NVIDIA's driver is loaded when it is asked for.
build_nvenc() {
  enter ffmpeg-src native/nv-codec-headers.tar.xz
  make_all install PREFIX="$prefix"
  sed -n '1,/\*\//p' include/ffnvcodec/nvEncodeAPI.h >"$prefix/licences/nv-codec-headers.txt"
}

build_ffmpeg() {
  enter ffmpeg-src native/ffmpeg.tar.xz
  local hardware=(--enable-{ffnvcodec,nvenc} --enable-encoder={h264,hevc,av1}_nvenc)
  [ "$system" != darwin ] || hardware=(--enable-videotoolbox --enable-encoder={h264,hevc,prores}_videotoolbox)
  quietly ./configure --prefix="$prefix" --enable-static --disable-shared --enable-pic "${components[@]}" "${hardware[@]}" \
    --enable-{libx264,libdav1d,libwebp} --enable-decoder=libdav1d --enable-encoder={libx264,libwebp_anim} \
    --pkg-config=pkg-config --pkg-config-flags=--static \
    ${host:+--cross-prefix="$tools" --arch="${host%%-*}" --target-os="${system/windows/mingw32}"}
  make_all install-libs install-headers
  cat LICENSE.md COPYING.GPLv2 >"$prefix/licences/ffmpeg.txt"
  cp COPYING.GPLv3 "$prefix/licences/GPL-3.0.txt"
}

mkdir -p "$prefix"/{include,lib/pkgconfig,licences,sources,work}
for part in zlib x264 dav1d webp nvenc ffmpeg; do
  # A part is built again when its recipe changes.
  recipe=$({ declare -f "build_$part"; echo "$crates"; [ $part != ffmpeg ] || echo "${components[*]}"; } | shasum)
  [ "$(cat "$prefix/work/$part.done" 2>/dev/null)" != "$recipe" ] || continue
  echo "building $part${host:+ for $host}" >&2
  ("build_$part")
  echo "$recipe" >"$prefix/work/$part.done"
done
rm -rf "$prefix/work/crate"
# Bindings would be made for these, from headers of Direct3D that MinGW lacks.
rm -f "$prefix"/include/libavutil/hwcontext_{d3d11va,d3d12va,dxva2}.h
