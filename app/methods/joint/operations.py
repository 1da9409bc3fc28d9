"""The method's routes."""

from app.methods.joint import examples, views
from app.operation import Inversion, Reading
from app.output.exports.dimensions import Dimensions
from app.output.views import soundings
from services.inversion.many import LayerMethod
from services.joint.invert import invert
from services.joint.methods import memory
from services.joint.sounding import sounding_of
from services.readers.joint import read

_DIMENSIONS = Dimensions(
    {
        "resistivity.segments.readings": "segment_reading",
        "resistivity.static_shift loops.height tem.height": "",
        "resistivity.observed resistivity.predicted resistivity.apparent_resistivity": "resistivity_reading",
        "loops.observed loops.predicted loops.secondary loops.apparent_conductivity": "loops_reading",
        "tem.observed tem.predicted tem.response tem.absolute_error": "tem_reading",
        "csem.observed.* csem.predicted.*": "frequency receiver",
    },
    coordinates={
        "resistivity.array.*": "resistivity_reading xy?",
        "loops.coils.*": "loops_reading",
        "tem.readings.*": "tem_reading",
        "csem.frequencies": "frequency",
        "csem.receivers.* csem.offsets": "receiver",
    },
)

_FIT = soundings.fit_view(views.fit_table, views.fit_sketch).along(_DIMENSIONS)
_FILE = soundings.file_view(views.sounding_table, views.file_sketch).along(_DIMENSIONS)
_READ = Reading("/v1/joint/read", "Read the files of several methods", read, examples.READ, _FILE)

OPERATIONS = (
    Inversion(
        "/v1/joint/invert",
        "One earth from several methods",
        invert,
        examples.INVERT,
        _FIT,
        memory,
        _READ,
        of_layers=LayerMethod(sounding_of),
    ),
    _READ,
)
