"""The columns that say where a sounding is and what it is called, in a table of any method."""

import math
import re

import numpy as np

from schemas.numbers import Floats, Ints
from services.readers.tables.cells import checked, filled_down
from services.readers.tables.columns import LENGTHS, ColumnReader
from services.readers.tables.headers import Header

_NUMBER = "(name|id|no|nr|num|number|label)?"
_NAMES = {
    "station": f"(station|stn|sta|site|sounding|ves|sev|location|estacion|sondeo|sondage|sondierung|"
    f"estacao|sondagem|stazione|sondaggio|stasiun|titik|lokasi|istasyon|nokta|piket|tochka|stantsiya){_NUMBER}"
    "|name|nombre|nom|id|point|punto|punkt|messpunkt|standort|ponto|nome|nama|fid|fiducial",
    "line": f"((flight|survey)?line|linea|ligne|linie|profile?|perfil|transect|linha|profilo|lintasan|hat){_NUMBER}",
    "x": "(utm|coord|pos)?x(utm|coord|rx)?|(utm)?(easting|east|este|est)|utme|rechtswert|ostwert",
    "y": "(utm|coord|pos)?y(utm|coord|rx)?|(utm)?(northing|north|norte|nord)|utmn|hochwert|nordwert",
}
_DEGREES = "(dd|dec|decimal|deg|degrees|dms|nmea|wgs(84)?|gps|[nsew]|north|south|east|west){0,3}"
_ELEVATION = "(elev|elevation|elevacion|elevacao|elevasi|cota|cote|quota|kot|rakim|otmetka|ketinggian)"
_LEVEL = "(m?(asl|amsl|msl|aod|snm))?"
_SITE_NAMES = {
    "latitude": f"(gps|gnss|wgs84)?(lat|latitude?|latitudine|breite|breitengrad|lintang|enlem|shirota){_DEGREES}",
    "longitude": f"(gps|gnss|wgs84)?(lon|long|lng|longitude?|longitudine|langengrad|bujur|boylam|dolgota){_DEGREES}",
    "ground": f"(ground|surface|surf|terrain|topo|dem|dtm)({_ELEVATION}|level|z){_LEVEL}|dem|dtm|topo|topography|"
    f"({_ELEVATION}|z)(ground|surface|terrain|topo|dem|dtm)|gelandehohe|gok",
    "elevation": f"{_ELEVATION}{_LEVEL}|masl|msnm",
    # These may be the sensor's, or the GPS antenna's.
    "z": "(utm|coord|pos)?z(utm|coord|rx)?",
    "altitude": f"(gps|gnss)?(alt|altitude?|altitudine|hohe){_LEVEL}|(gps|gnss)(z|height|{_ELEVATION})",
}
_LONGEST_NAME, _LONGEST_LABEL = 200, 80
UNNAMED = "sounding"


def place_meaning(header: Header) -> str | None:
    meaning = next((meaning for meaning, names in _NAMES.items() if re.fullmatch(names, header.name)), None)
    return None if meaning in ("x", "y") and header.unit not in (None, *LENGTHS) else meaning


def site_meaning(header: Header) -> str | None:
    """The meaning of a column of degrees or of elevations. Such a name does not mark a row as the header."""
    if header.unit in ("deg", "degrees", "dd") and header.name in ("x", "y"):
        return "longitude" if header.name == "x" else "latitude"
    return next((meaning for meaning, names in _SITE_NAMES.items() if re.fullmatch(names, header.name)), None)


def first_column(reader: ColumnReader, meaning: str) -> int | None:
    """The first of this meaning that is not empty."""
    meaning_of = site_meaning if meaning in _SITE_NAMES else place_meaning
    columns = (column for column, header in enumerate(reader.table.headers) if meaning_of(header) == meaning)
    return next((column for column in columns if reader.table.is_filled(column)), None)


def station_columns(reader: ColumnReader) -> dict[int, str]:
    found = {meaning: first_column(reader, meaning) for meaning in ("line", "station")}
    return {column: meaning for meaning, column in found.items() if column is not None}


def station_names(reader: ColumnReader, columns: dict[int, str]) -> list[str]:
    """Each row's line and station. A name holds until the next."""
    parts = [filled_down(reader.table.labels(column)) for column in columns]
    for column, labels in zip(columns, parts, strict=True):
        message = f"{reader.name(column)} is over {_LONGEST_LABEL} characters. Shorten it."
        reader.refuse_rows(np.array([*map(len, labels)]) > _LONGEST_LABEL, message)
    return [" ".join(filter(None, each)) for each in checked(zip(*parts, strict=True))] or [""] * len(reader.lines)


def grouped(names: list[str], rows: Ints) -> dict[str, Ints]:
    """The rows of each name, in the file's order."""
    groups: dict[str, list[int]] = {}
    for row in checked(rows):
        groups.setdefault(names[row], []).append(row)
    return {name: np.array(members) for name, members in checked(groups.items())}


def full_name(*parts: str | None) -> str:
    return ", ".join(filter(None, parts))[:_LONGEST_NAME] or UNNAMED


def with_positions(names: list[str], points: Floats) -> list[str]:
    """Names that tell positions apart. A position holds until the next."""
    places = filled_down([f"{x:.10g} {y:.10g}" if math.isfinite(x + y) else "" for x, y in checked(points.tolist())])
    return [f"{name} {place}".strip() for name, place in zip(names, places, strict=True)]
