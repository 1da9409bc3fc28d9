"""What a joint inversion needs of each method."""

from collections.abc import Callable
from typing import Any, NamedTuple

from schemas.base import RefusalError
from schemas.joint import CsemPart, JointInversion, LoopsPart, Part, ResistivityPart, TemPart
from services.em import csem_invert, loops_invert, tem_invert
from services.em import memory as em_memory
from services.inversion.layering import Sounding
from services.resistivity import invert as resistivity_invert
from services.resistivity import memory as resistivity_memory
from services.runtime.memory import Memory


class Method(NamedTuple):
    sounding_of: Callable[[Any], Sounding]
    memory: Callable[[Any], Memory]
    part: type[Part]


METHODS = {
    "resistivity": Method(resistivity_invert.sounding_of, resistivity_memory.invert, ResistivityPart),
    "loops": Method(loops_invert.sounding_of, em_memory.invert_loops, LoopsPart),
    "tem": Method(tem_invert.sounding_of, em_memory.invert_tem, TemPart),
    "csem": Method(csem_invert.sounding_of, em_memory.invert_csem, CsemPart),
}


def soundings_of(request: JointInversion) -> dict[str, Sounding]:
    soundings = {}
    for name, part in request.parts.items():
        try:
            soundings[name] = METHODS[name].sounding_of(part)
        except RefusalError as refusal:
            raise RefusalError(f"{name}.{refusal.field}", refusal.message) from None
    return soundings


def memory(request: JointInversion) -> Memory:
    """Twice the methods' own, since all their data may earn more layers than those of any one."""
    each = [METHODS[name].memory(part) for name, part in request.parts.items()]
    return Memory(2 * sum(own.working for own in each), sum(own.result for own in each))
