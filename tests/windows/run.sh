#!/usr/bin/env bash
# Unpacks the download for Windows in FOLDER, and runs the tests on it under Wine. They are built for Linux, make their
# clips with its ffmpeg, and expect the same pictures as there. Further words pick tests.
# usage: tests/windows/run.sh FOLDER ZIP [TEST...]
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd)
mkdir -p "$1"
folder=$(cd "$1" && pwd)
download="$folder/unpacked à 例"
rm -rf "$download"
unzip -q "$2" -d "$download"
download=$(echo "$download"/*)

export WINEPREFIX=$folder/prefix WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe,winebrowser.exe=' LC_ALL=C.UTF-8
mkdir -p "$WINEPREFIX"
# It stays up between tests, which would otherwise each wait for it. It serves only this prefix.
wineserver --foreground --persistent &
server=$!
trap 'kill "$server"' EXIT
sleep 1
wineboot --init >/dev/null 2>&1 </dev/null
# Wine links these to the user's own, where the tests must not write.
for documents in "$WINEPREFIX"/drive_c/users/*/Documents; do
  if [ -L "$documents" ]; then rm "$documents" && mkdir "$documents"; fi
done
stand_in=$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll
[ -e "$stand_in" ] || x86_64-w64-mingw32-gcc -shared "$here/bcryptprimitives.c" -ladvapi32 -o "$stand_in"
for program in frei0r-host holder; do
  x86_64-w64-mingw32-gcc -Wall -Wextra -Werror "$here/$program.c" -o "$folder/$program.exe"
done
"$here/../openfx-host/build.sh" "$folder/openfx-host" windows

models=${WARPLINE_MODELS:-${XDG_CACHE_HOME:-$HOME/.cache}/warpline/models}
cat >"$folder/warpline" <<END
#!/bin/sh
WARPLINE_MODELS=\${WARPLINE_MODELS:-"$models"} exec wine "$download/warpline.exe" "\$@"
END
cat >"$folder/driver" <<END
#!/usr/bin/env bash
set -o pipefail
OFX_PLUGIN_PATH="Z:$folder/installed/OFX/Plugins" WARPLINE_MODELS=\${WARPLINE_MODELS:-"$models"} wine "$folder/openfx-host/driver.exe" | tr -d '\r'
END
chmod +x "$folder/warpline" "$folder/driver"
# The host library takes only plain letters in a path.
"$folder/warpline" plugins install --prefix "$folder/installed" >/dev/null

cargo test --locked --no-run
"$here/../../scripts/test-models.sh" "${CARGO_TARGET_DIR:-target}/debug/warpline" "${CARGO_TARGET_DIR:-target}/model-packages"
mapfile -t skipped < <(sed -n 's/^[a-z]/--skip=&/p' "$here/skipped.txt")
WARPLINE_PROGRAM=$folder/warpline WARPLINE_OPENFX_HOST=$folder/driver WARPLINE_DOWNLOAD=$download \
  cargo test --locked --test it -- --include-ignored "${skipped[@]}" "${@:3}"
