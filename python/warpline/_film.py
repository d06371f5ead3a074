"""A film as a sequence of arrays."""

import base64
import json
import operator
import os
import shutil
import tempfile
import warnings
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path as FilePath
from typing import IO, Any, SupportsIndex, TypeAlias, overload

from . import _values
from ._contents import Spool, extension_for
from ._loading import native
from ._pictures import Array, Packed, Path, Pictures, frame, is_path
from ._values import Progress, checked_progress

# A notebook stores its previews, so they are kept small.
_PREVIEW_SIDE = 640
_PREVIEW_FRAMES = 300
_MOST_THREADS = 1024

Project: TypeAlias = Path | Mapping[str, Any]
Canvas: TypeAlias = str | Sequence[int] | None
_State: TypeAlias = tuple[object, str, list[Packed], dict[str, bytes], bool, str | None]


def given_project(project: Project, canvas: Canvas, pictures: Pictures) -> tuple[object, str, object]:
    """As the native module takes it. Its arrays are added to `pictures`."""
    other = canvas if canvas is None or isinstance(canvas, str) else [operator.index(side) for side in canvas]
    if isinstance(project, Mapping):
        root = _values.project(project, pictures)
        pictures.warn_of_ranges()
        return root, os.curdir, other
    if is_path(project):
        return None, os.fsdecode(project), other
    raise TypeError(f"a project cannot be of type {type(project).__name__}\nhelp: give a path or a dict")


def checked_threads(threads: int) -> int:
    if not 0 <= threads <= _MOST_THREADS:
        raise native.Error(f"`threads` cannot be {threads}\nhelp: give 1 to {_MOST_THREADS}, or 0 for all cores")
    return threads


def _with_paths(value: object, moved: Mapping[str, str]) -> object:
    if isinstance(value, dict):
        return {key: _with_paths(entry, moved) for key, entry in value.items()}
    return moved.get(value, value) if isinstance(value, str) else value


def encoding(
    codec: str | None = None,
    crf: float | None = None,
    preset: str | None = None,
    threads: int = 0,
    bitrate: int | str | None = None,
    options: Mapping[str, object] | None = None,
) -> dict[str, Any]:
    """The settings of a render, as the native module takes them."""
    return {
        "codec": codec,
        "crf": crf,
        "preset": preset,
        "threads": checked_threads(threads),
        "bitrate": None if bitrate is None else str(bitrate),
        "encoder_options": [(key, str(value)) for key, value in dict(options or {}).items()],
    }


class Film:
    """A project that has been read and checked: a sequence of frames, which are drawn when they are asked for.

    `film[15]` is an array, and a slice is a list of them. `len(film)` and iteration work as for a list.
    In Jupyter a film shows itself.
    """

    def __init__(self, project: Project, *, canvas: Canvas = None, progress: Progress = None) -> None:
        """Reads a project file, or a dict of the same shape.

        In a dict, a source or its `path` or `matte` may be an array or a Pillow image, and its `points` an (n, 2)
        array. `version` may be left out, and paths count from the current folder. `progress(done, total)` is called
        while points are found. `canvas` lays the film out on another: "9:16", or (width, height).
        """
        pictures = Pictures()
        given = given_project(project, canvas, pictures)
        self._reel = native.film(given, pictures.arrays, checked_progress(progress))
        self._keeps_axis, self._arrays, self._spool = pictures.keeps_axis, pictures.arrays, pictures.spool

    @classmethod
    def _of(cls, reel: native.Reel, pictures: Pictures) -> "Film":
        film = cls.__new__(cls)
        film._reel = reel
        film._keeps_axis, film._arrays, film._spool = pictures.keeps_axis, pictures.arrays, pictures.spool
        return film

    @property
    def fps(self) -> float:
        """Frames a second."""
        frames, seconds = self._reel.frame_rate
        return frames / seconds

    def __len__(self) -> int:
        return self._reel.frame_count

    @overload
    def __getitem__(self, index: SupportsIndex) -> Array: ...
    @overload
    def __getitem__(self, index: slice) -> list[Array]: ...
    def __getitem__(self, index: SupportsIndex | slice) -> Array | list[Array]:
        if isinstance(index, slice):
            return [self[each] for each in range(len(self))[index]]
        return frame(self._reel, self._number(index), self._keeps_axis)

    def _number(self, index: SupportsIndex) -> int:
        number = operator.index(index)
        if not -len(self) <= number < len(self):
            raise IndexError(f"there is no frame {number}: the film's frames are 0 to {len(self) - 1}")
        return number % len(self)

    def __iter__(self) -> Iterator[Array]:
        reel = self._reel.reopened()
        return (frame(reel, index, self._keeps_axis) for index in range(len(self)))

    def points(self, index: SupportsIndex) -> dict[str, tuple[float, float]]:
        """Where a frame has its named points, as x and y in its own pixels. A face's are `face_0` to `face_469`."""
        return {name: (x, y) for name, (x, y) in self._reel.points(self._number(index))}

    def measure(self, *, progress: Progress = None) -> list[dict[str, Any]]:
        """Draws each frame, and returns a row for each, as `pandas.DataFrame` takes them.

        A row has the `frame`, its `luminance` and `contrast` over the `pixels` that show a picture, and that picture's
        `source`. In a morph it also has the source that it leads `toward`, and its `shape` and `blend`.
        """
        rows: list[dict[str, Any]] = json.loads(self._reel.measure(checked_progress(progress)))
        return rows

    def render(
        self,
        output: Path | IO[bytes],
        *,
        progress: Progress = None,
        format: str | None = None,
        codec: str | None = None,
        crf: float | None = None,
        preset: str | None = None,
        threads: int = 0,
        bitrate: int | str | None = None,
        encoder_options: Mapping[str, object] | None = None,
    ) -> None:
        """Writes a video, a still or a sequence such as `f_%03d.png`, as `format` or else the name asks.

        `output` may also be a file object, such as an `io.BytesIO`, which gets the file once it is whole.

        `progress(done, total)` is called after each frame. An exception in it cancels the render, as Ctrl-C does, and
        whatever had that name is left as it was. The other keywords are the command's flags of the same names, and
        `encoder_options` is a dict of what `--encoder-option` takes.
        """
        checked_progress(progress)
        settings = {"frames": len(self), **encoding(codec, crf, preset, threads, bitrate, encoder_options)}
        if isinstance(output, str | bytes | os.PathLike):
            self._reel.render(os.fsdecode(output), {**settings, "format": format}, progress)
            return
        with tempfile.TemporaryDirectory() as folder:
            path = FilePath(folder, f"film.{extension_for(output, format)}")
            self._reel.render(str(path), {**settings, "format": None}, progress)
            with path.open("rb") as whole:
                shutil.copyfileobj(whole, output)

    def __getstate__(self) -> _State:
        """The project and the arrays. Files are named, unless they came as bytes or file objects."""
        contents = {path: FilePath(path).read_bytes() for path in self._spool.paths}
        root, folder, canvas = self._reel.recipe()
        return root, folder, self._arrays, contents, self._keeps_axis, canvas

    def __setstate__(self, state: _State) -> None:
        root, folder, self._arrays, contents, self._keeps_axis, *rest = state
        canvas = rest[0] if rest else None
        self._spool = Spool()
        moved = {path: self._spool.add(held, FilePath(path).name) for path, held in contents.items()}
        with warnings.catch_warnings():
            # They were given when it was first made.
            warnings.simplefilter("ignore")
            self._reel = native.film((_with_paths(root, moved), folder, canvas), self._arrays, None)

    def __repr__(self) -> str:
        height, width, _, _ = self._reel.shape
        frames = "1 frame" if len(self) == 1 else f"{len(self)} frames"
        return f"<warpline.Film: {frames} of {width}x{height} at {self.fps:.5g} fps>"

    def _repr_html_(self) -> str:
        if len(self) == 1:
            return f'<img src="{self._preview("image/png")}">'
        try:
            shown = f'<video src="{self._preview("video/mp4")}" controls loop autoplay muted playsinline></video>'
        except native.Error:
            # Not every ffmpeg has H.264.
            shown = f'<img src="{self._preview("image/gif")}">'
        is_cut = len(self) > _PREVIEW_FRAMES
        return shown + (f"<p>The first {_PREVIEW_FRAMES} of {len(self)} frames</p>" if is_cut else "")

    def _preview(self, media_type: str) -> str:
        """A small copy of the film's start, as a data URL."""
        frames = min(len(self), _PREVIEW_FRAMES)
        settings = {"frames": frames, "format": None, **encoding()}
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            file = FilePath(folder, media_type.replace("/", "."))
            self._reel.shrunk_to(_PREVIEW_SIDE).render(str(file), settings, None)
            return f"data:{media_type};base64,{base64.b64encode(file.read_bytes()).decode()}"
