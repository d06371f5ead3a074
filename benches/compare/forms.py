"""The morph with alpha, depth, linear light and Lanczos, beside the plain one and beside OpenCV in floats."""

import json
from functools import partial

import cv2
import numpy as np

from .morph import LENGTH, SHOWN, OpenCvMorph, grid, morph_maps, panning_videos
from .work import (
    BACKENDS,
    DEEP_RAW,
    FRAMES,
    HD,
    RAW,
    Array,
    Bench,
    agree,
    fastest,
    header,
    per_call,
    picture,
    points,
    row,
)

# The portable back end would take minutes over the whole morph.
FRAMES_OF = {"avx512": FRAMES, "avx2": FRAMES, "portable": FRAMES // 4}


def veil(seed: int) -> Array:
    """An alpha that is nowhere opaque or clear, which is the most work."""
    return np.clip(picture(HD, seed + 5)[..., 0], 1, 254)


def oval(seed: int) -> Array:
    """A subject that fills 44% of the frame, with a soft edge."""
    xs, ys = grid()
    distance = np.hypot((xs - 960 - 40 * seed) / 620, (ys - 560) / 470)
    return (np.clip((1 - distance) * 40, 0, 1) * 255).astype(np.uint8)


def deepened(pixels: Array, seed: int) -> Array:
    low_bytes = np.random.default_rng(seed).integers(0, 256, pixels.shape, dtype=np.uint16)
    return pixels.astype(np.uint16) * 256 + low_bytes


def translucent(seed: int) -> Array:
    return deepened(np.dstack([picture(HD, seed), veil(seed)]), seed)


def write_pair(bench: Bench, kind: str, pictures: list[Array]) -> list[str]:
    names = [f"{kind}{seed}.png" for seed in (0, 1)]
    for name, rgba in zip(names, pictures, strict=True):
        cv2.imwrite(str(bench.folder / name), rgba[..., [2, 1, 0, 3]])
    return names


def with_regions(bench: Bench, frames: int) -> list[str]:
    """Two patches of the picture dissolve early and late."""
    sources = {
        name: {"path": path, "points": {str(index): list(at) for index, at in enumerate(side)}}
        for name, path, side in zip("ab", bench.write_pair(HD), points(70, HD), strict=True)
    }
    regions = [
        {
            "points": [str(corner + step) for step in (0, 1, 10, 11)],
            "blend": [{"at": start, "value": 0}, {"at": end, "value": 1}],
        }
        for corner, start, end in [(23, "0%", "60%"), (46, "40%", "100%")]
    ]
    morph = {"duration": f"{frames}f", "regions": regions}
    project = {"version": 1, "sources": sources, "clips": [{"source": "a"}, {"source": "b", "morph": morph}]}
    (bench.folder / f"regions{frames}.json").write_text(json.dumps(project))
    return ["render", f"regions{frames}.json"]


def ten_bit(bench: Bench, name: str) -> str:
    encoding = ["-c:v", "libx264", "-preset", "veryfast", "-crf", "18", "-pix_fmt", "yuv420p10le"]
    bench.output(["ffmpeg", "-nostdin", "-v", "error", "-y", "-i", name, *encoding, f"ten-{name}"])
    return f"ten-{name}"


def forms(bench: Bench) -> None:
    header("morph", *(f"{backend} {cell}" for backend in BACKENDS for cell in ("ms", "times the first")))
    veiled, cut_out = (
        write_pair(bench, alpha.__name__, [np.dstack([picture(HD, seed), alpha(seed)]) for seed in (0, 1)])
        for alpha in (veil, oval)
    )
    deep = write_pair(bench, "deep", [translucent(seed) for seed in (0, 1)])
    videos = panning_videos(bench)
    deep_videos = [ten_bit(bench, name) for name in videos]

    def works(frames: int) -> dict[str, tuple[list[str], list[str]]]:
        def morph(inputs: list[str], *settings: str) -> list[str]:
            return [*bench.morph(inputs=inputs), "--frames", str(frames), *(f"--set={each}" for each in settings)]

        whole = ["--range", f"0..{frames}"]
        return {
            "plain": (morph([]), RAW),
            "cut-outs": (morph(cut_out), RAW),
            "alpha everywhere": (morph(veiled), RAW),
            "16 bits with alpha": (morph(deep), DEEP_RAW),
            "linear light": (morph([], "output.linear_light=true"), RAW),
            "Lanczos": (morph([], "output.sampler=lanczos"), RAW),
            "two regions": (with_regions(bench, frames), RAW),
            "8-bit videos": ([*bench.morph(inputs=videos), *LENGTH, *whole], RAW),
            "10-bit videos": ([*bench.morph(inputs=deep_videos), *LENGTH, *whole], RAW),
            "10-bit videos, kept deep": ([*bench.morph(inputs=deep_videos), *LENGTH, *whole], DEEP_RAW),
        }

    columns = []
    for backend in BACKENDS:
        frames = FRAMES_OF[backend]
        columns.append(
            fastest(*(bench.drawing(work, frames, backend, output) for work, output in works(frames).values()))
        )
    for index, name in enumerate(works(FRAMES)):
        row(name, *(cell for times in columns for cell in (times[index], times[index] / times[0])))


def floats(bench: Bench) -> None:
    header(
        "work",
        "peer ms",
        *(f"{backend} {cell}" for backend in BACKENDS for cell in ("ms", "times as fast")),
        "agreement",
    )
    pictures = [translucent(seed) for seed in (0, 1)]
    arguments = [*bench.morph(inputs=write_pair(bench, "deep", pictures)), *LENGTH]
    premultiplied = [rgba.astype(np.float32) / 65535 for rgba in pictures]
    for rgba in premultiplied:
        rgba[..., :3] *= rgba[..., 3:]
    peer = OpenCvMorph(premultiplied, cv2.INTER_CUBIC, morph_maps(SHOWN / (FRAMES - 1)))
    for work, settings in [("float bicubic", []), ("without antialiasing", ["--set=output.antialias=false"])]:
        drawings = [bench.drawing([*arguments, *settings], FRAMES, backend, DEEP_RAW) for backend in BACKENDS]
        theirs, *ours = fastest(partial(per_call, peer), *drawings)
        straight = bench.frame([*arguments, *settings], SHOWN).astype(np.float32)
        same = agree(work, straight * straight[..., 3:] / 255, peer() * 255)
        row(work, theirs, *(cell for taken in ours for cell in (taken, theirs / taken)), same)
