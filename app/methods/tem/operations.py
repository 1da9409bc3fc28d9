"""The method's routes."""

from app.methods.tem import examples, views
from app.operation import Operation
from app.output.exports.dimensions import Dimensions
from app.output.formats import View, of_result, with_request
from services.em import memory
from services.em.tem import batch, forward

_DIMENSIONS = Dimensions(
    {
        "response apparent_resistivity primary ppm jacobian.height": "model? reading",
        "jacobian.*": "model? reading layer",
    },
    coordinates={"readings.*": "reading"},
)

_FORWARD = View(of_result(views.forward_table), with_request(views.forward_sketch)).along(_DIMENSIONS)

OPERATIONS = (
    Operation("/v1/tem/forward", "The decay under a loop", forward, examples.FORWARD, _FORWARD, memory.tem),
    Operation("/v1/tem/batch", "The same for many earths", batch, examples.BATCH, _FORWARD, memory.tem),
)
