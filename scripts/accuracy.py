"""Measures the surface against known ground, beside flat triangles and SciPy's Clough-Tocher interpolator.

Usage: cargo build --release && python scripts/accuracy.py
"""

import os
import tempfile

import numpy as np
from benchmark import Array, Height, seconds
from scipy.interpolate import CloughTocher2DInterpolator, LinearNDInterpolator

SEEDS = 5
STEP = 1e-3


def franke(x: Array, y: Array) -> Array:
    """The first test function of Franke, "A Critical Comparison of Some Methods for Interpolation"."""
    hills = 0.75 * np.exp(-((9 * x - 2) ** 2 + (9 * y - 2) ** 2) / 4)
    hills += 0.75 * np.exp(-((9 * x + 1) ** 2) / 49 - (9 * y + 1) / 10)
    hills += 0.5 * np.exp(-((9 * x - 7) ** 2 + (9 * y - 3) ** 2) / 4)
    return np.asarray(hills - 0.2 * np.exp(-((9 * x - 4) ** 2) - (9 * y - 7) ** 2))


def valley(x: Array, y: Array) -> Array:
    """A winding channel with steep banks, in rolling ground."""
    across = np.abs(y - 0.45 - 0.12 * np.sin(5 * x))
    return np.asarray(0.25 * x + 0.06 * np.sin(7 * y + 2 * x) + 0.3 * np.clip((across - 0.07) / 0.1, 0, 1))


def channel(x: Array, y: Array) -> Array:
    """A narrow canal that crosses level fields at a slant."""
    return np.asarray(-0.3 * np.clip((0.06 - np.abs(y - 0.35 - 0.3 * x)) / 0.04, 0, 1))


def kerb(x: Array, y: Array) -> Array:
    """A slope with a step across it."""
    return np.asarray(0.3 * x + 0.2 * (y > 0.4 + 0.2 * x))


def scattered(rng: np.random.Generator) -> Array:
    return rng.random((1000, 2))


def sections(rng: np.random.Generator) -> Array:
    x, y = np.meshgrid(np.linspace(0, 1, 12), np.linspace(0, 1, 80))
    return np.asarray(np.c_[x.ravel(), y.ravel()] + rng.normal(0, 0.003, (x.size, 2)))


def clusters(rng: np.random.Generator) -> Array:
    return np.vstack([rng.random((200, 2)), np.repeat(rng.random((40, 2)), 20, 0) + rng.normal(0, 0.015, (800, 2))])


def ours(options: str) -> Array:
    seconds(f"sample in.csv --at at.csv -o out.csv --outliers keep {options}", runs=1)
    return np.asarray(np.genfromtxt("out.csv", delimiter=",", skip_header=1)[:, 2])


def ratios(height: Height, xy: Array, noise: float, rng: np.random.Generator) -> Array:
    """For each method, the RMS errors of height and of slope, as ratios to flat triangles'."""
    z = height(xy[:, 0], xy[:, 1]) + rng.normal(0, noise, len(xy))
    at = 0.05 + 0.9 * rng.random((5000, 2))
    places = np.vstack([at, at + [STEP, 0], at + [0, STEP]])
    np.savetxt("in.csv", np.c_[xy, z], delimiter=",", header="x,y,z", comments="")
    np.savetxt("at.csv", places, delimiter=",", header="x,y", comments="")
    peers = [kind(xy, z)(places) for kind in (CloughTocher2DInterpolator, LinearNDInterpolator)]
    errors = np.array([ours(""), ours("--fair off"), *peers]) - height(places[:, 0], places[:, 1])
    errors = errors.reshape(4, 3, -1)
    errors = errors[:, :, np.isfinite(errors).all((0, 1))]
    sizes = np.c_[np.linalg.norm(errors[:, 0], axis=1), np.linalg.norm(errors[:, 1:] - errors[:, :1], axis=(1, 2))]
    return np.asarray(sizes[:3] / sizes[3])


def main() -> None:
    cases = [(franke, scattered, 0.0), (kerb, scattered, 0.0)]
    cases += [(valley, layout, 0.002) for layout in (scattered, sections, clusters)]
    cases += [(channel, sections, 0.002)]
    for height, layout, noise in cases:
        rngs = [np.random.default_rng(seed) for seed in range(SEEDS)]
        mean = np.exp(np.log([ratios(height, layout(rng), noise, rng) for rng in rngs]).mean(0))
        cells = " | ".join(f"{z:.2f}, {slope:.2f}" for z, slope in mean)
        print(f"| {height.__name__}, {layout.__name__} | {cells} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        main()
