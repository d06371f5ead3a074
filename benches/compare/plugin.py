"""Plugins inside GStreamer, and its own twirl. FREI0R_PATH names the plugins' folder."""

from functools import partial
from pathlib import Path

import cv2

from .morph import sources
from .work import FRAMES, HD, Bench, fastest, header, picture, row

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


def transition(bench: Bench) -> None:
    """Two clips of one picture that pan apart, with no points. The first frame is the one that is matched."""
    header("transition without points, in GStreamer", "seconds for the first frame", "ms for each later one")
    wide = cv2.cvtColor(picture((HD[0] + 4 * TRANSITION_FRAMES, HD[1]), 0), cv2.COLOR_RGB2RGBA)
    for name, start, speed in [("a", 0, 2), ("b", TRANSITION_FRAMES, 1)]:
        with (bench.folder / f"{name}.raw").open("wb") as file:
            for frame in range(TRANSITION_FRAMES):
                file.write(wide[:, start + speed * frame :][:, : HD[0]].tobytes())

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
