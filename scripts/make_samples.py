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


if __name__ == "__main__":
    survey()
    site()
