"""Arrays, tables, files and keywords go in; errors and warnings come out."""

import re
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scatterloft as sl


def test_any_order_and_number_type(plane):
    whole = plane * [1, 1, 10]
    kinds = [whole.round().astype(np.int16), whole.astype(">f4"), np.asfortranarray(whole), whole[::-1], whole.tolist()]
    for points in [*kinds, map(tuple, whole), pd.DataFrame(whole), dict(zip("zyx", whole.T[::-1], strict=True))]:
        assert sl.interpolate(points)(2.5, 1) == pytest.approx(1004.5)


def test_the_names_of_columns_count_as_in_a_file(plane):
    x, y, z = plane.T
    frame = pd.DataFrame({"Point": range(121), "Northing (ft)": y, "Easting (ft)": x, "Level (ft)": z, "Code": "a,b"})
    loft = sl.interpolate(frame)
    assert (loft(5, 0), loft.units) == (pytest.approx(100.5), "ft")
    assert sl.interpolate(np.c_[y, x, z, z], columns="nez")(5, 0) == pytest.approx(100.5)


def test_several_paths_and_a_system(plane):
    for name, half in (("a.csv", plane[:60]), ("b.csv", plane[60:])):
        np.savetxt(name, half + [5e5, 54e5, 0], delimiter=",")
    loft = sl.interpolate(Path().glob("*.csv"), crs=25833)
    assert (loft.report["input"]["points"], loft.crs) == (121, "EPSG:25833")
    with pytest.raises(ValueError, match="never replaces"):
        loft.contours(output="a.csv")


def test_lines_as_arrays(plane):
    roof = np.c_[plane[:, :2], -abs(plane[:, 0] - 5)]
    square = np.array([[1, 1], [9, 1], [9, 9], [1, 9]])
    loft = sl.interpolate(roof, breaklines=[[5, 0, 0], [5, 10, 0]], boundary=square, hole=[square / 8 + 2])
    assert loft(4.75, 5.5) == pytest.approx(-0.25)
    assert loft.volume(level=0).area == pytest.approx(63)


@pytest.mark.parametrize("points", [np.zeros((5, 4)), np.zeros(3), [], [[1, 2, 3], [1, 2]], None, np.ones((4, 3)) * 1j])
def test_wrong_shapes(points):
    with pytest.raises(ValueError, match="points"):
        sl.interpolate(points)


@pytest.mark.parametrize("bad", [np.nan, np.inf])
@pytest.mark.parametrize("axis", [0, 2])
def test_rows_that_are_no_numbers_are_skipped_aloud(plane, bad, axis):
    plane[60, axis] = bad
    with pytest.warns(sl.DataWarning, match="skipped") as caught:
        assert sl.interpolate(plane)(5, 5) == pytest.approx(101.5)
    assert caught[0].filename == __file__
    with pytest.raises(sl.Error, match="point 61"):
        sl.interpolate(plane, strict=True)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"max_egde": 5}, "max_edge"),
        ({"max_edge": -1}, "max_edge"),
        ({"max_edge": "far"}, "max_edge"),
        ({"threads": 0}, "`threads`: 0"),
        ({"shape": "round"}, "concave"),
        ({"flat": "no"}, "True or False"),
        ({"flat": True, "fair": "all"}, 'fair="all"'),
        ({"thin": "auto"}, "max_triangles"),
    ],
)
def test_wrong_options_name_keywords(plane, options, said):
    with pytest.raises(ValueError, match=said) as caught:
        sl.interpolate(plane, **options)
    assert "--" not in str(caught.value)


def test_failures_of_the_data(plane, hills):
    with pytest.raises(sl.NoSurfaceError, match="one line"):
        sl.interpolate(plane[:11])
    with pytest.raises(sl.Error, match='shape="free"'):
        sl.interpolate(hills, shape="convex")
    with pytest.raises(sl.Error, match="missing.csv"):
        sl.interpolate("missing.csv")


# What only the command has: its own streams and reports, and the ways that it names outputs.
ONLY_FLAGS = {"output", "out-dir", "to", "skip-existing", "report", "timings", "force", "quiet", "help", "version"}


@pytest.mark.parametrize(
    ("command", "maker"), [("convert", sl.interpolate), ("fit", sl.fit), ("contours", sl.interpolate)]
)
def test_every_flag_of_the_command_is_a_keyword(plane, command, maker):
    usage = subprocess.check_output([sys.executable, "-m", "scatterloft", command, "--help"], text=True)
    flags = set(re.findall(r"^ +(?:-\w, )?--([a-z-]+)", usage, re.M)) - ONLY_FLAGS
    loft = sl.interpolate(plane)
    keywords = set()
    for call in (partial(maker, plane), loft.contours if command == "contours" else loft.mesh):
        with pytest.raises(TypeError) as caught:
            call(qqqq=1)
        keywords |= set(str(caught.value).split("it takes ")[1].split(", "))
    assert len(flags) > 25
    assert {"classes" if flag == "class" else flag.replace("-", "_") for flag in flags} <= keywords


def test_values_as_python_writes_them(plane):
    loft = sl.fit(
        plane[:, ::-1], columns={"x": 3, "y": 2, "z": 1}, spans=(2, 1.0), increasing=[(1, 1), "x"], nodata=[-5]
    )
    assert loft.report["fit"]["spans"] == [2, 1]
    assert sl.fit(plane, decreasing=np.array([-1, 0]))(5, 5) == pytest.approx(101.5, abs=1e-4)
    vertices, _ = loft.mesh(origin=(1, 2, 3), max_triangles=1e3)
    assert vertices.min(axis=0) == pytest.approx([-1, -2, 97], abs=1e-4)


def test_warnings_are_the_command_s(plane):
    with pytest.warns(sl.DataWarning, match="`crossings` has no effect without `breaklines`"):
        sl.interpolate(plane, crossings="warn")
