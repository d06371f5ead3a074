"""Python's values as those that a project file can hold."""

import math
import numbers
import os
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from ._contents import is_contents
from ._loading import native
from ._pictures import Pictures, is_array, is_path

# That of the NTSC rates.
_MOST_RATE_DENOMINATOR = 1001
_COLOUR_KEYS = {"background", "color", "outline", "shadow", "box"}

# Is called with the steps done and the steps in all.
Progress: TypeAlias = Callable[[int, int], object] | None


def checked_progress(progress: Progress) -> Progress:
    if progress is not None and not callable(progress):
        raise TypeError("`progress` cannot be called\nhelp: give a function that takes (done, total)")
    return progress


def plain(value: Any, pictures: Pictures, key: str = "") -> object:
    """Nested dicts and lists of strings, numbers and booleans.

    An entry that is None is left out. `from_` stands for `from`, which Python keeps for itself. An ST map or a mask
    that is an array goes into `pictures`.
    """
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, Fraction | float) and key == "fps":
        return _rate(value)
    if isinstance(value, numbers.Real):
        return float(value)
    if is_path(value):
        return os.fsdecode(value)
    if key == "mask" and is_array(value):
        value = {"path": value}
    if isinstance(value, Mapping):
        entries = {"from" if name == "from_" else str(name): entry for name, entry in value.items()}
        if is_array(entries.get("path")):
            array = entries["path"]
            entries["path"] = pictures.add(array, "mask") if key == "mask" else pictures.add_map(array)
        return {name: plain(entry, pictures, name) for name, entry in entries.items() if entry is not None}
    if is_array(value) and np.ndim(value) <= 2:
        return plain(np.asarray(value).tolist(), pictures, key)
    if isinstance(value, list | tuple | range):
        is_gradient = len(value) > 0 and all(isinstance(item, str | list | tuple) for item in value)
        is_colour = key in _COLOUR_KEYS and not (key == "color" and is_gradient)
        return _colour(value, key) if is_colour else [plain(item, pictures, key) for item in value]
    if is_contents(value):
        raise TypeError(f"`{key}` cannot be a file's contents or a file object\nhelp: give the file's path")
    raise TypeError(
        f"`{key}` cannot be of type {type(value).__name__}\nhelp: give a number, a string, a list or a dict"
    )


def _colour(parts: Any, key: str) -> str:
    """Red, green, blue and perhaps alpha: whole numbers up to 255, or with any float among them, fractions of 1."""
    are_numbers = len(parts) in {3, 4} and all(isinstance(part, numbers.Real) for part in parts)
    are_fractions = are_numbers and max(parts) <= 1 and not all(isinstance(part, numbers.Integral) for part in parts)
    levels = [part * 255 if are_fractions else part for part in parts]
    if not are_numbers or not all(0 <= level <= 255 for level in levels):
        raise native.Error(
            f"`{key}` cannot be {tuple(parts)}\nhelp: give 3 or 4 whole numbers from 0 to 255, or floats from 0 to 1"
        )
    return "#" + "".join(f"{round(level):02x}" for level in levels)


def _rate(fps: Fraction | float) -> str | float:
    """A fraction stays exact, and so does a float that came from one, such as another film's `fps`."""
    if isinstance(fps, Fraction):
        return str(fps)
    if not 0 < fps < math.inf or fps.is_integer():
        return float(fps)
    fraction = Fraction(fps).limit_denominator(_MOST_RATE_DENOMINATOR)
    return str(fraction) if float(fraction) == fps else float(fps)


def source_points(points: Any) -> object:
    """One source's `points`. Those of an array are named by their rows, as those of a landmark file are."""
    if points is None or is_path(points) or is_contents(points) or isinstance(points, Mapping):
        return points
    try:
        array = np.asarray(points, dtype=float)
    except (TypeError, ValueError):
        array = None
    if array is None or array.shape[1:] != (2,):
        found = "are not all pairs of numbers" if array is None else f"have the shape {array.shape}"
        raise native.Error(f"a picture's `points` {found}\nhelp: give each picture an (n, 2) array of x and y")
    if len(rows := np.flatnonzero(~np.isfinite(array).all(axis=1))):
        raise native.Error(
            f"row {rows[0]} of a picture's `points` is {array[rows[0]].tolist()}\n"
            "help: take rows with NaN or infinity out of the points of all the pictures"
        )
    return {str(row): point for row, point in enumerate(array.tolist())}


def points_of_each(points: Any) -> object:
    """A call's `points`: one landmark file for all its pictures, or the points of each."""
    if points is None or is_path(points) or is_contents(points):
        return points
    is_one_pictures = isinstance(points, Mapping) or (is_array(points) and np.shape(points)[1:] == (2,))
    if is_one_pictures or not isinstance(points, Iterable):
        raise TypeError("`points` must hold those of each picture\nhelp: write points=(p, q), with two (n, 2) arrays")
    given = list(points)
    each = [source_points(own) for own in given]
    counts = [len(own) for own, read in zip(given, each, strict=True) if read is not own]
    if len(set(counts)) > 1:
        raise native.Error(
            f"the pictures have different numbers of `points`: {', '.join(map(str, counts))}\n"
            "help: give each the same points, in the same order"
        )
    return each


def project(given: Mapping[str, Any], pictures: Pictures) -> object:
    """The arrays among its sources go into `pictures`."""
    sources = given.get("sources")
    if isinstance(sources, Mapping):
        given = {**given, "sources": {name: _source(source, name, pictures) for name, source in sources.items()}}
    return plain(given, pictures)


def _source(given: Any, name: str, pictures: Pictures) -> object:
    source = dict(given) if isinstance(given, Mapping) else {"path": given}
    for key, label in [("path", f"source {name}"), ("matte", f"matte of {name}")]:
        if source.get(key) is not None:
            source[key] = pictures.add(source[key], label)
    return {**source, "points": source_points(source.get("points"))}
