"""Plays raw 1080p frames through a GStreamer twirl whose angle changes on every frame, and prints ms a frame.

It runs under the system's Python, which has GStreamer's bindings.
"""

import importlib
import sys
import time
from typing import Any


def main() -> None:
    element, file, frames, first, last = sys.argv[1], sys.argv[2], int(sys.argv[3]), *map(float, sys.argv[4:])
    importlib.import_module("gi").require_version("Gst", "1.0")
    gst: Any = importlib.import_module("gi.repository.Gst")
    gst.init(None)
    pipeline = gst.parse_launch(
        f"filesrc location={file} ! rawvideoparse format=rgba width=1920 height=1080"
        f" ! imagefreeze num-buffers={frames} ! {element} name=twirl ! fakesink sync=false"
    )
    twirl = pipeline.get_by_name("twirl")
    starts: list[float] = []

    def turn(*_: object) -> object:
        twirl.set_property("angle", first + (last - first) * len(starts) / frames)
        starts.append(time.perf_counter())
        return gst.PadProbeReturn.OK

    twirl.get_static_pad("sink").add_probe(gst.PadProbeType.BUFFER, turn)
    pipeline.set_state(gst.State.PLAYING)
    pipeline.get_bus().timed_pop_filtered(gst.CLOCK_TIME_NONE, gst.MessageType.EOS | gst.MessageType.ERROR)
    taken = time.perf_counter() - starts[0]
    pipeline.set_state(gst.State.NULL)
    if len(starts) != frames:
        sys.exit(f"{element} drew {len(starts)} of {frames} frames")
    print(taken * 1000 / frames)


if __name__ == "__main__":
    main()
