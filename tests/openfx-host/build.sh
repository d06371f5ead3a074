#!/usr/bin/env bash
# Builds FOLDER/driver on the OpenFX project's HostSupport library, which Cargo fetches as part of a crate.
# usage: tests/openfx-host/build.sh FOLDER [windows]
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd)
mkdir -p "$1/fetch"
cd "$1"
cat >fetch/Cargo.toml <<END
workspace = {}
package = { name = "fetch", edition = "2024" }
lib = { path = "none.rs" }
dependencies = { openfx-sys = "=0.1.0", expat-sys = "=2.1.6" }
END
crate() {
  dirname "$(cargo metadata --quiet --format-version 1 --manifest-path fetch/Cargo.toml | grep -o "[^\"]*/$1[^\"/]*/Cargo.toml")"
}
openfx=$(crate openfx-sys)/openfx
compiler=c++
libraries=(-lexpat -ldl)
flags=(-std=gnu++14 -pthread -include cstring -isystem "$openfx/include" -isystem "$openfx/HostSupport/include")

if [ "${2:-}" = windows ]; then
  expat=$(crate expat-sys)/expat/lib
  compiler=x86_64-w64-mingw32-g++-posix
  libraries=(xml{parse,role,tok}.o -static)
  flags+=(-DWINDOWS -DWIN64 -DXML_STATIC -DNOMINMAX -fpermissive -isystem "$expat")
  [ -f xmltok.o ] || x86_64-w64-mingw32-gcc-posix -w -DCOMPILED_FROM_DSP -DXML_STATIC -c "$expat"/xml{parse,role,tok}.c
fi
if [ ! -f HostSupport.a ]; then
  printf '%s\0' "$openfx"/HostSupport/src/*.cpp | xargs -0 -n 1 -P "$(getconf _NPROCESSORS_ONLN)" "$compiler" "${flags[@]}" -w -c
  "$("$compiler" -print-prog-name=ar)" rcs HostSupport.a ofxh*.o
fi
"$compiler" "${flags[@]}" -O1 -Wall -Wextra -Werror "$here/driver.cpp" HostSupport.a "${libraries[@]}" -o driver
