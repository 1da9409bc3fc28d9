"""The files of a survey that hold no readings, and the channels that they describe."""

import json
import re
from collections.abc import Sequence
from pathlib import PurePath, PureWindowsPath
from typing import Any

import numpy as np

from schemas.base import RefusalError
from schemas.limits import MAX_FILE_BYTES, MAX_SYSTEMS
from schemas.reading import NamedFile
from schemas.tem_system import ReceiverCoil, TemSystem
from services.readers.tables import gdf2
from services.readers.tables.decoding import decode
from services.readers.tem.surveys import gex, stm
from services.readers.tem.surveys.channel import Channel, Findings, Json, gate_table, validated

JSON_FORMAT = "JSON system"
HDR_ROW = re.compile(r"\s*([0-9]{1,4})(?:\s*-\s*([0-9]{1,4}))?[\s,;]+([A-Za-z_].*)")
_YAML_KEY = re.compile(r"^ *[A-Za-z_]\w*:[ \t]*\n+ +[\w-]", re.MULTILINE)


def kind_of(file: NamedFile) -> str | None:
    """`gex`, `stm`, `cfm`, `json`, `dfn`, `hdr` or `notes`. A waveform and GDF2's notes are known by name alone."""
    opening, suffix = gdf2.opening(file.content), PurePath(file.name).suffix.lower()
    rows = [line for line in opening.split("\n")[:-1] if line.strip() and line.lstrip()[0] not in "/#"]
    listed = [parts for row in rows if (parts := HDR_ROW.match(row))]
    is_list = len(listed) >= max(len(rows) - 1, 2) and all(len(parts[3].split()) == 1 for parts in listed[:3])
    tests = {
        "json": re.match(r'\s*(\[\s*)?\{\s*"', opening),
        "dfn": gdf2.is_definition(file),
        "gex": gex.is_gex(opening),
        "stm": stm.is_stm(opening),
        "hdr": listed and (suffix == ".hdr" or (is_list and any(parts[2] for parts in listed))),
        "cfm": suffix == ".cfm",
        "notes": suffix in (".yml", ".yaml") or gdf2.is_prose(file) or len(_YAML_KEY.findall(opening)) > 2,
    }
    return next((kind for kind, passes in tests.items() if passes), None)


def is_description(file: NamedFile) -> bool:
    """Whether a file describes a system or another file's columns, and holds no readings."""
    return kind_of(file) is not None


def find_channels(files: Sequence[NamedFile], text: str | None, encoding: str | None, found: Findings) -> list[Channel]:
    """Those of the files, or of the option `system`, whose JSON is `text`."""
    kinds = [(file, kind_of(file)) for file in files]
    for file in (file for file, kind in kinds if kind == "notes"):
        found.warn("unused_file", f"{file.name!r} was passed over: notes and YAML are not read. A system goes in JSON.")
    described = [(file, kind) for file, kind in kinds if kind in ("gex", "stm", "json")]
    if text is not None:
        if described:
            raise RefusalError("system", f"{described[0][0].name!r} gives a system too. Leave out one of the two.")
        return _from_json("the option system", text, 1, "system")
    if len(described) > MAX_SYSTEMS or len({kind for _, kind in described}) > 1:
        raise RefusalError("body", f"Send one .gex file, or up to {MAX_SYSTEMS} files that are all .stm or all JSON.")
    if sum(kind == "gex" for _, kind in described) > 1:
        raise RefusalError("body", "There are several .gex files. Send each with its own data, in its own request.")
    channels: list[Channel] = []
    for file, kind in described:
        channels += _channels(file, kind, len(channels) + 1, files, encoding, found)
    return channels


def _channels(
    file: NamedFile, kind: str | None, number: int, files: Sequence[NamedFile], encoding: str | None, found: Findings
) -> list[Channel]:
    def lines_of(path: str) -> list[str]:
        name = PureWindowsPath(path).name
        for other in files:
            if PureWindowsPath(other.name).name.casefold() == name.casefold():
                return gdf2.text_lines(other, encoding)
        raise RefusalError("body", f"The waveform of {file.name!r} is in {name[:80]!r}. Send that too, as a .cfm file.")

    if kind == "json":
        text = "\n".join(decode(file.content[:MAX_FILE_BYTES], encoding)[0])
        return _from_json(file.name, text, number, "body")
    lines = gdf2.text_lines(file, encoding)
    if kind == "gex":
        return gex.channels(file.name, lines, found)
    return [stm.channel(file.name, number, lines, lines_of, found)]


def _from_json(name: str, text: str, first: int, option: str) -> list[Channel]:
    """It is a system, a list of them, or a request or a response that has one."""
    try:
        given: Any = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise RefusalError(option, f"The system from {name} is not JSON: {error}. Correct it.") from None
    given = given.get("system", given) if isinstance(given, dict) else given
    systems = validated(given, name, option)
    written = given if isinstance(given, list) else [given]
    return [_json_channel(name, first + index, written[index], each) for index, each in enumerate(systems)]


def _json_channel(name: str, number: int, written: Json, system: TemSystem) -> Channel:
    gates, (x, y, z) = gate_table(*system.windows), system.receiver_position.tolist()
    return Channel(
        file=name,
        format=JSON_FORMAT,
        number=number,
        system={key: value for key, value in written.items() if key not in ("receiver", "times", "gates")}
        | {"waveform": system.waveform and _listed(dict(system.waveform))},
        gates=gates,
        in_use=np.ones(len(gates), bool),
        time_zero="that of the given system's waveform",
        component=system.receiver.component if isinstance(system.receiver, ReceiverCoil) else "z",
        height=system.transmitter.height,
        separation=(x, y, 0.0 - z),
        receiver=written.get("receiver", {}),
        area=system.transmitter.area,
        normalisation=f"{system.unit} for 1 A, as the given system says",
    )


def _listed(fields: Json) -> Json:
    """A request may give a range in place of a list."""
    return {key: np.asarray(value).tolist() for key, value in fields.items() if value is not None}
