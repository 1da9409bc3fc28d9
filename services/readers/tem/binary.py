"""Files that only their makers' programs read, and how to get text from them."""

import re

from schemas.base import RefusalError
from services.readers.tables.workbooks import is_workbook

_KNOWN = {
    b"$$$$$$$$": "TEM-FAST's binary form. Open it in the instrument's program or TEM-RESEARCHER, and save it as text",
    b"SQLite format": "a database. Export USF from the instrument's program, or XYZ from Aarhus Workbench",
    b"!CBD": "a Geosoft database. Export it from Oasis montaj as CSV, XYZ or ASEG-GDF2",
    b"\x89HDF": "HDF5 or NetCDF. Export its table of readings as CSV",
    b"CDF\x01": "NetCDF. Export its table of readings as CSV",
}
_OTHER = (
    "binary. Export text from the instrument's program: USF from a WalkTEM or a terraTEM, AVG from Zonge's TEMAVG, "
    "XYZ from Aarhus Workbench, or a table of times and readings"
)
# Without NUL, which UTF-16 is full of. A tenth of random bytes are these.
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19]")
_SAMPLE, _MOST_CONTROLS = 4096, 0.04
_WIDE_MARKS = (b"\xff\xfe", b"\xfe\xff")


def refuse_binary(content: bytes, label: str) -> None:
    start = content[:_SAMPLE]
    kind = next((kind for mark, kind in _KNOWN.items() if start.startswith(mark)), None)
    has_controls = len(_CONTROL.findall(start)) > _MOST_CONTROLS * len(start)
    if kind or (has_controls and not start.startswith(_WIDE_MARKS) and not is_workbook(content)):
        raise RefusalError("body", f"{label}It is {kind or _OTHER}.")
