"""A film as a sequence of arrays."""

import base64
import operator
import os
import tempfile
import warnings
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path as FilePath
from typing import Any, SupportsIndex, overload

from . import _values
from ._loading import native
from ._pictures import Array, Path, Pictures, frame, is_path

# A notebook stores its previews, so they are kept small.
_PREVIEW_SIDE = 640
_PREVIEW_FRAMES = 300
_MOST_THREADS = 1024


class Film:
    """A project that has been read and checked: a sequence of frames, which are drawn when they are asked for.

    `film[15]` is an array, and a slice is a list of them. `len(film)` and iteration work as for a list.
    In Jupyter a film shows itself.
    """

    def __init__(self, project: Path | Mapping[str, Any]) -> None:
        """Reads a project file, or a dict of the same shape.

        In a dict, a source or its `path` or `matte` may be an array or a Pillow image, and its `points` an (n, 2)
        array. `version` may be left out, and paths count from the current folder.
        """
        pictures = Pictures()
        if isinstance(project, Mapping):
            root = _values.project(project, pictures)
            pictures.warn_of_ranges()
            self._reel = native.project(root, pictures.arrays)
        elif is_path(project):
            self._reel = native.load(os.fsdecode(project))
        else:
            raise TypeError(f"a project cannot be of type {type(project).__name__}\nhelp: give a path or a dict")
        self._keeps_axis = pictures.keeps_axis

    @classmethod
    def _of(cls, reel: native.Reel, keeps_axis: bool) -> "Film":
        film = cls.__new__(cls)
        film._reel = reel
        film._keeps_axis = keeps_axis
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
        number = operator.index(index)
        if not -len(self) <= number < len(self):
            raise IndexError(f"there is no frame {number}: the film's frames are 0 to {len(self) - 1}")
        return frame(self._reel, number % len(self), self._keeps_axis)

    def __iter__(self) -> Iterator[Array]:
        reel = self._reel.reopened()
        return (frame(reel, index, self._keeps_axis) for index in range(len(self)))

    def render(
        self,
        output: Path,
        *,
        progress: Callable[[int, int], object] | None = None,
        codec: str | None = None,
        crf: float | None = None,
        preset: str | None = None,
        threads: int = 0,
    ) -> None:
        """Writes a video, a still or a sequence such as `f_%03d.png`, as the name asks.

        `progress(done, total)` is called after each frame. An exception in it cancels the render, as Ctrl-C does, and
        whatever had that name is left as it was. The other keywords are the command's flags of the same names.
        """
        if progress is not None and not callable(progress):
            raise TypeError("`progress` cannot be called\nhelp: give a function that takes (done, total)")
        if not 0 <= threads <= _MOST_THREADS:
            raise native.Error(f"`threads` cannot be {threads}\nhelp: give 1 to {_MOST_THREADS}, or 0 for all cores")
        settings = {"frames": len(self), "codec": codec, "crf": crf, "preset": preset, "threads": threads}
        self._reel.render(os.fsdecode(output), settings, progress)

    def __reduce__(self) -> str:
        raise TypeError("a Film cannot be pickled or copied\nhelp: send what it is made from, or its frames")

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
        settings = {"frames": frames, "codec": None, "crf": None, "preset": None, "threads": 0}
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            file = FilePath(folder, media_type.replace("/", "."))
            self._reel.shrunk_to(_PREVIEW_SIDE).render(str(file), settings, None)
            return f"data:{media_type};base64,{base64.b64encode(file.read_bytes()).decode()}"
