"""Every effect beside building its map with NumPy or OpenCV and calling `remap`."""

from collections.abc import Callable, Iterator
from functools import partial

import cv2
import numpy as np

from .morph import Maps, grid, remapped, sources, twirl_maps
from .work import HD, PLAIN, Array, Bench, agree, fastest, header, per_call, row

FRAMES = 60
W, H = HD
CX, CY = (W - 1) / 2, (H - 1) / 2
X, Y = grid()
DX, DY = X - CX, Y - CY
CORNERS = np.array([[-0.5, -0.5], [W - 0.5, -0.5], [W - 0.5, H - 0.5], [-0.5, H - 0.5]], np.float32)
PINNED = np.array([[-90, -40], [2000, -120], [2100, 1200], [-30, 1110]], np.float32)
LATTICE = np.array([(x, y) for y in (0, H / 2, H - 1) for x in (0, W / 2, W - 1)], np.float32)
BENT = (LATTICE * 0.9 + 60 + np.random.default_rng(0).uniform(-30, 30, (9, 2))).astype(np.float32)


def listed(points: Array) -> str:
    return ";".join(f"{x},{y}" for x, y in points)


def ripple() -> Maps:
    return X + 10 * np.sin(Y[:, :1] * (2 * np.pi / 120)), Y + 15 * np.sin(X[:1] * (2 * np.pi / 250))


def lens() -> Maps:
    z = np.sqrt(np.maximum((H / 2) ** 2 - DX * DX - DY * DY, 0))
    return X - z * np.tan((1 - 1 / 1.8) * np.arctan2(DX, z)), Y - z * np.tan((1 - 1 / 1.8) * np.arctan2(DY, z))


def barrel() -> Maps:
    scale = 1 - (DX * DX + DY * DY) * (0.2 * 4 / (W * W + H * H))
    return CX + DX * scale, CY + DY * scale


def transform() -> Maps:
    cos, sin = float(np.cos(np.radians(10))) / 1.4, float(np.sin(np.radians(10))) / 1.4
    return (CX + cos * DX[:1]) + sin * DY[:, :1], (CY - sin * DX[:1]) + cos * DY[:, :1]


def perspective() -> Maps:
    m = cv2.getPerspectiveTransform(PINNED, CORNERS).astype(np.float32)
    xs, ys, depth = (m[i, 0] * X[:1] + (m[i, 1] * Y[:, :1] + m[i, 2]) for i in range(3))
    return xs / depth, ys / depth


def bilinear() -> Maps:
    a, b, c, d = PINNED
    e, f, g, hx, hy = b - a, d - a, a - b + c - d, X[:1] - a[0], Y[:, :1] - a[1]
    k1, k0 = (e[0] * f[1] - e[1] * f[0]) + hx * g[1] - hy * g[0], hx * e[1] - hy * e[0]
    v = -2 * k0 / (k1 + np.sqrt(k1 * k1 - 4 * (g[0] * f[1] - g[1] * f[0]) * k0))
    return (hx - f[0] * v) / (e[0] + g[0] * v) * W - 0.5, v * H - 0.5


def polynomial() -> Maps:
    def terms(x: Array, y: Array) -> list[Array]:
        return [x * 0 + 1, x, y, x * x, x * y, y * y]

    fit = np.linalg.lstsq(np.stack(terms(*(LATTICE / W).T), axis=1), BENT, rcond=None)[0]
    powers = terms(X[:1] / W, Y[:, :1] / W)
    xs, ys = (np.asarray(sum(c * power for c, power in zip(column, powers, strict=True))) for column in fit.T)
    return xs, ys


def thin_plate() -> Maps:
    def bend(square: Array) -> Array:
        return square * np.log(square + 1e-12)

    knots = LATTICE / W
    flat = np.hstack([np.ones((9, 1)), knots])
    system = np.block([[bend(((knots[:, None] - knots) ** 2).sum(axis=-1)), flat], [flat.T, np.zeros((3, 3))]])
    weights: Array = np.linalg.solve(system, np.vstack([BENT, np.zeros((3, 2))])).astype(np.float32)
    x, y = X[:1] / W, Y[:, :1] / W
    xs, ys = (constant + by_x * x + by_y * y for constant, by_x, by_y in weights[9:].T)
    for knot, weight in zip(knots, weights, strict=False):
        term = bend((x - knot[0]) ** 2 + (y - knot[1]) ** 2)
        xs += weight[0] * term
        ys += weight[1] * term
    return xs, ys


def grid_warp() -> Maps:
    def weights(length: int) -> Array:
        return np.maximum(1 - np.abs(np.linspace(0, 2, length, dtype=np.float32)[:, None] - [0, 1, 2]), 0).astype(
            np.float32
        )

    xs, ys = (weights(H) @ BENT[:, axis].reshape(3, 3) @ weights(W).T for axis in (0, 1))
    return xs, ys


def reproject() -> Maps:
    turn = float(np.radians(20))
    x, y = DX[:1] / (W / 2), DY[:, :1] / (W / 2)
    x, z = x * float(np.cos(turn)) + float(np.sin(turn)), float(np.cos(turn)) - x * float(np.sin(turn))
    off_axis = cv2.magnitude(np.broadcast_to(x, X.shape).copy(), np.broadcast_to(y, X.shape).copy()) + 1e-12
    scale = np.arctan2(off_axis, z) / off_axis * (H / np.pi)
    return CX + x * scale, CY + y * scale


def cylinder() -> Maps:
    return np.broadcast_to(CX + 900 * np.sin(DX[:1] / 900), X.shape).copy(), Y


def expression() -> Maps:
    return X + 20 * np.sin(np.hypot(DX, DY) / 40), Y + 10 * np.cos(X * Y / 90000)


def bulge() -> Maps:
    inward = np.maximum(1 - (DX * DX + DY * DY) * np.float32(4 / (H * H)), 0)
    scale = np.exp2(-inward * inward * inward)
    return CX + DX * scale, CY + DY * scale


def rings() -> Maps:
    r = cv2.magnitude(DX, DY)
    behind = np.clip((800 - r) / 500, 0, 1)
    envelope = 4 * behind * (1 - behind)
    scale = 1 + 10 * envelope * envelope * np.sin(np.float32(10 * np.pi) * behind) * r / (r * r + 625)
    return CX + DX * scale, CY + DY * scale


def split_mix(state: int) -> Iterator[float]:
    while True:
        state = (state + 0x9E3779B97F4A7C15) % 2**64
        mixed = (state ^ state >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        mixed = (mixed ^ mixed >> 27) * 0x94D049BB133111EB % 2**64
        yield ((mixed ^ mixed >> 31) >> 11) / 2**53


def turbulence() -> Maps:
    """Twenty plane waves for each direction, as one product of matrices."""

    def displacement(axis: int) -> Array:
        direction, length, _, _, phase = np.fromiter(split_mix(axis), float, 100).reshape(20, 5).T
        fineness, angle = np.repeat([1, 2], 10), np.pi * (np.arange(20) + direction) / 10
        slope = 2 * np.pi / 320 * fineness * 2 ** (length - 0.5)
        across = (X[:1].T * (slope * np.cos(angle))).astype(np.float32)
        down = (Y[:, :1] * (slope * np.sin(angle)) + 2 * np.pi * phase).astype(np.float32)
        heights = np.tile(4 / fineness, 2).astype(np.float32)
        return (np.hstack([np.cos(down), np.sin(down)]) * heights) @ np.hstack([np.sin(across), np.cos(across)]).T

    return X + displacement(0), Y + displacement(1)


def kaleidoscope() -> Maps:
    segments = np.arctan2(DX, -DY) * np.float32(3 / np.pi)
    angle, r = np.abs(segments - np.rint(segments)) * np.float32(np.pi / 3), cv2.magnitude(DX, DY)
    return CX + r * np.sin(angle), CY - r * np.cos(angle)


PUSHED, DRAGS, PUSH_RADIUS = np.array([[600, 500], [1300, 560]]), np.array([[50, -20], [-40, 30]]), 300


def push() -> Maps:
    """Each kernel within its own square. They do not meet each other, or the border."""
    xs, ys = X.copy(), Y.copy()
    for (x, y), drag in zip(PUSHED, DRAGS, strict=True):
        square = np.s_[y - PUSH_RADIUS : y + PUSH_RADIUS, x - PUSH_RADIUS : x + PUSH_RADIUS]
        r = cv2.magnitude(X[square] - int(x), Y[square] - int(y)) / PUSH_RADIUS
        kernel = np.square(np.square(np.maximum(1 - r, 0))) * (4 * r + 1)
        xs[square] -= int(drag[0]) * kernel
        ys[square] -= int(drag[1]) * kernel
    return xs, ys


ST_MAP = np.dstack([(barrel()[0] + 0.5) / W, 1 - (barrel()[1] + 0.5) / H])


def stmap() -> Maps:
    return ST_MAP[..., 0] * W - 0.5, (H - 0.5) - ST_MAP[..., 1] * H


POINTS = f"from={listed(BENT)} to={listed(LATTICE)}"
EFFECTS: dict[str, tuple[str, Callable[[], Maps]]] = {
    "twirl": ("twirl angle=90", partial(twirl_maps, DX, DY, 90)),
    "ripple": ("ripple", ripple),
    "bulge": ("bulge radius=50% amount=1", bulge),
    "rings": ("rings start=-1 speed=800 wavelength=100 amplitude=10 fade=0", rings),
    "turbulence": ("turbulence amplitude=10 size=320", turbulence),
    "kaleidoscope": ("kaleidoscope", kaleidoscope),
    "push": (f"push from={listed(PUSHED - DRAGS)} to={listed(PUSHED)} radius={PUSH_RADIUS}", push),
    "lens": ("lens", lens),
    "barrel": ("barrel k1=-0.2", barrel),
    "transform": ("transform scale=1.4 rotate=10", transform),
    "corner_pin, perspective": (f"corner_pin corners={listed(PINNED)}", perspective),
    "corner_pin, bilinear": (f"corner_pin mapping=bilinear corners={listed(PINNED)}", bilinear),
    "point_warp, polynomial": (f"point_warp model=polynomial {POINTS}", polynomial),
    "point_warp, thin plate": (f"point_warp {POINTS}", thin_plate),
    "grid_warp": (f"grid_warp grid=3,3 bounds=0,0;{W - 1},{H - 1} from={listed(BENT)}", grid_warp),
    "reproject": ("reproject yaw=20", reproject),
    "cylinder": ("cylinder radius=900", cylinder),
    "expression": (f"expression x=x+20*sin(hypot(x-{CX},y-{CY})/40) y=y+10*cos(x*y/90000)", expression),
    "stmap": ("stmap path=map.exr", stmap),
}


def effects(bench: Bench) -> None:
    header("effect", "NumPy and `remap` ms", "Warpline ms", "times as fast", "agreement")
    source, apply = sources(3)[0], ["apply", bench.write_pair(HD)[0], *PLAIN, "--duration", f"{FRAMES}f"]
    bench.output(bench.warpline([*apply, "-e", EFFECTS["barrel"][0], "--stmap", "-o", "map.exr"]))
    for name, (effect, maps) in EFFECTS.items():
        peer = partial(remapped, source, maps)
        arguments = [*apply, "-e", f"{effect} edge=clamp"]
        ours, theirs = fastest(bench.drawing(arguments, FRAMES), partial(per_call, peer, 0.5))
        row(name, theirs, ours, theirs / ours, agree(name, bench.frame(arguments, 0), peer()))
