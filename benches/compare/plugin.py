"""The twirl plugin inside GStreamer, beside GStreamer's own twirl. FREI0R_PATH names the plugins' folder."""

from functools import partial
from pathlib import Path

from .morph import sources
from .work import FRAMES, Bench, fastest, header, row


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
