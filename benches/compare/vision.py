"""Scores of matching and tracking. WARPLINE_DATA names a folder with middlebury/ and faces/, as docs/performance.md says."""

import itertools
import json
import os
import time
from pathlib import Path

import cv2
import numpy as np
from scipy.interpolate import LinearNDInterpolator

from .work import Array, Bench, header, picture, psnr, row


def data(part: str) -> list[Path]:
    folder = os.environ.get("WARPLINE_DATA")
    if not folder:
        print(f"\n{part}: skipped, as no data folder is given")
    return sorted((Path(folder).resolve() / part).iterdir()) if folder else []


def matching(bench: Bench) -> None:
    scores: list[list[float]] = []
    for scene in data("middlebury"):
        if not scores:
            header("pair", "dissolve dB", "Warpline dB", "seconds")
        first, last, truth = (str(scene / f"{name}.png") for name in ("frame10", "frame11", "frame10i11"))
        start = time.perf_counter()
        bench.output(bench.warpline(["morph", first, last, "--frames", "3", "-o", "between%d.png"]))
        taken = time.perf_counter() - start
        a, b, true, ours = (
            np.asarray(cv2.imread(name)) for name in (first, last, truth, str(bench.folder / "between1.png"))
        )
        scores.append([psnr(a / 2 + b / 2, true), psnr(ours, true), taken])
        row(scene.name, *scores[-1])
    if scores:
        row("mean", *map(float, np.mean(scores, axis=0)))


def faces(bench: Bench) -> None:
    files = [file for file in data("faces") if file.suffix == ".tem" and file.read_text().split()[0] == "189"]
    misses: list[list[float]] = []
    for pair in itertools.combinations(files, 2):
        if not misses:
            header("pair", "no warp %", "Warpline %")
        a, b = (np.loadtxt(file, skiprows=1, max_rows=109) for file in pair)
        found = json.loads(
            bench.output([str(bench.program), "match", *(str(file.with_suffix(".jpg")) for file in pair), "--json"])
        )
        carried = LinearNDInterpolator([match["a"] for match in found], [match["b"] for match in found])(a)
        misses.append(
            [float(100 * np.linalg.norm(at - b, axis=1).mean() / np.linalg.norm(b[0] - b[1])) for at in (a, carried)]
        )
        row(" to ".join(file.stem for file in pair), *misses[-1])
    if misses:
        row("mean", *map(float, np.mean(misses, axis=0)))


def tracking(bench: Bench) -> None:
    """Twelve points through 100 frames that drift, turn and zoom, with noise."""
    header("tracker", "mean px", "worst px")
    scene, random = picture((900, 700), 5), np.random.default_rng(0)
    start = np.array([(x, y) for y in (170, 240, 310) for x in (220, 290, 360, 430)], np.float64)
    frames: list[Array] = []
    truth = []
    for index in range(101):
        motion = cv2.getRotationMatrix2D((320, 240), 0.12 * index, 1 + 0.001 * index)
        motion[:, 2] += (40 * np.sin(index / 17), 25 * np.sin(index / 11))
        truth.append(start @ motion[:, :2].T + motion[:, 2])
        motion[:, 2] -= motion[:, :2] @ (130, 110)
        frame = cv2.warpAffine(scene, motion, (640, 480), flags=cv2.INTER_CUBIC) + random.normal(0, 2, (480, 640, 3))
        frames.append(np.clip(frame, 0, 255).astype(np.uint8))
        cv2.imwrite(str(bench.folder / f"shot{index}.bmp"), frames[-1])

    greys = [cv2.cvtColor(frame, cv2.COLOR_BGR2GRAY) for frame in frames]
    theirs = [start.astype(np.float32)]
    for before, after in itertools.pairwise(greys):
        theirs.append(cv2.calcOpticalFlowPyrLK(before, after, theirs[-1], theirs[-1].copy())[0])

    source = {"path": "shot%d.bmp", "points": {str(index): list(point) for index, point in enumerate(start)}}
    project = bench.folder / "track.json"
    project.write_text(json.dumps({"version": 1, "sources": {"s": source}, "clips": [{"source": "s"}]}))
    bench.output([str(bench.program), "track", project.name, "s"])
    tracks = json.loads(project.read_text())["sources"]["s"]["points"].values()
    times = np.arange(101) / 30
    ours = [
        [np.interp(times, [key["at"] for key in keys], [key["value"][axis] for key in keys]) for axis in (0, 1)]
        for keys in tracks
    ]
    for name, found in [
        ("OpenCV `calcOpticalFlowPyrLK`", np.array(theirs)),
        ("Warpline, thinned", np.moveaxis(np.array(ours), 2, 0)),
    ]:
        errors = np.linalg.norm(found - truth, axis=2)
        row(name, float(errors.mean()), float(errors.max()))
