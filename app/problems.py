"""Every refusal and failure as an RFC 9457 problem document."""

from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from starlette.exceptions import HTTPException

from app.validation import InvalidRequestError
from schemas.base import RefusalError
from schemas.problem import Fault, Problem
from services.readers.lacking import LackingError

MEDIA_TYPE = "application/problem+json"

# The text of these is written for the client. That of any other exception stays in the log.
EXPECTED = (RefusalError, InvalidRequestError, HTTPException)

# Python 3.13 renamed these. Clients see them, in titles and in the OpenAPI document, so they must not follow it.
_PHRASES = {413: "Request Entity Too Large", 422: "Unprocessable Entity"}


def install(app: FastAPI) -> None:
    async def handle(_: Request, error: Exception) -> Response:
        return respond(error)

    for kind in EXPECTED:
        app.add_exception_handler(kind, handle)


def documented(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """The OpenAPI entries of a route's refusals."""
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    return {status: {"description": _phrase(status), "content": content} for status in statuses}


def respond(error: Exception | Problem) -> Response:
    problem = error if isinstance(error, Problem) else describe(error)
    headers = error.headers if isinstance(error, HTTPException) else None
    return Response(problem.model_dump_json(), problem.status, headers, MEDIA_TYPE)


def describe(error: Exception) -> Problem:
    match error:
        case LackingError():
            return _refusal([Fault(field=each.field, message=each.message) for each in error.lacks])
        case RefusalError():
            return _refusal([Fault(field=error.field, message=error.message)])
        case InvalidRequestError():
            return _refusal(error.faults)
        case HTTPException():
            return with_status(error.status_code, error.detail)
        case _:
            return with_status(500, "The service failed on this request. Its log has the cause, by X-Request-ID.")


def with_status(status: int, detail: str, *faults: Fault) -> Problem:
    return Problem(title=_phrase(status), status=status, detail=detail, errors=list(faults))


def _phrase(status: int) -> str:
    return _PHRASES.get(status) or HTTPStatus(status).phrase


def _refusal(faults: list[Fault]) -> Problem:
    return with_status(422, " ".join(f"{fault.field}: {fault.message}" for fault in faults), *faults)
