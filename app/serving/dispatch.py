"""Work off the event loop, in bounded lanes, so that small requests never wait behind large ones."""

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
from app.serving.priority import Priority
from app.serving.sending import metered
from app.settings import Settings
from services import cores
from services.work import Cost, OverdueError, Work

# Work is quick if it is expected to stay within this cost. If it then takes longer than the trial, the estimate was
# wrong, and it starts again in the heavy lane.
_QUICK, _TRIAL_SECONDS = Cost(seconds=0.1, bytes=64e6), 2
# Quick work is mostly Python, so more threads would only wait for its lock.
_MOST_QUICK_WORKERS, _QUICK_PLACES_FOR_EACH_HEAVY = 4, 8
_INTAKE_WORKERS, _MEMORY_PATIENCE_SECONDS = 2, 10


@dataclass(frozen=True)
class Step:
    """Part of the way to a response. Reading a request is one, and gives the step that computes it."""

    cost: Cost
    run: Callable[[], "Step | Response"]
    is_intake: bool = False
    """It parses a large body or stores a job, so it should wait neither behind heavy work nor in front of quick."""
    is_job: bool = False
    """It is held to a job's limits."""
    overran: bool = False

    @property
    def is_quick(self) -> bool:
        is_slight = self.cost.seconds <= _QUICK.seconds and self.cost.bytes <= _QUICK.bytes
        return is_slight and not (self.is_intake or self.overran)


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
            raise busy("The queue is full.", wait)
        future = self._pool.submit(function)
        self._expected[future] = seconds
        future.add_done_callback(self._expected.pop)
        return asyncio.wrap_future(future)

    def close(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)


class Dispatcher:
    def __init__(self, settings: Settings, admission: Admission, priority: Priority) -> None:
        self._admission, self._priority = admission, priority
        quick_workers = min(cores.count() + 1, _MOST_QUICK_WORKERS)
        quick_places = _QUICK_PLACES_FOR_EACH_HEAVY * max(settings.queue, 1)
        self.quick = Lane("quick", quick_workers, quick_places, settings.request_seconds)
        self.intake = Lane("intake", _INTAKE_WORKERS, quick_places, settings.request_seconds)
        self.heavy = Lane("heavy", cores.count(), settings.queue, settings.request_seconds)
        self.lanes = (self.quick, self.intake, self.heavy)

    async def answer(self, request: Request, step: Step | Response) -> Response:
        """Take the steps, and stop if the client leaves. The request's body must have been read."""
        over = threading.Event()
        work = Work(request.state.id, is_wanted=self._priority.unless(over))
        leaving = asyncio.ensure_future(_until_gone(request))
        try:
            while isinstance(step, Step):
                taking = self._submit(step, work)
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
        for lane in self.lanes:
            lane.close()

    def _submit(self, step: Step, work: Work) -> asyncio.Future[Step | Response]:
        self._admission.admit(step.cost, step.is_job)
        lane = self.quick if step.is_quick else self.intake if step.is_intake else self.heavy
        take = self._take_quick if step.is_quick else self._take_one
        return lane.submit(partial(take, step, work), step.cost.seconds)

    def _take_quick(self, step: Step | Response, work: Work) -> Step | Response:
        """As many steps as are quick, since each return to the event loop costs as much as a small sounding."""
        self._priority.give_way()
        with work.running():
            while isinstance(step, Step) and step.is_quick:
                self._admission.admit(step.cost, step.is_job)
                work.deadline = time.monotonic() + min(_TRIAL_SECONDS, self._admission.seconds_allowed(step.is_job))
                try:
                    step = step.run()
                except OverdueError:
                    assert isinstance(step, Step)
                    return replace(step, overran=True)
        return step

    def _take_one(self, step: Step, work: Work) -> Step | Response:
        work.deadline = float("inf")
        with work.running(), self._admission.holding(step.cost, _MEMORY_PATIENCE_SECONDS):
            work.deadline = time.monotonic() + self._admission.seconds_allowed(step.is_job)
            try:
                return step.run()
            except OverdueError:
                raise self._admission.overdue(step.cost, step.is_job) from None


async def _until_gone(request: Request) -> None:
    while (await request.receive())["type"] != "http.disconnect":
        pass


def _give_up(taking: asyncio.Future[Step | Response], _: object) -> None:
    taking.cancel()
