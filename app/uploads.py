"""A body as its files: itself, or the parts named `file` of a multipart form."""

import re
from dataclasses import dataclass, field

from python_multipart import MultipartParser
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import parse_options_header

from schemas.base import RefusalError
from schemas.limits import MAX_FILES
from schemas.reading import NamedFile
from services.runtime.work import checkpoint
from sommerfeld.multipart import boundary_of

_PARSED_AT_ONCE, _LONGEST_NAME = 2**16, 80
_REMEDY = "Send each file as a part named file, as curl's -F file=@FILE does"


def files_of(body: bytes) -> list[NamedFile]:
    if (boundary := boundary_of(body)) is None:
        return [NamedFile("", body)]
    form = _Form()
    try:
        parser = form.parser(boundary)
        for start in range(0, len(body), _PARSED_AT_ONCE):
            checkpoint()
            parser.write(body[start : start + _PARSED_AT_ONCE])
    except FormParserError:
        form.is_whole = False
    if not (form.is_whole and form.files):
        raise RefusalError("body", f"It is not a whole multipart form. {_REMEDY}.")
    return form.files


@dataclass
class _Form:
    files: list[NamedFile] = field(default_factory=list)
    is_whole: bool = False
    _header: bytearray = field(default_factory=bytearray)
    _value: bytearray = field(default_factory=bytearray)
    _disposition: dict[bytes, bytes] = field(default_factory=dict)
    _content: bytearray = field(default_factory=bytearray)

    def parser(self, boundary: bytes) -> MultipartParser:
        return MultipartParser(
            boundary,
            {
                "on_header_field": lambda data, start, end: self._header.extend(data[start:end]),
                "on_header_value": lambda data, start, end: self._value.extend(data[start:end]),
                "on_header_end": self._end_header,
                "on_part_data": lambda data, start, end: self._content.extend(data[start:end]),
                "on_part_end": self._end_part,
                "on_end": self._end,
            },
        )

    def _end_header(self) -> None:
        if self._header.lower() == b"content-disposition":
            self._disposition = parse_options_header(bytes(self._value))[1]
        self._header.clear()
        self._value.clear()

    def _end_part(self) -> None:
        if (name := _text(self._disposition.get(b"name", b""))) != "file":
            raise RefusalError("body", f"The form has a part named {name!r}. {_REMEDY}, and options in the query.")
        if len(self.files) == MAX_FILES:
            raise RefusalError("body", f"The form has over {MAX_FILES} files. Send fewer at a time.")
        self.files.append(NamedFile(_text(self._disposition.get(b"filename", b"")), bytes(self._content)))
        self._disposition = {}
        self._content.clear()

    def _end(self) -> None:
        self.is_whole = True


def _text(name: bytes) -> str:
    """Without its folders. The end of a long one is kept, since that is where files differ."""
    return "".join(filter(str.isprintable, re.split(r"[/\\]", name.decode(errors="replace"))[-1]))[-_LONGEST_NAME:]
