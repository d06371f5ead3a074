"""Python's values as those that a project file can hold."""

import numbers
import os
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from ._loading import native
from ._pictures import Pictures, is_array, is_path


def plain(value: Any, key: str = "") -> object:
    """Nested dicts and lists of strings, numbers and booleans. An entry that is None is left out."""
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, Fraction) and key == "fps":
        return str(value)
    if isinstance(value, numbers.Real):
        return float(value)
    if is_path(value):
        return os.fsdecode(value)
    if isinstance(value, Mapping):
        return {str(name): plain(entry, str(name)) for name, entry in value.items() if entry is not None}
    if is_array(value) and np.ndim(value) <= 2:
        return plain(np.asarray(value).tolist(), key)
    if isinstance(value, list | tuple | range):
        return [plain(item, key) for item in value]
    raise TypeError(
        f"`{key}` cannot be of type {type(value).__name__}\nhelp: give a number, a string, a list or a dict"
    )


def keywords(given: Mapping[str, Any]) -> object:
    """`from_` stands for `from`, which Python keeps for itself."""
    return plain({name.removesuffix("_"): value for name, value in given.items()})


def source_points(points: Any) -> object:
    """One source's `points`. Those of an array are named by their rows, as those of a landmark file are."""
    if points is None or is_path(points) or isinstance(points, Mapping):
        return points
    try:
        array = np.asarray(points, dtype=float)
    except (TypeError, ValueError):
        array = None
    if array is None or array.shape[1:] != (2,):
        found = "are not all pairs of numbers" if array is None else f"have the shape {array.shape}"
        raise native.Error(f"a picture's `points` {found}\nhelp: give each picture an (n, 2) array of x and y")
    return {str(row): point for row, point in enumerate(array.tolist())}


def points_of_each(points: Any) -> object:
    """A call's `points`: one landmark file for all its pictures, or the points of each."""
    if points is None or is_path(points):
        return points
    if isinstance(points, Mapping) or not isinstance(points, Iterable):
        raise TypeError("`points` must hold those of each picture\nhelp: write points=(p, q), with two (n, 2) arrays")
    given = list(points)
    each = [source_points(own) for own in given]
    counts = [len(own) for own in given if not (own is None or is_path(own) or isinstance(own, Mapping))]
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
    return plain(given)


def _source(given: Any, name: str, pictures: Pictures) -> object:
    source = dict(given) if isinstance(given, Mapping) else {"path": given}
    for key, label in [("path", f"source {name}"), ("matte", f"matte of {name}")]:
        if source.get(key) is not None:
            source[key] = pictures.add(source[key], label)
    return {**source, "points": source_points(source.get("points"))}
