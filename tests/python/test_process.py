"""Threads, signals, forks, loading and the command."""

import os
import re
import shutil
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from support import PROGRAM, P, Q, decoded, noise, output, python, write_video

import warpline

ENDLESS = "import warpline; film = warpline.morph('a.png', 'b.png', duration='20:00:00', auto=False, size=(640, 480))\n"


def test_other_threads_run_while_it_works():
    film = warpline.morph(noise(1), noise(2), frames=300, points=(P, Q))
    started, seen = threading.Event(), []

    def watch():
        started.wait()
        seen.append(Path("film.mp4").exists())

    # Python then hands over the GIL only when it is released.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        watcher = threading.Thread(target=watch)
        watcher.start()
        started.set()
        film.render("film.mp4")
        assert seen == [False]
    finally:
        sys.setswitchinterval(interval)


def test_threads_may_share_a_film():
    frames = [noise(seed) for seed in range(20)]
    write_video("clip.mkv", frames)
    film = warpline.Film({"sources": {"clip": "clip.mkv"}, "clips": [{"source": "clip"}]})
    with ThreadPoolExecutor(4) as pool:
        assert np.array_equal(list(pool.map(film.__getitem__, range(20))), frames)


@pytest.mark.parametrize("work", ["film.render('film.mp4')", "sum(frame.size for frame in film)"])
def test_ctrl_c_stops_it_and_leaves_no_file(work):
    before = set(os.listdir())
    script = f"""{ENDLESS}
import os, signal, threading
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
try:
    {work}
except KeyboardInterrupt:
    print(film[0].shape)
"""
    assert python("-c", script).stdout == "(480, 640, 3)\n" and set(os.listdir()) == before


def test_forked_workers_carry_on():
    write_video("clip.mkv", [noise(seed) for seed in range(6)])
    script = """
import multiprocessing, warpline
film = warpline.morph("clip.mkv", "b.png", frames=4, auto=False)
def work(index):
    film.render(f"{index}.mp4")
    return film[index].tobytes(), index and warpline.match("a.png", "b.png")[1].tobytes()
own = [work(index) for index in range(2)]
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(pool.map(work, range(2)) == own)
"""
    result = python("-W", "ignore", "-c", script)
    assert result.stdout == "True\n", result.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="it edits the names of ELF libraries")
def test_missing_libraries_are_named_with_what_to_install():
    copy = Path(shutil.copytree(Path(warpline.__file__).parent, "warpline"))
    [module] = copy.glob("_native*.so")
    module.write_bytes(re.sub(rb"libavcodec\.so\.\d\d\0", b"libavcodec.so.99\0", module.read_bytes()))
    message = python("-c", "import warpline").stderr
    assert "libavcodec.so.99" in message and "apt install ffmpeg" in message


def test_no_library_is_bundled():
    from importlib.metadata import files

    assert [file.name for file in files("warpline") if re.search(r"\.(so|dylib)", file.name)] == ["_native.abi3.so"]


COMMAND = Path(sys.executable).with_name("warpline")


def test_the_command_is_the_program():
    arguments = ["morph", "a.png", "b.png", "--points", "a-points.txt", "b-points.txt", "-o", "-", "--format", "raw"]
    assert output(COMMAND, *arguments) == output(PROGRAM, *arguments)
    assert output(COMMAND, "--version").decode() == f"warpline {warpline.__version__}\n"
    for wrong in [["render", "gone.toml", "-o", "x.mp4"], ["rendr"]]:
        ours, theirs = (subprocess.run([program, *wrong], capture_output=True) for program in (COMMAND, PROGRAM))
        assert (ours.returncode, ours.stderr) == (theirs.returncode, theirs.stderr) and ours.returncode > 0


def test_a_farms_jobs_import_nothing_from_the_folder():
    for name in ["warpline.py", "signal.py"]:
        Path(name).write_text("raise SystemExit")
    output(COMMAND, "apply", "a.png", "-e", "twirl", "--duration", "4f", "--save", "p.toml")
    Path("job.sh").write_bytes(output(COMMAND, "farm", "p.toml", "-o", "film.mkv", "--chunks", "1", "--print"))
    subprocess.run(["bash", "job.sh"], env={**os.environ, "SLURM_ARRAY_TASK_ID": "1"}, check=True)
    output(COMMAND, "join", "film.mkv.parts", "-o", "film.mkv")
    assert len(decoded("film.mkv")) == 4


def test_ctrl_c_stops_the_command():
    before = set(os.listdir())
    arguments = ["apply", "a.png", "-e", "twirl", "--duration", "20:00:00", "-o", "film.mp4", "--progress", "json"]
    with subprocess.Popen([COMMAND, *arguments], stderr=subprocess.PIPE) as process:
        process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert b"Traceback" not in process.stderr.read()
    assert process.returncode != 0 and set(os.listdir()) == before


def test_a_type_checker_knows_the_calls():
    Path("use.py").write_text(
        "import warpline\n"
        "film = warpline.morph('a.png', 'b.png', frames=3)\n"
        "height: int = film[0].shape[0]\n"
        "rate: str = film.fps\n"
    )
    errors = [line for line in python("-m", "mypy", "--strict", "use.py").stdout.splitlines() if ": error" in line]
    assert len(errors) == 1 and errors[0].startswith("use.py:4")
