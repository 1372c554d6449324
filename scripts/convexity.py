"""Draws docs/images/curvature.png, and prints the table of errors in docs/convexity.md.

Usage: cargo build --release && python scripts/convexity.py
"""

import os
import shutil
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from benchmark import Array, seconds
from matplotlib.colors import TwoSlopeNorm
from scipy.interpolate import CloughTocher2DInterpolator, RBFInterpolator

ROOT = Path(__file__).resolve().parent.parent
SEEDS = 5
# The dish is part of a sphere, in millimetres.
RADIUS, APERTURE = 250.0, 200.0


def heights(places: Array, options: str) -> Array:
    """Of the surface through in.csv."""
    np.savetxt("at.csv", places, delimiter=",", header="x,y", comments="")
    seconds(f"sample in.csv --at at.csv -o out.csv {options}", runs=1)
    return np.asarray(np.genfromtxt("out.csv", delimiter=",", skip_header=1)[:, 2])


def least_curvature(places: Array, options: str, step: float) -> Array:
    """The smaller eigenvalue of the Hessian, by central differences."""
    offsets = step * np.array([[x, y] for x in (-1, 0, 1) for y in (-1, 0, 1)])
    z = heights((places + offsets[:, None]).reshape(-1, 2), options).reshape(3, 3, -1)
    xx, yy = z[0, 1] - 2 * z[1, 1] + z[2, 1], z[1, 0] - 2 * z[1, 1] + z[1, 2]
    xy = (z[0, 0] - z[0, 2] - z[2, 0] + z[2, 2]) / 4
    return np.asarray(((xx + yy) / 2 - np.hypot((xx - yy) / 2, xy)) / step**2)


def draw_curvature() -> None:
    shutil.copy(ROOT / "samples/bowl-25.csv", "in.csv")
    points = np.genfromtxt("in.csv", delimiter=",", skip_header=1)[:, :2]
    low, high = points.min(0), points.max(0)
    x, y = np.meshgrid(*np.linspace(low, high, 400).T)
    panels = {"--fair off": "--fair off", "The default": ""}
    step = 1e-4 * (high - low).max()
    fields = [least_curvature(np.c_[x.ravel(), y.ravel()], options, step) for options in panels.values()]
    top = float(np.nanmax(fields[-1]))
    figure, axes = plt.subplots(1, 2, figsize=(11, 4.6), layout="constrained")
    for axis, title, field in zip(axes, panels, fields, strict=True):
        image = axis.pcolormesh(x, y, field.reshape(x.shape), cmap="RdBu", norm=TwoSlopeNorm(0, -top / 2, top))
        axis.plot(*points.T, "o", color="black", markersize=4, clip_on=False)
        wrong = np.mean(field[np.isfinite(field)] < 0)
        axis.set(aspect="equal", title=f"{title}: {wrong:.0%} bends the wrong way")
        axis.axis("off")
    figure.colorbar(image, ax=axes, label="least curvature", extend="min")
    figure.savefig(ROOT / "docs/images/curvature.png", dpi=90, bbox_inches="tight")


def dish(places: Array) -> Array:
    return np.asarray(RADIUS - np.sqrt(RADIUS**2 - (places**2).sum(1)))


def in_disc(count: int, radius: float, rng: np.random.Generator) -> Array:
    distance, angle = radius * np.sqrt(rng.random(count)), 2 * np.pi * rng.random(count)
    return np.asarray(np.c_[distance * np.cos(angle), distance * np.sin(angle)])


def dish_errors(count: int, rng: np.random.Generator) -> Array:
    """The RMS error of each method, in micrometres, where all of them have a height."""
    xy, places = in_disc(count, APERTURE / 2, rng), in_disc(5000, APERTURE / 2, rng)
    z = dish(xy)
    np.savetxt("in.csv", np.c_[xy, z], delimiter=",", header="x,y,z", comments="")
    ours = [heights(places, ""), heights(places, "--fair off")]
    peers = [CloughTocher2DInterpolator(xy, z)(places), RBFInterpolator(xy, z, kernel="thin_plate_spline")(places)]
    errors = np.array(ours + peers) - dish(places)
    return np.asarray(1000 * np.sqrt((errors[:, np.isfinite(errors).all(0)] ** 2).mean(1)))


def main() -> None:
    draw_curvature()
    for count in (25, 200, 2000):
        errors = [dish_errors(count, np.random.default_rng(seed)) for seed in range(SEEDS)]
        print(
            f"| {count:,} | "
            + " | ".join(f"{float(f'{error:.2g}'):g}" for error in np.exp(np.log(errors).mean(0)))
            + " |"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        main()
