"""Scores and times of matching unlike subjects, on the data folder that docs/performance.md describes."""

import csv
import json
import subprocess
import time
import urllib.request
from collections import defaultdict
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import KDTree

from .vision import data
from .work import Array, Bench, header, row

# An outline this near to its picture's border, in pixels, is only where the picture ends.
BORDER = 4
# How the second picture is moved: its scale, its turn in degrees, and its shift as a share of its size.
SCALE, TURN, SHIFT = 0.6, 15, (0.1, 0.08)


def pairs(folder: str = "unlike") -> list[tuple[str, Path, Path]]:
    """The group of each pair, and its pictures."""
    lists = [file for file in data(folder) if file.name == "pairs.csv"]
    return [
        (entry["group"], file.with_name(entry["a"] + ".jpg"), file.with_name(entry["b"] + ".jpg"))
        for file in lists
        for entry in csv.DictReader(file.read_text().splitlines())
        if entry["group"] != "by eye"
    ]


def matched(bench: Bench, first: Path, second: Path) -> list[Array]:
    command = [str(bench.program), "match", str(first), str(second), "--json"]
    found = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
    return [np.array([pair[side] for pair in found]) for side in "ab"]


def corners(picture: Path) -> Array:
    height, width = np.asarray(cv2.imread(str(picture))).shape[:2]
    return np.array([(0, 0), (width, 0), (0, height), (width, height)]) - 0.5


def carried(points: Array, here: Array, there: Array) -> Array:
    """Points outside the matches stay where they are."""
    result = LinearNDInterpolator(here, there)(points)
    return np.where(np.isnan(result), points, result)


def outline_miss(found: list[Array], pictures: tuple[Path, Path]) -> float:
    masks = [mask_of(picture) for picture in pictures]
    outlines = []
    for mask in masks:
        contours, _ = cv2.findContours(mask.astype(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)
        outlines.append(max(contours, key=cv2.contourArea).reshape(-1, 2).astype(np.float64))
    misses = []
    for side, other in [(0, 1), (1, 0)]:
        depth = np.minimum(outlines[side], np.array(masks[side].shape[::-1]) - 1 - outlines[side]).min(axis=1)
        distances, _ = KDTree(outlines[other]).query(carried(outlines[side][depth > BORDER], found[side], found[other]))
        misses.append(np.mean(distances) / max(masks[other].shape))
    return float(100 * np.mean(misses))


def feature_miss(found: list[Array], pictures: tuple[Path, Path]) -> float:
    files = [picture.with_suffix(".marks.csv") for picture in pictures]
    first, second = (np.loadtxt(file, delimiter=",", skiprows=1, usecols=(1, 2)) for file in files)
    side = max(np.asarray(cv2.imread(str(pictures[1]))).shape)
    return float(100 * np.linalg.norm(carried(first, *found) - second, axis=1).mean() / side)


def mask_of(picture: Path) -> Array:
    return np.asarray(cv2.imread(str(picture.with_suffix(".mask.png")), cv2.IMREAD_GRAYSCALE)) > 127


def parts_miss(found: list[Array], pictures: tuple[Path, Path]) -> float:
    """Both ways, over the parts that both show, in per cent of the subject's longer side."""
    tables = [csv.DictReader(picture.with_suffix(".marks.csv").read_text().splitlines()) for picture in pictures]
    marks = [{entry["name"]: (float(entry["x"]), float(entry["y"])) for entry in table} for table in tables]
    points = [np.array([side[name] for name in marks[0] if name in marks[1]]) for side in marks]
    misses = []
    for side, other in [(0, 1), (1, 0)]:
        distances = np.linalg.norm(carried(points[side], found[side], found[other]) - points[other], axis=1)
        misses.append(distances.mean() / np.ptp(np.argwhere(mask_of(pictures[other])), axis=0).max())
    return float(100 * np.mean(misses))


def overlaps(bench: Bench) -> None:
    """Of the whole dogs' cut-outs with their true masks."""
    shares = []
    for picture in sorted({picture for _, *both in pairs("everyday") for picture in both}):
        bench.output(bench.warpline(["apply", str(picture), "--cutout", "-o", "cut.png"]))
        cut = np.asarray(cv2.imread(str(bench.folder / "cut.png"), cv2.IMREAD_UNCHANGED))[..., 3] > 127
        shares.append(100 * (cut & mask_of(picture)).sum() / (cut | mask_of(picture)).sum())
    if shares:
        header("cut-outs of whole dogs", "mean", "least")
        row("overlap with the true mask, % of their union", float(np.mean(shares)), float(min(shares)))


def matched_when_moved(bench: Bench, first: Path, second: Path, variant: int) -> list[Array]:
    """With the second picture shrunk, turned and shifted, and its points taken back to where they were.

    Even variants repeat the picture's edge around it, and odd ones turn it the other way and lay it on grey.
    """
    picture = np.asarray(cv2.imread(str(second)))
    size = picture.shape[1], picture.shape[0]
    move = cv2.getRotationMatrix2D((size[0] / 2, size[1] / 2), TURN * (-1) ** variant, SCALE)
    move[:, 2] += np.multiply(size, SHIFT) * ((-1) ** (variant // 2), 1)
    border = cv2.BORDER_CONSTANT if variant % 2 else cv2.BORDER_REPLICATE
    smooth = cv2.GaussianBlur(picture, (0, 0), SCALE)
    moved = bench.folder / "moved.png"
    cv2.imwrite(str(moved), cv2.warpAffine(smooth, move, size, borderMode=border, borderValue=(128, 128, 128)))
    here, there = matched(bench, first, moved)
    back = cv2.invertAffineTransform(move)
    return [here, there @ back[:, :2].T + back[:, 2]]


def scores(bench: Bench) -> None:
    misses: dict[str, list[list[float]]] = defaultdict(list)
    for index, (group, first, second) in enumerate(pairs() + pairs("everyday")):
        unmatched = [corners(first), corners(second)]
        ways = [unmatched, matched(bench, first, second), matched_when_moved(bench, first, second, index)]
        misses[f"outlines, {group}"].append([outline_miss(found, (first, second)) for found in ways])
        if group == "animals":
            misses["eyes, nose and mouth, animals"].append([feature_miss(found, (first, second)) for found in ways])
        if group == "dogs":
            misses["parts, dogs, % of the dog"].append([parts_miss(found, (first, second)) for found in ways])
    if misses:
        header("mean miss, % of the picture", "one stretched onto the other", "Warpline", "with one picture moved")
    for name, rows in misses.items():
        row(name, *map(float, np.mean(rows, axis=0)))


def again_in_the_editor(bench: Bench, first: Path, second: Path) -> float:
    """Seconds from adding a point to the finished match, with the pause that the editor first waits for."""
    sources = {name: {"path": str(file)} for name, file in zip("ab", (first, second), strict=True)}
    clips = [{"source": "a"}, {"source": "b", "fit": "cover", "morph": {"duration": 1, "auto": True}}]
    (bench.folder / "again.json").write_text(json.dumps({"version": 1, "sources": sources, "clips": clips}))
    command = [str(bench.program), "edit", "again.json", "--no-open"]
    with subprocess.Popen(command, cwd=bench.folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as editor:
        address = editor.stdout.readline().decode().strip() if editor.stdout else ""
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))

        def ask(route: str, body: object = None) -> Any:
            return json.load(direct.open(address + route, None if body is None else json.dumps(body).encode()))

        def finish() -> float:
            start = time.perf_counter()
            while ask("status")["draft"]:
                time.sleep(0.01)
            return time.perf_counter() - start

        try:
            finish()
            changes = [(["sources", name, "points", "p"], at) for name, at in [("a", [200, 200]), ("b", [205, 200])]]
            ask("action", {"do": "edit", "changes": changes, "loads": ask("status")["loads"]})
            return finish()
        finally:
            editor.terminate()


def speed(bench: Bench) -> None:
    results = []
    for _, first, second in pairs() + pairs("everyday"):
        command = ["time", "-f", "%e %M", "-o", "used", str(bench.program), "match", str(first), str(second)]
        subprocess.run(command, cwd=bench.folder, check=True, capture_output=True)
        seconds, kilobytes = map(float, (bench.folder / "used").read_text().split())
        results.append([seconds, kilobytes / 1024, again_in_the_editor(bench, first, second)])
    if results:
        header("two stills", "seconds", "peak MB", "seconds again, with a new point")
        row("median", *map(float, np.median(results, axis=0)))
        row("most", *map(float, np.max(results, axis=0)))
