#!/usr/bin/env bash
# Unpacks a release archive outside the checkout, and does the main job with nothing but what it holds.
set -euo pipefail

scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
tar -xzf "$1" -C "$scratch" --strip-components=1
cd "$scratch"

bin/warpline render share/warpline/projects/moving-points/project.toml -o film.mp4 --preset veryfast
expected=$(bin/warpline check share/warpline/projects/moving-points/project.toml --json | grep -o '"frames":[0-9]*')
found=$(ffprobe -v error -count_frames -select_streams v -show_entries stream=nb_read_frames -of csv=p=0 film.mp4)
[ "$found" = "${expected#*:}" ]
FREI0R_PATH=$scratch/lib/frei0r-1 ffmpeg -nostdin -v error -i film.mp4 -vf frei0r=warpline_twirl -frames:v 1 twirl.png
ls OFX/Plugins/Warpline.ofx.bundle/Contents/*/Warpline.ofx share/man/man1/warpline.1 share/bash-completion/completions/warpline LICENSE-MIT LICENSE-APACHE >/dev/null
echo ok
