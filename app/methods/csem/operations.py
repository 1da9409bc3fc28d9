"""The method's routes."""

from app.methods.csem import examples, transient_views, views
from app.operation import Inversion, Operation
from app.output.exports.dimensions import Dimensions
from app.output.formats import View, of_result, with_request
from app.output.views import soundings
from services.em import memory
from services.em.csem import batch, forward
from services.em.csem_invert import invert, sounding_of
from services.em.csem_transient import transient
from services.inversion.many import LayerMethod

_DIMENSIONS = Dimensions(
    {
        "fields.* observed.* predicted.* meta.kernel_evaluations": "model? frequency receiver",
        "jacobian.*": "model? frequency receiver layer",
    },
    coordinates={"frequencies": "frequency", "receivers.* offsets": "receiver"},
)

_FORWARD = View(of_result(views.forward_table), with_request(views.forward_sketch)).along(_DIMENSIONS)
_TRANSIENT = View(of_result(transient_views.table), with_request(transient_views.sketch)).along(
    Dimensions(
        {"fields.*": "time receiver", "jacobian.*": "time receiver layer"},
        coordinates={"times gates.*": "time", "receivers.*": "receiver"},
    )
)
_FIT = soundings.fit_view(views.fit_table, views.fit_sketch).along(_DIMENSIONS)

OPERATIONS = (
    Operation("/v1/csem/forward", "Fields of a controlled source", forward, examples.FORWARD, _FORWARD, memory.csem),
    Operation("/v1/csem/batch", "The same for many earths", batch, examples.BATCH, _FORWARD, memory.csem),
    Operation(
        "/v1/csem/transient", "The same in time", transient, examples.TRANSIENT, _TRANSIENT, memory.csem_transient
    ),
    Inversion(
        "/v1/csem/invert",
        "Layers from a source's fields",
        invert,
        examples.INVERT,
        _FIT,
        memory.invert_csem,
        of_layers=LayerMethod(sounding_of),
    ),
)
