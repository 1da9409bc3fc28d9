"""The operations in this process, with no server and no store of jobs."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from typing import Any, TypeVar

import orjson
from pydantic import ValidationError

from app import problems
from app.cli import terminal
from app.cli.exits import CommandError, Exit
from app.main import create_app
from app.operations import BY_PATH, LOOKUPS
from app.output.formats import Answer
from app.serving.admission import Admission
from app.settings import Settings, faults
from services.runtime import processes, startup
from services.runtime.work import Work
from sommerfeld.errors import RefusedError
from sommerfeld.formats import Fetch
from sommerfeld.private import COMPILING, COMPILING_SECONDS
from sommerfeld.request import Request

Outcome = TypeVar("Outcome")

_POLL_SECONDS = 0.1
_NO_START = "The service cannot start here"


class Local:
    """The limits of a job hold here. The keys, jobs and cluster of a deployment on this machine play no part."""

    def __init__(self) -> None:
        try:
            self._settings = Settings.private(api_keys=[])
        except ValidationError as error:
            raise CommandError(Exit.USAGE, *faults(error)) from None
        self._admission = Admission(self._settings)

    def document(self) -> dict[str, Any]:
        """It needs no kernels, so a mistyped name never waits for a compile."""
        document = _in_thread("Starting", lambda: create_app(self._settings).openapi(), _NO_START)
        return dict(orjson.loads(orjson.dumps(document)))

    @contextmanager
    def computed(self, name: str, request: Request) -> Iterator[Fetch]:
        operation, admission = BY_PATH[f"/v1/{name}"], self._admission

        def compute() -> Answer:
            plot = operation.view.plot_options([*request.query.items()])
            with admission.holding(operation.parsing_memory(request.body)):
                call = operation.prepare(request.body, [*request.query.items()])
            with admission.holding(call.memory), admission.timing(call.memory.field, is_job=True):
                return replace(operation.answer(call), plot=plot)

        _load()
        try:
            answer = _in_thread(name, compute)
        finally:
            processes.stop()
        yield _formats_of(answer)

    def looked_up(self, pattern: str, *values: str) -> Fetch:
        lookup = next(each for each in LOOKUPS if each.path == f"/v1/{pattern}")
        return _formats_of(_in_thread(pattern, lambda: Answer(lookup.service(*values), lookup.view)))


def _formats_of(answer: Answer) -> Fetch:
    return cache(lambda name: _in_thread(f"Writing {name}", lambda: answer.view.formats[name].write(answer)))


def _load() -> None:
    note = threading.Timer(COMPILING_SECONDS, terminal.note, [COMPILING])
    note.start()
    try:
        _in_thread("Starting", startup.load, _NO_START)
    finally:
        note.cancel()


def _in_thread(what: str, function: Callable[[], Outcome], failure: str = "The service failed") -> Outcome:
    """This thread stays free to show the progress, and to meet Ctrl-C at once."""
    outcome = Future[Outcome]()
    work = Work(is_wanted=lambda: not outcome.cancelled())

    def run() -> None:
        try:
            with work.running():
                outcome.set_result(function())
        except Exception as error:
            if not outcome.cancelled():
                outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    try:
        with terminal.progress(what) as advance:
            while not wait([outcome], _POLL_SECONDS).done:
                if work.progress:
                    advance(work.progress)
        return outcome.result()
    except problems.EXPECTED as refusal:
        raise RefusedError.of(problems.describe(refusal).model_dump()) from None
    except Exception as error:
        cause = f"{type(error).__name__}: {str(error).rstrip('.')}"
        raise CommandError(Exit.SERVICE, f"{failure}: {cause}. Install it anew, or give --url.") from None
    finally:
        outcome.cancel()
