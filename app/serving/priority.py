"""Right of way for the event loop."""

import asyncio
import threading
import time
from collections.abc import Callable
from contextlib import suppress

_PATIENCE_SECONDS, _LONGEST_PAUSE_SECONDS = 0.005, 0.05


class Priority:
    """Python's lock knows no priorities, so among busy threads the event loop falls behind, and `/healthz` with it.

    Those threads therefore send the loop a ping now and then, and pause while it is late in getting to one.
    """

    def __init__(self) -> None:
        self.loop: asyncio.AbstractEventLoop | None = None
        self._answered, self._sent = threading.Event(), 0.0
        self._answered.set()

    def give_way(self) -> None:
        if self.loop is None or (now := time.monotonic()) - self._sent < _PATIENCE_SECONDS:
            return
        if not self._answered.is_set():
            self._answered.wait(_LONGEST_PAUSE_SECONDS)
            return
        self._answered.clear()
        self._sent = now
        with suppress(RuntimeError):  # The loop has closed.
            self.loop.call_soon_threadsafe(self._answered.set)

    def unless(self, *stops: threading.Event) -> Callable[[], bool]:
        """The `is_wanted` of work that gives way at its checkpoints, and ends when any of these is set."""

        def is_wanted() -> bool:
            self.give_way()
            return not any(stop.is_set() for stop in stops)

        return is_wanted
