"""Finding what a translation has left in English."""

import json
import re

from streamlit.dataframe_util import convert_arrow_bytes_to_pandas_df

from bloodmodel import change

# Blood groups, ids, file types, abbreviations, and the names in citations.
_STAYS_LATIN = re.compile(
    r"Advances in Industrial Engineering|GEM Global Active Faults|OpenStreetMap|bloodmodel|English|tehran[-\w]*"
    r"|(Geo|Topo)JSON|GeoPackage|ShakeMap|CVaR|theta|beta|\b(VSS|EVPI|USGS|PAGER|CSV|HTML|KM[LZ]|GIS|JICA)\b"
    r"|\b(Enter|Escape|Tab)\b"  # as keyboards name them
    r"|\w*\.(csv|toml|xml|geojson|zip|xlsx?|ods)"
    r"|:material/\w+:|:[a-z]+(-badge)?\[|&nbsp;"  # Streamlit's markup
)


def left_in_english(text):
    return set(re.findall(r"[A-Za-z]{3,}(?: [A-Za-z]+)*", _STAYS_LATIN.sub("", text)))


def with_persian_names(case):
    tables = [table for table in case.tables if case.rows(table) and hasattr(case.rows(table)[0], "name")]
    named = {
        table: [dict(row) | {"name": f"نام {at}"} for at, row in enumerate(case.rows(table))] for table in tables
    }
    return change(case, named | {"name": "روستا", "description": None})


def words_in_chart(spec):
    starts = re.finditer(r'"(?:text|ticktext|hovertext|name|label|tip)": ?(?=["[])', spec)
    words = " ".join(str(json.JSONDecoder().raw_decode(spec, start.end())[0]) for start in starts)
    return re.sub(r"<.*?>|\\u\w{4}|\\n", " ", words)


def words_in_grid(sent):
    """Its cells hold ids, and its help lists them, so neither counts."""
    grid = json.loads(sent)
    marks = [
        text for row in grid["rows"] for kind in ("changes", "problems") for text in row.get(kind, {}).values()
    ]
    words = [grid["label"], *(column["label"] for column in grid["columns"]), *grid["words"].values(), *marks]
    return " ".join(words).replace("{count}", "")


def words_on(app):
    """Of an AppTest."""
    words = []
    for element in (*app.main, *app.sidebar):
        proto = getattr(element, "proto", None)
        for field, value in proto.ListFields() if proto and element.type != "html" else ():
            if field.name in ("body", "label", "help", "placeholder", "delta", "delta_description"):
                words.append(value)
            elif field.name == "options":
                words += [getattr(option, "content", option) for option in value]
            elif field.name == "json" and getattr(proto, "component_name", "") == "grid":
                words.append(words_in_grid(value))
            elif field.name in ("spec", "json", "columns"):
                words.append(words_in_chart(value))
            elif field.name == "arrow_data":
                words += map(str, convert_arrow_bytes_to_pandas_df(value.data).to_numpy().ravel())
    return " ".join(map(str, words)).replace("\\", "").replace("\u2060", "")
