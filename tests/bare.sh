#!/usr/bin/env bash
# Runs a release archive and a wheel in the least Debian, which has no ffmpeg. It needs root.
# usage: tests/bare.sh FOLDER ARCHIVE WHEEL
set -euo pipefail

root=$1
if [ ! -e "$root/complete" ]; then
  rm -rf "$root"
  # shellcheck disable=SC2016
  read -r mirror release < <(apt-get indextargets --format '$(REPO_URI) $(RELEASE)' 'Label: Debian' 'Identifier: Packages')
  debootstrap --variant=minbase --include=python3-numpy "$release" "$root" "$mirror" >/dev/null
  touch "$root/complete"
fi
[ -z "$(find "$root/usr" -name 'libav*' -o -name 'libx264*')" ]

rm -rf "$root/trial"
mkdir -p "$root/trial/packages"
tar -xzf "$2" -C "$root/trial" --strip-components=1
python3 -m zipfile -e "$3" "$root/trial/packages"
cp "$(dirname "$0")/download.py" "$root/trial"
# The program finds its own folder through /proc.
unshare --mount --pid --fork --root="$root" --mount-proc env -i HOME=/trial PATH=/usr/bin PYTHONPATH=/trial/packages \
  python3 /trial/download.py /trial/bin/warpline /trial/share/warpline/projects
