"""Files of time-domain readings."""

from services.readers.tem.reader import read

__all__ = ["read"]
