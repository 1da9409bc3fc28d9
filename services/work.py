"""The request that this thread serves, as the science sees it: its cost, its progress, and whether to stop."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

Mapper = Callable[[Callable[[Any], Any], Sequence[Any]], list[Any]]


@dataclass(frozen=True)
class Cost:
    """What a request is expected to take, judged from its sizes before any of the work is done."""

    seconds: float
    """On one core."""
    bytes: float = 0
    """The most that it holds at one time."""
    field: str = "body"
    """What to make smaller, when it is too much."""
    kept: float = 0
    """The part of `bytes` that the request and its result take, which outlasts the work."""


class StoppedError(Exception):
    """The work is no longer wanted."""


class OverdueError(StoppedError):
    """The work has run past its deadline."""


@dataclass
class Work:
    label: str | None = None
    """Its name in the log."""
    deadline: float = math.inf
    """On the clock of `time.monotonic`."""
    is_wanted: Callable[[], bool] = lambda: True
    progress: float = 0.0
    """The share of its chunks that are done."""
    mapper: Mapper | None = None
    """What runs its chunks, if not this machine's cores."""
    chunks_at_once: float = math.inf
    """How many of its chunks its cost has allowed memory for."""

    @contextmanager
    def running(self) -> Iterator[None]:
        token = _CURRENT.set(self)
        try:
            yield
        finally:
            _CURRENT.reset(token)

    def check(self) -> None:
        if not self.is_wanted():
            raise StoppedError
        if time.monotonic() > self.deadline:
            raise OverdueError


_CURRENT: ContextVar[Work | None] = ContextVar("work", default=None)


def current() -> Work:
    """Outside a request there is no limit."""
    return _CURRENT.get() or Work()


def checkpoint() -> None:
    """Stop here if the request has been given up. Call it at least twice a second."""
    if (work := _CURRENT.get()) is not None:
        work.check()


def expect(seconds: float) -> None:
    """Stop now, and not at the deadline, if work whose size has only just become known would end long after it."""
    if time.monotonic() + seconds / 2 > current().deadline:
        raise OverdueError
