"""The calls that need no project."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _values
from ._contents import is_contents
from ._film import Film
from ._loading import native
from ._pictures import Array, Path, Picture, Pictures, frame, is_array, is_path
from ._values import Progress, checked_progress

# One landmark file for all pictures, or for each picture an (n, 2) array, named points or a landmark file.
Points: TypeAlias = Path | Iterable[ArrayLike | Mapping[str, Any] | Path]


def morph(
    *pictures: Picture,
    frames: SupportsIndex | None = None,
    duration: float | str | None = None,
    points: Points | None = None,
    progress: Progress = None,
    **keywords: Any,
) -> Film:
    """Morphs each picture or video into the next.

    Each morph has `frames` frames, counting both ends, or lasts `duration` seconds: 2 by default.

    `points=(p, q)` gives each picture's points as an (n, 2) array of x and y, a dict of named points or a landmark
    file. Without it, landmark files beside the pictures are used, or else points are found, which takes seconds.
    Meanwhile `progress(done, total)` is called.

    `hold` is the seconds to rest on each picture, and with `loop` the last morphs back into the first. `face` is one
    number, or one for each picture. `mirror` and `strokes` have an entry for each picture, as its source would.
    `shape` and `blend` may also be (from, to). `music` is a sound file to play under the film, and `canvas` another
    canvas such as "9:16". The other keywords are a project's:
    """
    given = {**keywords, "frames": frames, "duration": duration, "points": _values.points_of_each(points)}
    inputs = Pictures()
    names = inputs.add_all(pictures)
    inputs.warn_of_ranges()
    reel = native.morph(names, _values.plain(given, inputs), inputs.arrays, checked_progress(progress))
    return Film._of(reel, inputs)


morph.__doc__ = f"{morph.__doc__}{native.MORPH_KEYWORDS}"


def apply(picture: Picture, effect: str, /, **keywords: Any) -> Array:
    """Returns a picture under an effect, as an array with the picture's type and channels.

    The keywords are the effect's parameters, which `warpline effects NAME` lists, with `from_` for `from`; `edge`;
    and the keys of `[output]`, such as `sampler`, `background` and `expand`.
    """
    if not isinstance(effect, str):
        raise TypeError('the effect must be a name\nhelp: write apply(picture, "twirl", angle=120)')
    inputs = Pictures()
    reel = native.apply(inputs.add(picture, "picture"), effect, _values.plain(keywords, inputs), inputs.arrays)
    return inputs.in_own_type(frame(reel, 0, inputs.keeps_axis))


def match(
    a: Picture,
    b: Picture,
    *,
    points: Points | None = None,
    face: int | Sequence[int] | None = None,
    progress: Progress = None,
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Finds the points that two pictures have in common: two (n, 2) arrays of x and y, each in its picture's pixels.

    Any `points` that are given stay exact, come first and guide the rest. `face` picks a face in each picture,
    from 1 at the left.
    """
    inputs = Pictures()
    keywords = _values.plain({"points": _values.points_of_each(points), "face": face}, inputs)
    names = inputs.add_all([a, b])
    inputs.warn_of_ranges()
    in_a, in_b = native.matches(names, keywords, inputs.arrays, checked_progress(progress))
    return np.reshape(in_a, (-1, 2)), np.reshape(in_b, (-1, 2))


def average(
    photos: Iterable[Picture] | Path,
    *,
    points: Points | None = None,
    weights: Iterable[float] | None = None,
    size: Sequence[int] | int | str | None = None,
    texture: bool = False,
    progress: Progress = None,
) -> Array:
    """Returns the average of some photos, or of a folder of them, in shape and in colour.

    `points` gives each the same landmarks. Without it, landmark files beside the photos are used, or else their faces
    are found. `weights` has one for each photo. `size` is (width, height), by default the first photo's.
    `texture` keeps the skin's detail, which averaging blurs.
    """
    shape = np.shape(np.asarray(photos)) if is_array(photos) else ()
    if is_contents(photos) or len(shape) == 2 or shape[2:] in {(1,), (3,), (4,)}:
        raise TypeError("average() was given one picture\nhelp: give a list of pictures, or a folder")
    inputs = Pictures()
    names = inputs.add_all([photos] if is_path(photos) else photos)
    inputs.warn_of_ranges()
    keywords = _values.plain({"points": _values.points_of_each(points), "size": size, "texture": texture}, inputs)
    counts = [] if weights is None else list(weights)
    reel = native.average(names, counts, keywords, inputs.arrays, checked_progress(progress))
    return frame(reel, 0, inputs.keeps_axis)
