"""Towed and airborne surveys, with a record in each row, and the files that describe their systems."""

from services.readers.tem.surveys.descriptions import is_description
from services.readers.tem.surveys.reader import read
from services.readers.tem.surveys.system_files import given_systems, read_system

__all__ = ["given_systems", "is_description", "read", "read_system"]
