"""Chunks of work on every core: in threads, and in spare processes where Python's lock would hold threads back."""

import math
import multiprocessing
import os
import queue
import signal
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import cache
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, TypeVar

from services import startup, work

Chunk = TypeVar("Chunk")
Outcome = TypeVar("Outcome")

# Each spare process holds about 200 MB, so there are few, and one that is idle for this many seconds leaves.
_MOST_SPARES, _IDLE_SECONDS = 7, 120
_POLL_SECONDS = 0.1


_chosen: int | None = None


def use(cores: int | None) -> None:
    """Use this many cores from now on, or all that there are."""
    global _chosen
    _chosen = cores


def count() -> int:
    return _chosen or _available()


@cache
def _available() -> int:
    """The cores that this process may run on, or as many as its container's quota pays for."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        return min(allowed, math.ceil(int(quota) / int(period)))
    return allowed


@cache
def _pool(threads: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(threads, "chunk")


@cache
def _spares(cores: int) -> "_Spares":
    return _Spares(min(cores - 1, _MOST_SPARES))


def spread(function: Callable[[Chunk], Outcome], chunks: Sequence[Chunk], holds_lock: bool = False) -> list[Outcome]:
    """The function of each chunk, in order. With `holds_lock` it is mostly Python, and must be picklable."""
    job = work.current()
    if job.mapper is not None:
        return job.mapper(function, chunks)
    outcomes: dict[int, Outcome] = {}
    waiting, failures = iter(range(len(chunks))), list[Exception]()
    inner = replace(job, is_wanted=lambda: job.is_wanted() and not failures, mapper=in_turn)

    def drain(run: Callable[[Callable[[Chunk], Outcome], Chunk], Outcome]) -> None:
        with inner.running():
            try:
                for index in waiting:
                    inner.check()
                    outcomes[index] = run(function, chunks[index])
                    job.progress = len(outcomes) / len(chunks)
            except Exception as error:
                failures.append(error)

    # The caller works too, so a request goes on at one core's pace when other requests fill the pool.
    run = _spares(count()).run if holds_lock else _call
    others = [_pool(count()).submit(drain, run) for _ in range(min(count(), len(chunks)) - 1)]
    drain(_call)
    for other in others:
        if not other.cancel():
            other.result()
    if failures:
        raise failures[0]
    return [outcomes[index] for index in range(len(chunks))]


def in_turn(function: Callable[[Chunk], Outcome], chunks: Sequence[Chunk]) -> list[Outcome]:
    outcomes = []
    for chunk in chunks:
        work.checkpoint()
        outcomes.append(function(chunk))
    return outcomes


def _call(function: Callable[[Chunk], Outcome], chunk: Chunk) -> Outcome:
    return function(chunk)


class _Spares:
    """Processes that start when they are first of use. No chunk waits for one: until one is ready it runs here."""

    def __init__(self, most: int) -> None:
        self._ready: queue.SimpleQueue[Connection] = queue.SimpleQueue()
        self._vacancies = threading.Semaphore(most)

    def run(self, function: Callable[[Chunk], Outcome], chunk: Chunk) -> Outcome:
        try:
            spare = self._ready.get_nowait()
        except queue.Empty:
            if self._vacancies.acquire(blocking=False):
                threading.Thread(target=self._keep, args=(function,), daemon=True).start()
            return function(chunk)
        try:
            outcome: Outcome = self._ask(spare, function, chunk)
        except (EOFError, OSError):  # It has left.
            return function(chunk)
        if isinstance(outcome, Exception):
            raise outcome
        return outcome

    def _ask(self, spare: Connection, function: Callable[[Chunk], Outcome], chunk: Chunk) -> Any:
        try:
            spare.send((function, chunk))
            while not spare.poll(_POLL_SECONDS):
                work.checkpoint()
            outcome = spare.recv()
        except BaseException:
            spare.close()  # Which stops it.
            raise
        self._ready.put(spare)
        return outcome

    def _keep(self, first: Callable[[Any], Any]) -> None:
        """One spare's life. One that fails to start keeps its vacancy, so that it is not tried again and again."""
        if hasattr(signal, "pthread_sigmask"):
            # The spare inherits this, and so misses a Ctrl-C while it starts. Starting the tracker would undo it.
            resource_tracker.ensure_running()
            signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe()
        process = context.Process(target=_serve, args=(theirs, first), daemon=True)
        with suppress(EOFError, OSError):
            with theirs:
                process.start()
            ours.recv()
            self._ready.put(ours)
            process.join()
            self._vacancies.release()


def _serve(pipe: Connection, _first: object) -> None:
    """Unpickling the first function has imported its modules, whose kernels are then loaded.

    Nothing is sent while a chunk runs, so anything to read is the pipe closing.
    """
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    startup.load()
    with suppress(EOFError, OSError), work.Work(is_wanted=lambda: not pipe.poll(), mapper=in_turn).running():
        pipe.send("ready")
        while pipe.poll(_IDLE_SECONDS):
            function, chunk = pipe.recv()
            try:
                outcome = function(chunk)
            except Exception as error:
                outcome = error
            pipe.send(outcome)
