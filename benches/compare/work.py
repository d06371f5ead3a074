"""The generated pictures and points, and the ways of timing."""

import os
import subprocess
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Size = tuple[int, int]

HD: Size = (1920, 1080)
FRAMES = 240
ROUNDS = int(os.environ.get("ROUNDS", "5"))
# A machine that lacks one of these uses its best instead.
BACKENDS = ["avx512", "avx2", "portable"]
PLAIN = ["--set", "output.sampler=bilinear", "--set", "output.antialias=false"]
RAW = ["-o", "-", "--format", "raw"]
DEEP_RAW = ["-o", "-", "--format", "rgba64"]


def picture(size: Size, seed: int) -> Array:
    """Detail at every scale, about as hard to encode as a photograph."""
    random = np.random.default_rng(seed)
    total = np.zeros((size[1], size[0], 3), np.float32)
    for cell, strength in [(256, 40), (64, 22), (16, 12), (4, 6)]:
        coarse = random.normal(0, strength, (size[1] // cell + 2, size[0] // cell + 2, 3))
        total += cv2.resize(coarse.astype(np.float32), size, interpolation=cv2.INTER_CUBIC)
    return np.clip(total + 128, 0, 255).astype(np.uint8)


def points(count: int, size: Size) -> tuple[Array, Array]:
    """Scattered points that move up to 60 px at 1080p without colliding, and eight that pin the border."""
    random = np.random.default_rng(count)
    columns = round((count * 10 / 7) ** 0.5)
    cells = np.array([(index % columns, index // columns) for index in range(count)])
    spacing = (np.array(HD) - 200) / (cells.max(axis=0) + 1)
    start = 100 + (cells + random.uniform(0.3, 0.7, (count, 2))) * spacing
    own = min(60.0, 0.48 * float(spacing.min()))
    turn = random.uniform(0, 2 * np.pi, count)
    move = np.stack([np.cos(turn), np.sin(turn)], axis=1) * random.uniform(0, own, (count, 1))
    move += (60 - own) / 2**0.5 * np.sin(start[:, ::-1] / 200)
    border = np.array([(x, y) for x in (0, 0.5, 1) for y in (0, 0.5, 1) if (x, y) != (0.5, 0.5)]) * HD
    a, b = (np.vstack([side, border]) * size / HD - 0.5 for side in (start, start + move))
    return a, b


def psnr(a: Array, b: Array) -> float:
    error = float(np.mean((a[..., :3].astype(np.float64) - b[..., :3]) ** 2))
    return float(10 * np.log10(255**2 / max(error, 1e-10)))


def agree(name: str, ours: Array, theirs: Array, least: float = 45) -> str:
    """Stops the benchmark if the two did not draw the same picture."""
    score = psnr(ours, theirs)
    if score < least:
        raise SystemExit(f"{name}: the pictures differ ({score:.1f} dB, under {least})")
    return f"{min(score, 99):.0f} dB"


def fastest(*jobs: Callable[[], float]) -> list[float]:
    """The best result of each job, taken in turns so that all meet the same machine."""
    rounds = [[job() for job in jobs] for _ in range(ROUNDS)]
    return [min(results) for results in zip(*rounds, strict=True)]


def per_call(draw: Callable[[], object], seconds: float = 1.5) -> float:
    """Milliseconds for one call, over about as long as Warpline runs, once the caches are warm."""
    draw()
    start, calls = time.perf_counter(), 0
    while time.perf_counter() - start < seconds:
        draw()
        calls += 1
    return (time.perf_counter() - start) * 1000 / calls


def row(*cells: object) -> None:
    print(
        "| " + " | ".join(f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells) + " |", flush=True
    )


def header(*cells: str) -> None:
    print()
    row(*cells)
    print("|" + "---|" * len(cells))


@dataclass
class Bench:
    program: Path
    folder: Path
    threads: int

    def write_pair(self, size: Size) -> list[str]:
        names = [f"{name}{size[1]}.png" for name in "ab"]
        for seed, name in enumerate(names):
            if not (self.folder / name).exists():
                cv2.imwrite(str(self.folder / name), picture(size, seed)[..., ::-1])
        return names

    def morph(self, count: int = 70, size: Size = HD, inputs: Sequence[str] = ()) -> list[str]:
        """The arguments of a morph, with its files written."""
        files = [f"{name}{size[1]}-{count}.txt" for name in "ab"]
        for name, side in zip(files, points(count, size), strict=True):
            np.savetxt(self.folder / name, side, fmt="%.4f")
        return ["morph", *(inputs or self.write_pair(size)), "--points", *files]

    def warpline(self, arguments: Sequence[str]) -> list[str]:
        return [str(self.program), *arguments, "--threads", str(self.threads), "--quiet"]

    def output(self, command: Sequence[str]) -> bytes:
        return subprocess.run(command, cwd=self.folder, check=True, stdout=subprocess.PIPE).stdout

    def frame(self, arguments: Sequence[str], index: int, size: Size = HD) -> Array:
        raw = self.output(self.warpline([*arguments, *RAW, "--range", f"{index}..{index + 1}"]))
        return np.frombuffer(raw, np.uint8).reshape(size[1], size[0], 4)

    def per_frame(self, command: Sequence[str], frames: int = FRAMES) -> float:
        """Milliseconds a frame for a whole process, start-up and decoding included."""
        start = time.perf_counter()
        subprocess.run(command, cwd=self.folder, check=True, stdout=subprocess.DEVNULL)
        return (time.perf_counter() - start) * 1000 / frames

    def drawing(
        self, arguments: Sequence[str], frames: int = FRAMES, backend: str = "", output: Sequence[str] = RAW
    ) -> Callable[[], float]:
        forced = ["env", f"WARPLINE_SIMD={backend}"] if backend else []
        return lambda: self.per_frame([*forced, *self.warpline([*arguments, *output])], frames)

    def peak_megabytes(self, arguments: Sequence[str]) -> float:
        return self.peak_megabytes_of(self.warpline([*arguments, "--format", "raw", "-o", os.devnull]))

    def peak_megabytes_of(self, command: Sequence[str]) -> float:
        # GNU time forks from a small process; a child of this one would inherit its peak.
        self.output(["time", "-f", "%M", "-o", "peak", *command])
        return int((self.folder / "peak").read_text()) / 1024
