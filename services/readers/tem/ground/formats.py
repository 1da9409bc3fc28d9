"""Which format a file is in, by its content."""

import re
from collections.abc import Sequence

from schemas.reading import NamedFile
from schemas.results import Notice
from schemas.tem_files import TemFileOptions
from services.readers.tables.decoding import decode
from services.readers.tables.gdf2 import opening
from services.readers.tem.ground import plain_table, temfast, usf, zonge
from services.readers.tem.ground.assembly import assemble
from services.readers.tem.recording import Recording

_MARKS = {
    "usf": re.compile(r'^[ \t"]*/(/USF|(ARRAY|LOOP_SIZE|VOLTAGE_UNITS|SWEEP_NUMBER|SOUNDING_NUMBER) *:)', re.I | re.M),
    "temfast": re.compile(r'^[ \t"]*(TEM-FAST \d.*Date|T-LOOP *\(m\)|Channel\W+Time\W+E/I)', re.I | re.M),
    "zonge": re.compile(r'^[ \t"]*(\\ *\w*AVG \d|\$ *(TEM *:|(Survey|Tx|Rx|Unit|Job)\.\w+ *=)|skp\W)', re.I | re.M),
}
_ROW_OF_NUMBERS = re.compile(r'^[ \t"]*[-+.\d]', re.M)
_SAMPLE = 40_000


def _format(file: NamedFile) -> str | None:
    start = opening(file.content, _SAMPLE)
    return next((name for name, mark in _MARKS.items() if mark.search(start)), None)


def is_instrument_file(file: NamedFile) -> bool:
    return _format(file) is not None


def is_mde(file: NamedFile) -> bool:
    """Whether it has Zonge's keywords and no readings."""
    return _format(file) == "zonge" and not _ROW_OF_NUMBERS.search(opening(file.content, _SAMPLE))


def read(
    file: NamedFile, mdes: Sequence[NamedFile], descriptions: Sequence[NamedFile], options: TemFileOptions
) -> Recording | None:
    """None for a file that may be a survey with a record in each row."""
    kind = _format(file)
    if kind is None:
        contents = plain_table.parse(file, opening(file.content, _SAMPLE), descriptions, options)
        return assemble(contents, options) if contents else None
    lines, warnings = decode(file.content, options.encoding)
    if kind == "zonge":
        contents = zonge.parse(lines, _mde_lines(file, mdes, options), options)
    else:
        contents = usf.parse(lines, options) if kind == "usf" else temfast.parse(lines, options)
    contents.warnings += warnings
    if descriptions:
        message = f"Its system was read from the file itself, and not from {descriptions[0].name!r}."
        contents.warnings.append(
            Notice(code="unused_file", message=f"{message} To change it, give options such as ramp.")
        )
    return assemble(contents, options)


def _mde_lines(file: NamedFile, mdes: Sequence[NamedFile], options: TemFileOptions) -> list[str]:
    """Those of the one with the same stem, or of the only one."""
    own = [each for each in mdes if len(mdes) == 1 or _stem(each) == _stem(file)]
    return decode(own[0].content, options.encoding)[0] if own else []


def _stem(file: NamedFile) -> str:
    return file.name.lower().rsplit(".", 1)[0]
