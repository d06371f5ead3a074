"""Whole renders to H.264, beside ffmpeg at the same settings."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from .morph import LENGTH, QUALITY, SHOWN, panning_videos
from .work import BACKENDS, FRAMES, Array, Bench, agree, fastest, header, row

FFMPEG = ["ffmpeg", "-nostdin", "-v", "error", "-y"]


def decoded(bench: Bench, name: str) -> Array:
    picked = ["-vf", f"select=eq(n\\,{SHOWN})", "-frames:v", "1"]
    return np.frombuffer(bench.output([*FFMPEG, "-i", name, *picked, "-f", "rawvideo", "-"]), np.uint8).reshape(-1, 1)


def compare(bench: Bench, work: str, ours: Sequence[str], peer: str, inputs: Sequence[str], is_same: bool) -> None:
    x264 = ["-c:v", "libx264", "-preset", "veryfast", "-crf", "18", "-threads", str(bench.threads)]
    renders = [bench.drawing(ours, FRAMES, backend, [*QUALITY, "-o", "ours.mp4"]) for backend in BACKENDS]
    theirs, *times = fastest(partial(bench.per_frame, [*FFMPEG, *inputs, *x264, "theirs.mp4"]), *renders)
    same = agree(work, decoded(bench, "ours.mp4"), decoded(bench, "theirs.mp4"), 42) if is_same else "other work"
    row(work, peer, theirs, times[0], *(taken / theirs for taken in times), same)


def encode(bench: Bench) -> None:
    header("work", "peer", "ffmpeg ms", "Warpline ms", "times as long", "with AVX2", "portable", "agreement")
    first, second = panning_videos(bench)
    compare(bench, "a video with no effect", ["apply", first], "a transcode", ["-i", first], True)
    compare(bench, "a twirl on it", ["apply", first, "-e", "twirl angle=1..240"], "the same", ["-i", first], False)
    # Left to itself, the filter would hand the encoder 4:4:4.
    fade = ["-i", first, "-i", second, "-filter_complex", f"xfade=duration={FRAMES / 30}:offset=0,format=yuv420p"]
    compare(bench, "two videos morphed", [*bench.morph(inputs=[first, second]), *LENGTH], "`xfade`", fade, False)
    stills = [*bench.morph(), *LENGTH]
    bench.output(bench.warpline([*stills, "-o", "frames.y4m"]))
    compare(bench, "two stills morphed", stills, "the encoder alone", ["-i", "frames.y4m"], True)
    (bench.folder / "frames.y4m").unlink()
