"""What an edit costs in a long film and in a short one, beside reading the project from the command line."""

import json
import statistics
import subprocess
import time
import urllib.request
from collections.abc import Callable
from enum import Enum
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from .editor import REPOSITORY
from .work import Bench, header, row

COUNTS = [10, 1000]
SIDE = 320
LANDMARKS = 468
ROUNDS = 15
POLL_SECONDS = 0.2

Action = dict[str, Any]


class Landmarks(Enum):
    NONE = "matched pictures"
    IN_FILES = f"{LANDMARKS} landmarks each, in files"
    WRITTEN_OUT = f"{LANDMARKS} landmarks each, in the project"


def edits(clip: int) -> dict[str, Callable[[int], Action]]:
    """Each kind of edit to one clip, by the round."""
    place = {"do": "place_points", "clip": clip, "frame": 0, "side": 0}
    move = {"do": "arrange", "how": "move", "layer": 0, "start": 0}
    return {
        "a setting": lambda n: {"do": "edit", "changes": [[["clips", str(clip), "opacity"], 0.5 + n / 100]]},
        "a length": lambda n: {"do": "arrange", "how": "length", "clip": clip, "seconds": 3.1 + n / 10},
        "a point": lambda n: {**place, "places": [["p1", [100 + n, 100]]]},
        "the order": lambda n: {**move, "clip": clip + 2 * (n % 2), "place": clip + 2 - 2 * (n % 2)},
    }


class Editor:
    def __init__(self, bench: Bench, project: Path) -> None:
        command = [str(bench.program), "edit", "--no-open", str(project)]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
        assert self.process.stdout
        self.address = self.process.stdout.readline().strip()
        self.opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def ask(self, route: str, action: Action | None = None) -> bytes:
        return self.opener.open(self.address + route, json.dumps(action).encode() if action else None).read()

    def settle(self) -> None:
        while json.loads(self.ask("status"))["draft"]:
            time.sleep(POLL_SECONDS)

    def milliseconds(self, action: Action, clip: int) -> float:
        """Until the page has the new state."""
        start = time.perf_counter()
        self.ask("action", action)
        self.ask(f"state?clip={clip}&inspected={clip}&frame=0&brief=1")
        return 1000 * (time.perf_counter() - start)

    def peak_megabytes(self) -> int:
        lines = Path(f"/proc/{self.process.pid}/status").read_text().splitlines()
        return next(int(line.split()[1]) for line in lines if line.startswith("VmHWM")) // 1024


def write_sources(folder: Path) -> None:
    """Two pictures take turns, so that only two morphs are matched and the rest are the same work over again."""
    random = np.random.default_rng(1)
    points = random.uniform(20, SIDE - 20, (LANDMARKS, 2))
    for number, name in enumerate(["cat.png", "tiger.png"]):
        drawing = cv2.imread(str(REPOSITORY / "projects" / "cat-to-tiger" / name))
        cv2.imwrite(str(folder / f"long{number}.png"), cv2.resize(drawing, (SIDE, SIDE), interpolation=cv2.INTER_AREA))
        np.savetxt(folder / f"long{number}.txt", points + 8 * number * np.sin(points[:, ::-1] / 60), fmt="%.2f")


def points_of(folder: Path, source: int, landmarks: Landmarks) -> str:
    """The lines that give a source its points."""
    name = f"long{source % 2}.txt"
    if landmarks is Landmarks.WRITTEN_OUT:
        rows = (line.split() for line in (folder / name).read_text().splitlines())
        return f"\n[sources.s{source}.points]\n" + "".join(f"{n} = [{x}, {y}]\n" for n, (x, y) in enumerate(rows))
    return f'points = "{name}"\n' if landmarks is Landmarks.IN_FILES else ""


def write_project(folder: Path, count: int, landmarks: Landmarks) -> Path:
    text = "version = 1\n"
    for n in range(count):
        text += f'\n[sources.s{n}]\npath = "long{n % 2}.png"\n' + points_of(folder, n, landmarks)
    for n in range(count):
        text += f'\n[[clips]]\nsource = "s{n}"\nfit = "cover"\nduration = 3\n'
        text += f"morph = {{ duration = 1, auto = {str(landmarks is Landmarks.NONE).lower()} }}\n" * (n > 0)
    project = folder / f"long-{count}-{landmarks.name.lower()}.toml"
    project.write_text(text)
    return project


def long_films(bench: Bench) -> None:
    write_sources(bench.folder)
    header("film", "clips", *(f"{name} ms" for name in edits(0)), "peak MB", "`warpline check` ms")
    for landmarks in Landmarks:
        for count in COUNTS:
            project, clip = write_project(bench.folder, count, landmarks), count // 2
            start = time.perf_counter()
            bench.output([str(bench.program), "check", str(project)])
            peer = 1000 * (time.perf_counter() - start)
            editor, times = Editor(bench, project), []
            try:
                editor.ask("action", {"do": "add_point", "clip": clip, "frame": 0, "side": 0, "at": [99, 100]})
                for edit in edits(clip).values():
                    editor.settle()
                    times.append(statistics.median(editor.milliseconds(edit(n), clip) for n in range(ROUNDS)))
                row(landmarks.value, count, *map(round, times), editor.peak_megabytes(), round(peer))
            finally:
                editor.process.kill()
