"""What layers, a solid outline and a crisp dissolve gain and cost, beside the same morph without them."""

import csv
import subprocess
import time
from collections.abc import Sequence
from pathlib import Path

import cv2
import numpy as np

from .vision import data
from .work import HD, RAW, Array, Bench, fastest, header, row

WITHOUT = ["--layers", "false", "--outline", "dissolve", "--dissolve", "plain"]
WAYS: list[list[str]] = [WITHOUT, []]
# A pixel is left as it was if no channel moves by more than this. It is background this many pixels from the subject.
UNCHANGED, CLEARANCE = 3, 5
# Fine detail is what lies between Gaussians of these many pixels.
FINE = (1.0, 4.0)
LOGO = 800
DRAWN_FRAMES = 120


def pairs(folder: str, group: str) -> list[list[Path]]:
    lists = [file for file in data(folder) if file.name == "pairs.csv"]
    entries = [(file, entry) for file in lists for entry in csv.DictReader(file.read_text().splitlines())]
    return [
        [file.with_name(entry[side] + ".jpg") for side in "ab"] for file, entry in entries if entry["group"] == group
    ]


def three_frames(bench: Bench, pair: Sequence[Path], flags: Sequence[str]) -> list[Array]:
    arguments = ["morph", *map(str, pair), "--frames", "3", *flags, "-o", "look%d.png"]
    subprocess.run(bench.warpline(arguments), cwd=bench.folder, check=True, capture_output=True)
    return [np.asarray(cv2.imread(str(file), cv2.IMREAD_UNCHANGED)) for file in sorted(bench.folder.glob("look*.png"))]


def background_left(bench: Bench, pair: Sequence[Path], flags: Sequence[str]) -> float:
    """Of the first picture's background, what the middle frame of its side shows unchanged. What the dog now hides counts against it."""
    first, middle, _ = three_frames(bench, pair, [*flags, "--side", "a"])
    mask = np.asarray(cv2.imread(str(pair[0].with_suffix(".mask.png")), cv2.IMREAD_GRAYSCALE))
    is_background = cv2.dilate(mask, np.ones((2 * CLEARANCE + 1,) * 2, np.uint8)) < 128
    return float(np.mean(cv2.absdiff(first, middle).max(axis=2)[is_background] <= UNCHANGED))


def detail_kept(bench: Bench, pair: Sequence[Path], flags: Sequence[str]) -> float:
    def detail(frame: Array) -> float:
        grey = cv2.cvtColor(frame, cv2.COLOR_BGR2GRAY).astype(np.float32)
        finer, coarser = (cv2.GaussianBlur(grey, (0, 0), sigma) for sigma in FINE)
        return float(np.mean(cv2.absdiff(finer, coarser)))

    first, middle, last = map(detail, three_frames(bench, pair, flags))
    return 2 * middle / (first + last)


def logos(bench: Bench) -> list[list[Path]]:
    """A ring and a star, and that star and a word."""
    ring, star, word = (np.zeros((LOGO, LOGO), np.uint8) for _ in range(3))
    cv2.circle(ring, (400, 400), 220, [255], 110, cv2.LINE_AA)
    turns, reaches = np.arange(10) * np.pi / 5, np.tile([350, 140], 5)
    tips = np.stack([400 + reaches * np.sin(turns), 400 - reaches * np.cos(turns)], axis=1)
    cv2.fillPoly(star, [tips.astype(np.int32)], [255], cv2.LINE_AA)
    cv2.putText(word, "WARP", (60, 470), cv2.FONT_HERSHEY_SIMPLEX, 7, [255], 30, cv2.LINE_AA)
    files = [bench.folder / f"{name}.png" for name in ("ring", "star", "word")]
    for file, alpha, colour in zip(
        files, (ring, star, word), [(40, 40, 220), (20, 200, 250), (250, 120, 40)], strict=True
    ):
        cv2.imwrite(str(file), np.dstack([np.full((LOGO, LOGO, 3), colour, np.uint8), alpha]))
    return [files[:2], files[1:]]


def see_through(bench: Bench, pair: Sequence[Path], flags: Sequence[str]) -> float:
    """Of the middle shape, what is half clear and wider than an edge."""
    alpha = three_frames(bench, pair, [*flags, "--background", "transparent"])[1][..., 3]
    is_partial = ((alpha > 25) & (alpha < 230)).astype(np.uint8)
    return float(cv2.morphologyEx(is_partial, cv2.MORPH_OPEN, np.ones((3, 3), np.uint8)).sum() / (alpha > 25).sum())


def quality(bench: Bench) -> None:
    measures = [
        ("whole dogs: background that `--side a` leaves as it was", background_left, pairs("everyday", "dogs")),
        ("animals' heads: fine detail in the middle, over the ends'", detail_kept, pairs("unlike", "animals")),
        ("logos: middle shape that is see-through", see_through, logos(bench)),
    ]
    header("mean", "without", "by default")
    for name, measure, cases in measures:
        if cases:
            row(name, *(f"{np.mean([measure(bench, pair, flags) for pair in cases]):.3f}" for flags in WAYS))


def seconds(bench: Bench, arguments: Sequence[str], cache: str = "off") -> float:
    start = time.perf_counter()
    command = ["env", f"WARPLINE_CACHE={cache}", *bench.warpline([*arguments, *RAW])]
    subprocess.run(command, cwd=bench.folder, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def times(bench: Bench, pair: Sequence[Path], flags: Sequence[str]) -> list[float]:
    """Seconds to the middle frame with nothing cached, and then milliseconds for each frame at 1080p."""
    large = [f"large-{file.stem}.png" for file in pair]
    for name, file in zip(large, pair, strict=True):
        cv2.imwrite(
            str(bench.folder / name), cv2.resize(np.asarray(cv2.imread(str(file))), HD, interpolation=cv2.INTER_CUBIC)
        )

    def film(frames: int) -> float:
        return seconds(bench, ["morph", *large, *flags, "--frames", str(frames)], str(bench.folder / "cache"))

    film(3)
    preparing, short, long = fastest(
        lambda: seconds(bench, ["morph", *map(str, pair), *flags, "--frames", "1"]),
        lambda: film(3),
        lambda: film(3 + DRAWN_FRAMES),
    )
    return [preparing, 1000 * (long - short) / DRAWN_FRAMES]


def speed(bench: Bench) -> None:
    cases = pairs("everyday", "dogs")[:1] + pairs("unlike", "animals")[:1]
    if cases:
        header("pair", "s to prepare, without", "by default", "ms at 1080p, without", "by default", "times as long")
    for pair in cases:
        (plain_start, plain), (start, layered) = (times(bench, pair, flags) for flags in WAYS)
        row(" and ".join(file.stem for file in pair), plain_start, start, plain, layered, layered / plain)
