"""The files of ground instruments, and plain tables of times and readings."""

from services.readers.tem.ground.formats import is_instrument_file, is_mde, read

__all__ = ["is_instrument_file", "is_mde", "read"]
