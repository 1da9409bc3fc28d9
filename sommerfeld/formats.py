"""The formats of a result, by the suffixes of their files."""

from collections.abc import Callable

Fetch = Callable[[str], bytes]
"""A result, by the name of a format."""

# Any other format has its own name as suffix.
_SUFFIXES = {"layers": ".layers.csv", "chart": ".chart.json", "libdlf": ".txt", "netcdf": ".nc"}


def suffix_of(name: str) -> str:
    return _SUFFIXES.get(name, f".{name}")


def format_of(file: str) -> str:
    """The name of the format that a file's suffix stands for."""
    known = (name for name, suffix in _SUFFIXES.items() if file.lower().endswith(suffix))
    return next(known, file.lower().rpartition(".")[2])
