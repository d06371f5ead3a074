#!/usr/bin/env bash
# Runs the kernels' and the renderer's tests for 64-bit ARM under qemu, and counts the kernels' instructions.
# usage: tests/arm.sh VARIABLE=VALUE..., which lead Cargo to an ffmpeg for ARM
set -euo pipefail

arm=aarch64-unknown-linux-gnu
target=$(mkdir -p "${CARGO_TARGET_DIR:-target}" && cd "${CARGO_TARGET_DIR:-target}" && pwd)
qemu=(qemu-aarch64 -L /usr/aarch64-linux-gnu)
ffmpeg=("$@")
# Without the checks of a debug build, so that the counts are near a release's. Other crates need not be quick.
cargo_for_arm() {
  env "${ffmpeg[@]}" CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_{LINKER=aarch64-linux-gnu-gcc,RUNNER="${qemu[*]}"} \
    CARGO_PROFILE_DEV_{DEBUG_ASSERTIONS,OVERFLOW_CHECKS}=false cargo "$1" --locked --target $arm \
    --config 'profile.dev.package."*".opt-level=0' "${@:2}"
}

cargo_for_arm build --bin warpline --bench instructions
cargo_for_arm test --lib -- raster:: warp:: scene::

# qemu logs a line for each instruction. Two runs that differ only in their pixels leave out all that is done once.
counter=$(find "$target/$arm/debug/deps" -name 'instructions-*' -perm -u+x -printf '%T@ %p\n' | sort -n | tail -1 | cut -d' ' -f2-)
one_by_one=$(qemu-aarch64 -h | grep -om1 -- '-one-insn-per-tb\|-singlestep')
count() {
  "${qemu[@]}" "$one_by_one" -d exec,nochain -D /dev/stdout "$counter" "$@" | wc -l
}
pixels=2048
echo "| pixels | sampler | portable | NEON |"
echo "|---|---|---|---|"
for form in bytes words floats luma; do
  for sampler in bilinear bicubic; do
    printf '| %s | %s |' $form $sampler
    for backend in portable neon; do
      printf ' %s |' $((($(count $backend $form $sampler $((2 * pixels))) - $(count $backend $form $sampler $pixels)) / pixels))
    done
    echo
  done
done

printf '#!/bin/sh\nexec %s "%s" "$@"\n' "${qemu[*]}" "$target/$arm/debug/warpline" >"$target/$arm/warpline"
chmod +x "$target/$arm/warpline"
WARPLINE_PROGRAM=$target/$arm/warpline cargo test --locked --test it -- --skip openfx:: sampling:: warps:: chains:: planes:: folds::
