"""Frames in between beside `minterpolate`, and the times of blur, cut-outs and averages."""

import time
from collections.abc import Sequence
from pathlib import Path

import cv2
import numpy as np

from .morph import LENGTH
from .vision import data
from .work import Array, Bench, fastest, header, psnr, row

FFMPEG = ["ffmpeg", "-nostdin", "-v", "error", "-y"]
LOSSLESS = ["-c:v", "ffv1", "-pix_fmt", "yuv444p", "-colorspace", "bt709", "-color_range", "tv"]
# The first frames of each clip are used, and one in three of them is kept.
CLIP_FRAMES = 181
FEWEST_FRAMES = 30
SMALL_WIDTH = 160


def clips() -> list[Path]:
    return [file for file in data("video") if file.suffix in (".mp4", ".mkv")]


def decoded(bench: Bench, name: str) -> list[Array]:
    capture, frames = cv2.VideoCapture(str(bench.folder / name)), []
    while (read := capture.read())[0]:
        frames.append(read[1])
    return frames


def timed(bench: Bench, command: Sequence[str]) -> float:
    start = time.perf_counter()
    bench.output(command)
    return time.perf_counter() - start


def between(bench: Bench) -> None:
    scores: list[list[float]] = []
    for clip, width in [*((clip, "iw") for clip in clips()), *((clip, str(SMALL_WIDTH)) for clip in clips()[:2])]:
        steady = f"scale={width}:-2:out_color_matrix=bt709:out_range=tv,setpts=N/30/TB"
        first = ["-map", "0:v:0", "-frames:v", str(CLIP_FRAMES), "-vf", steady, "-r", "30"]
        bench.output([*FFMPEG, "-i", str(clip), *first, *LOSSLESS, "all.mkv"])
        truth = decoded(bench, "all.mkv")
        if len(truth) < FEWEST_FRAMES:
            continue
        thinned = ["-vf", "select=not(mod(n\\,3)),setpts=N/10/TB", "-r", "10"]
        bench.output([*FFMPEG, "-i", "all.mkv", *thinned, *LOSSLESS, "few.mkv"])
        interpolate = "minterpolate=fps=30:mi_mode=mci:mc_mode=aobmc:vsbmc=1"
        theirs = timed(bench, [*FFMPEG, "-i", "few.mkv", "-vf", interpolate, *LOSSLESS, "theirs.mkv"])
        ours = timed(bench, bench.warpline(["apply", "few.mkv", "--fps", "30", "--between", "morph", "-o", "ours.mkv"]))
        # The two round differently on the way to RGB, so each is held to its own reading of the true frames.
        bench.output(bench.warpline(["apply", "all.mkv", "-o", "read.mkv"]))
        truths = [truth, decoded(bench, "read.mkv")]
        results = [decoded(bench, name) for name in ("theirs.mkv", "ours.mkv")]
        made = [index for index in range(min(len(truth), *map(len, results))) if index % 3]
        if not scores:
            header("clip", "`minterpolate` dB", "Warpline dB", "`minterpolate` s", "Warpline s")
        decibels = [
            float(np.mean([psnr(frames[index], true[index]) for index in made]))
            for frames, true in zip(results, truths, strict=True)
        ]
        row(clip.name if width == "iw" else f"{clip.name}, {width} wide", *decibels, theirs, ours)
        if width == "iw":
            scores.append([*decibels, theirs, ours])
    if scores:
        row("mean at full size", *map(float, np.mean(scores, axis=0)))
        slowed = ["apply", str(clips()[0]), "--between", "morph", "--speed", "0.25", "--duration"]
        header("slow motion", "peak MB", "with ten times as much")
        row(clips()[0].name, *(round(bench.peak_megabytes([*slowed, length])) for length in ("40f", "400f")))


def blur(bench: Bench) -> None:
    header("work", "sharp ms", "with a shutter of 180° ms")
    still = bench.write_pair((1920, 1080))[0]
    for name, work, frames in [
        ("a twirl that rests", ["apply", still, "-e", "twirl", "--duration", "240f"], 240),
        ("a twirl of 6° a frame", ["apply", still, "-e", "twirl angle=0..354", "--duration", "60f"], 60),
        (
            "a pan of 30 px a frame",
            ["apply", still, "-e", "transform translate=-885,0..885,0", "--duration", "60f"],
            60,
        ),
        ("a morph of 240 frames", [*bench.morph(), *LENGTH], 240),
        ("a morph of 20 frames", [*bench.morph(), "--frames", "20"], 20),
    ]:
        row(name, *fastest(bench.drawing(work, frames), bench.drawing([*work, "--shutter", "180"], frames)))


def cutouts(bench: Bench) -> None:
    for clip in clips()[:1]:
        header("cut-out", "seconds a frame", "change of alpha from frame to frame, in pixels")
        command = bench.warpline(["apply", str(clip), "--cutout", "--duration", "24f", "-o", "cut%d.png"])
        seconds = timed(bench, command) / 24
        frames = [np.asarray(cv2.imread(str(bench.folder / f"cut{index}.png"), -1)) for index in range(24)]
        alphas = np.array(frames)[..., 3] / 255
        outline = np.hypot(*np.gradient(alphas[0])).sum()
        row(clip.name, seconds, float(np.abs(np.diff(alphas, axis=0)).sum(axis=(1, 2)).mean() / outline))


def averages(bench: Bench) -> None:
    photos = [cv2.imread(str(file)) for file in data("faces") if file.suffix == ".jpg"]
    for count in (20, 200) if photos else ():
        if count == 20:
            header("average with texture, of photos", "seconds a photo", "peak MB")
        (bench.folder / f"photos{count}").mkdir()
        for index in range(count):
            cv2.imwrite(str(bench.folder / f"photos{count}/{index}.jpg"), np.asarray(photos[index % len(photos)]))
        command = [str(bench.program), "average", f"photos{count}", "--texture", "-o", f"mean{count}.png"]
        seconds = timed(bench, ["time", "-f", "%M", "-o", "peak", *command])
        row(count, seconds / count, round(int((bench.folder / "peak").read_text()) / 1024))
