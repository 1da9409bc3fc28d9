"""The stretches of a mask that are true."""

import numpy as np

from schemas.numbers import Bools, Ints


def run_edges(is_in: Bools) -> Ints:
    """The index at which each starts, and the one after its last, as [run, 2]."""
    return np.flatnonzero(np.diff(is_in, prepend=False, append=False)).reshape(-1, 2)
