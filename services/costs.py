"""What every operation's cost shares: its result, and the cores that a batch takes.

The rates in each `cost.py` were measured on one core of a server of today. tests/app/test_costs.py holds the bytes to
what is allocated, and benchmarks/largest.py sets both beside the truth for the largest requests.
"""

from services import cores, work
from services.work import Cost

# The size of a value in a result, in numbers of 17 digits. An error has only 3.
REAL, COMPLEX = 1.45, 2.45

# A number in its array, in a buffer of JSON that may have just doubled, and in the compressed copy of that.
_NUMBER_BYTES, _NUMBER_SECONDS = 84, 1.2e-7
_RESULT_BYTES, _OVERHEAD_BYTES, _OVERHEAD_SECONDS = 20_000, 2e6, 3e-4
_SIDE_BY_SIDE_BYTES = 700e6


def total(seconds: float, working: float, numbers: float, field: str) -> Cost:
    """Work that holds `working` bytes, which it has let go by the time that these many numbers are written."""
    kept = _RESULT_BYTES + _NUMBER_BYTES * numbers
    peak = _OVERHEAD_BYTES + max(working + 8 * numbers, kept)
    return Cost(float(_OVERHEAD_SECONDS + seconds + _NUMBER_SECONDS * numbers), float(peak), field, float(kept))


def side_by_side(chunks: int, size: float) -> float:
    """The bytes of as many chunks of this size as run at one time. The current work is held to that many.

    So a batch that is admitted on two cores is not refused on sixty.
    """
    if chunks == 1:
        return size
    work.current().chunks_at_once = most = max(_SIDE_BY_SIDE_BYTES // max(size, 1), 1)
    return size * min(chunks, cores.count(), most)
