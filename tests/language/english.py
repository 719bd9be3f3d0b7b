"""Finding what a translation has left in English."""

import re

# Blood groups, ids, file types, abbreviations, and the names in citations.
_STAYS_LATIN = re.compile(
    r"Advances in Industrial Engineering|GEM Global Active Faults|OpenStreetMap"
    r"|bloodmodel|English|GeoJSON|TopoJSON|ShakeMap|CVaR"
    r"|\S+\.(csv|toml|xml|geojson)|\.\w+|:\w+[/-][\w-]+:?"
    r"|\b(AB|VSS|EVPI|USGS|PAGER|CSV|KM[LZ]|GIS|JICA|Zip)\b"
)


def left_in_english(text):
    return set(re.findall(r"[A-Za-z]{3,}(?: [A-Za-z]+)*", _STAYS_LATIN.sub("", text)))
