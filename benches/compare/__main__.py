"""Runs the comparisons and prints them as Markdown tables."""

import argparse
import os
import tempfile
from collections.abc import Callable
from pathlib import Path

import cv2

from . import (
    editing,
    editor,
    effects,
    encoding,
    finishing,
    footage,
    forms,
    looks,
    morph,
    package,
    photos,
    plugin,
    portraits,
    scale,
    steadying,
    subjects,
    vision,
)
from .work import Bench

PARTS: dict[str, Callable[[Bench], None]] = {
    "draw": morph.draw,
    "forms": forms.forms,
    "floats": forms.floats,
    "encode": encoding.encode,
    "effects": effects.effects,
    "text": finishing.text,
    "color": finishing.color,
    "plugin": plugin.plugin,
    "transition": plugin.transition,
    "openfx": plugin.openfx,
    "openfx-morph": plugin.openfx_morph,
    "python": package.iteration,
    "python-apply": package.apply,
    "editor": editor.editor,
    "editor-long": editing.long_films,
    "matching": vision.matching,
    "faces": vision.faces,
    "subjects": subjects.scores,
    "subjects-speed": subjects.speed,
    "overlaps": subjects.overlaps,
    "looks": looks.quality,
    "looks-speed": looks.speed,
    "tracking": vision.tracking,
    "stabilize": steadying.stabilize,
    "planar": steadying.planar,
    "between": footage.between,
    "blur": footage.blur,
    "cutouts": footage.cutouts,
    "averages": footage.averages,
    "photos": photos.photos,
    "time-lapse": portraits.time_lapse,
    "stimuli": portraits.levels,
    "average-detail": portraits.detail,
    "scale": scale.time,
    "memory": scale.memory,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="the warpline to time")
    parser.add_argument("parts", nargs="*", help=f"some of: {', '.join(PARTS)}; the default is all")
    parser.add_argument("--threads", type=int, default=os.cpu_count())
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"unknown parts: {', '.join(unknown)}")
    cv2.setNumThreads(arguments.threads)
    # Or a match would be timed only once.
    os.environ["WARPLINE_CACHE"] = "off"
    print(f"{arguments.threads} threads, OpenCV {cv2.getVersionString()}")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(arguments.program.resolve(), Path(folder), arguments.threads)
        for part in arguments.parts or PARTS:
            PARTS[part](bench)


if __name__ == "__main__":
    main()
