"""Draw a swimming goldfish and a flying bluebird, and the project that morphs them.

Each part of an animal has one affine matrix per beat, and the matrices are blended
with the `in-out` ease. A point's position is linear in its part's matrix, so one
`in-out` key per beat follows the drawing exactly.

Needs rsvg-convert and ffmpeg. Writes beside this file.
"""

import math
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

WIDTH, HEIGHT = 480, 360
FPS = 25
SECONDS = 3

# An affine map as the complex numbers (u, v, o): (x, y) goes to x*u + y*v + o.
Matrix = tuple[complex, complex, complex]


@dataclass(frozen=True)
class Part:
    """A piece of an animal, in the animal's coordinates, that turns on a pivot."""

    svg: str
    points: dict[str, tuple[float, float]]
    pivot: complex = 0j
    # Degrees and vertical scale, on even beats and on odd ones.
    swing: tuple[tuple[float, float], tuple[float, float]] = ((0, 1), (0, 1))


@dataclass(frozen=True)
class Animal:
    """Parts from back to front, and an (x, y, degrees) pose on each even-spaced beat."""

    name: str
    defs: str
    scenery: Callable[[float], str]
    parts: list[Part]
    poses: list[tuple[float, float, float]]


def turn(degrees: float) -> complex:
    return complex(math.cos(math.radians(degrees)), math.sin(math.radians(degrees)))


def in_out(x: float) -> float:
    """CSS's cubic-bezier(0.42, 0, 0.58, 1), solved by bisection."""
    low, high = 0.0, 1.0
    for _ in range(40):
        s = (low + high) / 2
        if 3 * s * (1 - s) * (0.42 * (1 - s) + 0.58 * s) + s**3 < x:
            low = s
        else:
            high = s
    return low * low * (3 - 2 * low)


def matrix_on_beat(animal: Animal, part: Part, beat: int) -> Matrix:
    x, y, heading = animal.poses[beat]
    angle, scale = part.swing[beat % 2]
    u = turn(heading + angle)
    v = u * 1j * scale
    pivot = complex(x, y) + turn(heading) * part.pivot
    return u, v, pivot - part.pivot.real * u - part.pivot.imag * v


def matrix_at(animal: Animal, part: Part, time: float) -> Matrix:
    beat, fraction = divmod(time / SECONDS * (len(animal.poses) - 1), 1)
    before = matrix_on_beat(animal, part, int(beat))
    after = matrix_on_beat(animal, part, int(beat) + 1)
    share = in_out(fraction)
    u, v, o = (a + (b - a) * share for a, b in zip(before, after, strict=True))
    return u, v, o


def gradient(name: str, *colors: str) -> str:
    stops = "".join(f'<stop offset="{i / (len(colors) - 1)}" stop-color="{color}"/>' for i, color in enumerate(colors))
    return f'<linearGradient id="{name}" x2="0" y2="1">{stops}</linearGradient>'


def fill(d: str, paint: str, opacity: float = 1) -> str:
    return f'<path d="{d}" fill="{paint}" opacity="{opacity}"/>'


def stroke(d: str, paint: str, width: float, opacity: float = 1) -> str:
    return (
        f'<path d="{d}" fill="none" stroke="{paint}" stroke-width="{width}" '
        f'stroke-linecap="round" opacity="{opacity}"/>'
    )


def disc(x: float, y: float, r: float, paint: str, opacity: float = 1) -> str:
    return f'<circle cx="{x}" cy="{y}" r="{r}" fill="{paint}" opacity="{opacity}"/>'


def eye(x: float, y: float, r: float) -> str:
    return (
        disc(x, y, r, "#fffaf0")
        + disc(x + r * 0.08, y, r * 0.74, "#1b1d33")
        + disc(x + r * 0.3, y - r * 0.3, r * 0.25, "#fff")
        + disc(x - r * 0.2, y + r * 0.32, r * 0.11, "#fff", 0.8)
    )


def pond(time: float) -> str:
    svg = fill("M-1,-1 H481 V361 H-1Z", "url(#water)")
    for x in (70, 200, 350):
        svg += fill(f"M{x},-1 h44 l-40,362 h-100Z", "#fff", 0.06)
    svg += fill("M-1,322 Q110,296 240,326 T481,312 V361 H-1Z", "#15628a")
    for x, height in (
        (18, 150),
        (42, 110),
        (64, 70),
        (418, 80),
        (442, 160),
        (464, 120),
    ):
        sway = 9 * math.sin(2 * time + x)
        svg += fill(
            f"M{x - 5},350 c-22,{-height / 2} 20,{-height / 2} {sway + 5},{-height} "
            f"c24,{height / 2} -10,{height / 2} {5 - sway},{height}Z",
            "url(#weed)",
        )
    svg += fill("M-1,338 Q120,326 250,344 T481,334 V361 H-1Z", "#0f4c73")
    for x, y, r in ((404, 200, 8), (420, 270, 5), (396, 330, 4), (56, 170, 6)):
        cx, cy = x + 4 * math.sin(3 * time + y), y - 48 * time
        svg += disc(cx, cy, r, "#fff", 0.25)
        svg += disc(cx - r / 3, cy - r / 3, r / 4, "#fff", 0.8)
    return svg


def sky(time: float) -> str:
    svg = fill("M-1,-1 H481 V361 H-1Z", "url(#sky)")
    svg += disc(404, 66, 46, "#fffbe0", 0.35) + disc(404, 66, 30, "#fffbe0")
    for x, y, speed in ((70, 80, 16), (410, 130, 22), (150, 280, 30), (440, 256, 26)):
        svg += fill(
            f"M{x - speed * time},{y} a13,13 0 0 1 3,-26 a23,23 0 0 1 44,-8 a16,16 0 0 1 26,11 a11.5,11.5 0 0 1 3,23Z",
            "#fff",
            0.75,
        )
    svg += fill("M-1,322 Q110,286 240,326 T481,302 V361 H-1Z", "#a9d6a6")
    return svg + fill("M-1,338 Q120,322 250,344 T481,330 V361 H-1Z", "#74b98c")


GOLDFISH = Animal(
    name="goldfish",
    defs=gradient("water", "#7fdbdc", "#35a5c2", "#1b6f9c")
    + gradient("weed", "#7be0a8", "#1c8a7c")
    + gradient("body", "#f2581f", "#ff9a2b", "#ffe3a0")
    + gradient("fin", "#ffcf7d", "#f8702c")
    + gradient("tail", "#ffc06b", "#f5622a", "#ffc06b"),
    scenery=pond,
    parts=[
        Part(
            fill(
                "M-58,-12 C-84,-40 -112,-70 -152,-62 C-138,-44 -146,-18 -120,0 "
                "C-146,18 -138,46 -150,64 C-110,68 -84,40 -58,12Z",
                "url(#tail)",
            )
            + stroke(
                "M-72,-10 Q-100,-46 -134,-54 M-72,-5 Q-100,-24 -128,-28 M-72,0 H-110 "
                "M-72,5 Q-100,24 -128,28 M-72,10 Q-100,46 -132,55",
                "#ffe9bd",
                2,
                0.6,
            ),
            {"tail_top": (-152, -62), "tail_fork": (-120, 0), "tail_low": (-150, 64)},
            pivot=-62 + 0j,
            swing=((11, 1), (-11, 0.82)),
        ),
        Part(
            fill(
                "M32,-46 C22,-82 -6,-102 -40,-102 C-34,-88 -50,-78 -58,-66 Q-46,-50 -46,-24Z",
                "url(#fin)",
            )
            + stroke(
                "M12,-52 Q2,-82 -26,-94 M-6,-52 Q-16,-72 -36,-80 M-24,-44 Q-32,-60 -46,-66",
                "#ffe9bd",
                2,
                0.6,
            ),
            {"wing_tip": (-40, -102), "wing_rear": (-58, -66)},
            pivot=-44j,
            swing=((3, 1), (-5, 0.88)),
        ),
        Part(
            fill("M16,48 Q10,80 -24,88 Q-14,70 -22,44Z", "url(#tail)")
            + stroke("M4,56 Q0,72 -14,81", "#ffe9bd", 2, 0.6)
            + fill(
                "M94,4 C86,-32 52,-56 14,-56 C-24,-56 -50,-34 -68,-14 Q-74,0 -68,14 "
                "C-48,38 -22,58 14,58 C52,58 86,38 94,4Z",
                "url(#body)",
            )
            + "".join(
                stroke(f"M{x},{y - 8} q-11,8 0,16", "#ffe9bd", 2, 0.6)
                for x, rows in ((16, 4), (-2, 5), (-20, 4), (-38, 3))
                for y in range(9 - 9 * rows, 9 * rows, 18)
            )
            + stroke("M38,-32 Q20,2 40,34", "#e0561e", 2.5, 0.55)
            + fill("M-14,-44 Q26,-60 60,-37 Q24,-50 -14,-44Z", "#fff", 0.45)
            + disc(57, 15, 9, "#ff6250", 0.4)
            + stroke("M92,8 Q84,17 75,11", "#a8361a", 2.5)
            + eye(60, -12, 14),
            {
                "mouth": (94, 4),
                "eye_front": (74, -12),
                "eye_back": (46, -12),
                "eye_top": (60, -26),
                "eye_bottom": (60, 2),
                "crown": (50.3, -48.1),
                "nape": (14, -56),
                "back": (-45, -36.2),
                "tail_root": (-68, 14),
                "foot": (-24, 88),
                "belly": (14, 58),
                "breast": (65.2, 43.8),
            },
        ),
        Part(
            fill("M26,18 C12,10 -8,16 -20,32 C-2,44 20,38 26,18Z", "#f5692a")
            + stroke("M20,21 Q4,20 -10,30 M20,23 Q12,32 0,34", "#ffe9bd", 1.6, 0.7),
            {},
            pivot=26 + 18j,
            swing=((14, 1), (-20, 1)),
        ),
    ],
    poses=[(214, 192, -7), (238, 168, 3), (256, 194, 8), (272, 178, -6), (286, 160, 0)],
)

WING = fill(
    "M26,-20 C38,-70 4,-112 -44,-134 Q-52,-122 -38,-108 Q-66,-112 -66,-104 "
    "Q-64,-94 -48,-86 Q-74,-86 -72,-76 Q-66,-68 -50,-64 Q-70,-58 -64,-50 "
    "Q-56,-44 -44,-44 Q-56,-34 -44,-28 Q-6,0 26,-20Z",
    "url(#wing)",
)

BLUEBIRD = Animal(
    name="bluebird",
    defs=gradient("sky", "#8fd0f0", "#c4e8f2", "#eef8e6")
    + gradient("body", "#58a6f5", "#2f6fd6", "#2657b8")
    + gradient("breast", "#f58238", "#ffa85c", "#f7c48f")
    + gradient("wing", "#1f449e", "#2f6fd6", "#4590ea"),
    scenery=sky,
    parts=[
        Part(WING, {}, pivot=8 - 22j, swing=((20, 0.92), (-6, 0.62))),
        Part(
            fill(
                "M-48,-4 Q-96,-6 -140,-14 Q-144,0 -122,8 Q-138,12 -134,17 "
                "Q-132,22 -118,23 Q-134,34 -128,46 Q-90,32 -46,28Z",
                "url(#wing)",
            )
            + stroke("M-66,8 L-120,8 M-66,17 L-116,23", "#8cc6ff", 1.8, 0.7),
            {"tail_top": (-140, -14), "tail_fork": (-122, 8), "tail_low": (-128, 46)},
            pivot=-54 + 12j,
            swing=((-6, 1), (6, 0.85)),
        ),
        Part(
            stroke("M0,50 l-8,16 l-14,6 m14,-6 l-7,11", "#6b4a3c", 3)
            + stroke("M14,50 l-7,16 l-11,5 m11,-5 l-5,11", "#6b4a3c", 3)
            + fill("M80,-36 Q98,-33 110,-24 L80,-20Z", "#ffc247")
            + fill("M80,-24 H110 Q96,-15 80,-13Z", "#e8962b")
            + fill(
                "M86,-24 C86,-50 70,-66 48,-66 C28,-66 16,-54 8,-38 "
                "C-10,-22 -36,-12 -62,-4 Q-68,12 -60,28 C-40,46 -20,56 6,56 "
                "C52,56 86,24 86,-24Z",
                "url(#body)",
            )
            + fill(
                "M85,-14 C70,-4 52,-14 38,-2 C22,14 4,30 -60,28 C-40,47 -20,57 6,57 C50,57 82,27 85,-14Z",
                "url(#breast)",
            )
            + stroke("M50,14 q4,6 10,2 M36,28 q4,6 10,2 M62,2 q4,6 10,2", "#ffe9cf", 2)
            + fill("M26,-50 Q44,-68 68,-54 Q46,-60 26,-50Z", "#fff", 0.45)
            + disc(52, -17, 7, "#ff9d9d", 0.5)
            + eye(62, -35, 10),
            {
                "mouth": (110, -24),
                "eye_front": (72, -35),
                "eye_back": (52, -35),
                "eye_top": (62, -45),
                "eye_bottom": (62, -25),
                "crown": (48, -66),
                "nape": (23, -58),
                "back": (-50, -7.8),
                "tail_root": (-60, 28),
                "foot": (-22, 72),
                "belly": (6, 56),
                "breast": (63.2, 34),
            },
        ),
        Part(
            WING
            + stroke(
                "M-38,-108 L-8,-80 M-48,-86 L-14,-66 M-50,-64 L-18,-52 M-44,-44 L-18,-38",
                "#8cc6ff",
                1.8,
                0.7,
            )
            + fill(
                "M26,-20 Q32,-56 4,-88 Q-6,-82 0,-70 Q-18,-72 -10,-56 Q-28,-54 -16,-40 Q-32,-32 -18,-22 Q4,-8 26,-20Z",
                "#6db5fa",
            ),
            {"wing_tip": (-44, -134), "wing_rear": (-72, -76)},
            pivot=-4 - 16j,
            swing=((-2, 1), (-26, 0.62)),
        ),
    ],
    poses=[
        (276, 204, -2),
        (270, 178, -7),
        (260, 196, 1),
        (252, 168, -6),
        (246, 188, 2),
        (250, 164, -5),
        (258, 186, 1),
    ],
)


def frame(animal: Animal, time: float) -> str:
    # The half-pixel offset puts pixel centres on whole numbers, as points have them.
    svg = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" '
        f'viewBox="-0.5 -0.5 {WIDTH} {HEIGHT}"><defs>{animal.defs}</defs>'
    )
    svg += animal.scenery(time)
    for part in animal.parts:
        terms = " ".join(f"{z.real} {z.imag}" for z in matrix_at(animal, part, time))
        svg += f'<g transform="matrix({terms})">{part.svg}</g>'
    return svg + "</svg>"


def write_video(animal: Animal, path: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for i in range(SECONDS * FPS):
            subprocess.run(
                ["rsvg-convert", "-o", f"{folder}/{i:03}.png"],
                input=frame(animal, i / FPS).encode(),
                check=True,
            )
        command = ["ffmpeg", "-nostdin", "-v", "error", "-y", "-framerate", str(FPS)]
        command += ["-i", f"{folder}/%03d.png", "-sws_flags", "bicubic+accurate_rnd"]
        command += ["-vf", "scale=out_color_matrix=bt709:out_range=tv,format=yuv420p"]
        command += ["-colorspace", "bt709", "-color_primaries", "bt709"]
        command += ["-color_trc", "bt709", "-color_range", "tv"]
        command += ["-c:v", "libx264", "-preset", "slow", "-crf", "23", "-threads", "1"]
        command += ["-movflags", "+faststart", "-fflags", "+bitexact", str(path)]
        subprocess.run(command, check=True)


def source_table(animal: Animal) -> str:
    last = len(animal.poses) - 1
    toml = f'[sources.{animal.name}]\npath = "{animal.name}.mp4"\n'
    for part in animal.parts:
        for name, (x, y) in part.points.items():
            toml += f"points.{name} = [\n"
            for beat in range(last + 1):
                u, v, o = matrix_on_beat(animal, part, beat)
                z = x * u + y * v + o
                key = f"at = {beat * SECONDS / last:g}, "
                key += f"value = [{z.real:.1f}, {z.imag:.1f}]"
                if beat < last:
                    key += ', ease = "in-out"'
                toml += f"  {{ {key} }},\n"
            toml += "]\n"
    return toml


def project() -> str:
    return f"""\
version = 1
# Video to video: a swimming goldfish becomes a flying bluebird while tracks
# keep the points on both. Written by draw.py.

[output]
size = [{WIDTH}, {HEIGHT}]
fps = {FPS}

[[clips]]
source = "goldfish"
duration = {SECONDS}

[[clips]]
source = "bluebird"
duration = {SECONDS}
morph = {{ duration = 1.6, ease = "in-out" }}

{source_table(GOLDFISH)}
{source_table(BLUEBIRD)}"""


def main() -> None:
    here = Path(__file__).resolve().parent
    for animal in (GOLDFISH, BLUEBIRD):
        write_video(animal, here / f"{animal.name}.mp4")
    (here / "project.toml").write_text(project(), encoding="utf-8")


if __name__ == "__main__":
    main()
