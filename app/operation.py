"""One computing route, and how a body and a query become a call of its service."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, get_type_hints

import orjson
from pydantic import BaseModel

from app import soundings
from app.examples import Examples
from app.output.answer import Answer
from app.validation import read_json, read_query, validate
from schemas.base import RefusalError
from schemas.earth import ManyModels
from schemas.reading import ReadResult
from schemas.results import Result
from schemas.soundings import Fits, Soundings
from services.readers.cost import file_cost
from services.work import Cost

Query = Sequence[tuple[str, str]]
Compute = Callable[[], Result]

# Python's objects, for each byte of JSON.
_PARSED_BYTES = 12


@dataclass(frozen=True)
class Call:
    """A valid request, ready to be computed."""

    request: BaseModel | None
    compute: Compute
    cost: Cost
    parts: int = 0
    """The models or soundings that it shares out through `cores.spread`, if it does."""

    def answer(self) -> Answer:
        return Answer(self.compute(), self.request)


@dataclass(frozen=True)
class Operation:
    """A service function, request in and response out, whose annotations give its schemas.

    One that has a `file` parameter gets the raw body in it, and its request from the query. Its `cost` is that of the
    file, and each of its examples is a `file` and its `options`.
    """

    path: str
    summary: str
    service: Callable[..., Result]
    cost: Callable[[Any], Cost]
    examples: Examples
    reader: Callable[..., ReadResult] | None = None
    """An inversion with one also takes that service's files."""

    @property
    def tag(self) -> str:
        return self.path.split("/")[2]

    @property
    def takes_many(self) -> bool:
        return self.path.endswith("/invert")

    @cached_property
    def request(self) -> type[BaseModel]:
        return _request_of(self.service)

    @cached_property
    def response(self) -> type[Result]:
        schema: type[Result] = get_type_hints(self.service)["return"]
        return schema

    @cached_property
    def many_responses(self) -> type[Fits[Any]]:
        base = Fits.__class_getitem__(self.response)
        return type(f"Many{self.response.__name__}", (base,), {"__doc__": Fits.__doc__})  # type: ignore[arg-type]

    @cached_property
    def reads_file(self) -> bool:
        return "file" in get_type_hints(self.service)

    @cached_property
    def file_options(self) -> type[BaseModel] | None:
        return self.request if self.reads_file else _request_of(self.reader) if self.reader else None

    def inverts_file(self, body: bytes) -> bool:
        return self.reader is not None and soundings.is_file(body)

    def reading_cost(self, body: bytes) -> Cost:
        """What `prepare` takes."""
        return file_cost(body) if self.inverts_file(body) else Cost(0, _PARSED_BYTES * len(body))

    def prepare(self, body: bytes, query: Query = ()) -> Call:
        options = read_query(query)
        if self.reads_file:
            request = validate(self.request, options, strict=False)
            return Call(request, partial(self.service, body, request), self.cost(body))
        if self.takes_many:
            return self._prepare_inversion(body, options)
        if options:
            raise RefusalError(next(iter(options)), "This route takes only `format` in its query. Put it in the body.")
        return self._call(read_json(body))

    def revive(self, body: bytes, query: Query, result: bytes) -> Answer:
        """A request, and the JSON of its result, back into what every format is written from."""
        document = orjson.loads(result)
        if self.takes_many and "soundings" in document:
            return Answer(self.many_responses.model_validate(document))
        return Answer(self.response.model_validate(document), self.prepare(body, query).request)

    def _call(self, document: Any) -> Call:
        request = validate(self.request, document)
        models = len(request.earths) if isinstance(request, ManyModels) else 0
        return Call(request, partial(self.service, request), self.cost(request), models if models > 1 else 0)

    def _prepare_inversion(self, body: bytes, options: dict[str, str]) -> Call:
        read = None
        if self.reader and self.file_options and soundings.is_file(body):
            own = {name: options.pop(name) for name in self.file_options.model_fields if name in options}
            read = self.reader(body, validate(self.file_options, own, strict=False))
            document = soundings.of_file(read, options)
        else:
            if self.reader:
                soundings.require_no_flattened_file(body)
            document = read_json(body)
        document = soundings.with_options(document, options)
        if not (isinstance(document, dict) and "soundings" in document):
            return self._call(document)
        requests = soundings.validate_each(self.request, validate(Soundings, document))
        compute = partial(soundings.invert_each, self.service, requests, self.many_responses, read)
        return Call(None, compute, soundings.cost_of_all(self.cost, requests), len(requests))


def _request_of(service: Callable[..., Result]) -> type[BaseModel]:
    schema: type[BaseModel] = get_type_hints(service)["request"]
    return schema
