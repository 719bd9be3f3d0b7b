"""Build bloodmodel/hazard/borders.geojson from Natural Earth's 1:10m countries, which are in the public domain.

Run it as `python data/outline/borders.py FILE`, with the countries in any format that GeoPandas reads.
"""

import json
import sys
from pathlib import Path
from typing import Any

import geopandas
import shapely

TARGET = Path(__file__).resolve().parents[2] / "bloodmodel" / "hazard" / "borders.geojson"
CAPITALS = {"IR": (51.39, 35.69), "TR": (32.85, 39.93)}  # they find each country, whatever the file calls it
NOTE = "Made with Natural Earth. Each outline takes in the coastal sea, and stops short of other countries' land."

# In degrees. The margin is wider than the simplification, so that an outline never crosses a border.
SEA = 0.25
MARGIN = 0.07
SIMPLIFICATION = 0.04


def outline(countries: Any, capital: tuple[float, float]) -> Any:
    """The capital's country and its coastal sea, less all that is near the land of another."""
    is_own = countries.contains(shapely.Point(capital))
    with_sea = countries[is_own].union_all().buffer(SEA)
    neighbours = countries[~is_own].clip_by_rect(*with_sea.buffer(1).bounds).make_valid().union_all()
    pieces = shapely.get_parts(with_sea.difference(neighbours.buffer(MARGIN)))
    mainland = max(pieces, key=shapely.area)
    return shapely.set_precision(mainland.simplify(SIMPLIFICATION), 0.01)


def main(source: str) -> None:
    countries = geopandas.read_file(source).geometry
    features = [
        {"type": "Feature", "properties": {"id": code}, "geometry": outline(countries, capital).__geo_interface__}
        for code, capital in CAPITALS.items()
    ]
    collection = {"type": "FeatureCollection", "note": NOTE, "features": features}
    TARGET.write_text(json.dumps(collection, separators=(",", ":")) + "\n", "utf-8")


if __name__ == "__main__":
    main(sys.argv[1])
