"""Files that a script holds in memory or has open, and not by a name."""

import io
import os
import shutil
import tempfile
import weakref
from pathlib import Path
from typing import Any

from ._loading import native

# No path is longer.
_LONGEST_PATH = 4096


def is_contents(value: object) -> bool:
    """Bytes are a path unless they cannot be one. Every picture's and video's hold a zero or a line end."""
    if isinstance(value, bytes):
        return len(value) > _LONGEST_PATH or b"\0" in value or b"\n" in value
    if isinstance(value, memoryview):
        return value.ndim == 1
    return isinstance(value, bytearray) or (hasattr(value, "read") and not isinstance(value, os.PathLike))


def _remove(folder: str, owner: int) -> None:
    # A forked process shares its parent's files.
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)


class Spool:
    """Temporary files for decoders to read, which last as long as this does."""

    def __init__(self) -> None:
        self.paths: list[str] = []
        self._folder: str | None = None

    def add(self, contents: Any, label: str) -> str:
        """Returns the path of a copy. A file object is read from where it stands."""
        if isinstance(contents, io.TextIOBase):
            raise TypeError(f'<{label}> is a file that is open for text\nhelp: open it with "rb"')
        if self._folder is None:
            self._folder = tempfile.mkdtemp(prefix="warpline-")
            weakref.finalize(self, _remove, self._folder, os.getpid())
        name = "".join(letter if letter.isalnum() else " " for letter in label)
        path = Path(self._folder, str(len(self.paths)), name)
        path.parent.mkdir()
        with path.open("wb") as file:
            shutil.copyfileobj(contents if hasattr(contents, "read") else io.BytesIO(contents), file)
            if file.tell() == 0:
                raise native.Error(f"<{label}> holds nothing\nhelp: if it is a file object, `seek(0)` first")
        self.paths.append(str(path))
        return str(path)


def extension_for(file: Any, format: str | None) -> str:
    """That of the format in which to write into a file object."""
    if isinstance(file, io.TextIOBase) or not hasattr(file, "write"):
        raise TypeError(
            f"a film cannot be written into a {type(file).__name__}\n"
            'help: give a path, an io.BytesIO or a file that is open with "wb"'
        )
    name = getattr(file, "name", None)
    extension = format or (Path(os.fsdecode(name)).suffix if isinstance(name, str | bytes | os.PathLike) else "")
    if not extension.lstrip(".").isalnum():
        raise native.Error('cannot tell what format to write into the file object\nhelp: say which, as in format="mp4"')
    return extension.lstrip(".")
