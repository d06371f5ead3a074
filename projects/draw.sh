#!/bin/sh
# Regenerate the sample projects' pictures and videos from their SVGs and generators.
# Needs rsvg-convert, ffmpeg (with libx264 and libopus) and Python 3.10 or later.
set -eu
CDPATH='' cd -- "$(dirname -- "$0")"

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

for svg in */*.svg; do
  # That one is shown as it is.
  [ "$svg" != finished-film/logo.svg ] || continue
  rsvg-convert "$svg" -o "$scratch/drawn.png"
  # These drawings pack smaller without PNG's row filters.
  ffmpeg -nostdin -v error -y -i "$scratch/drawn.png" -vf setsar=1 -pix_fmt rgb24 \
    -pred none -compression_level 9 "${svg%.svg}.png"
done

python3 moving-points/draw.py

# A plucked note on each of 16 beats, and a higher one on every fourth.
note='0.4*exp(-9*mod(t,0.5))*sin(2*PI*t*if(lt(mod(t,2),0.5),330,220))'
ffmpeg -nostdin -v error -y -f lavfi -i "aevalsrc='$note':d=8:s=48000" -b:a 12k -bitexact finished-film/beat.opus

# Pack a picture of flat colours into a PNG with a palette.
pack() {
  ffmpeg -nostdin -v error -y -i "$1" -pred none -compression_level 9 \
    -vf 'setsar=1,split[a][b];[a]palettegen=max_colors=96:reserve_transparent=0[p];[b][p]paletteuse=dither=none' "$2"
}

python3 fisheye/draw_square.py >"$scratch/square.svg"
rsvg-convert "$scratch/square.svg" -o "$scratch/square.png"
pack "$scratch/square.png" fisheye/square.png

python3 sign/draw_bakery.py >"$scratch/bakery.svg"
rsvg-convert "$scratch/bakery.svg" -o "$scratch/bakery.png"
pack "$scratch/bakery.png" sign/bakery.png

# The same wall through a hand-held camera: each corner of its view sways in sines, from where it is on the first frame.
across='(22*sin((in-1)*0.21)+9*sin((in-1)*0.83)+4*sin((in-1)*1.7))'
down='(13*sin((in-1)*0.33)+7*sin((in-1)*1.13))'
turn='(0.014*sin((in-1)*0.27)+0.006*sin((in-1)*1.31))'
corner() { echo "x$1='640+$2+$across-$turn*$3':y$1='360+$3+$down+$turn*$2'"; }
view="$(corner 0 -533.3 -300):$(corner 1 533.3 -300):$(corner 2 -533.3 300):$(corner 3 533.3 300)"
ffmpeg -nostdin -v error -y -loop 1 -framerate 25 -i sign/bakery.png -frames:v 100 -crf 30 -preset veryslow -bitexact \
  -vf "format=gbrp,perspective=$view:eval=frame:interpolation=cubic,scale=640:360,format=yuv420p" following/handheld.mp4

python3 globe/draw_planet.py >"$scratch/planet.ppm"
pack "$scratch/planet.ppm" globe/planet.png
