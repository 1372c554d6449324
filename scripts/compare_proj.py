"""Compares the binary with PROJ, for every current projected system in the EPSG dataset.

Usage: cargo build --release && python scripts/compare_proj.py [--every N] [--list] [WAY ...]

It needs pyproj and rasterio. A place in the middle of each system's area is brought to its UTM zone on WGS 84, with the
system named in each of these ways:

  code     by --crs
  esri     in a .prj file in Esri's words, which have no code
  keys     in GeoTIFF keys that spell out the projection, as GDAL writes them for a system without a code
  written  in the .prj file that the binary writes, as GDAL reads it; PROJ does all the projecting

PROJ uses no grids here. The variable SCATTERLOFT names another binary than the release build.
"""

import argparse
import functools
import json
import math
import os
import re
import subprocess
import tempfile
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyproj
import rasterio

BINARY = Path(os.environ.get("SCATTERLOFT", Path(__file__).parent.parent / "target/release/scatterloft")).resolve()
LIMITS = {"within 0.1 m": 0.1, "within 5 m": 5.0, "within 50 m": 50.0, "further off": math.inf}
REFUSED, NO_SHIFT, NO_CASE = "refused", "refused, and PROJ has no shift", "not comparable"

Place = tuple[float, float]


class Refused(Exception):
    pass


@dataclass(frozen=True)
class Case:
    code: int
    crs: pyproj.CRS
    # Longitude and latitude, in the system's own terms.
    degrees: Place
    # The same place on the system's map, and in the UTM zone.
    place: Place
    zone: int
    expected: Place
    has_shift: bool


@functools.cache
def transformer(source: int, target: int) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs(source, target, always_xy=True)


@functools.cache
def shift(source: int) -> pyproj.Transformer | None:
    """To WGS 84, by whichever published operation suits each place."""
    try:
        return pyproj.Transformer.from_crs(source, 4326, always_xy=True, allow_ballpark=False)
    except pyproj.ProjError:
        return None


def on_map(crs: pyproj.CRS, degrees: Place) -> Place:
    x, y = pyproj.Transformer.from_crs(crs.geodetic_crs, crs, always_xy=True).transform(*degrees)
    return x, y


def case_of(code: int) -> Case | None:
    """None if PROJ itself cannot compute the projection."""
    crs = pyproj.CRS.from_epsg(code)
    west, south, east, north = crs.area_of_use.bounds
    # UTM ends before the poles.
    middle = ((west + (east - west) % 360.001 / 2 + 180) % 360 - 180, min(max((south + north) / 2, -79), 83))
    base = int(crs.geodetic_crs.to_json_dict()["id"]["code"])
    zone = (32601 if middle[1] >= 0 else 32701) + int((middle[0] + 180) // 6)
    try:
        degrees = transformer(4326, base).transform(*middle)
        place = on_map(crs, degrees)
    except pyproj.ProjError:
        return None
    published = shift(base)
    on_wgs84 = published.transform(*degrees) if published else (math.inf, math.inf)
    has_shift = math.isfinite(on_wgs84[0])
    expected = transformer(4326, zone).transform(*(on_wgs84 if has_shift else middle))
    is_finite = all(map(math.isfinite, place + expected))
    return Case(code, crs, degrees, place, zone, expected, has_shift) if is_finite else None


def run(*arguments: str) -> str:
    done = subprocess.run([BINARY, *arguments, "--threads", "1"], capture_output=True, text=True)
    if done.returncode != 0:
        raise Refused(done.stderr.strip())
    return done.stdout


def miss(case: Case, *arguments: str) -> float:
    """How far the middle of a grid of 3 by 3 cells comes to lie from where PROJ puts it."""
    found = json.loads(run("inspect", *arguments, "--to-crs", f"EPSG:{case.zone}", "--report", "-"))["input"]
    return math.dist([(found["min"][n] + found["max"][n]) / 2 for n in range(2)], case.expected)


def ascii_grid(case: Case, projection: str) -> str:
    x, y = case.place
    Path("in.asc").write_text(f"ncols 3\nnrows 3\nxllcenter {x - 1}\nyllcenter {y - 1}\ncellsize 1\n" + "1 2 3\n" * 3)
    Path("in.prj").write_text(projection)
    return "in.asc"


def by_code(case: Case) -> float | None:
    return miss(case, ascii_grid(case, ""), "--crs", f"EPSG:{case.code}")


def by_esri_text(case: Case) -> float | None:
    try:
        text = case.crs.to_wkt("WKT1_ESRI")
    except pyproj.exceptions.CRSError:
        return None
    return miss(case, ascii_grid(case, text))


def by_keys(case: Case) -> float | None:
    try:
        text = re.sub(r',AUTHORITY\["EPSG","\d+"\]\]$', "]", case.crs.to_wkt("WKT1_GDAL"))
    except pyproj.exceptions.CRSError:
        return None
    crs = re.sub(r'^PROJCS\["[^"]*"', 'PROJCS["site"', text)
    placing = rasterio.Affine(1, 0, case.place[0] - 1.5, 0, -1, case.place[1] + 1.5)
    Path("in.prj").unlink(missing_ok=True)
    with rasterio.open("in.tif", "w", "GTiff", 3, 3, 1, crs, placing, "float32") as file:
        file.write(np.ones((3, 3), "f4"), 1)
    distance = miss(case, "in.tif")
    if distance > LIMITS["within 50 m"]:
        # Keys cannot say everything. If GDAL reads another system back, the file does not hold this one.
        with rasterio.open("in.tif") as file:
            if math.dist(on_map(pyproj.CRS(file.crs.to_wkt()), case.degrees), case.place) > 1:
                return None
    return distance


def as_written(case: Case) -> float | None:
    for old in Path().glob("out.*"):
        old.unlink()
    run("convert", ascii_grid(case, ""), "--crs", f"EPSG:{case.code}", "--flat", "-o", "out.asc")
    with rasterio.open("out.asc") as file:
        if file.crs is None:
            raise Refused("GDAL finds no reference system")
        read = pyproj.CRS(file.crs.to_wkt(version="WKT2_2019"))
    # A unit that outputs cannot name has become metres, and grads have become degrees.
    own, written = (crs.axis_info[0].unit_conversion_factor for crs in (case.crs, read))
    angles = [crs.geodetic_crs.axis_info[0].unit_conversion_factor for crs in (case.crs, read)]
    longitude, latitude = (angle * angles[0] / angles[1] for angle in case.degrees)
    try:
        place = on_map(read, (longitude, latitude))
    except pyproj.ProjError as error:
        raise Refused(str(error)) from error
    return math.dist([own * n for n in case.place], [written * n for n in place])


WAYS: dict[str, Callable[[Case], float | None]] = {
    "code": by_code,
    "esri": by_esri_text,
    "keys": by_keys,
    "written": as_written,
}


def verdict(way: str, case: Case | None) -> tuple[str, str]:
    """The column of the table, and a detail."""
    try:
        distance = WAYS[way](case) if case else None
    except Refused as refusal:
        return (REFUSED if case and case.has_shift or way == "written" else NO_SHIFT), str(refusal)
    if distance is None:
        return NO_CASE, ""
    return next((name for name, limit in LIMITS.items() if distance < limit), "further off"), f"{distance:.2f} m"


def current_codes() -> Iterator[int]:
    yield from sorted({int(info.code) for info in pyproj.database.query_crs_info("EPSG", "PROJECTED_CRS")})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("ways", nargs="*", default=list(WAYS), metavar="WAY")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take only every Nth code")
    parser.add_argument("--list", action="store_true", help="name each code that is not within 0.1 m")
    options = parser.parse_args()
    if unknown := set(options.ways) - set(WAYS):
        parser.error(f"the ways are {', '.join(WAYS)}, not {', '.join(unknown)}")
    warnings.simplefilter("ignore")

    codes, columns = list(current_codes())[:: options.every], [*LIMITS, REFUSED, NO_SHIFT, NO_CASE]
    counts: dict[str, Counter[str]] = {way: Counter() for way in options.ways}
    for code in codes:
        case = case_of(code)
        for way in options.ways:
            column, detail = verdict(way, case)
            counts[way][column] += 1
            if options.list and case and column not in (columns[0], NO_CASE):
                print(way, code, case.crs.name, column, detail, sep="\t", flush=True)
    version = pyproj.database.get_database_metadata("EPSG.VERSION")
    print(f"{len(codes)} codes of EPSG {version}, against PROJ {pyproj.proj_version_str}")
    print("| way | " + " | ".join(columns) + " |")
    for way, count in counts.items():
        print(f"| {way} | " + " | ".join(str(count[column]) for column in columns) + " |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, rasterio.Env():
        os.chdir(folder)
        main()
