"""Time-lapses, stimuli and landmarks, from a drawn face."""

import pickle

import numpy as np
import pytest

import warpline

SIZE = (360, 480)


def portrait(center, size, gain=1.0):
    """Its pupils lie 0.42 of `size` to each side of `center`, and 0.2 above it."""
    rows, columns = np.indices(SIZE)
    x, y = np.abs(columns - center[0]) / size, (rows - center[1]) / size

    def blob(cx, cy, rx, ry):
        return np.hypot((x - cx) / rx, (y - cy) / ry)

    hollows = np.exp(-(blob(0.4, -0.22, 0.3, 0.2) ** 2)) + np.exp(-(blob(0, 0.33, 0.22, 0.08) ** 2))
    picture = np.full((*SIZE, 3), (170.0, 185, 200))
    for shape, colour in [
        ((0, 1.4, 0.5, 0.9), (190, 145, 120)),
        ((0, -0.25, 1.1, 1.3), (60, 40, 28)),
        ((0, 0.05, 0.95, 1.2), (1 - 0.25 * x * x - 0.3 * hollows)[..., None] * (228, 180, 150)),
        ((0, 0.67, 0.34, 0.11), (185, 95, 95)),
        ((0, 0.66, 0.34, 0.02), (90, 40, 40)),
        ((0.1, 0.32, 0.05, 0.03), (110, 70, 60)),
        ((0.44, -0.46, 0.26, 0.045), (70, 45, 30)),
        ((0.42, -0.2, 0.2, 0.09), (235, 235, 235)),
        ((0.42, -0.2, 0.085, 0.085), (40, 30, 25)),
    ]:
        picture = np.where(blob(*shape)[..., None] < 1, colour, picture)
    return (picture * gain).astype(np.uint8)


A, B, WALL = portrait((200, 170), 70), portrait((280, 190), 85, 0.6), portrait((-999, 0), 1)


def test_landmarks_lie_on_the_face_and_serve_as_points():
    points = warpline.landmarks(A)
    assert points.shape == (470, 2)
    assert np.allclose(points[468:], [(170.6, 156), (229.4, 156)], atol=1)
    turned = warpline.landmarks(A[::-1, ::-1])
    assert np.allclose(np.subtract((479, 359), turned[468:]), points[468:], atol=0.5)
    with pytest.raises(warpline.Error, match="no face"):
        warpline.landmarks(WALL)
    _, mean = warpline.average([A, A], points=[points, points + 10], return_points=True)
    assert np.allclose(mean, points + 5)


def test_a_time_lapse_holds_the_eyes_and_leaves_out_what_has_no_face():
    with pytest.warns(UserWarning, match="picture 2.*left out"):
        film = warpline.morph(A, WALL, B, person=A, length="5f", size=(200, 240), eye_distance=60, eye_height=0.4)
    assert len(film) == 5
    for index in range(5):
        assert np.allclose(film.points(index)["face_468"], (69.5, 95.5), atol=1)
        assert film[index][95, 69].max() < 60
    assert np.array_equal(pickle.loads(pickle.dumps(film))[2], film[2])
    with pytest.raises(warpline.Error, match="has no date"):
        warpline.morph(A, B, order="date")


@pytest.mark.parametrize(("frames", "count"), [(None, 2), (4, 4)])
def test_stimuli_have_equal_levels_as_their_table_says(frames, count):
    film = warpline.stimuli([A, B], frames=frames, grey=True, luminance=120, size=(300, 360), background="transparent")
    rows = film.measure()
    assert len(rows) == count and rows[0]["source"] == "<picture 1>"
    for picture, row in zip(film, rows, strict=True):
        inside = picture[picture[..., 3] == 255][:, 0]
        assert [inside.mean(), row["luminance"]] == pytest.approx([120, 120], rel=0.01)
        assert [inside.std(), row["contrast"]] == pytest.approx([rows[0]["contrast"]] * 2, rel=0.01)
