"""What captions, text and colour effects add to a frame, beside ffmpeg's filters."""

from collections.abc import Sequence

import numpy as np

from .footage import FFMPEG
from .work import FRAMES, HD, RAW, Bench, agree, fastest, header, row

CUBE_STEPS = 33
# A still is quick to draw, so it takes many frames to time what an effect adds.
MANY_FRAMES = 1200
COLOR = "color contrast=1.2 saturation=1.3 exposure=0.2"
LUT = "lut path=look.cube"
EQ = "eq=contrast=1.2:saturation=1.3:brightness=0.03"


def text(bench: Bench) -> None:
    morph = [*bench.morph(), "--frames", str(FRAMES)]
    title = ["--set", "sources.title={text='A title that stands still', shadow=true}"]
    title += ["--set", "clips.2={source='title', layer=1}"]
    variants = {"a caption": [*morph, "--caption", "Picture {name}"], "a title with a shadow": [*morph, *title]}
    header("1080p morph with", "back end", "without, ms", "with, ms", "times as long")
    for name, arguments in variants.items():
        for backend in ["avx512", "avx2"]:
            plain, own = fastest(bench.drawing(morph, backend=backend), bench.drawing(arguments, backend=backend))
            row(name, backend, plain, own, own / plain)


def write_cube(bench: Bench) -> None:
    blue, green, red = np.meshgrid(*[np.linspace(0, 1, CUBE_STEPS)] * 3, indexing="ij")
    entries = np.stack([red**0.8, 0.8 * green + 0.2 * red * blue, blue**1.3 * (1 - 0.2 * green)], axis=-1)
    header_line = f"LUT_3D_SIZE {CUBE_STEPS}"
    np.savetxt(bench.folder / "look.cube", entries.reshape(-1, 3), fmt="%.6f", header=header_line, comments="")


def in_ffmpeg(bench: Bench, still: str, pixels: str, graph: str, frames: int) -> list[str]:
    """The still is decoded and converted once, and then repeated."""
    filters = f"format={pixels},loop={frames - 1}:1,{graph}"
    return ["ffmpeg", "-v", "error", "-filter_threads", str(bench.threads), "-i", still, "-vf", filters]


def color(bench: Bench) -> None:
    still, _ = bench.write_pair(HD)
    write_cube(bench)
    raw = bench.output([*in_ffmpeg(bench, still, "rgba", "lut3d=look.cube", 1), "-f", "rawvideo", "-"])
    graded = bench.frame(["apply", still, "-e", LUT], 0)
    agree("lut", graded, np.frombuffer(raw, np.uint8).reshape(graded.shape))

    def compare(work: str, theirs: Sequence[str], ours: Sequence[str], frames: int, output: Sequence[str]) -> None:
        drawings = [bench.drawing(["apply", *ours], frames, backend, output) for backend in ["avx512", "avx2"]]
        peer, own, with_avx2 = fastest(lambda: bench.per_frame(theirs, frames), *drawings)
        row(work, peer, own, peer / own, peer / with_avx2)

    header("work", "ffmpeg ms", "Warpline ms", "times as fast", "with AVX2")
    for work, effect, graph, pixels, frames in [
        ("`color` on a still, against `eq` on RGBA", COLOR, f"{EQ},format=rgba", "rgba", FRAMES),
        ("the same, against `eq` on 4:2:0", COLOR, EQ, "yuv420p", MANY_FRAMES),
        ("`lut` on a still, against `lut3d`", LUT, "lut3d=look.cube", "rgba", FRAMES),
    ]:
        theirs = [*in_ffmpeg(bench, still, pixels, graph, frames), "-f", "null", "-"]
        compare(work, theirs, [still, "--duration", f"{frames}f", "-e", effect], frames, RAW)

    source = ["-f", "lavfi", "-i", f"testsrc2=size={HD[0]}x{HD[1]}", "-frames:v", str(FRAMES)]
    bench.output([*FFMPEG, *source, "-pix_fmt", "yuv420p", "-preset", "veryfast", "clip.mp4"])
    for name, effect, graph in [("color", COLOR, EQ), ("lut", LUT, "lut3d=look.cube")]:
        theirs = [*FFMPEG, "-i", "clip.mp4", "-vf", graph, "-pix_fmt", "yuv420p", "-crf", "18", "theirs.mp4"]
        output = ["--crf", "18", "-o", "ours.mp4"]
        compare(f"`{name}` from H.264 to H.264", theirs, ["clip.mp4", "-e", effect], FRAMES, output)
