"""Time-domain loops against closed forms, physical properties and the independent contour."""

import copy

import numpy as np
import pytest
from scipy.special import gammainc

from app.validation import InvalidRequestError
from services.em.timing import transform
from tests.reference import transients
from tests.reference.transients import MU0
from tests.services.test_jacobians import difference
from tests.support import assert_right, assert_same, call, codes, earth, example, numbers, random_model, tem

TIMES = np.geomspace(1e-5, 1e-2, 10)
CIRCLE = {"type": "circle", "radius": 25}
SQUARE = {"type": "polygon", "points": [[-20, -20], [20, -20], [20, 20], [-20, 20]]}
CLAY = earth([120, 12, 60], [18, 35])
PULSE = {"times": [-4e-3, -3e-3, 0, 2e-5], "currents": [0, 1, 1, 0], "base_frequency": 25}
POLARISATION = {"chargeability": 0.4, "time_constant": 1e-3, "exponent": 0.6}


def response(model, rtol=1e-6, **system):
    windows = {} if "gates" in system else {"times": TIMES}
    return tem(model=model, system=windows | system, rtol=rtol)["response"]


def with_top(model, **properties):
    return {"layers": [model["layers"][0] | properties, *model["layers"][1:]]}


@pytest.mark.parametrize("resistivity", [0.3, 30, 1e4])
def test_a_central_loop_on_a_half_space_has_its_closed_form(resistivity):
    expected = 3 * resistivity / 25**3 * gammainc(2.5, MU0 * 25**2 / (4 * resistivity * TIMES))
    assert_right(response(earth([resistivity]), 1e-5, transmitter=CIRCLE), expected, 1e-5)


def test_late_gates_give_the_half_space_its_own_resistivity():
    for quantity in "voltage", "b":
        system = {"transmitter": SQUARE, "times": [0.01, 0.03], "quantity": quantity}
        apparent = tem(model=earth([700]), system=system)["apparent_resistivity"]
        np.testing.assert_allclose(apparent["value"], 700, rtol=1e-4)


def test_a_thin_sheet_is_maxwells_receding_image():
    conductance, height, offset = 4.0, 30, 12
    depth = 2 * height + 2 * TIMES / (MU0 * conductance)
    expected = MU0 / (4 * np.pi) * (2 * depth**2 - offset**2) / (depth**2 + offset**2) ** 2.5
    layout = {"transmitter": {"type": "dipole", "height": height}, "receiver": {"offset": [offset, 0]}}
    sheet = earth([1e-4 / conductance, 1e12], [1e-4])
    np.testing.assert_allclose(numbers(response(sheet, **layout, quantity="b")), expected, rtol=2e-5)


@pytest.mark.parametrize("seed", range(3))
def test_a_transmitter_and_a_receiver_can_change_places(seed):
    rng = np.random.default_rng(seed)
    model, offset = random_model(rng, 1, 60), rng.uniform(-40, 40, 2)
    one, other = (
        {"height": rng.uniform(1, 40), "pitch": rng.uniform(-60, 60), "roll": rng.uniform(-60, 60)} for _ in "12"
    )
    there = response(model, transmitter={"type": "dipole"} | one, receiver={"offset": offset} | other)
    back = response(model, transmitter={"type": "dipole"} | other, receiver={"offset": -offset} | one)
    assert_same(there, back, 1e-5)


def test_a_tilted_small_loop_is_a_tilted_dipole():
    place, receiver = {"height": 40, "pitch": 20, "roll": -10}, {"offset": [-15, 4], "component": "x"}
    loop = {"type": "polygon", "points": [[-0.1, -0.1], [-0.1, 0.1], [0.1, 0.1], [0.1, -0.1]]}
    dipole = response(CLAY, transmitter={"type": "dipole"} | place, receiver=receiver)
    small = response(CLAY, transmitter=loop | place, receiver=receiver, per="moment")
    np.testing.assert_allclose(numbers(small), numbers(dipole), rtol=2e-5)


def test_a_coincident_square_is_the_mean_over_its_area():
    nodes, weights = np.polynomial.legendre.leggauss(5)
    places = [[10 + 10 * x, 10 + 10 * y] for x in nodes for y in nodes]
    systems = [{"transmitter": SQUARE, "receiver": {"offset": each}, "times": TIMES} for each in places]
    inside = numbers(tem(model=CLAY, system=systems, rtol=1e-6)["response"]).reshape(25, -1)
    mean = np.outer(weights, weights).ravel() @ inside / 4
    np.testing.assert_allclose(numbers(response(CLAY, transmitter=SQUARE, receiver="coincident")), mean, rtol=1e-5)


def test_the_order_of_the_moments_changes_only_the_order_of_the_readings():
    request = example("tem/forward", 1)
    low, high = request["system"]
    forwards, backwards = (numbers(tem(model=CLAY, system=each)["response"]) for each in ([low, high], [high, low]))
    np.testing.assert_allclose(np.roll(backwards, 18), forwards, rtol=1e-9)
    np.testing.assert_allclose(numbers(tem(model=CLAY, system=high)["response"]), forwards[18:], rtol=1e-4)


@pytest.mark.parametrize(
    "top",
    [
        {},
        {"cole_cole": POLARISATION},
        {"permeability": 1.2},
        {"viscosity": {"susceptibility": 0.01, "shortest": 1e-8, "longest": 10}},
    ],
)
def test_a_whole_system_agrees_with_the_independent_contour(top):
    edges = np.geomspace(3e-5, 1e-2, 7)
    system = {
        "transmitter": {"type": "circle", "radius": 8, "height": 12},
        "receiver": {"offset": [-11, 0], "height": 13},
        "waveform": PULSE,
        "gates": {"start": edges[:-1], "end": edges[1:]},
        "filters": [{"cutoff": 3e5}, {"cutoff": 2e5, "damping": 0.8}],
    }
    model = with_top(CLAY, **top)
    expected = transients.readings(model, system)[:, 0]
    got = numbers(response(model, **system))
    # The reference leaves out the steady field of magnetic ground, which only the filters carry past the ramp.
    late = slice(bool(set(top) & {"permeability", "viscosity"}), None)
    np.testing.assert_allclose(got[late], expected[late], rtol=3e-6)


def test_polarisation_turns_a_coincident_loop_negative_and_nothing_else_does():
    assert numbers(tem(**example("tem/forward", 2))["response"]).min() < 0
    for seed in range(5):
        model = random_model(np.random.default_rng(seed), 1, 60)
        assert (np.diff(np.log(numbers(response(model, 1e-4, transmitter=CIRCLE, receiver="coincident")))) < 0).all()


def test_viscous_soil_decays_as_one_over_time():
    soil = with_top(earth([1e6]), viscosity={"susceptibility": 0.001, "shortest": 1e-9, "longest": 1e4})
    steady = MU0 / (2 * 25) * 0.001 / 2 / np.log(1e13)
    np.testing.assert_allclose(numbers(response(soil, transmitter=CIRCLE))[3:], steady / TIMES[3:], rtol=2e-3)


def test_the_primary_field_is_that_of_free_space_and_a_perfect_conductor_images_it():
    system = {
        "transmitter": {"type": "dipole", "height": 10},
        "receiver": {"offset": [20, 0]},
        "waveform": {"times": [0, 1e-3, 2e-3], "currents": [0, 1, 0]},
        "times": [5e-4],
        "quantity": "b",
    }
    result = tem(model=earth([1e-8]), system=system, primary=True)
    assert_right(result["primary"], -0.5e-7 / 20**3, 1e-9)
    image = -0.5e-7 * (2 * 400 - 400) / 800**2.5
    np.testing.assert_allclose(numbers(result["ppm"]), 1e6 * image / (1e-7 / 20**3), rtol=1e-3)


def test_every_derivative_agrees_with_differences():
    model = with_top(CLAY, cole_cole=POLARISATION)

    def readings(model, lift=0, **more):
        layout = {"transmitter": CIRCLE | {"height": 20 + lift}, "receiver": {"offset": [30, 0], "height": 22 + lift}}
        return tem(model=model, system=layout | {"waveform": PULSE, "times": TIMES[1:]}, rtol=1e-8, **more)

    result = readings(model, jacobian=["resistivity", "thickness", "height", *POLARISATION])
    size, jacobian = np.abs(numbers(result["response"])), result["jacobian"]
    by_height = difference(lambda lift: numbers(readings(model, lift)["response"]), 0.2)
    np.testing.assert_allclose(numbers(jacobian["height"]), by_height, rtol=1e-5)
    for name, layer in [
        ("resistivity", 0),
        ("resistivity", 2),
        ("thickness", 1),
        *((each, 0) for each in POLARISATION),
    ]:

        def holder(model, name=name, layer=layer):
            return model["layers"][layer]["cole_cole"] if name in POLARISATION else model["layers"][layer]

        def changed(step, name=name, holder=holder):
            holder(other := copy.deepcopy(model))[name] *= np.exp(step)
            return numbers(readings(other)["response"])

        analytic = numbers(jacobian[name])[:, layer] * holder(model)[name]
        assert (np.abs(analytic - difference(changed, 3e-3)) < 1e-5 * (size + np.abs(analytic))).all()


def test_a_batch_is_its_models_at_their_heights():
    request = example("tem/batch")
    together = numbers(call("/v1/tem/batch", **request)["response"])
    raised = [
        each | {"transmitter": each["transmitter"] | {"height": 45}, "receiver": each["receiver"] | {"height": 47}}
        for each in request["system"]
    ]
    alone = tem(model=earth([120, 12, 60], [40, 35]), system=raised)
    np.testing.assert_allclose(together[1], numbers(alone["response"]), rtol=1e-4)


def test_the_designs_that_are_kept_are_bounded_and_used_again():
    tem(**example("tem/forward"))
    before = transform._weights.cache_info()
    tem(**example("tem/forward"))
    after = transform._weights.cache_info()
    assert (after.misses, after.maxsize) == (before.misses, 48)


@pytest.mark.parametrize(
    ("times", "resistivity", "expected"),
    [
        (TIMES, 100, []),
        (TIMES * 1e3, 100, ["time_units"]),
        (TIMES * 1e6, 100, ["time_units"]),
        ([2e-6, 1e-5], 2e4, ["displacement_currents"]),
    ],
)
def test_warnings(times, resistivity, expected):
    assert codes(tem(model=earth([resistivity]), system={"transmitter": CIRCLE, "times": times})) == expected


@pytest.mark.parametrize(
    ("change", "field", "words"),
    [
        ({"times": [1e-3, 1e-4]}, "system.times", "At index 1"),
        ({"waveform": PULSE | {"base_frequency": 250}}, "system.waveform.base_frequency", "half period"),
        ({"times": None, "gates": {"start": [1e-4], "end": [9e-5]}}, "system.gates.end", "ends before"),
        ({"transmitter": SQUARE | {"points": [[0, 0], [9, 9], [9, 0], [0, 9]]}}, "system.transmitter.points", "cross"),
        ({"receiver": {"offset": [20, 3]}}, "system.receiver.offset", "wire"),
        ({"transmitter": SQUARE | {"pitch": 5}}, "system.transmitter.height", "underground"),
    ],
)
def test_refusals_name_the_field(change, field, words):
    with pytest.raises(InvalidRequestError) as refusal:
        tem(model=CLAY, system={"transmitter": SQUARE, "times": TIMES} | change)
    assert [(each.field, words in each.message) for each in refusal.value.faults] == [(field, True)]
