"""Films from `morph` and from projects: their frames, their files and their mistakes."""

import base64
import os
import re
import subprocess
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from support import REPOSITORY, P, Q, decoded, difference, noise, programs_frames, write_video

import warpline

FILES = ["a.png", "b.png", "--points", "a-points.txt", "b-points.txt"]


def morph(**keywords):
    return warpline.morph(noise(1), noise(2), **{"frames": 5, "points": (P, Q), **keywords})


@pytest.mark.parametrize(
    "keywords, flags",
    [
        ({}, []),
        ({"points": ["a-points.txt", Path("b-points.txt")]}, []),
        ({"ease": "in-out", "method": "thin_plate"}, ["--ease", "in-out", "--method", "thin_plate"]),
        ({"shape": (0, 1.5), "blend": 0.25}, ["--shape", "0..1.5", "--blend", "0.25"]),
        ({"hold": 0.1, "loop": True}, ["--hold", "0.1", "--loop"]),
        ({"effects": [{"type": "twirl", "angle": np.float32(40)}]}, ["--set", "effects=[{type='twirl', angle=40}]"]),
    ],
)
def test_a_morph_is_the_programs(keywords, flags):
    assert difference(list(morph(**keywords)), programs_frames("morph", *FILES, "--frames", 5, *flags)) <= 1


def test_a_point_is_half_way_in_the_middle_frame():
    a, b = np.zeros((2, 48, 64), np.uint8)
    a[15, 20] = b[17, 26] = 255
    middle = warpline.morph(a, b, frames=3, points=(P, Q))[1]
    assert np.unravel_index(middle.argmax(), middle.shape) == (16, 23) and middle.max() > 200


def test_a_film_is_a_sequence():
    film = morph(fps=Fraction(30000, 1001))
    frames = list(film)
    assert len(film) == len(frames) == 5 and film.fps == 30000 / 1001
    assert np.array_equal(frames[0], noise(1)) and np.array_equal(film[-1], noise(2))
    assert np.array_equal(film[np.int64(3)], frames[3]) and np.array_equal(film[::-2], frames[::-2])
    assert np.array_equal(list(reversed(film)), frames[::-1]) and np.array_equal(np.array(film), frames)
    assert repr(film) == "<warpline.Film: 5 frames of 64x48 at 29.97 fps>"
    with pytest.raises(IndexError, match="0 to 4"):
        film[5]


def test_video_frames_come_in_any_order():
    frames = [noise(seed) for seed in range(12)]
    write_video("clip.mkv", frames)
    film = warpline.Film({"sources": {"clip": "clip.mkv"}, "clips": [{"source": "clip"}]})
    os.chdir("/")
    assert film.fps == 25 and np.array_equal(list(film), frames)
    assert all(np.array_equal(film[index], frames[index]) for index in [7, 8, 9, 2, 2, 11, 0])
    assert all(np.array_equal(one, other) for one, other in zip(film, film, strict=True))


def test_a_project_file_is_the_programs():
    path = REPOSITORY / "projects/cat-to-tiger/project.toml"
    assert (
        difference(warpline.Film(path)[40], programs_frames("render", path, "--range", "40..41", size=(480, 640))[0])
        <= 1
    )


def test_a_dicts_sources_may_be_arrays():
    sources = {"a": {"path": noise(1), "points": P}, "b": {"path": "b.png", "points": Q}}
    clips = [{"source": "a"}, {"source": "b", "morph": {"duration": "5f"}}]
    assert np.array_equal(list(warpline.Film({"sources": sources, "clips": clips})), list(morph()))


def test_an_array_as_a_matte_becomes_the_alpha():
    matte = noise(3, channels=())
    sources = {"a": {"path": noise(1), "matte": matte}}
    film = warpline.Film({"output": {"background": "transparent"}, "sources": sources, "clips": [{"source": "a"}]})
    assert difference(film[0][..., 3], matte) <= 1


def test_render_writes_the_frames_and_reports_each():
    film, reports = morph(), []
    film.render(Path("film.mkv"), codec="ffv1", progress=lambda *report: reports.append(report))
    assert difference(decoded("film.mkv"), list(film)) <= 1
    assert reports == [(done, 5) for done in range(1, 6)]


def test_render_takes_a_colour_space_and_an_encoder_with_its_options():
    def facts(name):
        return subprocess.run(["ffprobe", "-show_streams", name], capture_output=True, text=True, check=True).stdout

    film = warpline.morph(*morph()[:2], frames=2, auto=False, color_space="hlg")
    film.render("hdr.mp4", bitrate=500_000)
    assert "color_transfer=arib-std-b67" in facts("hdr.mp4")
    morph().render("other.mkv", codec="ffvhuff", encoder_options={"pix_fmt": "yuv422p", "g": 1})
    assert "codec_name=ffvhuff" in facts("other.mkv")
    assert "pix_fmt=yuv422p" in facts("other.mkv")
    with pytest.raises(warpline.Error, match="no option `gop`"):
        film.render("wrong.mp4", encoder_options={"gop": 1})


@pytest.mark.parametrize("failing_at", [2, 5])
def test_an_exception_in_progress_cancels_and_loses_nothing(failing_at):
    Path("film.mp4").write_text("earlier")
    before = set(os.listdir())

    def progress(done, total):
        if done == failing_at:
            raise KeyError("enough")

    with pytest.raises(KeyError, match="enough"):
        morph().render("film.mp4", progress=progress)
    assert Path("film.mp4").read_text() == "earlier" and set(os.listdir()) == before


def test_a_source_is_never_overwritten():
    with pytest.raises(warpline.Error, match="a.png"):
        warpline.morph("a.png", "b.png", frames=1, auto=False).render("a.png")


def test_a_film_shows_itself_small_in_a_notebook():
    shown = re.fullmatch('<video src="data:video/mp4;base64,(.*?)".*', morph(size=(1280, 960))._repr_html_())
    Path("shown.mp4").write_bytes(base64.b64decode(shown[1]))
    assert len(decoded("shown.mp4", (480, 640))) == 5
    assert morph(frames=1)._repr_html_().startswith('<img src="data:image/png')


@pytest.mark.parametrize(
    "call, words",
    [
        (lambda: morph(metod="thin_plate"), "metod.*\nhelp: .*method"),
        (lambda: morph(frames=0), "frames"),
        (lambda: morph(duration=2), "`frames` and `duration`"),
        (lambda: morph(points=(P, Q[:2])), "3, 2"),
        (lambda: morph(points=(P.T, Q.T)), r"\(2, 3\)\nhelp: .*\(n, 2\)"),
        (lambda: morph(points=(P, Q * [[1], [np.nan], [1]])), "row 1 .*\nhelp: .*NaN"),
        (lambda: morph(hold=-1), "`hold` cannot be negative"),
        (lambda: morph().render("film.mp4", crf=200), "^crf=200"),
        (lambda: warpline.apply("a.png", "twirl", type="lens"), "`type`"),
        (lambda: warpline.apply(np.broadcast_to(np.uint8(0), (10**6, 10**6)), "twirl"), "past the limit"),
        (lambda: morph(points=[P]), "1 for 2 pictures"),
        (lambda: morph().render("film.xyz"), "xyz"),
        (lambda: warpline.morph("a.png"), "two or more"),
        (lambda: warpline.apply("a.png", "twril"), "twril.*\nhelp: .*twirl"),
        (lambda: warpline.apply("a.png", "twirl", angel=3), "angel.*\nhelp: .*angle"),
        (lambda: warpline.Film({"sources": {"a": noise(1)}, "clips": [{"source": "b"}]}), "`b`"),
        (lambda: warpline.Film("gone.toml"), "gone.toml"),
    ],
)
def test_a_mistake_is_an_exception_with_help(call, words):
    with pytest.raises(warpline.Error, match=words) as raised:
        call()
    assert "\nhelp: " in str(raised.value) and " --" not in str(raised.value)


def test_a_mistake_in_a_file_has_its_line():
    Path("p.toml").write_text('version = 1\n[sources.a]\npath = "a.png"\n[[clips]]\nsuorce = "a"\n')
    with pytest.raises(warpline.Error, match="p.toml:5"):
        warpline.Film("p.toml")


def test_warnings_are_pythons_and_point_at_the_call():
    with pytest.warns(UserWarning, match="ear") as caught:
        morph(points=({"nose": (20, 20), "ear": (9, 9)}, {"nose": (24, 20)}))
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("use", [list, lambda film: film.render("film.mp4")])
def test_a_file_that_changes_under_a_film_is_named(use):
    film = warpline.morph("a.png", "b.png", frames=3, points=(P, Q))
    Path("other.png").write_bytes(Path("b.png").read_bytes() + bytes(1))
    Path("other.png").replace("a.png")
    with pytest.warns(UserWarning, match="a.png was changed"):
        use(film)


@pytest.mark.parametrize("fps", [30000 / 1001, 29.97, 12.5, 25.0])
def test_a_rate_stays_what_it_was(fps):
    assert morph(fps=fps).fps == fps


def test_from_may_be_spelt_so_in_a_list_of_effects():
    films = [morph(effects=[{"type": "point_warp", name: P, "to": Q}]) for name in ("from", "from_")]
    assert np.array_equal(films[0][2], films[1][2]) and difference(films[0][2], morph()[2]) > 50


def test_errors_have_a_kind_and_speak_of_keywords():
    calls = [
        lambda: morph(shutter=-1),
        lambda: morph(points=(P, Q[:2])),
        lambda: warpline.Film("gone.toml"),
        lambda: morph().render("film.mp4", crf=200),
    ]
    errors = [pytest.raises(warpline.Error, call).value for call in calls]
    assert [error.kind for error in errors] == ["invalid", "invalid", "file", "usage"]
    # A flag is only reworded where it is one.
    with pytest.warns(UserWarning, match=r"(?s)a --crf b\.png holds only frame 0.*film\[index\]"):
        morph().render("a --crf b.png")
    assert "shutter" in warpline.morph.__doc__ and "cutout" in warpline.morph.__doc__


def test_each_picture_has_its_own_mirror_and_strokes():
    y, x = np.mgrid[:120, :160]
    discs = np.full((120, 160, 3), 255, np.uint8)
    discs[np.hypot(x - 40, y - 60) < 25] = (200, 30, 30)
    discs[np.hypot(x - 120, y - 60) < 18] = (30, 30, 200)
    plain = warpline.morph(discs, discs, frames=2, auto=False, mirror=(True, False))
    assert np.array_equal(plain[0], discs[:, ::-1]) and np.array_equal(plain[1], discs)
    strokes = [[{"remove": [(120, 60)]}], []]
    cut = warpline.morph(discs, discs, frames=2, auto=False, cutout=True, strokes=strokes)
    assert [frame[50:70, 110:130, 3].mean() for frame in cut] == [0, 255]
    with pytest.raises(warpline.Error, match="an entry for each of the 2 pictures"):
        warpline.morph(discs, discs, mirror=True)
