"""The table of computing operations. A new one is a schema, a service and a row here."""

from app import examples
from app.operation import Operation
from services.acoustics import cost as ocean_cost
from services.acoustics import field, fit, modes, plane_waves
from services.acoustics.inverse import cost as inverse_cost
from services.acoustics.inverse import invert, planning
from services.em import csem, csem_cost, csem_invert, loops, loops_cost, loops_invert
from services.filters import compare, design
from services.filters import cost as filter_cost
from services.readers import loops as loop_files
from services.readers import pressure
from services.readers import resistivity as resistivity_files
from services.readers.cost import file_cost
from services.resistivity import cost as resistivity_cost
from services.resistivity import forward as resistivity
from services.resistivity import invert as resistivity_invert
from services.transforms import abel, grids, hankel
from services.transforms import cost as transform_cost

OPERATIONS = (
    Operation(
        "/v1/resistivity/forward",
        "Apparent resistivity",
        resistivity.forward,
        resistivity_cost.forward,
        examples.RESISTIVITY,
    ),
    Operation("/v1/loops/forward", "Loop-loop coupling ratio", loops.forward, loops_cost.forward, examples.LOOPS),
    Operation("/v1/csem/forward", "Fields of a controlled source", csem.forward, csem_cost.forward, examples.CSEM),
    Operation(
        "/v1/resistivity/batch",
        "The same for many earths",
        resistivity.batch,
        resistivity_cost.forward,
        examples.RESISTIVITY_BATCH,
    ),
    Operation("/v1/loops/batch", "The same for many earths", loops.batch, loops_cost.forward, examples.LOOPS_BATCH),
    Operation("/v1/csem/batch", "The same for many earths", csem.batch, csem_cost.forward, examples.CSEM_BATCH),
    Operation(
        "/v1/resistivity/invert",
        "Layers from a sounding",
        resistivity_invert.invert,
        resistivity_cost.invert,
        examples.RESISTIVITY_INVERSION,
        resistivity_files.read,
    ),
    Operation(
        "/v1/loops/invert",
        "Layers from a sounding",
        loops_invert.invert,
        loops_cost.invert,
        examples.LOOPS_INVERSION,
        loop_files.read,
    ),
    Operation(
        "/v1/csem/invert",
        "Layers from a source's fields",
        csem_invert.invert,
        csem_cost.invert,
        examples.CSEM_INVERSION,
    ),
    Operation(
        "/v1/resistivity/read", "Read a field sheet", resistivity_files.read, file_cost, examples.RESISTIVITY_FILE
    ),
    Operation("/v1/loops/read", "Read a table of loop readings", loop_files.read, file_cost, examples.LOOP_FILE),
    Operation(
        "/v1/acoustics/reflection",
        "Reflection coefficient",
        plane_waves.reflection,
        ocean_cost.reflection,
        examples.REFLECTION,
    ),
    Operation("/v1/acoustics/modes", "Trapped and leaky modes", modes.modes, ocean_cost.modes, examples.MODES),
    Operation("/v1/acoustics/field", "Field of a point source", field.field, ocean_cost.field, examples.FIELD),
    Operation(
        "/v1/acoustics/green", "Depth-dependent Green's function", plane_waves.green, ocean_cost.green, examples.GREEN
    ),
    Operation(
        "/v1/acoustics/read", "Read a table of measured pressure", pressure.read, file_cost, examples.PRESSURE_FILE
    ),
    Operation(
        "/v1/acoustics/invert",
        "Reflection coefficient from a field",
        invert.invert,
        inverse_cost.invert,
        examples.REFLECTION_INVERSION,
        pressure.read,
    ),
    Operation(
        "/v1/acoustics/fit", "Layers from a reflection coefficient", fit.fit, ocean_cost.fit, examples.BOTTOM_FIT
    ),
    Operation("/v1/acoustics/plan", "What such a survey needs", planning.plan, inverse_cost.plan, examples.PLAN),
    Operation("/v1/transforms/hankel", "Hankel transform", hankel.transform, transform_cost.hankel, examples.HANKEL),
    Operation(
        "/v1/transforms/abel", "Abel transform and its inverse", abel.transform, transform_cost.abel, examples.ABEL
    ),
    Operation(
        "/v1/transforms/grid", "Where to sample a function", grids.sample_grid, transform_cost.grid, examples.GRID
    ),
    Operation("/v1/filters/design", "Design a digital filter", design.design, filter_cost.design, examples.DESIGN),
    Operation("/v1/filters/compare", "Compare digital filters", compare.compare, filter_cost.compare, examples.COMPARE),
)
BY_PATH = {operation.path: operation for operation in OPERATIONS}
