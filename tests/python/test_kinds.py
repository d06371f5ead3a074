"""The many things that a script may hand in, and ask for."""

import copy
import io
import pickle

import numpy as np
import pytest
from PIL import Image
from support import HEIGHT, WIDTH, P, Q, blobs, decoded, difference, noise

import warpline


def moved(picture, **keywords):
    return warpline.apply(picture, "transform", translate=(5, 3), edge="wrap", **keywords)


def png(array):
    file = io.BytesIO()
    Image.fromarray(array).save(file, "png")
    return file.getvalue()


@pytest.mark.parametrize(
    "dtype, most",
    [(float, 1.0), (np.float16, 1.0), (bool, 1), (int, 255), (np.int32, 9000), (np.int8, 127), (">u4", 7)],
)
def test_other_types_are_warped_and_come_back_as_they_were(dtype, most):
    picture = (noise(1, np.float32) > 0.5 if dtype is bool else noise(1, np.float32) * most).astype(dtype)
    result = moved(picture)
    assert result.dtype.type == picture.dtype.type
    assert difference(result.astype(float), np.roll(picture, (3, 5), (0, 1)).astype(float)) < 1e-3


def test_integers_of_one_call_share_their_white():
    low, high = np.full((HEIGHT, WIDTH), 200), np.full((HEIGHT, WIDTH), 400)
    with pytest.warns(UserWarning, match="nearly black"):
        assert (warpline.morph(low, high, frames=3, points=(P, Q))[1] == 300).all()


def test_an_instance_s_array_interface_and_a_palette_s_alpha_are_taken():
    class Holder:
        def __init__(self, array):
            self.array, self.__array_interface__ = array, array.__array_interface__

    assert np.array_equal(moved(Holder(noise(1))), moved(noise(1)))
    rgba = np.full((HEIGHT, WIDTH, 4), 200, np.uint8)
    rgba[:, :20, 3] = 0
    assert np.array_equal(moved(Image.fromarray(rgba).quantize(2))[..., 3], np.roll(rgba[..., 3], 5, 1))
    assert moved(Image.fromarray(noise(1)).quantize(8)).shape[2] == 3


def test_bytes_and_file_objects_go_in_and_out(tmp_path):
    (tmp_path / "a.png").write_bytes(png(noise(1)))
    for picture in png(noise(1)), bytearray(png(noise(1))), io.BytesIO(png(noise(1))), bytes(tmp_path / "a.png"):
        assert np.array_equal(moved(picture), moved(noise(1)))
    film, file = warpline.morph(png(noise(1)), noise(2), frames=3, points=(P, Q)), io.BytesIO()
    film.render(file, format="mkv")
    (tmp_path / "held.mkv").write_bytes(file.getvalue())
    with (tmp_path / "named.mkv").open("wb") as named:
        film.render(named)
    assert all(np.array_equal(decoded(tmp_path / name)[1][..., :3], film[1]) for name in ("held.mkv", "named.mkv"))
    for mistake in (
        lambda: film.render(io.BytesIO()),
        lambda: film.render(io.StringIO(), format="mp4"),
        lambda: moved(io.StringIO("text")),
        lambda: moved(io.BytesIO()),
        lambda: warpline.morph(noise(1), noise(2), points=io.BytesIO(b"1 2\n")),
        lambda: warpline.Film(b"version = 1\n"),
    ):
        with pytest.raises((TypeError, warpline.Error), match="^.+\nhelp: .+$"):
            mistake()


@pytest.mark.filterwarnings("ignore:.*brighter than white")
@pytest.mark.parametrize("wild", [np.nan, np.inf, 1e30])
def test_one_wild_value_spoils_only_its_surroundings_in_a_cut_out(wild):
    def alpha(picture):
        sources = {"s": {"path": picture, "cutout": True}}
        project = {"output": {"background": "transparent"}, "sources": sources, "clips": [{"source": "s"}]}
        return warpline.Film(project)[0][..., 3]

    rows, columns = np.mgrid[:96, :96]
    picture = np.where((np.hypot(rows - 48, columns - 48) < 26)[..., None], [0.9, 0.3, 0.1], [0.2, 0.4, 0.6])
    clean = alpha(picture)
    picture[5, 5] = wild
    assert clean[48, 48] == 1 and clean[90, 90] == 0 and np.abs(alpha(picture) - clean)[16:, 16:].mean() < 0.01


def test_a_film_is_pickled_with_all_that_it_needs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("p.txt", P)
    np.savetxt("q.txt", Q)
    film = warpline.morph(png(noise(1)), noise(2), frames=3, points=("p.txt", "q.txt"), fps=30000 / 1001)
    frames, pickled, twin = list(film), pickle.dumps(film), copy.deepcopy(film)
    del film
    monkeypatch.chdir("/")
    for other in pickle.loads(pickled), twin:
        assert np.array_equal(list(other), frames) and other.fps == 30000 / 1001


@pytest.mark.parametrize("colour", [(255, 0, 51), [1.0, 0, 0.2], np.array([255, 0, 51, 255], np.uint8)])
def test_a_background_may_be_numbers(colour):
    assert warpline.apply(noise(1), "transform", translate=(9, 0), background=colour)[0, 0].tolist() == [255, 0, 51]


def test_an_st_map_may_be_an_array():
    rows, columns = np.mgrid[:HEIGHT, :WIDTH] + 0.5
    mirror = np.dstack([1 - columns / WIDTH, 1 - rows / HEIGHT])
    assert difference(warpline.apply(noise(1), "stmap", path=mirror), noise(1)[:, ::-1]) <= 1
    film = warpline.morph(noise(1), noise(2), frames=2, points=(P, Q), effects=[{"type": "stmap", "path": mirror}])
    assert difference(pickle.loads(pickle.dumps(film))[1], noise(2)[:, ::-1]) <= 1


@pytest.mark.parametrize(
    "project",
    [
        {"sources": {"s": noise(1)}},
        {"sources": {"s": noise(1)}, "clips": {"source": "s"}},
        {"sources": {"s": noise(1)}, "clips": [{"source": "other"}]},
        {"sources": {"s": noise(1)}, "clips": [{"source": "s"}], "effects": {"type": "twirl"}},
        {"sources": {"s": noise(1)}, "clips": [{"source": "s"}], "output": {"expand": 3}},
        {"sources": {"s": "nowhere/gone.png"}, "clips": [{"source": "s"}]},
    ],
)
def test_messages_speak_python(project):
    with pytest.raises(warpline.Error) as raised:
        warpline.Film(project)
    assert not any(foreign in str(raised.value) for foreign in ("[[", "[sources", "--", " = ", "true", "command line"))


def test_a_long_film_matches_only_what_is_drawn_and_a_short_one_tells_of_its_matching():
    steps, photos = [], [np.roll(blobs((60, 80)), 2 * number, 1) for number in range(8)]
    film = warpline.morph(*photos, frames=3, progress=lambda *step: steps.append(step))
    assert steps == []
    pair = warpline.morph(*photos[4:6], frames=3, progress=lambda *step: steps.append(step))
    assert steps[0][0] == 0 and steps[-1][0] == steps[-1][1] and np.array_equal(film[13], pair[1])


def test_layers_outline_and_dissolve_are_keywords():
    y, x = np.mgrid[:HEIGHT, :WIDTH]
    distance = np.hypot(x - WIDTH / 2, y - HEIGHT / 2)
    small, large = (
        np.dstack([np.full((HEIGHT, WIDTH, 3), 200), 255 * (distance < r)]).astype(np.uint8) for r in (8, 24)
    )
    between = (distance > 10) & (distance < 13)
    for outline, alpha in [("solid", 255), ("dissolve", 128)]:
        middle = warpline.morph(small, large, frames=3, auto=False, layers=False, outline=outline)[1]
        assert abs(middle[between, 3].astype(int) - alpha).max() <= 1

    first, second = ((noise(seed, np.float32)[..., 0] * 0.4 + 0.3) for seed in (1, 2))
    for dissolve, kept in [("plain", 0.5**0.5), ("crisp", 1)]:
        middle = warpline.morph(first, second, frames=3, auto=False, dissolve=dissolve)[1]
        assert np.diff(middle).std() / np.diff(first).std() == pytest.approx(kept, abs=0.06)
