"""How soon the editor shows an edit, beside drawing one frame from the command line."""

import json
import os
import subprocess
from pathlib import Path

import cv2

from .work import HD, RAW, Bench, fastest, header, row

REPOSITORY = Path(__file__).resolve().parents[2]


def editor(bench: Bench) -> None:
    names = ["cat.png", "tiger.png"]
    for name in names:
        drawing = cv2.imread(str(REPOSITORY / "projects" / "cat-to-tiger" / name))
        cv2.imwrite(str(bench.folder / name), cv2.resize(drawing, HD, interpolation=cv2.INTER_CUBIC))
    bench.output(bench.warpline(["morph", *names, "--duration", "3", "-o", "cats.mp4"]))
    files = [str(bench.folder / name) for name in [*names, "cats.mp4"]]
    environment = {**os.environ, "WARPLINE": str(bench.program)}
    script = ["node", "benches/editor.js", *files]
    results = json.loads(
        subprocess.run(script, cwd=REPOSITORY, env=environment, check=True, stdout=subprocess.PIPE).stdout
    )

    morph = ["morph", *names, "--at", "50%", *RAW]
    twirl = ["apply", "cats.mp4", "--effect", "twirl", "--at", "40f", *RAW]
    peers = fastest(
        lambda: bench.per_frame(bench.warpline(morph), 1), lambda: bench.per_frame(bench.warpline(twirl), 1)
    )
    header("edit", "median ms", "slowest tenth ms", "one frame by the command line ms")
    for (edit, times), peer in zip(results["edits"].items(), [peers[0], *peers], strict=True):
        row(edit, *(round(time) for time in times), round(peer))
    header("playing at 30 fps", "frames passed a second", "frames shown a second")
    row("the morph with its twirl", *(float(rate) for rate in results["rates"]))
