"""Compares the release binary with SciPy's Clough-Tocher interpolator, in speed.

Usage: cargo build --release && python scripts/compare_scipy.py [POINTS]
"""

import os
import sys
import tempfile
import time

import numpy as np
from benchmark import seconds, terrain
from scipy.interpolate import CloughTocher2DInterpolator


def speed(count: int) -> None:
    terrain("in.csv", count)
    ours = seconds("convert in.csv -o a.stl")
    points = np.loadtxt("in.csv", delimiter=",", skiprows=1)
    start = time.perf_counter()
    CloughTocher2DInterpolator(points[:, :2] - points[:, :2].min(0), points[:, 2])
    theirs = time.perf_counter() - start
    print(f"{count:,} points: {ours:.2f} s from CSV to STL; SciPy {theirs:.2f} s without reading or writing")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        speed(int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000)
