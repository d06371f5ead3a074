"""The Python package beside the program's raw output, and beside NumPy and OpenCV."""

import sys
from collections.abc import Callable
from functools import partial

import cv2
import numpy as np

import warpline

from .effects import DX, DY, barrel, lens, ripple, transform
from .morph import LENGTH, QUALITY, SHOWN, Maps, remapped, sources, twirl_maps
from .work import FRAMES, PLAIN, Array, Bench, agree, fastest, header, per_call, row

PLAIN_KEYWORDS = {"sampler": "bilinear", "antialias": False}
# It prints its own milliseconds a frame, which take in all that the program's do, but not Python's start.
ITERATE = """
import time, warpline
start = time.perf_counter()
film = warpline.morph(*{inputs!r}, points={points!r}, frames={frames}, **{keywords!r})
for frame in film:
    pass
print((time.perf_counter() - start) * 1000 / len(film))
"""


def iteration(bench: Bench) -> None:
    header(
        "iterating in Python", "program ms", "Python ms", "times as long", "MB", "with ten times as many", "agreement"
    )
    stills = bench.morph()
    for name, picture in zip("ab", stills[1:3], strict=True):
        pan = ["apply", picture, "--duration", f"{FRAMES}f", "-e", "transform translate=0,0..200,0 edge=mirror"]
        bench.output(bench.warpline([*pan, *QUALITY, "-o", f"pan-{name}.mp4"]))
    videos = bench.morph(inputs=["pan-a.mp4", "pan-b.mp4"])

    def script(arguments: list[str], keywords: dict[str, object], frames: int = FRAMES) -> list[str]:
        code = ITERATE.format(inputs=arguments[1:3], points=arguments[4:], frames=frames, keywords=keywords)
        return ["env", f"RAYON_NUM_THREADS={bench.threads}", sys.executable, "-c", code]

    def printed(command: list[str]) -> float:
        return float(bench.output(command))

    kinds: dict[str, tuple[list[str], list[str], dict[str, object]]] = {
        "two stills": (stills, [], {}),
        "the same, bilinear": (stills, PLAIN, PLAIN_KEYWORDS),
        "two videos": (videos, [], {}),
    }
    for name, (arguments, flags, keywords) in kinds.items():
        whole = [*arguments, *LENGTH, *flags]
        program, python = fastest(bench.drawing(whole), partial(printed, script(arguments, keywords)))
        counts = (FRAMES, 10 * FRAMES) if arguments is stills else (FRAMES // 10, FRAMES)
        memory = [int(bench.peak_megabytes_of(script(arguments, keywords, frames))) for frames in counts]
        inputs, points = ([bench.folder / file for file in files] for files in (arguments[1:3], arguments[4:]))
        frame = warpline.morph(*inputs, points=points, frames=FRAMES, **keywords)[SHOWN]  # type: ignore[arg-type]
        row(name, program, python, python / program, *memory, agree(name, frame, bench.frame(whole, SHOWN)))


def apply(bench: Bench) -> None:
    """Both start from an array and return a new one. By default Warpline is bicubic, and antialiases too."""
    header("`apply`", "bilinear `remap` ms", "Warpline ms", "bicubic `remap` ms", "Warpline's default ms", "agreement")
    rgb, twirl = sources(3)[0], partial(twirl_maps, DX, DY, 90)
    pictures = {"": rgb, ", grey": rgb[..., 0].copy(), ", RGBA": sources(4)[0], ", float32": rgb / np.float32(255)}
    cases: list[tuple[str, Array, str, dict[str, float], Callable[[], Maps]]] = [
        *((kind, picture, "twirl", {}, twirl) for kind, picture in pictures.items()),
        ("", rgb, "ripple", {}, ripple),
        ("", rgb, "lens", {}, lens),
        ("", rgb, "barrel", {"k1": -0.2}, barrel),
        ("", rgb, "transform", {"scale": 1.4, "rotate": 10}, transform),
    ]
    for kind, picture, effect, keywords, maps in cases:
        ours = partial(warpline.apply, picture, effect, edge="clamp", **keywords)
        peer = partial(remapped, picture, maps)
        jobs = [peer, partial(ours, **PLAIN_KEYWORDS), partial(peer, cv2.INTER_CUBIC), ours]
        expected, drawn = (np.atleast_3d(job()) * (255 if "float" in kind else 1) for job in jobs[:2])
        row(effect + kind, *fastest(*(partial(per_call, job, 0.5) for job in jobs)), agree(effect, drawn, expected))
