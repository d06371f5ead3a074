"""Plugins inside GStreamer and an OpenFX host.

FREI0R_PATH and OFX_PLUGIN_PATH name the plugins' folders, and OPENFX_HOST the tests' driver.
"""

import os
import subprocess
from functools import partial
from pathlib import Path

import cv2
import numpy as np

from .forms import translucent
from .morph import SHOWN, sources
from .work import DEEP_RAW, FRAMES, HD, Bench, agree, fastest, header, picture, row

TRANSITION_FRAMES = 40


def plugin(bench: Bench) -> None:
    header("twirl in GStreamer", "ms", "frames a second")
    sources(4)[0].tofile(bench.folder / "frame.raw")
    player = ["/usr/bin/python3", str(Path(__file__).with_name("gstreamer_twirl.py").resolve())]

    def play(element: str, frames: int, angles: tuple[float, float]) -> float:
        return float(bench.output([*player, element, "frame.raw", str(frames), *map(str, angles)]))

    # Both turn from 7 to 240 degrees over the same disc. GStreamer's radius is a share of half the diagonal.
    ours = "frei0r-filter-warpline-twirl"
    jobs = {
        "GStreamer `twirl`, nearest": partial(play, "twirl radius=0.49", 40, (0.125, 4.19)),
        "`warpline_twirl`, bicubic, antialiased": partial(play, ours, FRAMES, (0.505, 0.667)),
        "`warpline_twirl`, draft": partial(play, f"{ours} draft=true", FRAMES, (0.505, 0.667)),
    }
    for name, taken in zip(jobs, fastest(*jobs.values()), strict=True):
        row(name, taken, round(1000 / taken))


def write_panning_clips(bench: Bench) -> None:
    """Two clips of one picture that pan apart."""
    wide = cv2.cvtColor(picture((HD[0] + 4 * TRANSITION_FRAMES, HD[1]), 0), cv2.COLOR_RGB2RGBA)
    for name, start, speed in [("a", 0, 2), ("b", TRANSITION_FRAMES, 1)]:
        with (bench.folder / f"{name}.raw").open("wb") as file:
            for frame in range(TRANSITION_FRAMES):
                file.write(wide[:, start + speed * frame :][:, : HD[0]].tobytes())


def transition(bench: Bench) -> None:
    """The first frame is the one that is matched."""
    header("transition without points, in GStreamer", "seconds for the first frame", "ms for each later one")
    write_panning_clips(bench)

    def play(frames: int) -> float:
        read = f"blocksize={4 * HD[0] * HD[1]} num-buffers={frames} ! rawvideoparse format=rgba width=1920 height=1080"
        inputs = f"filesrc location=a.raw {read} ! p.sink_0 filesrc location=b.raw {read} ! p.sink_1"
        pipeline = f"frei0r-mixer-warpline-morph progress=0.5 name=p ! fakesink sync=false {inputs}"
        # GStreamer warns of the order of events in any frei0r mixer.
        return bench.per_frame(["sh", "-c", f"gst-launch-1.0 -q {pipeline} 2>/dev/null"], 1)

    first, whole = fastest(partial(play, 1), partial(play, TRANSITION_FRAMES))
    row("1080p", first / 1000, (whole - first) / (TRANSITION_FRAMES - 1))
    for name in "ab":
        (bench.folder / f"{name}.raw").unlink()


def in_openfx(bench: Bench, script: list[str]) -> list[float]:
    """The last number of each line that reports a time."""
    lines = "\n".join(["project 0,0,1920,1080", *script])
    command = [os.environ["OPENFX_HOST"]]
    report = subprocess.run(command, input=lines, cwd=bench.folder, check=True, stdout=subprocess.PIPE, text=True)
    timed = (line for line in report.stdout.splitlines() if line.startswith(("milliseconds", "rendered")))
    return [float(line.split()[-1]) for line in timed]


def openfx(bench: Bench) -> None:
    """The program draws 16 bits with alpha in floats too."""
    header("float twirl in OpenFX", "ms", "times the program's", "agreement")
    deep = translucent(0)
    cv2.imwrite(str(bench.folder / "deep.png"), deep[..., [2, 1, 0, 3]])
    arguments = ["apply", "deep.png", "--duration", f"{FRAMES}f", "-e", "twirl angle=7..240"]
    straight = deep.astype(np.float32) / 65535
    premultiplied = straight * np.dstack([straight[..., 3]] * 3 + [np.ones_like(straight[..., 3])])
    bright = premultiplied * np.array([4, 4, 4, 1], np.float32)
    opaque = np.dstack([straight[..., :3], np.ones_like(straight[..., 3])])
    kinds = {
        "premultiplied": ("AlphaPremultiplied", premultiplied),
        "the same, four times as bright": ("AlphaPremultiplied", bright),
        "straight and opaque": ("AlphaUnPremultiplied", opaque),
        "straight, with alpha": ("AlphaUnPremultiplied", straight),
    }

    def play(index: int, alpha: str, *lines: str) -> float:
        twirl = [f"alpha {alpha}", "create org.warpline.twirl Filter", f"clip Source float{index}.raw"]
        return in_openfx(bench, [*twirl, "key angle 0 7", f"key angle {FRAMES - 1} 240", *lines])[0]

    plays = []
    for index, (alpha, pixels) in enumerate(kinds.values()):
        pixels.tofile(bench.folder / f"float{index}.raw")
        plays.append(partial(play, index, alpha, f"time {FRAMES}"))
    own, *hosted = fastest(bench.drawing(arguments, output=DEEP_RAW), *plays)
    play(0, "AlphaPremultiplied", f"render twirled {SHOWN}")
    twirled = np.fromfile(bench.folder / f"twirled{SHOWN}.raw", np.float32).reshape(premultiplied.shape)
    expected = bench.frame(arguments, SHOWN).astype(np.float32)
    row("the program", own, 1, agree("twirl", twirled * 255, expected * expected[..., 3:] / 255))
    for name, taken in zip(kinds, hosted, strict=True):
        row(name, taken, taken / own, "")


def openfx_morph(bench: Bench) -> None:
    header("morph without points in OpenFX", "seconds for a frame that is matched", "ms for the others")
    write_panning_clips(bench)
    script = ["depth Byte", f"frames 0,{TRANSITION_FRAMES - 1}", "create org.warpline.morph Transition"]
    script += ["clip SourceFrom a.raw", "clip SourceTo b.raw", "set Transition 0.5"]
    times = sorted(in_openfx(bench, [*script, f"render morphed {' '.join(map(str, range(20)))}"]))
    row("1080p", times[-1] / 1000, times[len(times) // 2])
    for file in bench.folder.glob("*.raw"):
        file.unlink()
