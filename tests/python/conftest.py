import numpy as np
import pytest
from PIL import Image
from support import P, Q, noise


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch):
    """Each test runs in a folder of its own that holds two pictures and their points."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("WARPLINE_CACHE", "off")
    for name, seed, points in [("a", 1, P), ("b", 2, Q)]:
        Image.fromarray(noise(seed)).save(f"{name}.png")
        np.savetxt(f"{name}-points.txt", points)
    return tmp_path
