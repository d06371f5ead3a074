"""The OpenFX plugin as MLT calls it. It is built beside the program."""

import os
import platform

import numpy as np
import pytest
from mlt_host import Host
from support import HEIGHT, PROGRAM, WIDTH, blobs, difference

import warpline

# ctypes cannot take variable arguments, which elsewhere may be passed in another way than fixed ones.
pytestmark = pytest.mark.skipif(platform.system() != "Linux", reason="the host's parameter suite needs Linux")

PICTURE = np.dstack([blobs((HEIGHT, WIDTH)), np.full((HEIGHT, WIDTH), 255, np.uint8)])


@pytest.fixture(scope="module")
def host():
    return Host(str(PROGRAM.with_name("libwarpline_openfx.so")))


def test_defaults_lie_where_they_are_meant_to(host):
    assert difference(host.render("twirl", PICTURE, angle=[90]), warpline.apply(PICTURE, "twirl", angle=90)) <= 1
    assert np.array_equal(host.render("corner_pin", PICTURE), PICTURE)


def test_a_preview_has_its_places_in_the_full_frame_s_pixels(host):
    preview = host.render("twirl", PICTURE, scale=0.5, angle=[90], center=[41, 2 * HEIGHT - 31])
    assert difference(preview, warpline.apply(PICTURE, "twirl", angle=90, center=(20, 15))) <= 2


def test_time_runs_at_the_project_s_rate_and_a_new_instance_reads_no_file_again(host, tmp_path):
    project, keys = tmp_path / "p.toml", "[{ at = 0, value = 0 }, { at = 2, value = 180 }]"
    project.write_text(f"version = 1\neffects = [{{ type = 'twirl', angle = {keys} }}]")
    settings = {"time": 50, "project": [bytes(project)], "duration": [b"2"]}
    expected = warpline.apply(PICTURE, "twirl", angle=90)
    assert difference(host.render("project", PICTURE, **settings), expected) <= 1
    # Only reading it again would show this change.
    written = project.stat()
    project.write_text(project.read_text().replace("180", "  0"))
    os.utime(project, ns=(written.st_atime_ns, written.st_mtime_ns))
    assert difference(host.render("project", PICTURE, **settings), expected) <= 1
    project.touch()
    assert np.array_equal(host.render("project", PICTURE, **settings), PICTURE)
