"""Paths, arrays and Pillow images on their way in, and arrays on their way out."""

import os
import sys
import warnings
from typing import IO, Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._contents import Spool, is_contents
from ._loading import native


class HasArrayInterface(Protocol):
    """A Pillow image, or anything else that NumPy can see as an array."""

    @property
    def __array_interface__(self) -> Any: ...


Array: TypeAlias = NDArray[Any]
Path: TypeAlias = str | os.PathLike[str]
Picture: TypeAlias = Path | Array | HasArrayInterface | bytes | IO[bytes]
# A name, the height, width, channels and bytes in a channel, and the rows.
Packed: TypeAlias = tuple[str, tuple[int, int, int, int], bytes]

_TYPES_BY_SIZE = {1: np.uint8, 2: np.uint16, 4: np.float32}
# Pillow's modes whose numbers mean what an array's do.
_PLAIN_MODES = {"L", "RGB", "RGBA", "F", "I;16", "I;16L", "I;16B", "I;16N"}
# Even HDR pictures are seldom so bright as a whole, and those from 0 to 255 seldom so dark.
_SUSPECT_FLOAT_MEAN = 8
_SAMPLES_A_SIDE = 64
_WANTED_SHAPE = "give height × width, or height × width × 1, 3 or 4 channels in RGB order"


def is_path(value: object) -> bool:
    return isinstance(value, str | bytes | os.PathLike) and not is_contents(value)


def is_array(value: object) -> bool:
    # The type is asked first, since Pillow copies the whole picture to answer for an instance.
    names = ("__array__", "__array_interface__", "__array_struct__")
    return isinstance(value, memoryview) or any(hasattr(each, name) for each in (type(value), value) for name in names)


class Pictures:
    """The pictures of one call. Each array is copied, so it may be changed afterwards."""

    def __init__(self) -> None:
        self.spool = Spool()
        # Whether grey results are height × width × 1, as a picture was.
        self.keeps_axis = False
        # Those of the pictures that are arrays.
        self.types: list[np.dtype[Any]] = []
        self._packed: list[Packed] = []
        # Integers that have no white of their own. They all get one, once all are known.
        self._integers: list[tuple[str, Array]] = []

    def add(self, picture: Any, label: str) -> str:
        """Returns its path, or the name that stands for an array in place of one."""
        if is_path(picture):
            return os.fsdecode(picture)
        if is_contents(picture) and not hasattr(type(picture), "__array_interface__"):
            return self.spool.add(picture, label)
        name = f"<{label}>"
        array = _checked(_as_array(picture, name), name)
        self.types.append(np.dtype(array.dtype.type))
        self.keeps_axis |= array.shape[2:] == (1,)
        if array.dtype.kind in "iu" and array.dtype.type not in _TYPES_BY_SIZE.values():
            self._integers.append((name, _as_words(array, name)))
        else:
            self._packed.append(_packed(name, array))
        return name

    def add_all(self, pictures: Any) -> list[str]:
        return [self.add(picture, f"picture {number}") for number, picture in enumerate(pictures, start=1)]

    def add_map(self, values: Any) -> str:
        """Returns the name that stands for an ST map: height × width × 2 or more, with s and t first."""
        name = f"<ST map {len(self._packed) + 1}>"
        array = _as_array(values, name)
        if array.ndim != 3 or array.shape[2] not in {2, 3, 4}:
            raise native.Error(f"{name} has the shape {array.shape}\nhelp: give height × width × 2, with s and t")
        if array.dtype.kind != "f" and array.dtype.type not in _TYPES_BY_SIZE.values():
            raise TypeError(f"{name} is an array of {array.dtype}\nhelp: give floats from 0 to 1")
        self._packed.append(_packed(name, _checked(array[..., [0, 1, 1]], name)))
        return name

    @property
    def arrays(self) -> list[Packed]:
        are_bytes = all(array.max() <= np.iinfo(np.uint8).max for _, array in self._integers)
        while self._integers:
            name, array = self._integers.pop()
            self._packed.append(_packed(name, array.astype(np.uint8) if are_bytes else array))
        return self._packed

    def warn_of_ranges(self) -> None:
        """For the calls to which it matters what white is."""
        for name, (*shape, size), rows in self.arrays:
            if doubt := _doubt_about_range(np.frombuffer(rows, _TYPES_BY_SIZE[size]).reshape(shape)):
                warnings.warn(f"{name} {doubt}", stacklevel=3)

    def in_own_type(self, result: Array) -> Array:
        """A result in the type that all the arrays had, if that is not one which is drawn in."""
        own = self.types[0] if len(set(self.types)) == 1 else result.dtype
        if own.type in _TYPES_BY_SIZE.values() or (own.kind == "f") != (result.dtype.kind == "f"):
            return result
        if own.kind == "b":
            return result > np.iinfo(result.dtype).max // 2
        return (result if own.kind == "f" else np.minimum(result, min(np.iinfo(own).max, result.max()))).astype(own)


def _as_array(picture: Any, name: str) -> Array:
    pillow = sys.modules.get("PIL.Image")
    if pillow and isinstance(picture, pillow.Image):
        return _from_pillow(picture)
    if not is_array(picture):
        hint = "; `morph(*pictures)` takes a list of them" if isinstance(picture, list | tuple) else ""
        raise TypeError(
            f"{name} is of type {type(picture).__name__}\nhelp: give a path, a NumPy array or a Pillow image{hint}"
        )
    return np.asarray(picture)


def _from_pillow(image: Any) -> Array:
    if image.mode == "I":
        # Older Pillows open 16-bit grey files so. Larger numbers stay as they are, and are refused.
        array = np.asarray(image)
        return array.astype(np.uint16) if np.array_equal(array, array.astype(np.uint16)) else array
    has_alpha = image.mode in {"LA", "La", "PA", "RGBa"} or "transparency" in image.info
    if image.mode == "P" and not has_alpha:
        # The palette may have alpha of its own.
        has_alpha = image.convert("RGBA").getextrema()[3][0] < np.iinfo(np.uint8).max
    if image.mode in _PLAIN_MODES and not (has_alpha and image.mode in {"L", "RGB"}):
        return np.asarray(image)
    if image.mode == "La":
        image = image.convert("LA")
    return np.asarray(image.convert("RGBA" if has_alpha else "L" if image.mode == "1" else "RGB"))


def _checked(array: Array, name: str) -> Array:
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} is an array of {array.dtype}\nhelp: give integers, floats or booleans")
    if array.ndim < 2 or array.shape[2:] not in {(), (1,), (3,), (4,)}:
        is_planar = array.ndim == 3 and array.shape[0] in {1, 3, 4}
        hint = "; `np.moveaxis(array, 0, -1)` puts the channels last" if is_planar else ""
        raise native.Error(f"{name} has the shape {array.shape}\nhelp: {_WANTED_SHAPE}{hint}")
    if array.size == 0:
        raise native.Error(f"{name} is empty: its shape is {array.shape}\nhelp: give at least one pixel")
    native.check_size(name, *array.shape[:2])
    return array


def _as_words(array: Array, name: str) -> Array:
    least, most = array.min(), array.max()
    if least < 0 or most > np.iinfo(np.uint16).max:
        raise TypeError(
            f"{name} is an array of {array.dtype} from {least} to {most}\n"
            "help: bring it within 0 to 65535, or convert it with `astype` to floats, in which white is 1"
        )
    return array.astype(np.uint16)


def _packed(name: str, array: Array) -> Packed:
    if array.dtype.kind == "b":
        array = array * np.uint8(255)
    with np.errstate(over="ignore"):
        array = array.astype(np.float32 if array.dtype.kind == "f" else array.dtype.type, copy=False)
    height, width, channels = np.atleast_3d(array).shape
    return name, (height, width, channels, array.itemsize), _rows(array)


def _doubt_about_range(array: Array) -> str | None:
    """Values from 0 to 255 in a deeper type are a common slip."""
    if array.dtype == np.uint8:
        return None
    down, across = (max(side // _SAMPLES_A_SIDE, 1) for side in array.shape[:2])
    samples = array[::down, ::across]
    if array.dtype == np.uint16:
        is_byte_sized = 0 < samples.max() <= 255 and array.max() <= 255
        return "is nearly black: in uint16, white is 65535\nhelp: multiply it by 257" if is_byte_sized else None
    if np.nan_to_num(samples, posinf=0, neginf=0).mean(dtype=float) > _SUSPECT_FLOAT_MEAN:
        return "is far brighter than white, which in floats is 1\nhelp: if it runs to 255, divide it by that"
    return None


def _rows(array: Array) -> bytes:
    if array.ndim == 2 or array.flags.c_contiguous or array.strides[1:] == (array[0, 0].nbytes, array.itemsize):
        return array.tobytes()
    # NumPy is several times quicker with a channel at a time than with runs of three, as in `bgr[..., ::-1]`.
    packed = np.empty(array.shape, array.dtype)
    for channel in range(array.shape[2]):
        packed[..., channel] = array[..., channel]
    return packed.tobytes()


def frame(reel: native.Reel, index: int, keeps_axis: bool) -> Array:
    height, width, channels, size = reel.shape
    shape = (height, width, channels) if channels > 1 or keeps_axis else (height, width)
    return np.frombuffer(reel.draw(index), _TYPES_BY_SIZE[size]).reshape(shape)
