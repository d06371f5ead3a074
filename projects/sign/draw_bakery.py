"""Print an SVG of a bakery's sign on a brick wall, seen from the left and from below.

Positions are on the wall, from the middle of the sign, with y down. The sign is 4 by 2.
"""

import itertools
import math
import random

WIDTH, HEIGHT = 1280, 720
YAW, PITCH, DISTANCE, FOCAL = math.radians(44), math.radians(12), 7, 1000
GREEN, GOLD, CREAM = "#17494a", "#eab654", "#fff3d9"

Path = list[tuple[float, float]]


def arc(x: float, y: float, rx: float, ry: float, start: int = 0, end: int = 360) -> Path:
    turns = [math.radians(degrees) for degrees in range(start, end + 1, 15)]
    return [(x + rx * math.cos(t), y + ry * math.sin(t)) for t in turns]


# Pen strokes, in a cell 4 wide and 6 high.
BOWL: Path = [(0, 6), (0, 0), *arc(2.1, 1.45, 1.5, 1.45, -90, 90), (0, 2.9)]
LETTERS: dict[str, list[Path]] = {
    "B": [BOWL, [*arc(2.3, 4.45, 1.6, 1.55, -90, 90), (0, 6)]],
    "A": [[(-0.3, 6), (2, 0), (4.3, 6)], [(0.5, 4.2), (3.5, 4.2)]],
    "K": [[(0.2, 0), (0.2, 6)], [(3.7, 0), (0.2, 3.6)], [(1.4, 2.5), (3.9, 6)]],
    "E": [[(3.7, 0), (0.2, 0), (0.2, 6), (3.7, 6)], [(0.2, 2.9), (3, 2.9)]],
    "R": [BOWL, [(1.9, 2.9), (3.9, 6)]],
    "Y": [[(-0.2, 0), (1.9, 3.3), (4, 0)], [(1.9, 3.3), (1.9, 6)]],
}


def camera(u: float, v: float) -> str:
    x, z = u * math.cos(YAW), u * math.sin(YAW)
    y, z = v * math.cos(PITCH) + z * math.sin(PITCH), z * math.cos(PITCH) - v * math.sin(PITCH)
    scale = FOCAL / (DISTANCE + z)
    return f"{WIDTH / 2 + x * scale:.2f},{HEIGHT / 2 + y * scale:.2f}"


def polygon(path: Path, fill: str) -> None:
    print(f'<polygon points="{" ".join(camera(u, v) for u, v in path)}" fill="{fill}"/>')


def box(u: float, v: float, width: float, height: float, fill: str) -> None:
    polygon([(u, v), (u + width, v), (u + width, v + height), (u, v + height)], fill)


def stroke(path: Path, radius: float, fill: str) -> None:
    """A round pen's line, outlined on the wall so that its width is foreshortened too."""
    for (u0, v0), (u1, v1) in itertools.pairwise(path):
        heading = round(math.degrees(math.atan2(v1 - v0, u1 - u0)))
        tail = arc(u0, v0, radius, radius, heading + 90, heading + 270)
        polygon(tail + arc(u1, v1, radius, radius, heading - 90, heading + 90), fill)


def wall() -> None:
    chance = random.Random(1)
    shades = ["#b9593f", "#c4694a", "#ad503b", "#cc7754"]
    for row in range(-44, 24):
        for column in range(-9, 44):
            box(0.7 * column + 0.35 * (row % 2), 0.3 * row, 0.665, 0.265, shades[int(chance.random() * len(shades))])
    for u in (3.2, 6.6, 10):
        box(u, -1.7, 2, 3.2, CREAM)
        box(u - 0.15, 1.5, 2.3, 0.18, GREEN)
        for column, row in itertools.product(range(2), range(3)):
            box(u + 0.14 + 0.9 * column, -1.56 + row, 0.82, 0.92, "#5e93b3")


def sign() -> None:
    box(-1.94, -0.92, 4, 2, "#63302a")
    for inset, fill in [(0, GREEN), (0.08, GOLD), (0.115, GREEN)]:
        box(inset - 2, inset - 1, 4 - 2 * inset, 2 - 2 * inset, fill)
    polygon(arc(0, -0.3, 0.5, 0.38, 180, 360) + arc(0, -0.3, 0.5, 0.1, 0, 180), GOLD)
    for u in (-0.22, 0, 0.22):
        stroke([(u + 0.05, -0.54), (u - 0.05, -0.38)], 0.025, "#a5622a")
    for side in (-1, 1):
        stroke([(0.7 * side, -0.42), (1.5 * side, -0.42)], 0.012, GOLD)
        for grain, lean in itertools.product(range(5), (-1, 1)):
            u = 0.98 + 0.13 * grain
            stroke([(u * side, -0.42 + 0.04 * lean), ((u + 0.08) * side, -0.42 + 0.1 * lean)], 0.028, GOLD)
    for i, letter in enumerate("BAKERY"):
        for path in LETTERS[letter]:
            stroke([(-1.56 + 0.552 * i + 0.09 * x, 0.05 + 0.09 * y) for x, y in path], 0.048, CREAM)


def main() -> None:
    print(f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}">')
    print('<rect width="100%" height="100%" fill="#dcb497"/>')
    wall()
    sign()
    print("</svg>")


if __name__ == "__main__":
    main()
