"""A morph through many photos: how soon its first frame comes, and what a second run costs."""

import json
import os
import subprocess
import time
from collections.abc import Sequence

import cv2

from .work import Bench, header, picture, row

# Small, so that a thousand pairs are matched in a few minutes.
SIZE = (96, 64)
COUNTS = (100, 1000)
FLAGS = ("--frames", "3", "-o", "photos.mkv")


def run(bench: Bench, folder: str, flags: Sequence[str] = FLAGS) -> tuple[float, float, int, int]:
    """Seconds to the first frame and to the last, the peak MB, and how many steps of matching it told of."""
    morph = bench.warpline(["morph", folder, *flags, "--progress", "json"])
    environment = {**os.environ, "WARPLINE_CACHE": str(bench.folder / f"{folder}-cache")}
    start, first, steps = time.perf_counter(), 0.0, 0
    command = ["time", "-f", "%M", "-o", "peak", *morph]
    with subprocess.Popen(command, cwd=bench.folder, env=environment, stderr=subprocess.PIPE) as program:
        for event in (json.loads(line)["event"] for line in program.stderr or ()):
            steps += event == "matching"
            if event == "progress" and not first:
                first = time.perf_counter() - start
    if program.returncode:
        raise subprocess.CalledProcessError(program.returncode, command)
    return first, time.perf_counter() - start, round(int((bench.folder / "peak").read_text()) / 1024), steps


def photos(bench: Bench) -> None:
    header("photos", "seconds to the first frame", "seconds in all", "peak MB", "steps of matching")
    wide = picture((SIZE[0] + max(COUNTS), SIZE[1]), 0)
    for count in COUNTS:
        (bench.folder / f"many{count}").mkdir()
        for index in range(count):
            cv2.imwrite(str(bench.folder / f"many{count}/{index}.png"), wide[:, index:][:, : SIZE[0]])
        row(count, *run(bench, f"many{count}"))
        row(f"{count}, again", *run(bench, f"many{count}"))
