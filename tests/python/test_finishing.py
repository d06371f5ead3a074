"""Text, captions, other canvases, music and batches."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from support import P, Q, noise

import warpline

CARD = {
    "output": {"size": (96, 48)},
    "sources": {"back": {"color": [(0, 0, 128), "#008000"]}, "words": {"text": "Hi {name}", "outline": (255, 0, 0)}},
    "clips": [{"source": "back", "duration": "1f"}, {"source": "words", "layer": 1}],
}


def with_words(**keys):
    return {**CARD, "sources": {**CARD["sources"], "words": {**CARD["sources"]["words"], **keys}}}


def test_another_canvas_is_the_film_written_for_it_and_survives_pickling():
    film = warpline.Film(CARD, canvas="1:2")
    expected = warpline.Film({**CARD, "output": {"size": (48, 96)}})[0]
    assert np.array_equal(film[0], expected) and np.array_equal(pickle.loads(pickle.dumps(film))[0], expected)
    assert np.array_equal(warpline.Film(CARD, canvas=(48, 96))[0], expected)
    assert np.abs(expected[[0, -1], 0].astype(int) - [[0, 0, 128], [0, 128, 0]]).max() <= 1


def test_morph_takes_framing_captions_fades_and_beats():
    grey = [noise(1)[..., 0], noise(2)[..., 0]]
    plain = warpline.morph(*grey, points=(P, Q), duration=1)
    style = {"color": (255, 0, 0), "size": 20, "box": False}
    film = warpline.morph(
        *grey, points=(P, Q), duration="2b", bpm=120, fade_out="1b", caption="I", captions=style, framing={"zoom": 1}
    )
    assert len(film) == 30 and not film[-1].any()
    assert np.array_equal(film[0][:10, :, 1], plain[0][:10]) and (film[0] == (255, 0, 0)).all(axis=-1).any()


def test_colour_effects_keep_floats_above_white():
    bright = np.full((8, 8, 3), 1.5, np.float32)
    assert np.allclose(warpline.apply(bright, "color", exposure=2.2), 3, atol=1e-4)
    assert np.allclose(warpline.apply(bright, "blur", radius=4), 1.5, atol=1e-4)


def test_each_row_becomes_a_film_and_those_that_fail_are_named_at_the_end():
    rows = [{"name": "Zoé", "sources.words.size": 20}, {"name": "x", "sources.words.size": -1}, {"name": 7}]
    with pytest.raises(warpline.Error, match=r"(?s)1 of 3 rows failed.*row 2 of the table: `size` cannot be -1"):
        warpline.render_each(CARD, rows, "out/{name}.png")
    for name, keys in [("Zoé", {"text": "Hi Zoé", "size": 20}), ("7", {"text": "Hi 7"})]:
        assert np.array_equal(warpline.apply(f"out/{name}.png", "blur", radius=0), warpline.Film(with_words(**keys))[0])

    rows[1]["sources.words.size"], told = None, []
    films = warpline.render_each(CARD, rows, "out/{name}.png", resume=True, progress=lambda *done: told.append(done))
    assert films == [Path("out/Zoé.png"), Path("out/x.png"), Path("out/7.png")] and told == [(1, 1)]
    Path("rows.csv").write_text("name\nfrom a file\n")
    assert warpline.render_each(CARD, "rows.csv", "{name}.png") == [Path("from a file.png")]
