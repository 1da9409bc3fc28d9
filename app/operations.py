"""The table of computing operations. A new one is a schema, a service and a row here."""

from app import examples
from app.operation import Operation
from services.acoustics import field, fit, modes, plane_waves
from services.acoustics.inverse import invert, planning
from services.em import csem, csem_invert, loops, loops_invert
from services.filters import compare, design
from services.readers import loops as loop_files
from services.readers import pressure
from services.readers import resistivity as resistivity_files
from services.readers.cost import file_cost
from services.resistivity import forward as resistivity
from services.resistivity import invert as resistivity_invert
from services.transforms import abel, grids, hankel
from services.work import Cost


def _flat(_: object) -> Cost:
    return Cost(0.01)


OPERATIONS = (
    Operation("/v1/resistivity/forward", "Apparent resistivity", resistivity.forward, _flat, examples.RESISTIVITY),
    Operation("/v1/loops/forward", "Loop-loop coupling ratio", loops.forward, _flat, examples.LOOPS),
    Operation("/v1/csem/forward", "Fields of a controlled source", csem.forward, _flat, examples.CSEM),
    Operation(
        "/v1/resistivity/batch", "The same for many earths", resistivity.batch, _flat, examples.RESISTIVITY_BATCH
    ),
    Operation("/v1/loops/batch", "The same for many earths", loops.batch, _flat, examples.LOOPS_BATCH),
    Operation("/v1/csem/batch", "The same for many earths", csem.batch, _flat, examples.CSEM_BATCH),
    Operation(
        "/v1/resistivity/invert",
        "Layers from a sounding",
        resistivity_invert.invert,
        _flat,
        examples.RESISTIVITY_INVERSION,
        resistivity_files.read,
    ),
    Operation(
        "/v1/loops/invert",
        "Layers from a sounding",
        loops_invert.invert,
        _flat,
        examples.LOOPS_INVERSION,
        loop_files.read,
    ),
    Operation("/v1/csem/invert", "Layers from a source's fields", csem_invert.invert, _flat, examples.CSEM_INVERSION),
    Operation(
        "/v1/resistivity/read", "Read a field sheet", resistivity_files.read, file_cost, examples.RESISTIVITY_FILE
    ),
    Operation("/v1/loops/read", "Read a table of loop readings", loop_files.read, file_cost, examples.LOOP_FILE),
    Operation("/v1/acoustics/reflection", "Reflection coefficient", plane_waves.reflection, _flat, examples.REFLECTION),
    Operation("/v1/acoustics/modes", "Trapped and leaky modes", modes.modes, _flat, examples.MODES),
    Operation("/v1/acoustics/field", "Field of a point source", field.field, _flat, examples.FIELD),
    Operation("/v1/acoustics/green", "Depth-dependent Green's function", plane_waves.green, _flat, examples.GREEN),
    Operation(
        "/v1/acoustics/read", "Read a table of measured pressure", pressure.read, file_cost, examples.PRESSURE_FILE
    ),
    Operation(
        "/v1/acoustics/invert",
        "Reflection coefficient from a field",
        invert.invert,
        _flat,
        examples.REFLECTION_INVERSION,
        pressure.read,
    ),
    Operation("/v1/acoustics/fit", "Layers from a reflection coefficient", fit.fit, _flat, examples.BOTTOM_FIT),
    Operation("/v1/acoustics/plan", "What such a survey needs", planning.plan, _flat, examples.PLAN),
    Operation("/v1/transforms/hankel", "Hankel transform", hankel.transform, _flat, examples.HANKEL),
    Operation("/v1/transforms/abel", "Abel transform and its inverse", abel.transform, _flat, examples.ABEL),
    Operation("/v1/transforms/grid", "Where to sample a function", grids.sample_grid, _flat, examples.GRID),
    Operation("/v1/filters/design", "Design a digital filter", design.design, _flat, examples.DESIGN),
    Operation("/v1/filters/compare", "Compare digital filters", compare.compare, _flat, examples.COMPARE),
)
BY_PATH = {operation.path: operation for operation in OPERATIONS}
