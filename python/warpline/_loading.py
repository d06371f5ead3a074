"""Loads the native module, or says what it lacks."""

import os
import re

# The first major version of each library that belongs to ffmpeg 5. All of them have gone up by one with each since.
_IN_FFMPEG_5 = {"avcodec": 59, "avformat": 59, "avutil": 57, "swscale": 6, "swresample": 4}


def _explained(cause: ImportError) -> ImportError:
    found = re.search(rf"lib({'|'.join(_IN_FFMPEG_5)})(?:\.so)?\.(\d+)", str(cause))
    if not found:
        return cause
    version = int(found[2]) - _IN_FFMPEG_5[found[1]] + 5
    return ImportError(
        f"Warpline needs the libraries of ffmpeg {version}, and {found[0]} cannot be loaded\n"
        "help: install ffmpeg: `apt install ffmpeg`, `dnf install ffmpeg` or `brew install ffmpeg`. If that is another "
        "version, build Warpline for it: `pip install --force-reinstall git+URL`, with its repository's address"
    )


try:
    from . import _native as native
except ImportError as cause:
    raise _explained(cause) from None

# The AV1 encoder writes its settings to standard error unless this tells it not to.
os.environ.setdefault("SVT_LOG", "0")
if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=native.prepare_for_fork)

__all__ = ["native"]
