"""Whether a request may run at all, and the memory that running work shares."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from fastapi import HTTPException

from app.settings import Settings
from schemas.base import RefusalError
from services import startup, work
from services.work import Cost

_AS_A_JOB = "Send it as a job, with the header `Prefer: respond-async`, or split it."
_LARGE_BYTES = 300e6
_SPLIT = "Split it over several requests."


def busy(why: str, seconds: float = 1) -> HTTPException:
    wait = min(max(math.ceil(seconds), 1), 60)
    return HTTPException(503, f"{why} Try again in {wait} s.", {"Retry-After": str(wait)})


class Admission:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._room = threading.Condition()
        self.held_bytes = 0

    def seconds_allowed(self, is_job: bool) -> float:
        return self._settings.job_seconds if is_job else self._settings.request_seconds

    def admit(self, cost: Cost, is_job: bool = False) -> None:
        megabytes, seconds = self._settings.memory_mb, self.seconds_allowed(is_job)
        if cost.bytes > megabytes * 1e6:
            need = f"This needs about {cost.bytes / 1e6:.0f} MB of memory, and the limit is {megabytes} MB."
            raise RefusalError(cost.field, f"{need} {_SPLIT}")
        if cost.seconds > seconds:
            remedy = _AS_A_JOB if cost.seconds <= self._settings.job_seconds else _SPLIT
            need = f"This takes about {_rounded(cost.seconds)} s on one core, and the limit is {seconds:g} s."
            raise RefusalError(cost.field, f"{need} {remedy}")

    def overdue(self, cost: Cost, is_job: bool = False) -> RefusalError:
        stopped = f"The work was stopped at the limit of {self.seconds_allowed(is_job):g} s."
        return RefusalError(cost.field, f"{stopped} {_SPLIT if is_job else _AS_A_JOB}")

    def holding(self, cost: Cost, patience: float = math.inf) -> AbstractContextManager[None]:
        """Wait, for at most `patience` seconds, until the work's memory fits beside what is held. Then count it."""
        give_up, size = time.monotonic() + patience, int(cost.bytes)
        with self._room:
            while size and self.held_bytes and self.held_bytes + size > self._settings.memory_mb * 1e6:
                if time.monotonic() > give_up:
                    raise busy("Other work holds the memory that this needs.", patience)
                self._room.wait(0.1)
                work.checkpoint()
            return self.counting(size)

    def counting(self, size: int) -> AbstractContextManager[None]:
        """Count memory from now until the block ends."""
        self._add(size)
        return self._releasing(size)

    @contextmanager
    def _releasing(self, size: int) -> Iterator[None]:
        try:
            yield
        finally:
            if size > _LARGE_BYTES:
                startup.release_memory()
            self._add(-size)

    def _add(self, size: int) -> None:
        with self._room:
            self.held_bytes += size
            self._room.notify_all()


def _rounded(seconds: float) -> str:
    return f"{seconds:.0f}" if seconds >= 10 else f"{seconds:.2g}"
