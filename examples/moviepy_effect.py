#!/usr/bin/env python3
"""Any of Warpline's effects as a MoviePy 2 effect. As a script, it twirls a video through one turn."""

import argparse
from collections.abc import Callable
from typing import Any

import numpy as np
from moviepy import Effect, VideoClip, VideoFileClip
from numpy.typing import NDArray

import warpline

Frame = NDArray[Any]


class Warp(Effect):  # type: ignore[misc]
    """Takes what `warpline.apply` takes. A parameter may also be a function of the clip's time in seconds."""

    def __init__(self, effect: str, **parameters: Any) -> None:
        self.effect = effect
        self.parameters = parameters

    def apply(self, clip: VideoClip) -> VideoClip:
        return clip.transform(self.warped, apply_to=["mask"])

    def warped(self, get_frame: Callable[[float], Frame], seconds: float) -> Frame:
        frame = get_frame(seconds)
        # MoviePy's masks run from 0 to 1, and its pictures to 255 whatever their type.
        frame = frame.astype(np.float32 if frame.ndim == 2 else np.uint8, copy=False)
        values = {name: value(seconds) if callable(value) else value for name, value in self.parameters.items()}
        return warpline.apply(frame, self.effect, **values)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("video", help="the video to read")
    parser.add_argument("output", help="the video to write")
    arguments = parser.parse_args()
    with VideoFileClip(arguments.video) as clip:
        twirl = Warp("twirl", angle=lambda seconds: 360 * seconds / clip.duration)
        clip.with_effects([twirl]).write_videofile(arguments.output)


if __name__ == "__main__":
    main()
