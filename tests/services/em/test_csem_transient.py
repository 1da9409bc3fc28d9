"""Controlled sources in time, against closed forms and the loops' own code."""

from functools import partial

import numpy as np
from scipy.special import erf

from tests.reference.transients import MU0
from tests.services.test_jacobians import difference
from tests.support import assert_right, call, codes, earth, loops, numbers, tem

transient = partial(call, "/v1/csem/transient")
DIPOLE = {"type": "electric", "position": [0, 0, 0]}


def test_the_inline_field_on_a_half_space_has_its_closed_form():
    times, offsets = np.geomspace(1e-3, 1, 7), np.array([300, 2000])
    receivers = {"x": offsets, "y": 0, "z": 0}
    result = transient(model=earth([20]), source=DIPOLE, receivers=receivers, times=times, components=["ex"])
    u = offsets * np.sqrt(MU0 / (4 * 20 * times[:, None]))
    expected = 20 / (2 * np.pi * offsets**3) * (erf(u) - 2 / np.sqrt(np.pi) * u * np.exp(-u * u))
    assert codes(result) == []
    assert_right(result["fields"]["ex"], expected, 1e-4, reference=1e-9)


def test_a_closed_wire_over_polarisable_ground_is_a_loop():
    model = earth([80, 10, 200], [15, 30])
    model["layers"][1]["cole_cole"] = {"chargeability": 0.3, "time_constant": 1e-3, "exponent": 0.5}
    corners = [[-20, -20], [20, -20], [20, 20], [-20, 20]]
    timing = {
        "waveform": {"times": [-4e-3, -3e-3, 0, 2e-5], "currents": [0, 1, 1, 0], "base_frequency": 25},
        "gates": {"start": [3e-5, 1e-4, 1e-3], "end": [4e-5, 2e-4, 2e-3]},
    }
    wire = {"type": "wire", "points": [[*each, 0] for each in [*corners, corners[0]]]}
    result = transient(model=model, source=wire, receivers={"x": 5, "y": 3, "z": 0}, components=["hz"], **timing)
    layout = {"transmitter": {"type": "polygon", "points": corners}, "receiver": {"offset": [5, 3]}, "quantity": "b"}
    loop = numbers(tem(model=model, system=layout | timing, rtol=1e-7)["response"])
    assert_right(result["fields"]["hz"], loop[:, None] / MU0, 1e-4, reference=1e-7)


def test_a_marine_transient_has_its_derivatives():
    def request(resistivity):
        place = {"source": DIPOLE | {"position": [0, 0, 290]}, "receivers": {"x": 2000, "y": 0, "z": 300}}
        return place | {"model": earth([0.3, 1, resistivity, 1], [300, 500, 80]), "times": [0.3, 1, 5]}

    def field(step):
        return numbers(transient(**request(50 + step), components=["ex"], rtol=1e-7)["fields"]["ex"])

    jacobian = transient(**request(50), components=["ex"], jacobian=["resistivity"])["jacobian"]
    np.testing.assert_allclose(numbers(jacobian["resistivity"]["ex"])[..., 2], difference(field, 0.5), rtol=1e-3)


def test_viscous_soil_has_the_same_quadrature_at_every_frequency():
    soil = {"resistivity": 1e12, "viscosity": {"susceptibility": 1e-4, "shortest": 1e-9, "longest": 1e3}}
    coils = {"orientation": "vcp", "separation": 2, "frequency": [100, 1e4], "height": 0.5}
    lossy = numbers(loops(model={"layers": [soil]}, coils=coils)["secondary"])
    steady = numbers(
        loops(model={"layers": [{"resistivity": 1e12, "permeability": 1 + 1e-4}]}, coils=coils)["secondary"]
    )
    np.testing.assert_allclose(lossy.imag, -np.pi / 2 / np.log(1e12) * steady.real, rtol=2e-4)
