"""A time-domain system's readings and derivatives, quickly and without errors, for an inversion's descent."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from schemas.earth import Above, ColeCole, Earths, Material
from schemas.numbers import Floats
from services.em.media import dispersion
from services.em.media.stack import MU0
from services.em.systems.prepared import Instrument, PreparedTem, Wanted
from services.surveys.parameters import Parameters

# The wavenumbers are those for half-spaces from the first of these (ohm m) to the second. Beyond, errors grow slowly.
_RESISTIVITIES = np.array([[1.0], [3e3]])
# The paths through the air that share their wavenumbers are within this ratio.
_PATH_RATIO = 1.4
_CHARGEABILITIES = (0, 0.25, 0.65, 0.87, 0.96, 0.9999)
# The true errors of the two transforms are at least this much under the tolerances that they are prepared for.
_TIME_SLACK, _WAVENUMBER_SLACK = 10, 100
# Beyond this mu0 r^2 / (rho t) the field has hardly begun to decay, and its rate is a small difference.
_SATURATED = 150
_KEPT = 24


@dataclass(frozen=True)
class TemDescent:
    instrument: Instrument
    lift: float
    """How far (m) the instrument is above its systems' own heights."""
    wander: float
    """How much further (m) a model may raise or lower it."""
    rtol: float

    def over(self, materials: Sequence[Material], above: Above) -> Callable[..., Floats]:
        """A `Forward`."""
        respond, plain = self._prepared(materials).response(materials, above), Wanted()
        layers = Parameters(("resistivity", "thickness"), len(materials))

        def readings(resistivity: Floats, thickness: Floats, derivatives: bool, lift: Floats | None = None) -> Floats:
            wanted = Wanted(layers, height_scale=None if lift is None else 1) if derivatives else plain
            lift = np.zeros(len(resistivity)) if lift is None else lift
            return respond(resistivity, thickness, self.lift + lift, wanted)

        return readings

    def _prepared(self, materials: Sequence[Material]) -> PreparedTem:
        """The soundings of a survey share it, and so do polarisations that are alike."""
        instrument, rtol = self.instrument, 10.0 ** math.floor(math.log10(self.rtol))
        layout = instrument.schedule, instrument.couplings, instrument.paths.tobytes(), instrument.coupling_of.tobytes()
        return _kept(
            _Keyed(layout, instrument), _chargeability(materials), _permeability(materials), self._lifts(), rtol
        )

    def _lifts(self) -> tuple[float, float]:
        """The least and the greatest, rounded outwards."""
        shortest = float(self.instrument.paths.min())

        def rounded(lift: float, way: Callable[[float], int]) -> float:
            path = shortest + 2 * lift
            return ((_PATH_RATIO ** way(math.log(path, _PATH_RATIO)) if path > 0 else 0) - shortest) / 2

        return rounded(self.lift - self.wander, math.floor), rounded(self.lift + self.wander, math.ceil)


@dataclass(frozen=True)
class _Keyed:
    key: Hashable
    instrument: Instrument = field(compare=False)


def _chargeability(materials: Sequence[Material]) -> float | None:
    """The least that is prepared for whose poles, with an exponent of 1, lie as far out as theirs."""
    if not any(each.cole_cole for each in materials):
        return None
    ringing = dispersion.ringing(materials)
    return next(each for each in _CHARGEABILITIES if dispersion.ringing_of(each, 1) >= ringing)


def _permeability(materials: Sequence[Material]) -> float | None:
    """The greatest, at zero frequency, if any is magnetic."""
    return max((each.static_permeability for each in materials if each.is_magnetic), default=None)


@lru_cache(_KEPT)
def _kept(
    given: _Keyed, chargeability: float | None, permeability: float | None, lifts: tuple[float, float], rtol: float
) -> PreparedTem:
    polarisation = None if chargeability is None else ColeCole(chargeability=chargeability, time_constant=1, exponent=1)
    material = Material(cole_cole=polarisation, permeability=1 if permeability is None else max(permeability, 1.001))
    earths = Earths(_RESISTIVITIES, np.zeros((2, 0)), [material], Above())
    instrument = given.instrument
    induction = MU0 * max(each.reach for each in instrument.couplings) ** 2 / instrument.schedule.scales.min()
    time_rtol = _TIME_SLACK * rtol * min(1, _SATURATED * _RESISTIVITIES.min() / induction)
    return instrument.prepare(earths, lifts, min(_WAVENUMBER_SLACK * rtol, 1e-2), min(time_rtol, 1e-3))
