"""Keyframed morphs and geometric warps: arrays in, morphs out.

A picture is a path, a file's bytes, a file object, a Pillow image or a NumPy array: height × width, with 1, 3 or 4
channels in RGB order. Keywords have the names and values of a project file's keys.
"""

from ._batch import render_each
from ._calls import apply, average, landmarks, match, morph, stimuli
from ._film import Film
from ._loading import native as _native

Error = _native.Error
__version__: str = _native.VERSION
__all__ = ["Error", "Film", "apply", "average", "landmarks", "match", "morph", "render_each", "stimuli"]
