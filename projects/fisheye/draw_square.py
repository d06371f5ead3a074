"""Print an SVG of a town square as an equidistant fisheye lens sees it.

The lens is at the origin, with x to the right, y up and z ahead, in metres. Every edge
is straight in space, and is cut into short pieces so that it bends in the picture.
"""

import math
from collections.abc import Callable

WIDTH, HEIGHT = 1280, 720
FIELD = math.radians(160)  # Across the picture; `from_fov` in project.toml.
GROUND = -2.2
WALLS = ["#e8604c", "#f6bd4b", "#3fa7a0", "#f29aa3", "#5b8fd0", "#f08c42", "#93bd68"]
CREAM, GLASS, SLATE = "#fff5e0", "#28486b", "#503d4d"

Vector = tuple[float, float, float]
# Takes a position on a flat surface to its place in space.
Surface = Callable[[float, float], Vector]


def lens(x: float, y: float, z: float) -> str:
    """Where a point lands: as far from the centre as its angle is from the axis."""
    radius = math.atan2(math.hypot(x, y), z) * WIDTH / FIELD
    bearing = math.atan2(y, x)
    return f"{WIDTH / 2 + radius * math.cos(bearing):.2f},{HEIGHT / 2 - radius * math.sin(bearing):.2f}"


def polygon(surface: Surface, corners: list[tuple[float, float]], fill: str) -> None:
    points = []
    for (u0, v0), (u1, v1) in zip(corners, corners[1:] + corners[:1], strict=True):
        pieces = max(1, math.ceil(math.hypot(u1 - u0, v1 - v0) * 6))
        points += [lens(*surface(u0 + (u1 - u0) * i / pieces, v0 + (v1 - v0) * i / pieces)) for i in range(pieces)]
    print(f'<polygon points="{" ".join(points)}" fill="{fill}"/>')


def box(surface: Surface, u: float, v: float, width: float, height: float, fill: str) -> None:
    polygon(surface, [(u, v), (u + width, v), (u + width, v + height), (u, v + height)], fill)


def disc(surface: Surface, u: float, v: float, radius: float, fill: str) -> None:
    turns = [math.tau * i / 32 for i in range(32)]
    polygon(surface, [(u + radius * math.cos(t), v + radius * math.sin(t)) for t in turns], fill)


def window(wall: Surface, u: float, v: float) -> None:
    box(wall, u - 0.07, v - 0.07, 0.74, 1.14, CREAM)
    for du in (0, 0.33):
        box(wall, u + du, v, 0.27, 0.6, GLASS)
        box(wall, u + du, v + 0.66, 0.27, 0.34, "#4b7ba6")
    box(wall, u - 0.13, v - 0.15, 0.86, 0.08, SLATE)


def house(wall: Surface, u: float, number: int) -> None:
    """A house three metres wide, with its left edge at u."""
    floors = 2 + number % 2
    eaves = 2 + 1.5 * (floors - 1) + 0.2 * (number % 3)
    colour = WALLS[number % len(WALLS)]
    polygon(wall, [(u - 0.05, eaves), (u + 1.5, eaves + 1.5), (u + 3.05, eaves)], SLATE)
    polygon(wall, [(u + 0.25, eaves), (u + 1.5, eaves + 1.22), (u + 2.75, eaves)], colour)
    box(wall, u, 0, 3, eaves, colour)
    disc(wall, u + 1.5, eaves + 0.5, 0.28, CREAM)
    disc(wall, u + 1.5, eaves + 0.5, 0.2, GLASS)
    box(wall, u, eaves - 0.06, 3, 0.12, CREAM)
    box(wall, u, 1.8, 3, 0.08, CREAM)
    box(wall, u, 0, 3, 0.25, "#8b7772")
    for floor in range(floors - 1):
        for du in (0.3, 1.2, 2.1):
            window(wall, u + du, 2.2 + 1.42 * floor)
    window(wall, u + 0.3, 0.55)
    window(wall, u + 1.2, 0.55)
    box(wall, u + 2.03, 0, 0.74, 1.62, CREAM)
    box(wall, u + 2.1, 0, 0.6, 1.55, WALLS[(number + 2) % len(WALLS)])
    box(wall, u + 2.22, 0.95, 0.36, 0.45, GLASS)
    disc(wall, u + 2.6, 0.75, 0.04, SLATE)


def main() -> None:
    def sky(u: float, v: float) -> Vector:
        return u, v, 20

    def ground(u: float, v: float) -> Vector:
        return u, GROUND, v

    print(f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}">')
    print('<rect width="100%" height="100%" fill="#a5dcf2"/>')
    for u, v in [(-17, 17), (2, 16), (21, 20)]:
        for du, radius in [(-2.2, 1.1), (-0.6, 1.8), (1.3, 1.4), (2.8, 0.9)]:
            disc(sky, u + du, v + radius, radius, "#ffffff")
        box(sky, u - 2.2, v, 5, 1, "#ffffff")
    box(ground, -11, -2, 22, 10, "#efdfc2")
    for column in range(-11, 11):
        for row in range(-2, 6):
            if (column + row) % 2:
                box(ground, column, row, 1, 1, "#c58a6b")
    box(ground, -11, 6, 22, 1.1, "#b8aca6")
    for i in range(3):
        house(lambda u, v: (-10.5, GROUND + v, u), 4 - 3 * i, 11 + i)
        house(lambda u, v: (10.5, GROUND + v, -u), -7 + 3 * i, 7 + i)
    for i in range(7):
        house(lambda u, v: (u, GROUND + v, 7), -10.5 + 3 * i, i)
    print("</svg>")


if __name__ == "__main__":
    main()
