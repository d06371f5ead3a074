"""The scripts in examples/."""

import runpy
from pathlib import Path

import numpy as np
from moviepy import ImageClip
from PIL import Image
from support import REPOSITORY, decoded, difference, noise, programs_frames, python, write_video

EXAMPLES = REPOSITORY / "examples"


def test_the_csv_script_makes_a_continuum_for_each_pair():
    Path("pairs.csv").write_bytes("\ufefffirst,second\r\na.png,b.png\r\ngone.png,a.png\r\nb.png,a.png\r\n".encode())
    for name in "ab":
        Path(f"{name}-points.txt").rename(f"{name}.txt")
    result = python(EXAMPLES / "continua.py", "pairs.csv", "out", "--steps", 3)
    assert result.returncode == 1 and "gone.png" in result.stderr and "pair 2 failed" in result.stderr
    assert np.array_equal(
        Image.open("out/1_a_b/step_01.png"), programs_frames("morph", "a.png", "b.png", "--frames", 3)[1]
    )
    assert np.array_equal(Image.open("out/3_b_a/step_02.png"), noise(1))


def test_the_moviepy_effect_moves_a_clip_and_its_mask():
    warp = runpy.run_path(EXAMPLES / "moviepy_effect.py")["Warp"]
    picture = noise(1, channels=(4,))
    slide = warp("transform", translate=lambda seconds: (10 * seconds, 0), edge="wrap")
    clip = ImageClip(picture, duration=2).with_effects([slide])
    for seconds in [0, 0.5, 1.2]:
        expected = np.roll(picture, round(10 * seconds), 1)
        assert difference(clip.get_frame(seconds), expected[..., :3]) <= 1
        assert difference(clip.mask.get_frame(seconds), expected[..., 3] / 255) < 1e-4


def test_the_moviepy_script_writes_a_video():
    y, x = np.mgrid[:48, :64]
    write_video("clip.mkv", [np.dstack([x * 4, y * 5, x + y]).astype(np.uint8)] * 10)
    result = python(EXAMPLES / "moviepy_effect.py", "clip.mkv", "twirled.mp4")
    assert result.returncode == 0, result.stderr
    # The angle would reach 360 degrees one frame after the last.
    expected = programs_frames("apply", "clip.mkv", "-e", "twirl angle=0..324")
    assert np.abs(decoded("twirled.mp4").astype(int) - expected).mean(axis=(1, 2, 3)).max() < 5
