#!/usr/bin/env bash
# Installs the system packages that are missing for the named jobs, which are the cases below.
set -euo pipefail

gstreamer=(gstreamer1.0-tools gstreamer1.0-plugins-base gstreamer1.0-plugins-good gstreamer1.0-plugins-bad)
packages=()
# Ubuntu has these browsers only as snaps.
browser=()
firefox=()
if ! grep -Eqs '^ID(_LIKE)?=.*ubuntu' /etc/os-release; then
  [ -n "${CHROMIUM:-}" ] || browser=(chromium)
  [ -n "${FIREFOX:-}" ] || firefox=(firefox-esr)
fi
for job in "$@"; do
  case "$job" in
    build) packages+=(build-essential pkg-config libclang-dev libavformat-dev libswscale-dev libswresample-dev libavfilter-dev) ;;
    test) packages+=(ffmpeg fonts-dejavu-core fonts-noto-color-emoji bsdutils imagemagick libheif1 libheif-examples libtiff-tools "${browser[@]}" "${firefox[@]}" melt "${gstreamer[@]}") ;;
    openfx-host) packages+=(build-essential libexpat1-dev) ;;
    recent-ffmpeg) packages+=(nasm xz-utils zlib1g-dev lib{x264,x265,vpx,opus,webp,dav1d,aom}-dev) ;;
    own-ffmpeg) packages+=(build-essential pkg-config nasm meson ninja-build xz-utils perl) ;;
    windows) packages+=(gcc-mingw-w64-x86-64-win32 zip) ;;
    wine) packages+=(wine wine64 g++-mingw-w64-x86-64-posix unzip) ;;
    arm) packages+=(gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user) ;;
    bare) packages+=(debootstrap) ;;
    slurm) packages+=(slurm-wlm munge iproute2 ffmpeg) ;;
    bench) packages+=(ffmpeg imagemagick python3-venv time python3-gi gir1.2-gstreamer-1.0 "${browser[@]}" "${gstreamer[@]}") ;;
    models) python3 -m pip --version >/dev/null 2>&1 || packages+=(python3-pip) ;;
    node) command -v npm >/dev/null || packages+=(nodejs npm) ;;
    python) python3 -c 'import ensurepip' 2>/dev/null || packages+=(python3-venv) ;;
    lint) packages+=(shellcheck python3-venv) ;;
    *) echo "unknown job: $job" >&2; exit 2 ;;
  esac
done

if ! command -v apt-get >/dev/null; then
  [ -z "${WARPLINE_OWN_FFMPEG:-}" ] && [ "$1" != own-ffmpeg ] || exit 0
  pkg-config --exists libavformat libswscale libswresample && exit 0
  echo "ffmpeg's libraries are missing: see Install in README.md" >&2
  exit 1
fi

missing=()
for package in "${packages[@]}"; do
  [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
done
[ ${#missing[@]} -gt 0 ] || exit 0

as_root=(env)
[ "$(id -u)" -eq 0 ] || as_root=(sudo env)
echo "installing ${missing[*]}" >&2
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
