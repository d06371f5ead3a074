"""The calls that need no project."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, SupportsIndex, TypeAlias, overload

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
    person: Picture | None = None,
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
    canvas such as "9:16".

    For a time-lapse, `align="face"` holds one person's eyes still, evens out the colours, and leaves out photos that
    do not show the person, unless `keep_doubtful`. That is whoever is in most of them, or in the picture `person`.
    `order="date"` sorts them, `every` keeps the best of each "day", "week" or "month", and `length` is the whole film's
    seconds.

    `mask`, `grey` and `equalize` are as for `stimuli`. The other keywords are a project's:
    """
    given = {**keywords, "frames": frames, "duration": duration, "points": _values.points_of_each(points)}
    inputs = Pictures()
    names = inputs.add_all(pictures)
    given["person"] = None if person is None else inputs.add(person, "person")
    inputs.warn_of_ranges()
    reel = native.morph(names, _values.plain(given, inputs), inputs.arrays, checked_progress(progress))
    return Film._of(reel, inputs)


morph.__doc__ = f"{morph.__doc__}{native.MORPH_KEYWORDS}"


def stimuli(
    photos: Iterable[Picture] | Path,
    *,
    frames: SupportsIndex | None = None,
    mask: Literal["oval", "face"] | None = "oval",
    grey: bool = False,
    symmetric: bool = False,
    equalize: bool = True,
    points: Points | None = None,
    progress: Progress = None,
    **keywords: Any,
) -> Film:
    """Returns a frame for each face, with its eyes at one place, in a mask on mid grey or the `background`.

    With `frames`, it is a continuum of so many steps from each photo to the next. `equalize` gives all frames the
    photos' mean luminance and contrast within the mask, unless `luminance` or `contrast` gives another.
    `film.measure()` has the table of those, and `film.points(index)` a frame's landmarks. A photo that shows no face
    is named in a warning and left out. The other keywords are as for `morph`.
    """
    looks = {"mask": mask, "grey": grey, "symmetric": symmetric, "equalize": equalize}
    given = {**keywords, **looks, "frames": frames, "points": _values.points_of_each(points)}
    inputs = Pictures()
    names = inputs.add_all(_several(photos, "stimuli"))
    inputs.warn_of_ranges()
    reel = native.stimuli(names, _values.plain(given, inputs), inputs.arrays, checked_progress(progress))
    return Film._of(reel, inputs)


def landmarks(picture: Picture, *, face: int | None = None, progress: Progress = None) -> NDArray[np.float64]:
    """Finds a face however it lies, and returns its landmarks as a (470, 2) array of x and y.

    Row n is the point `face_n`. The first 468 are MediaPipe's face mesh, and the last two are the pupils. `face` picks
    one from 1 at the left, in place of the largest. A video gives (frames, 470, 2), with NaN where the face is unseen.
    """
    inputs = Pictures()
    name, keywords = inputs.add(picture, "picture"), _values.plain({"face": face}, inputs)
    inputs.warn_of_ranges()
    frames, is_video = native.landmarks(name, keywords, inputs.arrays, checked_progress(progress))
    unseen = np.full_like(next(own for own in frames if own), np.nan, dtype=np.float64)
    points = np.array([own or unseen for own in frames], dtype=np.float64)
    return points if is_video else points[0]


def _several(photos: Iterable[Picture] | Path, call: str) -> Any:
    shape = np.shape(np.asarray(photos)) if is_array(photos) else ()
    if is_contents(photos) or len(shape) == 2 or shape[2:] in {(1,), (3,), (4,)}:
        raise TypeError(f"{call}() was given one picture\nhelp: give a list of pictures, or a folder")
    return [photos] if is_path(photos) else photos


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


@overload
def average(photos: Iterable[Picture] | Path, *, return_points: Literal[False] = False, **keywords: Any) -> Array: ...
@overload
def average(
    photos: Iterable[Picture] | Path, *, return_points: Literal[True], **keywords: Any
) -> tuple[Array, NDArray[np.float64]]: ...
def average(  # type: ignore[misc]  # The overloads name only what decides the result.
    photos: Iterable[Picture] | Path,
    *,
    points: Points | None = None,
    face: int | Sequence[int] | None = None,
    weights: Iterable[float] | None = None,
    size: Sequence[int] | int | str | None = None,
    texture: bool = False,
    return_points: bool = False,
    progress: Progress = None,
) -> Array | tuple[Array, NDArray[np.float64]]:
    """Returns the average of some photos, or of a folder of them, in shape and in colour.

    `points` gives each the same landmarks. Without it, landmark files beside the photos are used, or else their faces
    are found, and `face` picks among several. `weights` has one for each photo. `size` is (width, height), by default
    the first photo's. `texture` keeps the skin's detail, which averaging blurs. With `return_points`, the average comes
    with an (n, 2) array of the mean points.
    """
    inputs = Pictures()
    names = inputs.add_all(_several(photos, "average"))
    inputs.warn_of_ranges()
    given = {"points": _values.points_of_each(points), "face": face, "size": size, "texture": texture}
    counts = [] if weights is None else list(weights)
    reel, mean = native.average(names, counts, _values.plain(given, inputs), inputs.arrays, checked_progress(progress))
    picture = frame(reel, 0, inputs.keeps_axis)
    return (picture, np.reshape(mean, (-1, 2))) if return_points else picture
