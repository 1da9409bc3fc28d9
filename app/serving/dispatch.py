"""Work off the event loop, in two bounded lanes, so that small requests never wait behind large ones."""

import asyncio
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial

from fastapi import Request, Response
from starlette.requests import ClientDisconnect

from app.serving.admission import Admission, busy
from app.serving.sending import metered
from app.settings import Settings
from services import cores
from services.work import Cost, OverdueError, Work

# Work is quick if it is expected to stay within this cost. If it then takes longer than the trial, the estimate was
# wrong, and it starts again in the heavy lane.
_QUICK, _TRIAL_SECONDS = Cost(seconds=0.1, bytes=64e6), 2
# Quick work is mostly Python, so more threads would only wait for its lock.
_MOST_QUICK_WORKERS, _QUICK_PLACES_FOR_EACH_HEAVY = 4, 8
_MEMORY_PATIENCE_SECONDS = 10


@dataclass(frozen=True)
class Step:
    """Part of the way to a response. Reading a request is one, and gives the step that computes it."""

    cost: Cost
    run: Callable[[], "Step | Response"]
    overran: bool = False

    @property
    def is_quick(self) -> bool:
        return self.cost.seconds <= _QUICK.seconds and self.cost.bytes <= _QUICK.bytes and not self.overran


class Lane:
    """Some threads, and a queue that is bounded both in places and in the time that it would take to clear."""

    def __init__(self, name: str, workers: int, places: int, longest_wait: float) -> None:
        self.name, self._workers, self._places, self._longest_wait = name, workers, places, longest_wait
        self._pool = ThreadPoolExecutor(workers, name)
        self._expected: dict[Future[Step | Response], float] = {}

    def __len__(self) -> int:
        return len(self._expected)

    def submit(self, function: Callable[[], Step | Response], seconds: float) -> asyncio.Future[Step | Response]:
        wait = sum(self._expected.copy().values()) / self._workers if len(self) >= self._workers else 0
        if len(self) >= self._workers + self._places or wait > self._longest_wait:
            raise busy("The queue is full. A job, with the header `Prefer: respond-async`, would wait its turn.", wait)
        future = self._pool.submit(function)
        self._expected[future] = seconds
        future.add_done_callback(self._expected.pop)
        return asyncio.wrap_future(future)

    def close(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)


class Dispatcher:
    def __init__(self, settings: Settings, admission: Admission) -> None:
        self._admission = admission
        quick_workers = min(cores.count() + 1, _MOST_QUICK_WORKERS)
        quick_places = _QUICK_PLACES_FOR_EACH_HEAVY * max(settings.queue, 1)
        self.quick = Lane("quick", quick_workers, quick_places, settings.request_seconds)
        self.heavy = Lane("heavy", cores.count(), settings.queue, settings.request_seconds)

    async def answer(self, request: Request, step: Step | Response) -> Response:
        """Take the steps, and stop if the client leaves. The request's body must have been read."""
        over = threading.Event()
        work = Work(request.state.id, is_wanted=lambda: not over.is_set())
        leaving = asyncio.ensure_future(_until_gone(request))
        try:
            while isinstance(step, Step):
                self._admission.admit(step.cost)
                lane, take = (self.quick, self._take_quick) if step.is_quick else (self.heavy, self._take_heavy)
                taking = lane.submit(partial(take, step, work), step.cost.seconds)
                leaving.add_done_callback(partial(_give_up, taking))
                step = await taking
        except asyncio.CancelledError:
            if leaving.done():
                raise ClientDisconnect from None
            raise
        finally:
            over.set()
            leaving.cancel()
        return metered(step, self._admission)

    def close(self) -> None:
        self.quick.close()
        self.heavy.close()

    def _take_quick(self, step: Step | Response, work: Work) -> Step | Response:
        """As many steps as are quick, since each return to the event loop costs as much as a small sounding."""
        with work.running():
            while isinstance(step, Step) and step.is_quick:
                self._admission.admit(step.cost)
                work.deadline = time.monotonic() + min(_TRIAL_SECONDS, self._admission.seconds_allowed(False))
                try:
                    step = step.run()
                except OverdueError:
                    assert isinstance(step, Step)
                    return replace(step, overran=True)
        return step

    def _take_heavy(self, step: Step, work: Work) -> Step | Response:
        work.deadline = float("inf")
        with work.running(), self._admission.holding(step.cost, _MEMORY_PATIENCE_SECONDS):
            work.deadline = time.monotonic() + self._admission.seconds_allowed(False)
            try:
                return step.run()
            except OverdueError:
                raise self._admission.overdue(step.cost) from None


async def _until_gone(request: Request) -> None:
    while (await request.receive())["type"] != "http.disconnect":
        pass


def _give_up(taking: asyncio.Future[Step | Response], _: object) -> None:
    taking.cancel()
