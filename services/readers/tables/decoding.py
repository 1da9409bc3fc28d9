"""A text file's bytes into its lines."""

import codecs
import re

from schemas.base import RefusalError
from schemas.limits import MAX_FILE_BYTES, MAX_TABLE_ROWS
from schemas.results import Notice

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Which of the first four bytes are zero, when a file without a mark begins with Latin letters or digits.
_ZEROS = {"0111": "utf-32-le", "1110": "utf-32-be", "0101": "utf-16-le", "1010": "utf-16-be"}
_NOT_FOR_FILES = {"idna", "punycode", "unicode-escape", "raw-unicode-escape", "utf-7", "undefined"}
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]+")
# Text has fewer runs of control characters than one in this many characters. Random bytes have one in 13.
_TEXT_PER_CONTROL = 30
_CYRILLIC_WORD = re.compile(rb"(?<![A-Za-z\xc0-\xff])[\xc0-\xff]{2,}+(?![A-Za-z])")
_ACCENTED = re.compile(rb"[A-Za-z][\xc0-\xff]")
_TURKISH_LETTER = re.compile(rb"[\xd0\xdd\xde\xf0\xfd\xfe]")


def decode(file: bytes, encoding: str | None) -> tuple[list[str], list[Notice]]:
    """The lines of a file, and a warning if its encoding had to be assumed."""
    stated = encoding or _marked_encoding(file)
    text, notices = (_decode_as(file, stated), []) if stated else _decode_unmarked(file)
    text = _without_controls(text.replace("\ufeff", "").rstrip("\x00\x1a"))
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip()
    if (count := text.count("\n") + 1) > MAX_TABLE_ROWS:
        raise RefusalError("body", f"It has {count} lines, and the limit is {MAX_TABLE_ROWS}. Split the file.")
    return text.split("\n"), notices


def _without_controls(text: str) -> str:
    """Programs leave NULs in comments and titles. Beside a digit one may hide another, so a mark takes its place."""
    clean, runs = _CONTROL.subn("\x00", text)
    if runs * _TEXT_PER_CONTROL > len(clean):
        raise RefusalError("body", "It is neither text nor a workbook. Send CSV, xlsx or xls, or give encoding.")
    return re.sub(r"(?<![\d.,])\x00(?![\d.,])", "", clean).replace("\x00", "\ufffd") if runs else text


def _marked_encoding(file: bytes) -> str | None:
    zeros = "".join(str(int(byte == 0)) for byte in file[:4])
    return next((name for mark, name in _MARKS.items() if file.startswith(mark)), _ZEROS.get(zeros))


def _decode_as(file: bytes, encoding: str) -> str:
    try:
        # `file_cost` counts lines and cells by their ASCII bytes, which EBCDIC does not have.
        if codecs.lookup(encoding).name in _NOT_FOR_FILES or b"," not in ",".encode(encoding):
            raise LookupError(encoding)
        return file.decode(encoding)
    except UnicodeDecodeError as error:
        line = file[: error.start].decode(encoding, "replace").count("\n") + 1
        raise RefusalError("encoding", f"Line {line} is not {encoding}. Give the file's own encoding.") from None
    except (LookupError, ValueError):
        raise RefusalError("encoding", "It is not known. Give one such as utf-8, utf-16 or cp1252.") from None


def _decode_unmarked(file: bytes) -> tuple[str, list[Notice]]:
    """Digits are the same in every code page, so the wrong one can only garble a header."""
    try:
        return file.decode(), []
    except UnicodeDecodeError:
        encoding = _code_page(file[:100_000])
        message = f"The file is not UTF-8, and was read as {encoding}. If the headers look wrong, give encoding."
        return file.decode(encoding, "replace"), [Notice(code="assumed_encoding", message=message)]


def _code_page(start: bytes) -> str:
    """A Russian word is all bytes above ASCII. A western one has them among its plain letters."""
    if len(_CYRILLIC_WORD.findall(start)) > len(_ACCENTED.findall(start)):
        return "cp1251"
    return "cp1254" if _TURKISH_LETTER.search(start) else "cp1252"


def require_size(content: bytes, label: str = "") -> None:
    if len(content) > MAX_FILE_BYTES:
        raise RefusalError("body", f"{label}The limit for a file is {MAX_FILE_BYTES} bytes. Split it.")
