"""`match` and `average`."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from support import PROGRAM, P, Q, blobs, difference, noise, output

import warpline


def test_matches_follow_a_shift_in_each_pictures_own_pixels():
    picture = blobs()
    a, b = picture[:200, :280], picture[6:206, 10:290].repeat(2, 0).repeat(2, 1)
    p, q = warpline.match(a, b)
    assert p.shape == q.shape and p.shape[1] == 2 and len(p) > 20
    inner = (abs(p - [140, 100]) < [100, 70]).all(axis=1)
    assert inner.sum() > 10 and difference((p[inner] - [10, 6]) * 2 + 0.5, q[inner]) < 0.4

    own_p, own_q = warpline.match(a, b, points=([[100, 100]], [[181, 188]]))
    assert own_p[0].tolist() == [100, 100] and own_q[0].tolist() == [181, 188] and len(own_p) > 20


def test_a_morph_without_points_finds_them():
    picture = blobs()
    middle = warpline.morph(picture[:, :280], picture[:, 12:292], frames=3)[1]
    assert np.abs(middle.astype(int) - picture[:, 6:286])[30:-30, 40:-40].mean() < 2


@pytest.mark.parametrize("dtype, most", [(np.uint8, 1), (np.uint16, 2), (np.float32, 1e-4)])
def test_an_average_of_one_shape_is_the_weighted_mean(dtype, most):
    photos = np.array([noise(seed, dtype) for seed in range(3)])
    mean = warpline.average(photos, points=[P] * 3, weights=[1, 2, 5])
    assert mean.dtype == dtype and difference(mean, np.average(photos, 0, [1, 2, 5])) <= most


def test_an_average_is_the_programs():
    Path("photos").mkdir()
    for name in "ab":
        shutil.copy(f"{name}.png", "photos")
        shutil.copy(f"{name}-points.txt", f"photos/{name}.txt")
    output(PROGRAM, "average", "photos", "-o", "mean.png")
    expected = np.asarray(Image.open("mean.png"))
    assert difference(warpline.average("photos"), expected) <= 1
    assert difference(warpline.average([noise(1), noise(2)], points=(P, Q)), expected) <= 1


@pytest.mark.filterwarnings("ignore:.*no face")
def test_an_average_says_what_it_lacks():
    with pytest.raises(warpline.Error, match="nothing to average"):
        warpline.average([])
    with pytest.raises(warpline.Error, match="face"):
        warpline.average([noise(1), noise(2)])
    with pytest.raises(TypeError, match="one picture"):
        warpline.average(noise(1))


def test_an_average_takes_an_array_of_paths():
    paths = ["a.png", "b.png"]
    assert np.array_equal(warpline.average(np.array(paths), points=(P, Q)), warpline.average(paths, points=(P, Q)))


@pytest.mark.filterwarnings("ignore:.*(collide|fold)")
@pytest.mark.parametrize("call", [lambda photos, **given: warpline.morph(*photos, **given), warpline.average])
@pytest.mark.parametrize(
    "second, points, words",
    [
        (noise(2), Q * 5, "off the picture"),
        (noise(2), Q / 64, "fractions"),
        (noise(2).astype(np.float32), Q, "brighter than white"),
        (noise(2).astype(np.uint16), Q, "nearly black"),
    ],
)
def test_numbers_on_the_wrong_scale_get_a_warning(call, second, points, words):
    with pytest.warns(UserWarning, match=f"<picture 2>.*{words}") as caught:
        call([noise(1), second], points=(P, points))
    assert caught[0].filename == __file__
