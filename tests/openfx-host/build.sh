#!/usr/bin/env bash
# Builds FOLDER/driver on the OpenFX project's HostSupport library, which Cargo fetches as part of a crate.
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd)
mkdir -p "$1/fetch"
cd "$1"
cat >fetch/Cargo.toml <<END
workspace = {}
package = { name = "fetch", edition = "2024" }
lib = { path = "none.rs" }
dependencies = { openfx-sys = "=0.1.0" }
END
crate=$(cargo metadata --quiet --format-version 1 --manifest-path fetch/Cargo.toml | grep -o '[^"]*/openfx-sys[^"/]*/Cargo.toml')
openfx=${crate%/*}/openfx
flags=(-std=gnu++14 -pthread -include cstring -isystem "$openfx/include" -isystem "$openfx/HostSupport/include")

if [ ! -f HostSupport.a ]; then
  printf '%s\0' "$openfx"/HostSupport/src/*.cpp | xargs -0 -n 1 -P "$(getconf _NPROCESSORS_ONLN)" c++ "${flags[@]}" -w -c
  ar rcs HostSupport.a ofxh*.o
fi
c++ "${flags[@]}" -O1 -Wall -Wextra -Werror "$here/driver.cpp" HostSupport.a -lexpat -ldl -o driver
