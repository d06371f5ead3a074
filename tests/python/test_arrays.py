"""What goes in as a picture, and what comes out of `apply`."""

import numpy as np
import pytest
from PIL import Image
from support import HEIGHT, WIDTH, P, Q, difference, noise, programs_frames, white

import warpline

TYPES = [np.uint8, np.uint16, np.float32]
CHANNELS = [(), (1,), (3,), (4,)]


def moved(picture):
    return warpline.apply(picture, "transform", translate=(5, 3), edge="wrap")


@pytest.mark.parametrize("channels", CHANNELS)
@pytest.mark.parametrize("dtype", TYPES)
def test_a_result_is_like_the_array_that_was_given(dtype, channels):
    picture = noise(1, dtype, channels)
    if channels == (4,):
        picture[..., 3] = picture[..., 3] / 2 + white(dtype) / 2
    result = moved(picture)
    assert result.dtype == dtype and result.flags.writeable and result.flags.c_contiguous and result.flags.aligned
    assert difference(result, np.roll(picture, (3, 5), (0, 1))) <= (1e-5 if dtype == np.float32 else 1)


@pytest.mark.parametrize("channels", CHANNELS)
@pytest.mark.parametrize("dtype", TYPES)
def test_what_an_effect_leaves_alone_is_exact(dtype, channels):
    picture = noise(1, dtype, channels)
    result = warpline.apply(picture, "twirl", radius=8)
    assert np.array_equal(result[:, :12], picture[:, :12]) and not np.array_equal(result, picture)


@pytest.mark.parametrize("channels", CHANNELS)
@pytest.mark.parametrize("dtype", TYPES)
def test_a_morph_keeps_the_type_and_dissolves_evenly(dtype, channels):
    a, b = noise(1, dtype, channels), noise(2, dtype, channels)
    if channels == (4,):
        a[..., 3] = b[..., 3] = white(dtype)
    film = warpline.morph(a, b, frames=5, points=(P, P))
    for index, frame in enumerate(film):
        assert frame.dtype == dtype
        assert difference(frame, a + (b - a.astype(float)) * index / 4) <= (1e-3 if dtype == np.float32 else 1)


def test_a_twirl_follows_its_formula():
    y, x = np.mgrid[:200, :200].astype(np.float32)
    positions = np.dstack([x, y, x])
    result = warpline.apply(positions, "twirl", angle=120, radius=60, antialias=False)
    offset = (x - 99.5) + 1j * (y - 99.5)
    read = offset * np.exp(-1j * np.radians(120) * np.maximum(1 - abs(offset) / 60, 0))
    assert difference(result[..., :2], np.dstack([read.real, read.imag]) + 99.5) < 0.05


def test_an_effect_matches_the_programs():
    expected = programs_frames("apply", "a.png", "-e", "twirl angle=120 radius=20")[0]
    for picture in ["a.png", noise(1), Image.open("a.png")]:
        assert difference(warpline.apply(picture, "twirl", angle=120, radius=20), expected) <= 1


VIEWS = {
    "upside down": lambda array: array[::-1],
    "mirrored": lambda array: array[:, ::-1],
    "channels reversed": lambda array: array[..., ::-1],
    "transposed": lambda array: array.transpose(1, 0, 2),
    "every other": lambda array: array[::2, ::2],
    "cropped": lambda array: array[3:-3, 5:-5],
    "one channel": lambda array: array[..., 1],
    "column-major": np.asfortranarray,
    "broadcast": lambda array: np.broadcast_to(array[:1], array.shape),
    "byte-swapped": lambda array: array.astype(array.dtype.newbyteorder()),
    "unaligned": lambda array: np.frombuffer(b" " + array.tobytes(), array.dtype, offset=1).reshape(array.shape),
}


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize("dtype", TYPES)
def test_any_strides(dtype, view):
    picture = VIEWS[view](noise(1, dtype))
    assert difference(moved(picture), np.roll(picture, (3, 5), (0, 1))) <= (1e-5 if dtype == np.float32 else 1)


def test_floats_may_leave_the_usual_range():
    picture = noise(1, np.float32) * 300 - 50
    assert difference(moved(picture), np.roll(picture, (3, 5), (0, 1))) < 1e-2


def test_a_film_has_its_own_copy_of_an_array():
    a = noise(1)
    film = warpline.morph(a, noise(2), frames=3, points=(P, Q))
    a[:] = 0
    film[0][:] = 0
    assert np.array_equal(film[0], noise(1))


@pytest.mark.parametrize(
    "mode, seen_as", [("L", "L"), ("1", "L"), ("P", "RGB"), ("CMYK", "RGB"), ("LA", "RGBA"), ("RGBA", "RGBA")]
)
def test_pillows_modes(mode, seen_as):
    image = Image.fromarray(noise(1, channels=(4,))[..., : 4 if "A" in mode else 3]).convert(mode)
    assert np.array_equal(warpline.apply(image, "twirl", angle=0), image.convert(seen_as))


def test_unlike_pictures_give_the_least_that_holds_both():
    frame = warpline.morph(noise(1, np.uint16, ()), "b.png", frames=3, auto=False)[-1]
    assert frame.dtype == np.uint16 and difference(frame, noise(2) * 257.0) <= 1


@pytest.mark.parametrize(
    "picture, kind, words",
    [
        (np.zeros((HEIGHT, WIDTH), complex), TypeError, "complex128\nhelp: give integers, floats or booleans$"),
        (np.full((HEIGHT, WIDTH), -1), TypeError, "int64 from -1 to -1\nhelp"),
        (np.full((HEIGHT, WIDTH), 70_000), TypeError, "within 0 to 65535"),
        (np.zeros((HEIGHT, WIDTH, 2), np.uint8), warpline.Error, "1, 3 or 4 channels"),
        (np.zeros((3, HEIGHT, WIDTH), np.uint8), warpline.Error, "moveaxis"),
        (np.zeros(WIDTH, np.uint8), warpline.Error, "height × width"),
        (np.zeros((0, WIDTH, 3), np.uint8), warpline.Error, "empty"),
        (np.zeros((1, 40_000), np.uint8), warpline.Error, "32,?768"),
        (None, TypeError, "a path, a NumPy array or a Pillow image"),
        ("gone.png", warpline.Error, "gone.png"),
    ],
)
def test_a_wrong_picture_is_told_what_is_wanted(picture, kind, words):
    with pytest.raises(kind, match=words):
        warpline.apply(picture, "twirl")


def test_a_transparent_background_adds_alpha():
    moved = warpline.apply(noise(1), "transform", translate=(10, 0), background="transparent")
    assert moved[:, :10, 3].max() == 0 and moved[:, 10:, 3].min() == 255
    assert np.array_equal(moved[:, 10:, :3], noise(1)[:, :-10])
