"""The method's routes."""

from app.methods.tem import examples, views
from app.operation import Inversion, Operation, Reading
from app.output.exports.dimensions import Dimensions
from app.output.formats import View, of_result, with_request
from app.output.views import soundings
from services.em import memory
from services.em.tem import batch, forward
from services.em.tem_invert import invert, sounding_of
from services.inversion.many import LayerMethod
from services.readers.tem import read
from services.readers.tem.surveys import read_system

_DIMENSIONS = Dimensions(
    {
        "response apparent_resistivity primary ppm absolute_error jacobian.height": "model? reading",
        "jacobian.*": "model? reading layer",
        "height": "",
    },
    coordinates={"readings.*": "reading"},
)

_FORWARD = View(of_result(views.forward_table), with_request(views.forward_sketch)).along(_DIMENSIONS)
_FIT = soundings.fit_view(views.fit_table, views.fit_sketch).along(_DIMENSIONS)
_FILE = View(of_result(views.file_table), of_result(views.file_sketch)).along(_DIMENSIONS)
_SYSTEM = View(of_result(views.system_table), of_result(views.system_sketch))
_READ = Reading("/v1/tem/read", "Read an instrument's or a survey's files", read, examples.READ, _FILE)

OPERATIONS = (
    Operation("/v1/tem/forward", "The decay under a loop", forward, examples.FORWARD, _FORWARD, memory.tem),
    Operation("/v1/tem/batch", "The same for many earths", batch, examples.BATCH, _FORWARD, memory.tem),
    Inversion(
        "/v1/tem/invert",
        "Layers from a decay",
        invert,
        examples.INVERT,
        _FIT,
        memory.invert_tem,
        _READ,
        of_layers=LayerMethod(sounding_of),
    ),
    _READ,
    Reading("/v1/tem/system", "Read a .gex or .stm file", read_system, examples.SYSTEM, _SYSTEM),
)
