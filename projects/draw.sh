#!/bin/sh
# Regenerate the sample projects' pictures and videos from their SVGs and generators.
# Needs rsvg-convert, ffmpeg (with libx264) and Python 3.10 or later.
set -eu
CDPATH='' cd -- "$(dirname -- "$0")"

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

for svg in */*.svg; do
  rsvg-convert "$svg" -o "$scratch/drawn.png"
  # These drawings pack smaller without PNG's row filters.
  ffmpeg -nostdin -v error -y -i "$scratch/drawn.png" -vf setsar=1 -pix_fmt rgb24 \
    -pred none -compression_level 9 "${svg%.svg}.png"
done

python3 moving-points/draw.py
