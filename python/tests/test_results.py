"""What a surface gives."""

import doctest
import importlib
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import scatterloft as sl


@pytest.mark.parametrize("module", ["", "._griddata", "._making", "._surface"])
def test_the_examples_in_the_docstrings(module):
    failed, tried = doctest.testmod(importlib.import_module("scatterloft" + module))
    assert tried > 0 and failed == 0


def test_the_command_gives_the_same_bytes(hills):
    np.savetxt("in.csv", hills, delimiter=",")
    command = Path(sys.executable).with_name("scatterloft")
    subprocess.run([command, *"convert in.csv --base -2 --tolerance 0.05 -o a.obj".split()], check=True)
    assert subprocess.check_output([command, "--version"], text=True).split() == ["scatterloft", sl.__version__]
    theirs = Path("a.obj").read_bytes()
    assert sl.interpolate(hills, threads=1).write("a.obj", base=-2, tolerance=0.05)[0]["tolerance"] == 0.05
    assert Path("a.obj").read_bytes() == theirs
    assert subprocess.run([command, *"convert in.csv --shape convex -o a.obj".split()]).returncode == 3


def test_places_broadcast_and_may_be_anything(plane):
    loft = sl.interpolate(plane)
    assert loft.gradient(np.zeros((4, 1)), np.arange(5)) == pytest.approx(np.broadcast_to([0.1, 0.2], (4, 5, 2)))
    assert np.isnan(loft([np.nan, np.inf, -np.inf, 1e300, 11], 5)).all()
    assert loft([], []).shape == (0,)


def test_volumes_and_contours(plane):
    loft, level = sl.interpolate(plane), sl.interpolate(plane * [1, 1, 0] + [0, 0, 101.5])
    volume = loft.volume(against=level, output="a.tif", cell=1)
    assert volume.net == pytest.approx(0, abs=1e-9) and volume.above == pytest.approx(325 / 12, abs=volume.error + 1e-9)
    ((height, line),) = loft.contours(levels=[100.5], output="a.dxf")
    assert height == 100.5 and line == pytest.approx(np.array([[0, 2.5], [5, 0]]))
    assert sorted(path.name for path in Path().iterdir()) == ["a.dxf", "a.tif"]
    with pytest.raises(ValueError, match="ft"):
        sl.interpolate(plane, units="m").volume(against=sl.interpolate(plane, units="ft"))


def test_thinning_to_a_budget(hills):
    loft = sl.interpolate(hills, thin="auto", max_triangles=150, flat=True)
    assert 120 <= len(loft.mesh()[1]) <= 150
    assert abs(loft(*hills.T[:2]) - hills[:, 2]).max() <= loft.report["thinning"]["error"] + 1e-12


def test_a_pickle(hills):
    for loft in (sl.interpolate(hills, units="ft", fair="off"), sl.fit(hills, units="ft")):
        twin = pickle.loads(pickle.dumps(loft))
        assert twin(0.3, 0.6) == pytest.approx(loft(0.3, 0.6), abs=1e-12) and twin.units == "ft"


def test_a_notebook_shows_the_map(plane):
    strip = sl.interpolate(plane * [1, 0.01, 1], flat=True)
    assert strip._repr_png_().startswith(b"\x89PNG")


def test_griddata_covers_the_hull_and_takes_what_scipy_takes(hills):
    corners = [[0, 0], [1, 0], [1, 1], [0, 1]]
    points = np.r_[hills[:, :2], corners, [[0.5, 1e-5]]]
    x, y = np.meshgrid(np.linspace(0, 1, 5), [0, 0.5, 1, 2])
    right = np.where(y > 1, -1, x + 2j * y)
    for method in ("cubic", "linear"):
        found = sl.griddata(tuple(points.T), points @ [1, 2j], (x, y), method, fill_value=-1)
        assert found == pytest.approx(right, abs=1e-6)
    assert sl.griddata(points * [1, 1e3], points, [[0.5, 250]], rescale=True) == pytest.approx(np.array([[0.5, 0.25]]))
    with pytest.raises(ValueError, match="values"):
        sl.griddata(points, [1, 2], (x, y))
