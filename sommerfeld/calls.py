"""One call of an operation, from Python's values to a result."""

import os
import warnings
import weakref
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from sommerfeld import remote
from sommerfeld.api import Api
from sommerfeld.encoding import File, of_fields, of_files
from sommerfeld.errors import ArgumentError, RefusedError, SommerfeldWarning
from sommerfeld.formats import Fetch
from sommerfeld.request import Request
from sommerfeld.results import Result, Source

Input = File | Mapping[Any, Any]
"""A file, or a request: a dict, or the result of a `read`."""

# These are jobs, as is a request of more bytes. The rest are quicker without a job's trip to the disk.
_LONG_WORK, _LONG_BYTES = ("invert", "fit", "design"), 8_000_000
# What the refusal of a request that ran out of time advises.
_AS_A_JOB = "respond-async"


class Calls:
    def __init__(self, api: Api) -> None:
        self._api = api
        self._kept: list[weakref.finalize[Any, Any]] = []
        self._unwanted: list[remote.Job] = []

    def compute(self, operation: str, given: Sequence[Input], fields: Mapping[str, Any], job: bool | None) -> Result:
        """Fields that are None are left out."""
        self._dismiss_unwanted()
        request = _request(given, {name: value for name, value in fields.items() if value is not None})
        is_long = operation.rpartition("/")[2] in _LONG_WORK or len(request.body) > _LONG_BYTES
        if not (is_long if job is None else job):
            try:
                return _warned(Result.of(self._source(partial(remote.plain, self._api, operation), request)))
            except RefusedError as refusal:
                if job is False or _AS_A_JOB not in str(refusal):
                    raise
        return _warned(self._as_job(operation, request))

    def look_up(self, pattern: str, *values: str) -> Result:
        return _warned(Result.of(self._source(lambda _: remote.looked_up(self._api, pattern, *values), Request())))

    def close(self) -> None:
        for each in self._kept:
            each()
        self._dismiss_unwanted()

    def _as_job(self, operation: str, request: Request) -> Result:
        """The service keeps its result, for other formats, as long as this one is in use."""
        if (job := remote.submit(self._api, operation, request)) is None:
            return Result.of(self._source(partial(remote.plain, self._api, operation), request))
        job.wait()
        source = self._source(job.results, Request())
        # No request is made from the garbage collector, which may run within another.
        self._kept = [each for each in self._kept if each.alive]
        self._kept.append(weakref.finalize(source, self._unwanted.append, job))
        return Result.of(source)

    def _source(self, results: Callable[[Request], Fetch], request: Request) -> Source:
        def source(name: str, plot: dict[str, str]) -> bytes:
            content = results(replace(request, query=request.query | plot))(name)
            if name == "netcdf" and not content.startswith(b"CDF"):
                raise self._api.stranger()
            return content

        return source

    def _dismiss_unwanted(self) -> None:
        while self._unwanted:
            self._unwanted.pop().dismiss()


def _request(given: Sequence[Input], fields: dict[str, Any]) -> Request:
    files = [each for each in given if isinstance(each, str | bytes | os.PathLike)]
    if files and len(files) == len(given):
        return of_files(files, fields)
    if not given:
        return of_fields(fields)
    if len(given) > 1 or not isinstance(base := given[0], Mapping):
        raise ArgumentError("Give paths of files, or one request as a dict. Any other field goes by its name.")
    return of_fields({**(base.json() if isinstance(base, Result) else base), **fields})


def _warned(result: Result) -> Result:
    for each in result.warnings:
        # From the line that called the operation.
        warnings.warn(SommerfeldWarning(each["code"], each["message"]), stacklevel=4)
    return result
