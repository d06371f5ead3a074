"""Generated pictures, and the program as a peer."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np

REPOSITORY = Path(__file__).parents[2]
PROGRAM = Path(os.environ.get("WARPLINE", REPOSITORY / "target/debug/warpline")).absolute()
HEIGHT, WIDTH = 48, 64
P = np.array([[20, 15], [44, 14], [30, 34]], float)
Q = P + [6, 2]


def noise(seed, dtype=np.uint8, channels=(3,), size=(HEIGHT, WIDTH)):
    values = np.random.default_rng(seed).random((*size, *channels))
    return (values * white(dtype)).astype(dtype)


def white(dtype):
    return 1 if dtype == np.float32 else np.iinfo(dtype).max


def blobs(size=(240, 320)):
    """Smooth detail, which can be matched."""
    from PIL import Image

    return np.asarray(Image.fromarray(noise(7, size=(size[0] // 8, size[1] // 8))).resize(size[::-1], Image.BICUBIC))


def difference(a, b):
    assert np.shape(a) == np.shape(b)
    return np.abs(np.asarray(a, float) - b).max()


def output(*command):
    return subprocess.run([str(word) for word in command], check=True, stdout=subprocess.PIPE).stdout


def programs_frames(*arguments, size=(HEIGHT, WIDTH)):
    raw = output(PROGRAM, *arguments, "-o", "-", "--format", "raw")
    return np.frombuffer(raw, np.uint8).reshape(-1, *size, 4)[..., :3]


def decoded(path, size=(HEIGHT, WIDTH)):
    raw = output("ffmpeg", "-v", "error", "-i", path, "-f", "rawvideo", "-pix_fmt", "rgb24", "-")
    return np.frombuffer(raw, np.uint8).reshape(-1, *size, 3)


def write_video(path, frames):
    height, width, _ = frames[0].shape
    raw = ["-f", "rawvideo", "-pix_fmt", "rgb24", "-s", f"{width}x{height}", "-r", "25", "-i", "-"]
    subprocess.run(["ffmpeg", "-v", "error", *raw, "-c:v", "ffv1", path], input=np.array(frames).tobytes(), check=True)


def python(*arguments, **keywords):
    """The limit only turns a hang into a failure."""
    return subprocess.run(
        [sys.executable, *map(str, arguments)], capture_output=True, text=True, timeout=120, **keywords
    )
