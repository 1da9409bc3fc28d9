"""One POST route for each operation."""

from fastapi import APIRouter, Request, Response

from app import openapi, problems
from app.operation import Operation
from app.operations import OPERATIONS
from app.output.negotiation import negotiate
from app.routes import jobs
from app.serving.dispatch import Step
from app.serving.service import service_of

router = APIRouter(responses=problems.documented(401, 406, 408, 413, 415, 422, 503))


async def _answer(operation: Operation, request: Request) -> Response:
    """The body is parsed in a worker's thread and not by FastAPI, so that a large one never runs on the event loop."""
    service = service_of(request)
    service.access.identify(request)
    delivery = negotiate(request, operation.response)
    service.require_ready()
    query = [(name, value) for name, value in request.query_params.multi_items() if name != "format"]

    def prepare() -> Step | Response:
        call = operation.prepare(body, query)
        if jobs.is_preferred(request):
            return jobs.accept(request, operation, body, query, delivery, call)
        return Step(delivery.format.added_to(call.cost), lambda: delivery.respond(call.answer()))

    async with service.bodies.read(request) as body:
        return await service.dispatcher.answer(request, Step(operation.reading_cost(body), prepare))


def _add_route(operation: Operation) -> None:
    async def compute(request: Request) -> Response:
        return await _answer(operation, request)

    router.add_api_route(operation.path, compute, methods=["POST"], **openapi.describe(operation))


for _operation in OPERATIONS:
    _add_route(_operation)
