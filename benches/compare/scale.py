"""How time and memory grow with the work."""

import json

import cv2

from .morph import LENGTH
from .work import PLAIN, Bench, fastest, header, picture, row


def time(bench: Bench) -> None:
    header("morph", "ms", "times the first")
    base = [*bench.morph(), *LENGTH, *PLAIN]
    jobs = {
        "1080p, 70 points, bilinear": bench.drawing(base),
        "4K": bench.drawing([*bench.morph(size=(3840, 2160)), *LENGTH, *PLAIN]),
        "700 points": bench.drawing([*bench.morph(700), *LENGTH, *PLAIN]),
        "7,000 points": bench.drawing([*bench.morph(7000), *LENGTH, *PLAIN]),
        "200 points": bench.drawing([*bench.morph(200), *LENGTH, *PLAIN]),
        "200 points, thin plate": bench.drawing([*bench.morph(200), *LENGTH, *PLAIN, "--method", "thin_plate"]),
        "default quality": bench.drawing([*bench.morph(), *LENGTH]),
    }
    times = fastest(*jobs.values())
    for name, taken in zip(jobs, times, strict=True):
        row(name, taken, taken / times[0])


def slideshow(bench: Bench, count: int) -> list[str]:
    """A chain of morphs through photos that are each a source of their own."""
    points = [{"p": [1800 + 300 * (index % 2), 1500]} for index in range(count)]
    project = {
        "version": 1,
        "output": {"size": [1280, 720]},
        "sources": {str(index): {"path": "photo.jpg", "points": points[index]} for index in range(count)},
        "clips": [{"source": "0"}] + [{"source": str(i), "morph": {"duration": "4f"}} for i in range(1, count)],
    }
    (bench.folder / f"slides{count}.json").write_text(json.dumps(project))
    return ["render", f"slides{count}.json"]


def memory(bench: Bench) -> None:
    header("work", "peak MB", "with ten times as much", "ratio")
    cv2.imwrite(str(bench.folder / "photo.jpg"), picture((4000, 3000), 2))
    for name, small, large in [
        ("morph of 240 frames", [*bench.morph(), "--frames", "240"], [*bench.morph(), "--frames", "2400"]),
        ("20 clips of 12 megapixels", slideshow(bench, 20), slideshow(bench, 200)),
    ]:
        less, more = bench.peak_megabytes(small), bench.peak_megabytes(large)
        row(name, round(less), round(more), more / less)
