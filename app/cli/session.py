"""A command from its arguments to its exit: check, compute once, save, show."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path

import orjson

from app.cli import catalogue, files, report, terminal
from app.cli.catalogue import Json, Route
from app.cli.connection import Service, connect
from app.cli.exits import FAILURES, CommandError, Exit, as_command_error
from app.cli.flags import Address, Wanted
from app.cli.request import build, read_changes, read_object
from app.cli.wording import Wording
from app.flags import FollowUp, RequestFlags
from app.json_encoding import is_json_object
from sommerfeld.errors import RefusedError
from sommerfeld.formats import Fetch
from sommerfeld.request import Request


def compute(
    operation: str,
    paths: Sequence[Path],
    groups: Sequence[RequestFlags],
    settings: list[str] | None,
    wanted: Wanted,
    address: Address,
    then: tuple[FollowUp, Path] | None = None,
) -> None:
    """With `then`, what is delivered is the result of that file's request, which takes this result."""
    follow_up, second = then or (None, None)
    flags = {name: value for group in groups for name, value in asdict(group).items()}
    changes = read_changes(flags, settings or [])
    files.check_targets(wanted, filter(None, [*paths, second]))
    body, source = files.as_body(paths), ", ".join(map(files.name_of, paths)) or "The request"
    request = build(body, changes, source)
    later = read_object(files.read(second), files.name_of(second)) if second else {}
    with connect(address) as service:
        known = catalogue.fetch(service)
        route = known.find(operation)
        if len(paths) > 1 and not route.takes_several_files:
            raise CommandError(Exit.USAGE, f"{source}: {route.name} takes one file. Run it for each.")
        last = known.find(follow_up.operation) if follow_up else route
        formats = files.formats_of(wanted, last)
        wording, earlier = _wording(route, source, body, [*flags], [*changes]), []
        if follow_up and second:
            earlier = [_estimate(service, route, request, wording, wanted)]
            request = Request(orjson.dumps(later | {follow_up.field: _only(earlier[0], follow_up)}))
            wording = Wording(last.name, files.name_of(second))
        with _refusals_in(wording), service.computed(last.name, request) as fetch:
            result = orjson.loads(fetch("json"))
            try:
                _deliver(last, result, fetch, formats, wanted)
            finally:
                # Whoever has seen even part of a result, as through `head`, must see these.
                report.warn(result, wording)
    _conclude(wanted, *earlier, result)


def look_up(pattern: str, wanted: Wanted, address: Address, *values: str) -> None:
    files.check_targets(wanted, [])
    with connect(address) as service:
        route = catalogue.fetch(service).lookups[pattern]
        formats = files.formats_of(wanted, route)
        fetch = service.looked_up(pattern, *values)
        result = orjson.loads(fetch("json"))
        _deliver(route, result, fetch, formats, wanted)
    report.warn(result, Wording(route.name, ""))
    _conclude(wanted, result)


def _wording(route: Route, source: str, body: bytes, flags: list[str], changed: list[str]) -> Wording:
    """In JSON, a field can be mended where it is. Beside a table, every field is an option."""
    settable: dict[str, list[str]] = {name: [] for name in changed}
    if is_json_object(body):
        return Wording(route.name, source, frozenset(flags) & {*dict(route.request_fields), *changed}, settable)
    choices = {name: each["schema"].get("enum", []) for name, each in route.options.items()}
    return Wording(route.name, source, frozenset(flags), settable | choices)


@contextmanager
def _refusals_in(wording: Wording) -> Iterator[None]:
    try:
        yield
    except RefusedError as refusal:
        raise CommandError(Exit.REFUSED, *(wording.fault(*fault) for fault in refusal.faults)) from None


def _estimate(service: Service, route: Route, request: Request, wording: Wording, wanted: Wanted) -> Json:
    with _refusals_in(wording), service.computed(route.name, request) as fetch:
        estimates: Json = orjson.loads(fetch("json"))
    if wanted.shows_tables:
        report.show_columns(estimates, wanted.all_rows)
    report.warn(estimates, wording)
    return estimates


def _only(estimates: Json, follow_up: FollowUp) -> Json:
    soundings: list[Json] = estimates.get("soundings", [estimates])
    if len(soundings) > 1:
        fault = f"--{follow_up.flag}: It fits one sounding, and there are {len(soundings)}."
        raise CommandError(Exit.USAGE, f"{fault} Give a file, or a --sheet, with one frequency.")
    return soundings[0]


def _deliver(route: Route, result: Json, fetch: Fetch, formats: dict[Path, str], wanted: Wanted) -> None:
    """Files come first, so that a closed pipe loses nothing, and one that fails does not hold back the rest."""
    errors = []
    for path, name in formats.items():
        try:
            files.write(path, fetch(name))
            terminal.note(f"Saved {path}")
        except FAILURES as error:
            errors.append(as_command_error(error))
    try:
        if wanted.shows_tables:
            report.show(route, result, fetch, wanted.all_rows)
        elif wanted.format is not None:
            terminal.show_raw(fetch(wanted.format))
    except FAILURES as error:
        errors.append(as_command_error(error))
    if errors:
        raise CommandError(errors[0].code, *(line for error in errors for line in error.lines))


def _conclude(wanted: Wanted, *results: Json) -> None:
    if any("errors" in each for each in results[-1].get("soundings", [])):
        raise CommandError(Exit.SOME_FAILED)
    if wanted.strict and any(each["warnings"] or each.get("missing") for each in results):
        raise CommandError(Exit.WARNED, "There were warnings, and --strict was given.")
