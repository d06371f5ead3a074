#!/usr/bin/env bash
# Rewrites docs/settings.md, docs/effects.md and its pictures with the given warpline.
set -euo pipefail

warpline=$(realpath "$1")
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
cd "$scratch"

picture=$root/projects/twirl-and-ripple/lake.png
"$warpline" apply "$picture" --effect 'twirl angle=-90' --effect 'barrel k1=0.2' --stmap -o map.exr
cp "$root/projects/finished-film/dusk.cube" .
"$warpline" effects --markdown >"$root/docs/effects.md"
"$warpline" schema --markdown >"$root/docs/settings.md"
mkdir -p "$root/docs/pictures/effects"
sed -n "s/^\`--effect '\(.*\)'\`$/\1/p" "$root/docs/effects.md" | while read -r effect; do
  "$warpline" apply "$picture" --effect "$effect" --size 288x162 -o "$root/docs/pictures/effects/${effect%% *}.jpg"
done
