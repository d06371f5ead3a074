"""Masks, names of points and transitions."""

import numpy as np
import pytest

import warpline

PICTURE = np.random.default_rng(0).integers(0, 256, (48, 64, 3), np.uint8)


def test_a_mask_may_be_an_array():
    mask = np.zeros((48, 64), np.uint8)
    mask[10:30, 20:50] = 255
    expected = np.where(mask[..., None] > 0, np.roll(PICTURE, 3, axis=1), PICTURE)
    # Antialiasing would smooth the column at which the displacement jumps.
    moved = warpline.apply(PICTURE, "transform", translate=(3, 0), mask=mask, antialias=False)
    assert np.array_equal(moved, expected)
    inverted = warpline.apply(PICTURE, "color", contrast=0, mask={"path": mask, "invert": True})
    assert np.abs(inverted.astype(int) - np.where(mask[..., None] > 0, PICTURE, 128)).max() <= 1


def test_a_position_may_be_a_name():
    center = {"point": "spot", "offset": (4, -2)}
    film = warpline.Film(
        {
            "sources": {"a": {"path": PICTURE, "points": {"spot": (20, 30)}}},
            "clips": [{"source": "a", "effects": [{"type": "bulge", "center": center}]}],
        }
    )
    assert np.array_equal(film[0], warpline.apply(PICTURE, "bulge", center=(24, 28)))
    with pytest.raises(warpline.Error, match="no point named `spot`"):
        warpline.apply(PICTURE, "bulge", center="spot")


def test_a_morph_takes_a_transition():
    film = warpline.morph(PICTURE, PICTURE, frames=3, auto=False, effect={"type": "twirl", "angle": 120})
    assert np.array_equal(film[0], PICTURE) and np.array_equal(film[2], PICTURE)
    assert np.abs(film[1].astype(int) - warpline.apply(PICTURE, "twirl", angle=120)).max() <= 1
