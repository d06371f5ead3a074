"""`stabilize` beside ffmpeg's vidstab, and planar tracking beside OpenCV's ECC, on footage whose truth is known."""

import contextlib
import subprocess
import time
from collections.abc import Iterable, Iterator, Sequence
from functools import partial

import cv2
import numpy as np
from scipy.ndimage import gaussian_filter1d

from .footage import FFMPEG
from .work import Array, Bench, fastest, header, picture, row

SIZE = (1280, 720)
FRAMES = 150
ENCODING = ["-crf", "18", "-pix_fmt", "yuv420p"]
# The places whose motion is measured.
PROBES = np.array([[x, y] for x in (160, 1120) for y in (90, 630)], np.float32)[:, None]
# Shake is what is left of a path after taking away its mean over about this many frames.
SHAKE_SIGMA = 5
WORLD = (2200, 1100)
FEWEST_MATCHES = 30


def write_video(bench: Bench, name: str, frames: Iterable[Array]) -> None:
    source = ["-f", "rawvideo", "-pix_fmt", "rgb24", "-s", f"{SIZE[0]}x{SIZE[1]}", "-r", "30", "-i", "-"]
    command = [*FFMPEG, *source, *ENCODING, "-preset", "veryfast", name]
    subprocess.run(command, cwd=bench.folder, check=True, input=b"".join(frame.tobytes() for frame in frames))


def read_video(bench: Bench, name: str) -> Iterator[Array]:
    video = cv2.VideoCapture(str(bench.folder / name))
    while (frame := video.read()[1]) is not None:
        yield cv2.cvtColor(frame, cv2.COLOR_BGR2GRAY)


def handheld(pan: float, passer_width: int) -> Iterator[Array]:
    """A shaken view of a wall, with something that passes in front of it."""
    wall, passer = picture(WORLD, 3), picture((max(passer_width, 1), WORLD[1]), 4)
    shakes = gaussian_filter1d(np.random.default_rng(5).normal(0, 1, (FRAMES, 3)), 1, axis=0) * [14, 14, 0.6]
    for index, (right, down, degrees) in enumerate(shakes):
        world, left = wall.copy(), 7 * index
        world[:, left : left + passer_width] = passer[:, :passer_width]
        view = cv2.getRotationMatrix2D((SIZE[0] / 2, SIZE[1] / 2), degrees, 1)
        view[:, 2] += [300 + pan * index + right, 190 + down]
        yield cv2.warpAffine(world, view, SIZE, flags=cv2.INTER_CUBIC | cv2.WARP_INVERSE_MAP)


def shake(bench: Bench, name: str) -> tuple[float, float]:
    """The root mean square shake in pixels of the wall, and the zoom. Each frame is found on the wall by SIFT."""
    sift, path, zooms = cv2.SIFT.create(1500, contrastThreshold=0.01), [], []
    places, looks = sift.detectAndCompute(cv2.cvtColor(picture(WORLD, 3), cv2.COLOR_RGB2GRAY), None)
    for frame in read_video(bench, name):
        own, own_looks = sift.detectAndCompute(frame, None)
        matches = cv2.BFMatcher(crossCheck=True).match(own_looks, looks)
        ends = np.array([(own[match.queryIdx].pt, places[match.trainIdx].pt) for match in matches], np.float32)
        view, agree = cv2.estimateAffinePartial2D(ends[:, 0].copy(), ends[:, 1].copy(), ransacReprojThreshold=1)
        if agree.sum() < FEWEST_MATCHES:
            raise SystemExit(f"a frame of {name} cannot be found on the wall")
        path.append(cv2.transform(PROBES, view))
        zooms.append(1 / np.hypot(*view[:, 0]))
    rest = (np.array(path) - gaussian_filter1d(np.array(path), SHAKE_SIGMA, axis=0))[3 * SHAKE_SIGMA : -3 * SHAKE_SIGMA]
    return float(np.sqrt(np.mean(rest**2) * 2)), float(np.median(zooms))


def seconds_of(bench: Bench, *commands: Sequence[str]) -> float:
    return sum(bench.per_frame(command, 1000) for command in commands)


def stabilize(bench: Bench) -> None:
    header("720p, 5 s", "shake, px", "after vidstab", "after Warpline", "their zooms", "vidstab s", "Warpline s")
    threads = ["-threads", str(bench.threads), "-i", "shaky.mp4", "-vf"]
    detect = [*FFMPEG, *threads, "vidstabdetect", "-f", "null", "-"]
    transform = [*FFMPEG, *threads, "vidstabtransform", *ENCODING, "theirs.mp4"]
    ours = bench.warpline(["apply", "shaky.mp4", "-e", "stabilize", "--crf", "18", "-o", "ours.mp4"])
    for name, pan, passer in [("a still camera", 0, 0), ("a pan", 3, 0), ("something in front, 40% wide", 0, 510)]:
        write_video(bench, "shaky.mp4", handheld(pan, passer))
        times = fastest(partial(seconds_of, bench, detect, transform), partial(seconds_of, bench, ours))
        before, theirs, own = (shake(bench, f"{file}.mp4") for file in ["shaky", "theirs", "ours"])
        row(name, before[0], theirs[0], own[0], f"{theirs[1]:.2f}, {own[1]:.2f}", *times)


def corners_at(index: int) -> Array:
    t = index / 30
    turn = cv2.Rodrigues(np.array([0.3 * np.sin(1.3 * t), 0.6 * np.sin(0.9 * t), 0.3 * np.sin(0.7 * t)]))[0]
    points = np.array([[-4, -3, 0], [4, -3, 0], [4, 3, 0], [-4, 3, 0]]) @ turn.T + [0, 0, 16 + 4 * np.sin(0.8 * t)]
    return np.array(
        900 * points[:, :2] / points[:, 2:] + [640 + 200 * np.sin(t), 360 + 60 * np.sin(1.7 * t)], np.float32
    )


def turning_poster(passer_width: int) -> Iterator[Array]:
    wall, poster, passer = picture(SIZE, 6), picture((480, 360), 7), picture(SIZE, 8)
    own = np.array([[-0.5, -0.5], [479.5, -0.5], [479.5, 359.5], [-0.5, 359.5]], np.float32)
    for index in range(FRAMES):
        place, frame = cv2.getPerspectiveTransform(own, corners_at(index)), wall.copy()
        cv2.warpPerspective(poster, place, SIZE, frame, cv2.INTER_CUBIC, cv2.BORDER_TRANSPARENT)
        left = max(SIZE[0] - 9 * index, 0)
        frame[:, left : left + passer_width] = passer[:, : min(passer_width, SIZE[0] - left)]
        yield frame


def by_ecc(bench: Bench) -> Array:
    frames = read_video(bench, "poster.mp4")
    low, high = corners_at(0).min(axis=0).astype(int) + 2, corners_at(0).max(axis=0).astype(int) - 2
    template = next(frames)[low[1] : high[1], low[0] : high[0]]
    place: Array = np.array([[1, 0, low[0]], [0, 1, low[1]], [0, 0, 1]], np.float32)
    found = [corners_at(0)]
    for frame in frames:
        with contextlib.suppress(cv2.error):
            place = cv2.findTransformECC(template, frame, place.copy(), cv2.MOTION_HOMOGRAPHY)[1]
        found.append(cv2.perspectiveTransform((corners_at(0) - low).astype(np.float32)[:, None], place)[:, 0])
    return np.array(found)


def by_warpline(bench: Bench) -> Array:
    """The corners are read from the ST map of the surface pulled straight, at two pixels a side."""
    marked = ";".join(f"{x},{y}" for x, y in corners_at(0))
    side = ["-e", "corner_pin from=surface", "--size", "2x2", "--set", "output.antialias=false"]
    bench.output(bench.warpline(["apply", "poster.mp4", "--corners", marked, *side, "--stmap", "-o", "m%03d.exr"]))
    raw = bench.output([*FFMPEG, "-i", "m%03d.exr", "-f", "rawvideo", "-pix_fmt", "gbrapf32le", "-"])
    up, _, across, _ = np.frombuffer(raw, np.float32).reshape(FRAMES, 4, 4).transpose(1, 0, 2)
    read = np.stack([across * SIZE[0], (1 - up) * SIZE[1]], axis=-1) - 0.5
    pixels, square = np.array([[1, 1], [3, 1], [1, 3], [3, 3]], np.float32), np.array([[0, 0], [4, 0], [4, 4], [0, 4]])
    places = (cv2.getPerspectiveTransform(pixels, each.astype(np.float32)) for each in read)
    return np.array([cv2.perspectiveTransform(square.astype(np.float32)[:, None], place)[:, 0] for place in places])


def planar(bench: Bench) -> None:
    header("a turning poster, 720p", "tracker", "mean error of the worst corner, px", "worst frame", "ms a frame")
    truth = np.array([corners_at(index) for index in range(FRAMES)])
    for name, passer in [("in full view", 0), ("behind something a third as wide", 150)]:
        write_video(bench, "poster.mp4", turning_poster(passer))
        for tracker, track in [("OpenCV's ECC", by_ecc), ("Warpline", by_warpline)]:
            start = time.perf_counter()
            errors = np.linalg.norm(track(bench) - truth, axis=-1).max(axis=1)
            row(name, tracker, float(errors.mean()), float(errors.max()), 1000 * (time.perf_counter() - start) / FRAMES)
