"""Writes the tables in epsg/ from the EPSG dataset, as PROJ's database holds it.

Usage: python scripts/make_registry.py

It needs pyproj, and the tables are as new as pyproj's database. epsg/README.md describes them.
"""

import math
import re
import sqlite3
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import pyproj

FOLDER = Path(__file__).resolve().parent.parent / "epsg"
WGS84 = 6326
GREENWICH = 8901
ARC_SECOND = math.radians(1 / 3600)
# A datum on WGS 84's ellipsoid that a published shift moves by less than this, in metres, is a modern one.
NEAR = 3.0
# What a shift of no stated accuracy is taken to be good to, in metres.
UNSTATED = 999.0
LONGEST_CHAIN = 3
# EPSG's methods for shifts that do not change with time. Those of the coordinate frame turn the other way round.
POSITION_VECTOR = {1031, 1033, 1061, 1063, 9603, 9606}
COORDINATE_FRAME = {1032, 9607, 9636}
LONGITUDE_ROTATION = 9601
WEB_MERCATOR = 1024
# The words of a PROJ definition that the other columns say, or that say nothing.
OTHER_KEYS = set("datum ellps a b rf f R pm towgs84 nadgrids units to_meter vunits no_defs wktext type".split())

Row = sqlite3.Row


@dataclass(frozen=True)
class Area:
    """In degrees. East is beyond 180 if the area crosses the date line."""

    west: float
    south: float
    east: float
    north: float
    is_offshore: bool

    def within(self, other: "Area") -> "Area | None":
        south, north = max(self.south, other.south), min(self.north, other.north)
        if other.east - other.west >= 360:
            spans = [(self.west, self.east)]
        elif self.east - self.west >= 360:
            spans = [(other.west, other.east)]
        else:
            spans = [(max(self.west, other.west + turn), min(self.east, other.east + turn)) for turn in (0, 360, -360)]
        west, east = max(spans, key=lambda span: span[1] - span[0])
        is_offshore = self.is_offshore or other.is_offshore
        return Area(west, south, east, north, is_offshore) if west < east and south < north else None


@dataclass(frozen=True)
class Shift:
    """A Helmert transformation, or a chain of them, with the seven numbers of PROJ's +towgs84."""

    source: int
    target: int
    area: Area
    accuracy: float
    numbers: tuple[float, ...]
    codes: tuple[int, ...]

    # The angles and scales are some millionths, so negating and adding them is right to millimetres.
    def reversed(self) -> "Shift":
        return replace(self, source=self.target, target=self.source, numbers=tuple(-n for n in self.numbers))

    def then(self, other: "Shift") -> "Shift | None":
        area = self.area.within(other.area)
        if area is None:
            return None
        numbers = tuple(a + b for a, b in zip(self.numbers, other.numbers, strict=True))
        return Shift(self.source, other.target, area, self.accuracy + other.accuracy, numbers, self.codes + other.codes)

    def size(self) -> float:
        """At most how far it moves a place, in metres."""
        turn = math.hypot(*self.numbers[3:6]) * ARC_SECOND
        return math.hypot(*self.numbers[:3]) + 6.4e6 * (turn + abs(self.numbers[6]) * 1e-6)


def digits(number: float, decimals: int = 12) -> str:
    return f"{round(number, decimals) + 0.0:.15g}"


def letters(name: str) -> str:
    """What is compared of a name."""
    return re.sub("[^a-z0-9]", "", name.lower())


def write(name: str, header: str, rows: Iterable[Iterable[object]]) -> None:
    lines = ["\t".join(header.split()), *("\t".join(map(str, row)) for row in rows)]
    (FOLDER / name).write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")
    print(f"{name}: {len(lines) - 1} rows")


class Dataset:
    def __init__(self) -> None:
        self.database = sqlite3.connect(f"file:{pyproj.datadir.get_data_dir()}/proj.db?mode=ro", uri=True)
        self.database.row_factory = sqlite3.Row
        self.units = {row["code"]: row for row in self.rows("unit_of_measure")}
        self.geodetic = {row["code"]: row for row in self.rows("geodetic_crs")}
        self.ellipsoids = {row["code"]: row for row in self.rows("ellipsoid")}
        self.axes: dict[int, list[Row]] = defaultdict(list)
        for axis in sorted(self.rows("axis"), key=lambda axis: axis["coordinate_system_order"]):
            self.axes[axis["coordinate_system_code"]].append(axis)
        self.aliases: dict[tuple[str, int], list[Row]] = defaultdict(list)
        for alias in self.rows("alias_name"):
            self.aliases[alias["table_name"], alias["code"]].append(alias)
        # Datums that differ only in their prime meridian are one.
        self.on_greenwich: dict[int, int] = {}
        meridians = {row["code"]: row["prime_meridian_code"] for row in self.rows("geodetic_datum")}
        for row in self.rows("other_transformation"):
            if row["method_code"] == LONGITUDE_ROTATION and not row["deprecated"]:
                source, target = self.datum_of(row["source_crs_code"]), self.datum_of(row["target_crs_code"])
                if meridians[source] != GREENWICH:
                    self.on_greenwich.setdefault(source, target)

    def rows(self, table: str) -> list[Row]:
        return self.database.execute(f"SELECT * FROM {table} WHERE auth_name = 'EPSG' ORDER BY code").fetchall()

    def datum_of(self, geodetic_code: int) -> int:
        return int(self.geodetic[geodetic_code]["datum_code"])

    def size(self, unit_code: int | None) -> float:
        """In metres, radians or parts of one."""
        return 0.0 if unit_code is None else float(self.units[unit_code]["conv_factor"])

    def names(self, table: str, row: Row, only_esri: bool) -> str:
        aliases = [it for it in self.aliases[table, row["code"]] if not only_esri or it["source"].startswith("ESRI")]
        distinct: dict[str, str] = {}
        for name in [row["name"], *(alias["alt_name"].removeprefix("D_") for alias in aliases)]:
            distinct.setdefault(letters(name), name)
        return "|".join(name for key, name in distinct.items() if key)

    def ellipsoid(self, code: int) -> tuple[float, float]:
        """The major axis in metres, and the inverse flattening, which is 0 for a sphere."""
        row = self.ellipsoids[code]
        major, minor = row["semi_major_axis"], row["semi_minor_axis"]
        inverse = row["inv_flattening"] or (0.0 if minor in (None, major) else major / (major - minor))
        return major * self.size(row["uom_code"]), inverse

    def areas(self, code: int) -> Iterator[Area]:
        query = """SELECT west_lon, south_lat, east_lon, north_lat, name FROM usage JOIN extent
            ON extent.auth_name = extent_auth_name AND extent.code = extent_code
            WHERE object_table_name = 'helmert_transformation' AND object_auth_name = 'EPSG' AND object_code = ?"""
        for west, south, east, north, name in self.database.execute(query, [code]):
            yield Area(west, south, east + 360 * (east < west), north, "- offshore" in name)

    def numbers(self, row: Row) -> tuple[float, ...]:
        move = [row[key] * self.size(row["translation_uom_code"]) for key in ("tx", "ty", "tz")]
        sign = -1 if row["method_code"] in COORDINATE_FRAME else 1
        turn = [sign * (row[key] or 0) * self.size(row["rotation_uom_code"]) for key in ("rx", "ry", "rz")]
        scale = (row["scale_difference"] or 0) * self.size(row["scale_difference_uom_code"])
        # Molodensky-Badekas turns and scales about a pivot, which comes to another translation.
        pivot = [(row[key] or 0) * self.size(row["pivot_uom_code"]) for key in ("px", "py", "pz")]
        for n in range(3):
            turned = turn[(n + 1) % 3] * pivot[(n + 2) % 3] - turn[(n + 2) % 3] * pivot[(n + 1) % 3]
            move[n] -= scale * pivot[n] + (1 + scale) * turned
        return (*move, *(angle / ARC_SECOND for angle in turn), scale * 1e6)

    def published_shifts(self) -> list[Shift]:
        methods = POSITION_VECTOR | COORDINATE_FRAME
        rows = {row["code"]: row for row in self.rows("helmert_transformation") if row["method_code"] in methods}
        query = """SELECT superseded_code, replacement_code FROM supersession
            WHERE superseded_table_name = 'helmert_transformation' AND same_source_target_crs"""
        superseded = {old for old, new in self.database.execute(query) if new in rows}
        shifts = []
        for code, row in rows.items():
            if row["deprecated"] or code in superseded:
                continue
            datums = [self.datum_of(row[key]) for key in ("source_crs_code", "target_crs_code")]
            source, target = (self.on_greenwich.get(datum, datum) for datum in datums)
            accuracy = UNSTATED if row["accuracy"] is None else row["accuracy"]
            for area in self.areas(code):
                shift = Shift(source, target, area, accuracy, self.numbers(row), (code,))
                shifts.append(shift.reversed() if source == WGS84 else shift)
        return [shift for shift in shifts if shift.source != shift.target]


def ways_to_wgs84(published: list[Shift]) -> dict[int, list[Shift]]:
    """For each datum, its own shifts to WGS 84, or else the shortest chains through other datums."""
    ways: dict[int, list[Shift]] = defaultdict(list)
    for shift in published:
        if shift.target == WGS84:
            ways[shift.source].append(shift)
    steps = [step for shift in published if shift.target != WGS84 for step in (shift, shift.reversed())]
    for _ in range(LONGEST_CHAIN - 1):
        chains = [step.then(rest) for step in steps if step.source not in ways for rest in ways.get(step.target, [])]
        for chain in filter(None, chains):
            ways[chain.source].append(chain)
    return dict(ways)


def write_datums_and_shifts(dataset: Dataset) -> None:
    published = dataset.published_shifts()
    ways = ways_to_wgs84(published)
    meridians = {row["code"]: pyproj.crs.PrimeMeridian.from_epsg(row["code"]) for row in dataset.rows("prime_meridian")}
    in_degrees: dict[int, int] = {}
    for row in sorted(dataset.geodetic.values(), key=lambda row: (row["deprecated"], row["code"] // 1000 != 4)):
        if row["type"] == "geographic 2D":
            in_degrees.setdefault(row["datum_code"], row["code"])

    rows, shifts = [], [shift for shift in published if shift.target != WGS84]
    for datum in dataset.rows("geodetic_datum"):
        code, (major, inverse) = datum["code"], dataset.ellipsoid(datum["ellipsoid_code"])
        same = dataset.on_greenwich.get(code, code)
        is_near = min((way.size() for way in ways.get(same, [])), default=0) < NEAR
        is_modern = is_near and abs(major - 6378137) < 1.5 and abs(inverse - 298.257) < 1e-3
        if not is_modern:
            shifts += ways.get(code, [])
        meridian = meridians[datum["prime_meridian_code"]]
        longitude = math.degrees(meridian.longitude * meridian.unit_conversion_factor)
        shape = (digits(major), digits(inverse), digits(longitude))
        names = dataset.names("geodetic_datum", datum, only_esri=False)
        rows.append((code, same, "modern" if is_modern else "old", *shape, in_degrees.get(code, ""), names))
    write("datums.tsv", "code on_greenwich age major_axis inverse_flattening meridian geographic names", rows)

    def cells(shift: Shift) -> tuple[object, ...]:
        area = (shift.area.west, shift.area.south, shift.area.east, shift.area.north)
        ground = "sea" if shift.area.is_offshore else "any"
        numbers = shift.numbers if any(shift.numbers[3:]) else shift.numbers[:3]
        towgs84, codes = ",".join(digits(n, 7) for n in numbers), "+".join(map(str, shift.codes))
        return (shift.source, shift.target, *map(digits, area), ground, digits(shift.accuracy), towgs84, codes)

    shifts.sort(key=lambda shift: (shift.source, shift.target, shift.codes))
    write("shifts.tsv", "from to west south east north ground accuracy helmert operations", map(cells, shifts))


def projection(code: int, method: int, axes: list[Row]) -> str:
    if method == WEB_MERCATOR:
        return "+proj=webmerc"
    try:
        words = (pyproj.CRS.from_epsg(code).to_proj4() or "").split()
    except pyproj.exceptions.CRSError:
        words = []
    words = words or ["+proj=none"]
    # PROJ's words leave out the directions of the axes for some methods.
    directions = "".join(axis["orientation"][0].lower() for axis in axes[:2])
    if "w" in directions and not any(word.startswith("+axis=") for word in words):
        words.append(f"+axis={directions}u")
    words = [word for word in words if word[1:].split("=")[0] not in OTHER_KEYS]
    return " ".join(word for word in words if word not in ("+x_0=0", "+y_0=0"))


def write_systems(dataset: Dataset) -> None:
    rows = []
    for code, row in dataset.geodetic.items():
        unit = dataset.units[dataset.axes[row["coordinate_system_code"]][0]["uom_code"]]["conv_factor"]
        if row["type"] == "geocentric":
            size, words = unit, "+proj=geocent"
        elif row["type"].startswith("geographic"):
            # Degrees that are written with minutes and seconds have no factor.
            size, words = math.degrees(unit) if unit else 1.0, "+proj=longlat"
        else:
            continue
        names = dataset.names("geodetic_crs", row, only_esri=True)
        rows.append((row["deprecated"], code, row["datum_code"], digits(size), words, names))
    methods = {row["code"]: row["method_code"] for row in dataset.rows("conversion")}
    for row in dataset.rows("projected_crs"):
        axes, names = dataset.axes[row["coordinate_system_code"]], dataset.names("projected_crs", row, only_esri=True)
        words = projection(row["code"], methods[row["conversion_code"]], axes)
        datum, size = dataset.datum_of(row["geodetic_crs_code"]), digits(dataset.size(axes[0]["uom_code"]), 16)
        rows.append((row["deprecated"], row["code"], datum, size, words, names))
    # The first row with a name is taken, so deprecated systems come last.
    write("systems.tsv", "code datum unit projection names", (row[1:] for row in sorted(rows)))


def write_heights(dataset: Dataset) -> None:
    systems = dataset.rows("vertical_crs")
    axes = {row["code"]: dataset.axes[row["coordinate_system_code"]][0] for row in systems}

    def oddness(row: Row) -> tuple[bool, ...]:
        axis = axes[row["code"]]
        return (bool(row["deprecated"]), axis["orientation"] != "up", dataset.size(axis["uom_code"]) != 1)

    plain: dict[int, int] = {}
    for row in sorted(systems, key=oddness):
        plain.setdefault(row["datum_code"], row["code"])
    rows = []
    for row in systems:
        axis, names = axes[row["code"]], dataset.names("vertical_crs", row, only_esri=True)
        size = digits(dataset.size(axis["uom_code"]), 16)
        rows.append((row["code"], plain[row["datum_code"]], size, axis["orientation"], names))
    write("heights.tsv", "code plain unit direction names", rows)
    parts = ((row["code"], row["horiz_crs_code"], row["vertical_crs_code"]) for row in dataset.rows("compound_crs"))
    write("compounds.tsv", "code plan heights", parts)


def write_conversions_and_units(dataset: Dataset) -> None:
    """What GeoTIFF keys may name by a code, in a system that has none."""
    examples: dict[int, int] = {}
    for row in sorted(dataset.rows("projected_crs"), key=lambda row: row["deprecated"]):
        examples.setdefault(row["conversion_code"], row["code"])
    write("conversions.tsv", "code system", sorted(examples.items()))
    units = [row for row in dataset.units.values() if row["type"] in ("length", "angle") and row["conv_factor"]]
    write("units.tsv", "code kind size", ((row["code"], row["type"], repr(row["conv_factor"])) for row in units))
    shapes = ((code, *map(digits, dataset.ellipsoid(code)), row["name"]) for code, row in dataset.ellipsoids.items())
    write("ellipsoids.tsv", "code major_axis inverse_flattening name", shapes)


def main() -> None:
    warnings.filterwarnings("ignore", "You will likely lose important projection information")
    dataset = Dataset()
    write_datums_and_shifts(dataset)
    write_systems(dataset)
    write_heights(dataset)
    write_conversions_and_units(dataset)
    (FOLDER / "version.txt").write_text(f"{pyproj.database.get_database_metadata('EPSG.VERSION')}\n")


if __name__ == "__main__":
    main()
