"""The kinds of route that a method declares, and how a body and a query become a call of its service."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, ClassVar, cast, get_type_hints

from pydantic import BaseModel

from app import soundings
from app.output.formats import Answer, RequestLostError, View
from app.output.stored import read_back
from app.uploads import files_of
from app.validation import InvalidRequestError, read_json, read_query, validate
from schemas.base import RefusalError
from schemas.earth import ManyModels
from schemas.plot_options import PREFIX
from schemas.reading import Files, ReadResult
from schemas.results import Result
from schemas.soundings import Fits, Soundings
from services.inversion.many import LayerMethod, invert_many
from services.readers.memory import file_memory
from services.runtime.memory import Memory
from sommerfeld.multipart import boundary_of

Query = Sequence[tuple[str, str]]
Compute = Callable[[], Result]
Examples = dict[str, dict[str, Any]]

# Python's objects, for each byte of JSON.
_PARSED_BYTES = 12
# A form's parts, and the one that is being gathered.
_FORM_COPIES = 2
_SLIGHT = Memory.of(2e6, 0, "body")


@dataclass(frozen=True)
class Call:
    """A valid request, ready to be computed."""

    request: BaseModel | None
    compute: Compute
    memory: Memory
    is_shared_out: bool = False
    """Whether it has many models or soundings, which go through `cores.spread`."""


@dataclass(frozen=True)
class Operation:
    """A POST of JSON. The annotations of the service function give its request and its response."""

    path: str
    summary: str
    service: Callable[..., Result]
    examples: Examples
    view: View
    memory: Callable[[Any], Memory] = lambda _: _SLIGHT
    is_brief: bool = field(default=False, kw_only=True)
    """Whether a small request is one chunk of well under a millisecond."""

    @cached_property
    def request(self) -> type[BaseModel]:
        schema: type[BaseModel] = [*get_type_hints(self.service).values()][-2]
        return schema

    @cached_property
    def response(self) -> type[Result]:
        schema: type[Result] = get_type_hints(self.service)["return"]
        return schema

    @property
    def bodies(self) -> list[type[BaseModel]]:
        """The schemas of the JSON that it takes."""
        return [self.request]

    @property
    def responses(self) -> list[type[Result]]:
        return [self.response]

    def parsing_memory(self, body: bytes) -> Memory:
        """What `prepare` takes."""
        return Memory(_PARSED_BYTES * len(body))

    def prepare(self, body: bytes, query: Query = ()) -> Call:
        if options := read_query(query):
            raise RefusalError(next(iter(options)), "This route takes only `format` in its query. Put it in the body.")
        return self._call(read_json(body))

    def answer(self, call: Call) -> Answer:
        return Answer(call.compute(), self.view, lambda: call.request)

    def revive(self, result: bytes, body: Callable[[], bytes], on_demand: bool = False, query: Query = ()) -> Answer:
        """A stored result. Its request is read only for a format that shows some of that, and can do without it."""

        def request() -> BaseModel | None:
            try:
                return self.prepare(body(), query).request
            except (InvalidRequestError, RefusalError):
                raise RequestLostError from None

        return Answer(read_back(result, self.response, self.responses[-1], on_demand), self.view, request)

    def _call(self, document: Any) -> Call:
        request = validate(self.request, document)
        is_batch = isinstance(request, ManyModels) and len(request.earths) > 1
        return Call(request, partial(self.service, request), self.memory(request), is_batch)


@dataclass(frozen=True)
class Reading(Operation):
    """A POST of a file, or of a form of several. The service takes them, and a request from the query.

    Each example is a `file` and its `options`.
    """

    service: Callable[[Files, Any], Result]

    def parsing_memory(self, body: bytes) -> Memory:
        return Memory(_FORM_COPIES * len(body) if boundary_of(body) else 0)

    def prepare(self, body: bytes, query: Query = ()) -> Call:
        request = validate(self.request, read_query(query), strict=False)
        files = files_of(body)
        return Call(request, partial(self.service, files, request), file_memory(files))


@dataclass(frozen=True)
class ReadsFiles(Operation):
    """A POST of JSON, or of a file that its `reading` takes. The query then gives any other field."""

    reading: Reading | None = None

    usual_fields: ClassVar[tuple[str, ...]] = ("ranges", "grazing_angles", "depths", "pulse", "rtol", "method")
    """Those that a file most often lacks. The OpenAPI document lists them in the query, if the request has them."""

    def parsing_memory(self, body: bytes) -> Memory:
        is_file = self.reading and soundings.is_file(body)
        return file_memory(files_of(body)) if is_file else super().parsing_memory(body)

    def read(self, body: bytes, options: dict[str, str]) -> Result:
        """It takes the reading's own out of the options."""
        assert self.reading is not None
        own = {name: options.pop(name) for name in self.reading.request.model_fields if name in options}
        return self.reading.service(files_of(body), validate(self.reading.request, own, strict=False))


@dataclass(frozen=True)
class Inversion(ReadsFiles):
    """A POST of one sounding, of several, or of a file. The query may give any field."""

    of_layers: LayerMethod | None = field(default=None, kw_only=True)

    usual_fields = (
        *("grazing_angles", "rtol", "layers", "relative_error", "absolute_error", "robust", "correct_segments"),
        *("method", "height_error", "polarisable", "static_shift", "anisotropy", "lateral", "calibrate"),
    )

    @cached_property
    def many_responses(self) -> type[Fits[Any]]:
        base = Fits.__class_getitem__(self.response)
        return type(f"Many{self.response.__name__}", (base,), {"__doc__": Fits.__doc__})  # type: ignore[arg-type]

    @property
    def bodies(self) -> list[type[BaseModel]]:
        return [self.request, Soundings]

    @property
    def responses(self) -> list[type[Result]]:
        return [self.response, self.many_responses]

    def prepare(self, body: bytes, query: Query = ()) -> Call:
        options, read = read_query([each for each in query if not each[0].startswith(PREFIX)]), None
        if self.reading and soundings.is_file(body):
            read = cast(ReadResult, self.read(body, options))
            document = soundings.of_file(read, options)
        else:
            if self.reading:
                soundings.require_no_flattened_file(body)
            document = read_json(body)
        document = soundings.with_options(document, options)
        if not (isinstance(document, dict) and "soundings" in document):
            return self._call(soundings.without_lateral(document))
        many = validate(Soundings, document)
        requests, shared = soundings.validate_each(self.request, many), many.model_copy(update={"soundings": []})
        invert = partial(invert_many, self.service, self.of_layers, requests, shared)
        compute = partial(soundings.respond, invert, self.many_responses, read)
        return Call(None, compute, soundings.memory_of_all(self.memory, requests), is_shared_out=True)


@dataclass(frozen=True)
class Lookup:
    """A GET. The service takes the path's one parameter, if it has one."""

    path: str
    summary: str
    operation_id: str
    service: Callable[..., Result]
    view: View
    parameter: dict[str, Any] | None = None
    """Its `name`, `description` and `examples`, as OpenAPI has them."""
