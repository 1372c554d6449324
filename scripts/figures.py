"""Draws the pictures in docs/images/. Usage: cargo build --release && python scripts/figures.py"""

import json
import subprocess
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import LightSource
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parent.parent
Array = NDArray[np.float64]


def scatterloft(arguments: str) -> str:
    command = [str(ROOT / "target/release/scatterloft"), *arguments.split(), "--quiet"]
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


def facets(arguments: str) -> Array:
    rows = [line.split() for line in scatterloft(f"convert {arguments} --origin min -o - --to obj").splitlines()]
    vertices = np.array([row[1:] for row in rows if row[0] == "v"], float)
    return np.asarray(vertices[np.array([row[1:] for row in rows if row[0] == "f"], int) - 1])


def models(name: str, panels: dict[str, str]) -> None:
    """Shaded views side by side, from titles and the arguments of `convert`."""
    figure, axes = plt.subplots(1, len(panels), figsize=(6 * len(panels), 3.4), squeeze=False)
    turn, tilt = np.radians(20), np.radians(33)
    right = np.array([np.cos(turn), -np.sin(turn), 0])
    away = np.array([np.sin(turn) * np.cos(tilt), np.cos(turn) * np.cos(tilt), -np.sin(tilt)])
    for axis, (title, arguments) in zip(axes[0], panels.items(), strict=True):
        mesh = facets(arguments) * [1, 1, 2]
        mesh = mesh[np.cross(mesh[:, 1] - mesh[:, 0], mesh[:, 2] - mesh[:, 0]) @ away < 0]
        mesh = mesh[np.argsort(-(mesh @ away).max(1))]
        normals = np.cross(mesh[:, 1] - mesh[:, 0], mesh[:, 2] - mesh[:, 0])
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
        light = 0.25 + 0.75 * np.clip(normals @ LightSource(250, 40).direction, 0, 1)
        corners = mesh.reshape(-1, 3)
        triangles = np.arange(len(corners)).reshape(-1, 3)
        x, y = corners @ right, corners @ np.cross(right, away)
        axis.tripcolor(x, y, triangles, facecolors=light, cmap="pink", vmin=0.2, vmax=1.25)
        axis.set(aspect="equal", title=title)
        axis.axis("off")
    figure.tight_layout()
    figure.savefig(ROOT / "docs/images" / name, dpi=90, bbox_inches="tight")


def networks(name: str, sample: str) -> None:
    """The free and the edge-convex network. Stretches that bend the wrong way are red."""
    figure = plt.figure(figsize=(11, 4.2))
    for n, shape in enumerate(("free", "convex"), 1):
        file = json.loads(scatterloft(f"network {sample} --shape {shape} --no-guard -o - --to json"))
        axis, vertices = figure.add_subplot(1, 2, n, projection="3d"), np.array(file["vertices"])
        for edge in file["edges"]:
            x, y, _ = np.linspace(vertices[edge["ends"][0]], vertices[edge["ends"][1]], 33).T
            z = np.array(edge["heights"])
            is_wrong = np.pad(np.diff(z, 2) < -1e-9, 1, mode="edge")
            axis.plot(x, y, z, color="0.25", linewidth=1)
            axis.plot(x, y, np.where(is_wrong, z, np.nan), color="red", linewidth=2.5)
        axis.plot(*vertices.T, "o", color="black", markersize=4)
        axis.set_title(f"--shape {shape}")
        axis.view_init(18, -70)
    figure.savefig(ROOT / "docs/images" / name, dpi=90, bbox_inches="tight")


def maps(name: str, points: Array, panels: dict[str, str]) -> None:
    """Maps of the same points side by side, from titles and the options of `convert`."""
    figure, axes = plt.subplots(1, len(panels), figsize=(6.5 * len(panels), 4.6))
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(f"{folder}/sections.csv", points, "%.3f", ",", header="x,y,z", comments="")
        for axis, (title, options) in zip(axes, panels.items(), strict=True):
            scatterloft(f"convert {folder}/sections.csv {options} -o {folder}/map.png")
            axis.imshow(plt.imread(f"{folder}/map.png"))
            axis.set_title(title)
            axis.axis("off")
    figure.tight_layout()
    figure.savefig(ROOT / "docs/images" / name, dpi=100, bbox_inches="tight")


def valley() -> Array:
    """A synthetic survey, taken as noisy cross-sections of a valley."""
    rng = np.random.default_rng(4)
    x, y = (grid.ravel() for grid in np.meshgrid(np.linspace(0, 160, 9), np.linspace(0, 110, 45)))
    x, y = x + rng.normal(0, 0.5, x.size), y + rng.normal(0, 0.5, y.size)
    bank = np.clip((np.abs(y - 52 - 12 * np.sin(x / 35)) - 8) / 16, 0, 1)
    z = 100 + 0.02 * x + 0.6 * np.sin(y / 17 + x / 60) + 3 * bank * bank * (3 - 2 * bank) + rng.normal(0, 0.03, x.size)
    return np.asarray(np.c_[x, y, z])


def canal() -> Array:
    """A synthetic survey of a canal that crosses the sections at a slant."""
    rng = np.random.default_rng(4)
    x, y = (grid.ravel() for grid in np.meshgrid(np.linspace(0, 120, 7), np.linspace(0, 80, 41)))
    x, y = x + rng.normal(0, 0.1, x.size), y + rng.normal(0, 0.1, y.size)
    depth = 2 * np.clip((6 - np.abs(y - 19 - 0.35 * x)) / 4, 0, 1)
    return np.asarray(np.c_[x, y, 100.15 - depth + rng.normal(0, 0.01, x.size)])


if __name__ == "__main__":
    networks("networks.png", "samples/seven-points.csv")
    maps("fair.png", valley(), {"--fair off": "--fair off", "The default": ""})
    maps("grain.png", canal(), {"--flat": "--flat", "The default": ""})
    survey = "samples/survey.csv"
    models("survey.png", {"300 points, triangulated": f"{survey} --flat", "scatterloft": f"{survey} --tolerance 0.002"})
    lines = "--boundary samples/site-boundary.csv --hole samples/site-pond.geojson --breaklines samples/site-ditch.csv"
    models("site.png", {"": f"{survey} {lines} --solid --tolerance 0.003"})
    scatterloft(f"convert {survey} -o docs/images/map.png")
    scatterloft("volume samples/stockpile.csv --level border -o docs/images/stockpile.png")
    scatterloft(f"volume {survey} --against samples/site-design.csv -o docs/images/cut-and-fill.png")
