"""Writes the synthetic site in samples/. Usage: python scripts/make_samples.py"""

import json
import math
import random
from pathlib import Path

SAMPLES = Path(__file__).resolve().parent.parent / "samples"
EAST, NORTH = 512_300.0, 5_403_100.0


def ground(x: float, y: float) -> float:
    """A knoll, a lower spur and a hollow on a gentle slope, 200 m by 140 m."""

    def mound(east: float, north: float, width: float) -> float:
        return math.exp(-((x - east) ** 2 + (y - north) ** 2) / width**2)

    slope = 212 + 0.02 * x + 0.035 * y + 0.8 * math.sin(x / 17) * math.cos(y / 23)
    return slope + 14 * mound(62, 88, 30) + 8 * mound(150, 100, 22) - 5 * mound(128, 42, 24)


def survey() -> None:
    rng = random.Random(1)
    places = [(x * 20.0, y * 140.0) for x in range(11) for y in (0, 1)]
    places += [(x * 200.0, y * 20.0) for x in (0, 1) for y in range(1, 7)]
    while len(places) < 300:
        place = (rng.uniform(3, 197), rng.uniform(3, 137))
        is_in_ditch = place[0] < 110 and abs(place[1] - 28 - 8 * math.sin(place[0] / 35)) < 4
        if not is_in_ditch and all(math.dist(place, other) > 6 for other in places):
            places.append(place)
    rows = [f"{n},{EAST + x:.3f},{NORTH + y:.3f},{ground(x, y):.3f},GND" for n, (x, y) in enumerate(places, 1001)]
    (SAMPLES / "survey.csv").write_text("\n".join(["Point,Easting (m),Northing (m),Elevation (m),Code", *rows, ""]))


def site() -> None:
    """The edge of the site, a pond in its hollow, and a ditch with its two banks."""
    corners = [(8, 8), (192, 8), (192, 110), (165, 132), (30, 132), (8, 95)]
    (SAMPLES / "site-boundary.csv").write_text(
        "x,y\n" + "".join(f"{EAST + x:.0f},{NORTH + y:.0f}\n" for x, y in corners)
    )

    turns = [math.tau * (n % 24) / 24 for n in range(25)]
    shore = [[round(EAST + 128 + 15 * math.cos(turn), 2), round(NORTH + 41 + 10 * math.sin(turn), 2)] for turn in turns]
    (SAMPLES / "site-pond.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [shore]}) + "\n")

    blocks = []
    for shift, depth in ((-3, 0.0), (0, 2.5), (3, 0.0)):
        places = [(x, 28 + shift + 8 * math.sin(x / 35)) for x in range(2, 108, 7)]
        rows = [
            f"{EAST + x:.2f},{NORTH + y:.2f},{ground(x, y) - depth * min(1, (107 - x) / 28):.2f}\n" for x, y in places
        ]
        blocks.append("".join(rows))
    (SAMPLES / "site-ditch.csv").write_text("x,y,z\n" + "\n".join(blocks))


def save(name: str, points: list[tuple[float, float, float]]) -> None:
    rows = [f"{EAST + x:.3f},{NORTH + y:.3f},{z:.3f}\n" for x, y, z in points]
    (SAMPLES / name).write_text("Easting (m),Northing (m),Elevation (m)\n" + "".join(rows))


def design() -> None:
    """A platform across the spur and the hollow, with a fall of 1 in 100."""
    corners = [(100, 20), (185, 20), (185, 120), (100, 120)]
    save("site-design.csv", [(x, y, 217 + y / 100) for x, y in corners])


def stockpile() -> None:
    """A heap on a sloping yard: a paraboloid 6 m high on an ellipse of 40 m by 24 m, which holds 720π = 2,262 m³."""
    rng = random.Random(2)
    rings = [(1.0, 48), (0.85, 24), (0.68, 20), (0.5, 14), (0.3, 9), (0.08, 2)]
    points = []
    for size, count in rings:
        for n in range(count):
            turn, reach = math.tau * (n + rng.uniform(-0.2, 0.2)) / count, size + (size < 1) * rng.uniform(-0.04, 0.04)
            x, y = 20 * reach * math.cos(turn), 12 * reach * math.sin(turn)
            points.append((x - 60, y + 30, 211 + 0.02 * x + 6 * (1 - reach**2)))
    save("stockpile.csv", points)


if __name__ == "__main__":
    survey()
    site()
    design()
    stockpile()
