"""Does the main job with an unpacked download and the installed wheel, on any system and with nothing else.

usage: python tests/download.py PROGRAM PROJECTS
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import warpline

program, projects = (Path(word).resolve() for word in sys.argv[1:])
with tempfile.TemporaryDirectory() as scratch:
    project, film, again = projects / "moving-points/project.toml", Path(scratch, "a.mp4"), Path(scratch, "b.mp4")
    subprocess.run([program, "render", project, "-o", film, "--preset", "veryfast", "--range", "0..10"], check=True)
    subprocess.run([program, "plugins", "install", "--prefix", scratch], check=True)
    assert list(Path(scratch).glob("OFX/Plugins/*/Contents/*/Warpline.ofx"))

    def opened(video):
        return warpline.Film({"sources": {"video": {"path": video}}, "clips": [{"source": "video"}]})

    opened(film).render(again)
    read, drawn = list(opened(again)), warpline.Film(project)
    assert len(read) == 10
    assert np.abs(read[9][..., :3].astype(int) - drawn[9][..., :3]).mean() < 3
print("ok")
