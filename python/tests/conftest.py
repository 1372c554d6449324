import numpy as np
import pytest


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def plane():
    """z = 100 + x/10 + y/5, at the whole numbers from 0 to 10."""
    x, y = np.indices((11, 11)).reshape(2, -1)
    return np.c_[x, y, 100 + x / 10 + y / 5]


@pytest.fixture
def hills():
    x, y = np.random.default_rng(0).random((2, 200))
    return np.c_[x, y, np.sin(5 * x) * np.cos(4 * y)]
