"""The morph and the twirl beside OpenCV and ImageMagick, and encoding beside ffmpeg."""

from collections.abc import Callable
from functools import partial

import cv2
import numpy as np
from scipy.spatial import Delaunay

from .work import FRAMES, HD, PLAIN, Array, Bench, agree, fastest, header, per_call, picture, points, row

LENGTH = ["--frames", str(FRAMES)]
SHOWN = 100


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

    def __init__(self, channels: int, interpolation: int, maps: list[tuple[Array, Array]]) -> None:
        self.sources, self.interpolation, self.maps = sources(channels), interpolation, maps
        self.buffers = [np.empty_like(self.sources[0]) for _ in range(3)]

    def __call__(self) -> Array:
        for source, (xs, ys), buffer in zip(self.sources, self.maps, self.buffers, strict=False):
            cv2.remap(source, xs, ys, self.interpolation, buffer, cv2.BORDER_REPLICATE)
        share = SHOWN / (FRAMES - 1)
        return cv2.addWeighted(self.buffers[0], 1 - share, self.buffers[1], share, 0, self.buffers[2])


def opencv_twirl(source: Array, dx: Array, dy: Array, degrees: float) -> Array:
    radius, direction = cv2.cartToPolar(dx, dy)
    direction -= np.float32(np.radians(degrees)) * np.maximum(1 - radius / np.float32(HD[1] / 2), 0)
    xs, ys = cv2.polarToCart(radius, direction)
    xs += (HD[0] - 1) / 2
    ys += (HD[1] - 1) / 2
    return cv2.remap(source, xs, ys, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)


def drawings(bench: Bench, arguments: list[str]) -> list[Callable[[], float]]:
    """With the machine's best back end, and with AVX2 if it has that."""
    return [bench.drawing(arguments), bench.drawing(arguments, backend="avx2")]


def beside(peer: float, ours: float, narrow: float) -> list[float]:
    return [peer, ours, peer / ours, peer / narrow]


def draw(bench: Bench) -> None:
    header("work", "peer", "peer ms", "Warpline ms", "times as fast", "with AVX2", "agreement")
    maps = morph_maps(SHOWN / (FRAMES - 1))
    for sampler, interpolation in [("bilinear", cv2.INTER_LINEAR), ("bicubic", cv2.INTER_CUBIC)]:
        arguments = [*bench.morph(), *LENGTH, *PLAIN, "--set", f"output.sampler={sampler}"]
        peers = [OpenCvMorph(channels, interpolation, maps) for channels in (3, 4)]
        ours, narrow, *theirs = fastest(*drawings(bench, arguments), *(partial(per_call, peer) for peer in peers))
        same = agree(sampler, bench.frame(arguments, SHOWN), peers[0]())
        row(f"morph, {sampler}", "OpenCV `remap`", *beside(min(theirs), ours, narrow), same)

    name = bench.write_pair(HD)[0]
    arguments = ["apply", name, "-e", "twirl angle=1..240", "--duration", f"{FRAMES}f", *PLAIN]
    xs, ys = grid()
    offsets = (xs - (HD[0] - 1) / 2, ys - (HD[1] - 1) / 2)
    twirls = [partial(opencv_twirl, sources(channels)[0], *offsets, SHOWN + 1) for channels in (3, 4)]
    swirls = [word for angle in range(20, 220, 20) for word in ("(", "+clone", "-swirl", str(angle), "+delete", ")")]
    magick = ["convert", "-limit", "thread", str(bench.threads), name, *swirls, "null:"]
    ours, narrow, slow, *theirs = fastest(
        *drawings(bench, arguments), lambda: bench.per_frame(magick, 10), *(partial(per_call, peer) for peer in twirls)
    )
    same = agree("twirl", bench.frame(arguments, SHOWN), twirls[0]())
    row("twirl, bilinear", "OpenCV polar maps", *beside(min(theirs), ours, narrow), same)
    row("twirl, bilinear", "ImageMagick `-swirl`", *beside(slow, ours, narrow), "another falloff")


def encode(bench: Bench) -> None:
    header("work", "ffmpeg ms", "Warpline ms", "times as long", "agreement")
    quality = ["--preset", "veryfast", "--crf", "18"]
    ffmpeg = ["ffmpeg", "-nostdin", "-v", "error", "-y"]
    x264 = ["-c:v", "libx264", "-preset", "veryfast", "-crf", "18", "-threads", str(bench.threads)]
    for seed, name in enumerate(bench.write_pair(HD)):
        pan = ["-e", "transform translate=0,0..80,30 edge=mirror", "--duration", f"{FRAMES}f"]
        bench.output(bench.warpline(["apply", name, *pan, *quality, "-o", f"moving{seed}.mp4"]))

    def decoded(name: str) -> Array:
        raw = bench.output([*ffmpeg, "-i", name, "-vf", f"select=eq(n\\,{SHOWN})", "-f", "rawvideo", "-"])
        return np.frombuffer(raw, np.uint8).reshape(-1, 1)

    for work, inputs in [("still to still", []), ("video to video", ["moving0.mp4", "moving1.mp4"])]:
        morph = [*bench.morph(inputs=inputs), *LENGTH]
        bench.output(bench.warpline([*morph, "-o", "frames.y4m"]))
        ours, theirs = fastest(
            partial(bench.per_frame, bench.warpline([*morph, *quality, "-o", "ours.mp4"])),
            partial(bench.per_frame, [*ffmpeg, "-i", "frames.y4m", *x264, "theirs.mp4"]),
        )
        row(f"{work}, to MP4", theirs, ours, ours / theirs, agree(work, decoded("ours.mp4"), decoded("theirs.mp4"), 42))
    (bench.folder / "frames.y4m").unlink()
