"""What every operation's cost shares: its result, and the cores that a batch takes.

The rates in each `cost.py` were measured on one core of a server of today. tests/app/test_costs.py holds the bytes to
what is allocated, and benchmarks/largest.py sets both beside the truth for the largest requests.
"""

from services import cores
from services.work import Cost

# The size of a value in a result, in numbers of 17 digits. An error has only 3.
REAL, COMPLEX = 1.45, 2.45

# A number in its array, in a buffer of JSON that may have just doubled, and in the compressed copy of that.
_NUMBER_BYTES, _NUMBER_SECONDS = 84, 1.2e-7
_RESULT_BYTES, _OVERHEAD_BYTES, _OVERHEAD_SECONDS = 20_000, 2e6, 3e-4


def total(seconds: float, working: float, numbers: float, field: str) -> Cost:
    """Work that holds `working` bytes, which it has let go by the time that these many numbers are written."""
    kept = _RESULT_BYTES + _NUMBER_BYTES * numbers
    peak = _OVERHEAD_BYTES + max(working + 8 * numbers, kept)
    return Cost(float(_OVERHEAD_SECONDS + seconds + _NUMBER_SECONDS * numbers), float(peak), field, float(kept))


def side_by_side(chunks: int) -> int:
    """How many of these chunks hold their memory at one time."""
    return min(chunks, cores.count())
