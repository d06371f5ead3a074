#!/usr/bin/env bash
# bundle.sh install FOLDER LIBRARY, or bundle.sh uninstall FOLDER. With an empty FOLDER, where every host looks.
set -euo pipefail

verb=$1
name=Warpline.ofx
case $(uname -sm) in
  Darwin*) system=/Library/OFX/Plugins architecture=MacOS ;;
  *x86_64) system=/usr/OFX/Plugins architecture=$(uname)-x86-64 ;;
  *) system=/usr/OFX/Plugins architecture=$(uname)-$(uname -m) ;;
esac
# OpenFX names no folder of a user's own.
own=$HOME/.local/OFX/Plugins

is_writable() {
  if [ -e "$1" ]; then [ -w "$1" ]; else is_writable "$(dirname "$1")"; fi
}

# Runs a command that changes FOLDER: through sudo if it must, and if somebody is there to allow it.
in_folder() {
  if is_writable "$1"; then "${@:2}"; else [ -t 0 ] && command -v sudo >/dev/null && sudo "${@:2}"; fi
}

# The old library is unlinked, not overwritten, because a running host may have it mapped.
remove_from() {
  [ ! -e "$1/$name.bundle" ] || in_folder "$1" rm -r "$1/$name.bundle"
}

put_in() {
  remove_from "$1" && in_folder "$1" install -d "$1" && in_folder "$1" cp -R "$stage/$name.bundle" "$1"
}

folder=${DESTDIR:-}${2:-$system}
if [ "$verb" = uninstall ]; then
  [ -n "$2${DESTDIR:-}" ] || remove_from "$own"
  remove_from "$folder" || echo "cannot remove $folder/$name.bundle: do that as root" >&2
  exit
fi

stage=$(mktemp -d)
trap 'rm -r "$stage"' EXIT
umask 022
install -d "$stage/$name.bundle/Contents/$architecture"
install -m 755 "$3" "$stage/$name.bundle/Contents/$architecture/$name"
install -m 644 "$(dirname "$0")/Info.plist" "$stage/$name.bundle/Contents"
if put_in "$folder"; then
  # A host might prefer an older copy there.
  [ -n "$2${DESTDIR:-}" ] || remove_from "$own"
else
  [ -z "$2${DESTDIR:-}" ] || { echo "cannot write to $folder" >&2; exit 1; }
  put_in "$own"
  echo "cannot write to $system, so the OpenFX bundle is in $own: add that to OFX_PLUGIN_PATH" >&2
fi
