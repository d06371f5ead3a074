"""The morph and the twirl beside OpenCV and ImageMagick."""

from collections.abc import Callable
from functools import partial

import cv2
import numpy as np
from scipy.spatial import Delaunay

from .work import BACKENDS, FRAMES, HD, PLAIN, Array, Bench, agree, fastest, header, per_call, picture, points, row

Maps = tuple[Array, Array]
LENGTH = ["--frames", str(FRAMES)]
SHOWN = 100
QUALITY = ["--preset", "veryfast", "--crf", "18"]


def grid() -> tuple[Array, Array]:
    xs, ys = np.meshgrid(np.arange(HD[0], dtype=np.float32), np.arange(HD[1], dtype=np.float32))
    return xs, ys


def morph_maps(share: float) -> list[tuple[Array, Array]]:
    """Each side's piecewise-affine map, over the Delaunay mesh of the mean shape."""
    a, b = points(70, HD)
    between = a + (b - a) * share
    xs, ys = grid()
    maps = [(xs.copy(), ys.copy()) for _ in "ab"]
    for triangle in Delaunay((a + b) / 2).simplices:
        inverse = np.linalg.inv(np.vstack([between[triangle].T, np.ones(3)]))
        left, top = np.maximum(between[triangle].min(axis=0), 0).astype(int)
        right, bottom = between[triangle].max(axis=0).astype(int) + 1
        box = np.s_[top:bottom, left:right]
        weights = np.stack([xs[box], ys[box], np.ones_like(xs[box])], axis=-1) @ inverse.T
        inside = weights.min(axis=-1) >= -1e-9
        for side, axes in zip((a, b), maps, strict=True):
            for axis, values in enumerate(axes):
                values[box][inside] = weights[inside] @ side[triangle, axis]
    return maps


def sources(channels: int) -> list[Array]:
    pictures = [picture(HD, seed) for seed in (0, 1)]
    return pictures if channels == 3 else [cv2.cvtColor(rgb, cv2.COLOR_RGB2RGBA) for rgb in pictures]


class OpenCvMorph:
    """Two remaps and a dissolve into buffers that are reused, from maps that are not timed."""

    def __init__(self, pictures: list[Array], interpolation: int, maps: list[tuple[Array, Array]]) -> None:
        self.sources, self.interpolation, self.maps = pictures, interpolation, maps
        self.buffers = [np.empty_like(self.sources[0]) for _ in range(3)]

    def __call__(self) -> Array:
        for source, (xs, ys), buffer in zip(self.sources, self.maps, self.buffers, strict=False):
            cv2.remap(source, xs, ys, self.interpolation, buffer, cv2.BORDER_REPLICATE)
        share = SHOWN / (FRAMES - 1)
        return cv2.addWeighted(self.buffers[0], 1 - share, self.buffers[1], share, 0, self.buffers[2])


def twirl_maps(dx: Array, dy: Array, degrees: float) -> Maps:
    radius, direction = cv2.cartToPolar(dx, dy)
    direction -= np.float32(np.radians(degrees)) * np.maximum(1 - radius / np.float32(HD[1] / 2), 0)
    xs, ys = cv2.polarToCart(radius, direction)
    xs += (HD[0] - 1) / 2
    ys += (HD[1] - 1) / 2
    return xs, ys


def remapped(source: Array, maps: Callable[[], Maps], interpolation: int = cv2.INTER_LINEAR) -> Array:
    return cv2.remap(source, *maps(), interpolation, borderMode=cv2.BORDER_REPLICATE)


def drawings(bench: Bench, arguments: list[str]) -> list[Callable[[], float]]:
    return [bench.drawing(arguments, backend=backend) for backend in BACKENDS]


def beside(peer: float, ours: list[float]) -> list[float]:
    return [peer, ours[0], *(peer / taken for taken in ours)]


def luma_of(bench: Bench, arguments: list[str]) -> Array:
    stream = bench.output(bench.warpline([*arguments, "-o", "-", "--range", f"{SHOWN}..{SHOWN + 1}"]))
    return np.frombuffer(stream.split(b"FRAME\n", 1)[1], np.uint8, HD[0] * HD[1]).reshape(-1, 1)


def limited_luma(rgb: Array) -> Array:
    return np.reshape(16 + rgb @ [0.2126, 0.7152, 0.0722] * 219 / 255, (-1, 1))


def draw(bench: Bench) -> None:
    header("work", "peer", "peer ms", "Warpline ms", "times as fast", "with AVX2", "portable", "agreement")
    maps = morph_maps(SHOWN / (FRAMES - 1))
    for sampler, interpolation in [("bilinear", cv2.INTER_LINEAR), ("bicubic", cv2.INTER_CUBIC)]:
        arguments = [*bench.morph(), *LENGTH, *PLAIN, "--set", f"output.sampler={sampler}"]
        peers = [OpenCvMorph(sources(channels), interpolation, maps) for channels in (3, 4)]
        to_yuv = [bench.drawing(arguments, backend=backend, output=["-o", "-"]) for backend in BACKENDS]
        rgb, rgba, *ours = fastest(*(partial(per_call, peer) for peer in peers), *drawings(bench, arguments), *to_yuv)
        same = agree(sampler, bench.frame(arguments, SHOWN), peers[0]())
        row(f"morph, {sampler}", "OpenCV `remap`", *beside(min(rgb, rgba), ours[: len(BACKENDS)]), same)
        same = agree("luma", luma_of(bench, arguments), limited_luma(peers[0]()))
        row(f"morph, {sampler}, to Y4M", "the same", *beside(min(rgb, rgba), ours[len(BACKENDS) :]), same)

    name = bench.write_pair(HD)[0]
    arguments = ["apply", name, "-e", "twirl angle=1..240", "--duration", f"{FRAMES}f", *PLAIN]
    xs, ys = grid()
    twirl = partial(twirl_maps, xs - (HD[0] - 1) / 2, ys - (HD[1] - 1) / 2, SHOWN + 1)
    twirls = [partial(remapped, sources(channels)[0], twirl) for channels in (3, 4)]
    swirls = [word for angle in range(20, 220, 20) for word in ("(", "+clone", "-swirl", str(angle), "+delete", ")")]
    magick = ["convert", "-limit", "thread", str(bench.threads), name, *swirls, "null:"]
    slow, rgb, rgba, *ours = fastest(
        lambda: bench.per_frame(magick, 10), *(partial(per_call, peer) for peer in twirls), *drawings(bench, arguments)
    )
    same = agree("twirl", bench.frame(arguments, SHOWN), twirls[0]())
    row("twirl, bilinear", "OpenCV polar maps", *beside(min(rgb, rgba), ours), same)
    row("twirl, bilinear", "ImageMagick `-swirl`", *beside(slow, ours), "another falloff")


def panning_videos(bench: Bench) -> list[str]:
    names = ["moving0.mp4", "moving1.mp4"]
    pan = ["-e", "transform translate=0,0..80,30 edge=mirror", "--duration", f"{FRAMES}f"]
    for name, still in zip(names, bench.write_pair(HD), strict=True):
        if not (bench.folder / name).exists():
            bench.output(bench.warpline(["apply", still, *pan, *QUALITY, "-o", name]))
    return names
