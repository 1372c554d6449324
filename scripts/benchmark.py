"""Times the release binary on synthetic data, and prints the tables of docs/performance.md.

Usage: cargo build --release && python scripts/benchmark.py [TOPIC]...
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

BINARY = Path(__file__).resolve().parent.parent / "target/release/scatterloft"
Array = NDArray[np.float64]
Height = Callable[[Array, Array], Array]


def bowl(x: Array, y: Array) -> Array:
    return np.exp(2 * ((x - 0.5) ** 2 + (y - 0.5) ** 2))


def save(name: str, count: int, height: Height) -> None:
    """Random points in the unit square."""
    x, y = np.random.default_rng(0).random((2, count))
    np.savetxt(name, np.c_[x, y, height(x, y)], fmt="%.17g", delimiter=",", header="x,y,z", comments="")


def seconds(arguments: str, runs: int = 3) -> float:
    """The least time of the whole process."""

    def once() -> float:
        start = time.perf_counter()
        subprocess.run([BINARY, *arguments.split(), "--quiet"], check=True, stdout=subprocess.DEVNULL)
        return time.perf_counter() - start

    return min(once() for _ in range(runs))


def convex() -> None:
    routes = {"": (2_000, 20_000), "--fair off": (10_000, 100_000), "--norm inf": (1_000, 10_000)}
    for options, counts in routes.items():
        for count in counts:
            save("in.csv", count, bowl)
            free = seconds("convert in.csv --shape free -o a.stl")
            shaped = seconds(f"convert in.csv --shape convex {options} -o a.stl", runs=1)
            print(f"| {count:,} | {options} | {shaped:.2f} s | {free:.3f} s |")


def ground(x: Array, y: Array) -> Array:
    return np.asarray(100 + 20 * np.sin(x / 90) * np.cos(y / 70) + 3 * np.sin(x / 11 + y / 17))


def terrain(name: str, count: int) -> float:
    """Random points a metre apart in map coordinates, to the millimetre. Returns the side of their square."""
    side = float(count**0.5)
    x, y = side * np.random.default_rng(0).random((2, count))
    z = ground(x, y)
    np.savetxt(name, np.c_[x + 5e5, y + 54e5, z], fmt="%.3f", delimiter=",", header="x,y,z", comments="")
    return side


def stages(arguments: str) -> dict[str, float]:
    """The least time of each stage in three runs."""
    command = [str(BINARY), *arguments.split(), "--quiet", "--timings", "--report", "-"]
    runs = [json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)["seconds"] for _ in range(3)]
    return {stage: min(run[stage] for run in runs) for stage in runs[0]}


def reading() -> None:
    terrain("in.csv", 1_000_000)
    print(f"{Path('in.csv').stat().st_size / 1e6 / stages('inspect in.csv --threads 1')['reading']:.0f} MB/s")


def site() -> None:
    side = terrain("in.csv", 1_000_000)
    turns = np.linspace(0, 2 * np.pi, 1000, endpoint=False)
    radii = side * (0.45 + 0.03 * np.sin(9 * turns))
    middle = np.array([5e5, 54e5]) + side / 2
    np.savetxt("edge.csv", middle + np.c_[radii * np.cos(turns), radii * np.sin(turns)], fmt="%.3f", delimiter=",")
    x = np.linspace(-0.25, 0.25, 101) * side
    lines = [middle + np.c_[x, y + 2 * np.sin(x / 9)] for y in np.linspace(-0.4, 0.4, 100) * side]
    plain = seconds("convert in.csv -o a.stl", runs=2)
    heights = [np.c_[line, ground(line[:, 0] - 5e5, line[:, 1] - 54e5)] for line in lines]
    for kind, chosen in (("with heights", heights), ("draped", lines)):
        blocks = ["\n".join(",".join(f"{value:.3f}" for value in row) for row in line) for line in chosen]
        Path("lines.csv").write_text("\n\n".join(blocks))
        lined = seconds("convert in.csv --boundary edge.csv --breaklines lines.csv -o a.stl", runs=2)
        print(f"{kind}: {lined:.2f} s against {plain:.2f} s: {lined / plain:.2f} times")


def fit() -> None:
    save("in.csv", 20_000, lambda x, y: np.hypot(x - 0.4, y - 0.55))
    print(f"convex cone: {seconds('fit in.csv --convex --spans 20x20 --norm normal-linf -o a.json', runs=1):.2f} s")
    terrain("in.csv", 1_000_000)
    print(f"least squares: {seconds('fit in.csv -o a.stl'):.2f} s against {seconds('convert in.csv -o a.stl'):.2f} s")


def scale() -> None:
    for count in (100, 100_000, 1_000_000, 10_000_000):
        # In a child, because a process started from here would inherit this one's peak memory.
        if (child := os.fork()) == 0:
            terrain("in.csv", count)
            os._exit(0)
        os.waitpid(child, 0)
        process = subprocess.Popen([BINARY, *"convert in.csv -o a.stl --quiet".split()])
        megabytes = os.wait4(process.pid, 0)[2].ru_maxrss * 1024 / 1e6
        print(f"| {count:,} | {seconds('convert in.csv -o a.stl', runs=2):.3f} s | {megabytes:.0f} MB |")
        if count == 1_000_000:
            times = stages("convert in.csv -o a.stl")
            print(", ".join(f"{stage} {spent / sum(times.values()):.0%}" for stage, spent in times.items()))


def results() -> None:
    terrain("in.csv", 1_000_000)
    for arguments in (
        "convert in.csv -o a.stl",
        "convert in.csv --cell 1 -o a.tif",
        "contours in.csv --interval 1 -o a.geojson",
        "volume in.csv --level 100",
        "convert in.csv --thin 0.05 -o a.stl",
        "convert in.csv --thin 0.05 --flat -o a.stl",
    ):
        print(f"| `{arguments}` | {seconds(arguments):.2f} s |")


def gdal() -> None:
    """The same grid from GDAL's flat triangles. It needs gdal_grid on the path."""
    side = round(terrain("in.csv", 1_000_000))
    geometry = '<GeometryField encoding="PointFromColumns" x="x" y="y" z="z"/>'
    layer = f'<OGRVRTLayer name="in"><SrcDataSource>in.csv</SrcDataSource>{geometry}</OGRVRTLayer>'
    Path("in.vrt").write_text(f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>")
    frame = f"-txe 500000 {500_000 + side} -tye 5400000 {5_400_000 + side} -outsize {side} {side}"
    start = time.perf_counter()
    subprocess.run(f"gdal_grid -q -a linear:radius=0 -ot Float32 {frame} in.vrt b.tif".split(), check=True)
    print(f"gdal_grid: {time.perf_counter() - start:.1f} s against {seconds('convert in.csv --cell 1 -o a.tif'):.2f} s")


def griddata() -> None:
    """Both in this process, on a million points and a grid of a million places. It needs the package installed."""
    import scatterloft as sl
    from scipy.interpolate import griddata as scipy_griddata

    points = 1000 * np.random.default_rng(0).random((1_000_000, 2))
    places = np.indices((1000, 1000)).reshape(2, -1).T + 0.5
    for name, function in (("scatterloft", sl.griddata), ("SciPy", scipy_griddata)):
        start = time.perf_counter()
        found = function(points, ground(*points.T), places, method="cubic")
        spent, errors = time.perf_counter() - start, np.abs(found - ground(*places.T))
        print(f"{name}: {spent:.2f} s; median error {np.nanmedian(errors):.2g}, {np.isnan(found).sum()} places outside")


def county() -> None:
    """100 million points, piped in as binary PLY, through tiles to grids. It needs 8 GB of disk."""
    count, side, batch = 100_000_000, 10_000, 250_000

    def finish(name: str, process: subprocess.Popen[bytes], start: float) -> None:
        _, status, usage = os.wait4(process.pid, 0)
        if status != 0:
            sys.exit(f"{name} failed")
        spent = time.perf_counter() - start
        print(f"| {name} | {spent:.0f} s | {usage.ru_maxrss * 1024 / 1e6:.0f} MB |")

    start, rng = time.perf_counter(), np.random.default_rng(0)
    cutting = subprocess.Popen([BINARY, *"tiles - --size 1000 --out-dir tiles".split()], stdin=subprocess.PIPE)
    assert cutting.stdin is not None
    properties = "".join(f"property double {axis}\n" for axis in "xyz")
    with cutting.stdin as pipe:
        pipe.write(f"ply\nformat binary_little_endian 1.0\nelement vertex {count}\n{properties}end_header\n".encode())
        for _ in range(count // batch):
            x, y = side * rng.random((2, batch))
            pipe.write(np.c_[x + 5e5, y + 54e5, ground(x, y)].astype("<f8").tobytes())
    finish("tiles", cutting, start)
    tiles, start = sorted(Path("tiles").glob("*.ply")), time.perf_counter()
    finish("grids", subprocess.Popen([BINARY, "convert", *tiles, *"--cell 1 --out-dir grids --to tif".split()]), start)


TOPICS = {topic.__name__: topic for topic in (scale, county, results, gdal, reading, convex, site, fit, griddata)}

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in sys.argv[1:] or TOPICS:
            print(f"## {name}", flush=True)
            TOPICS[name]()
