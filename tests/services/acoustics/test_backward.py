"""Guides with backward modes, against a global matrix summed on the real axis."""

from functools import partial

import numpy as np
import pytest
from scipy import optimize

from app.methods.acoustics import mode_views
from schemas.acoustics import ModesRequest
from services.acoustics.modes import modes as solve_modes
from tests.reference import ocean
from tests.support import assert_right, call, codes, numbers

modes = partial(call, "/v1/acoustics/modes")
SEDIMENT = {"thickness": 20, "speed": 1889, "shear_speed": 180, "density": 1800}
ROCK = {"speed": 5000, "shear_speed": 2800, "density": 2600}
GUIDE = {"water": {"speed": 1500, "density": 1000, "depth": 12}, "layers": [SEDIMENT, ROCK]}
# The frequency (Hz) and the wavenumber (1/m) at which its group speed is zero.
STANDSTILL, MEETING = 6.452862642958782, 0.0526607


def field(model, frequency, source, receiver, ranges, **options):
    geometry = {"source_height": source, "receiver_heights": receiver, "ranges": ranges}
    return call("/v1/acoustics/field", model=model, frequency=frequency, **geometry, **{"part": "reflected"} | options)


def assert_both_methods_give(expected, error, *problem):
    assert (error < 1e-5 * np.abs(expected)).all()
    for method in "auto", "hybrid":
        response = field(*problem, method=method)
        assert codes(response) == []
        assert (np.abs(numbers(response["pressure"]) - expected) <= response["pressure"]["error"] + error).all()


@pytest.mark.parametrize("method", ["auto", "hybrid"])
def test_the_field_of_a_backward_mode_on_the_axis(method):
    response = field(GUIDE, 6.57, 6, 2, [100, 500, 2000], method=method, part="total")
    expected = [3.86231e-3 + 2.26164e-3j, 1.37952e-3 + 1.82582e-3j, 8.5107e-4 - 1.6931e-4j]
    np.testing.assert_allclose(numbers(response["pressure"])[0], expected, rtol=1e-4)


@pytest.mark.parametrize("attenuation", [0, 1e-4, 0.02, 0.5])
@pytest.mark.slow
def test_soft_guides_have_no_understated_error(attenuation):
    rng, backward = np.random.default_rng(int(1e4 * attenuation)), 0
    for _ in range(3):
        model, frequency = ocean.soft_guide(rng)
        model = ocean.with_loss(model, attenuation)
        problem = model, frequency, *model["water"]["depth"] * rng.uniform(0.3, 0.6, 2), np.array([0, 8, 150, 900])
        reference = ocean.real_axis_field if attenuation else ocean.lossless_field
        assert_both_methods_give(*reference(*problem), *problem)
        backward += any(modes(model=model, frequency=frequency)["backward"])
    assert backward >= 1


def test_a_plates_backward_mode_that_leaks_into_the_water():
    water = {"speed": 1500, "density": 1000}
    model = {"water": water, "layers": [{"speed": 5200, "shear_speed": 2900, "density": 19300, "thickness": 5}, water]}
    leaky = numbers(modes(model=model, frequency=505, leaky=True)["leaky_wavenumbers"])
    assert (leaky.imag < 0).sum() == 1
    problem = ocean.with_loss(model, 0.01), 505, 3, 2, np.array([0, 2, 9, 40, 200])
    assert_both_methods_give(*ocean.real_axis_field(*problem), *problem)


@pytest.mark.parametrize("detuning", [1e-3, -1e-3, 1e-7, -1e-7])
def test_either_side_of_zero_group_speed(detuning):
    """A path that falls through the meeting point parts the two poles, whether they are real or conjugate."""
    side, ranges = 0.003, np.array([0, 30, 300])
    closing = side * (1 - 1j) * 2.5 ** -np.arange(7)
    below, above = np.linspace(0.002, 0.032, 16) - 1j * side, np.linspace(0.034, 0.048, 8) + 1j * side
    beyond = np.arange(MEETING + 2 * side, 0.3, 2 * side).tolist() + np.arange(0.32, 4.5, 0.03).tolist()
    corners = [[0], below, above, MEETING - closing, MEETING + closing[::-1], np.array(beyond) - 1j * side]
    problem = GUIDE, STANDSTILL * (1 + detuning), 6, 2, ranges
    expected = ocean.field_along(*problem, np.concatenate(corners))
    assert_both_methods_give(expected, 1e-11 * np.abs(expected), *problem)


@pytest.mark.parametrize("detuning", [1e-12, 0])
def test_at_zero_group_speed_the_error_covers_the_growing_field(detuning):
    """The field goes as 1 / sqrt(detuning), which is known only to rounding."""
    near = numbers(field(GUIDE, STANDSTILL * (1 + 1e-8), 6, 2, 30)["pressure"])
    response = field(GUIDE, STANDSTILL * (1 + detuning), 6, 2, 30)
    assert "accuracy" in codes(response)
    expected = 1j * near.imag * np.sqrt(1e-8 / max(detuning, 1e-16))
    assert abs(numbers(response["pressure"]) - expected) < response["pressure"]["error"] + 0.02 * abs(expected)


@pytest.mark.parametrize("frequency", [0.02, 0.1])
def test_the_error_covers_the_rounding_of_a_very_slow_waves_pole(frequency):
    plate = {"speed": 1800, "shear_speed": 200, "density": 1800, "thickness": 0.1}
    model = {"water": {"speed": 1500}, "layers": [plate, {"speed": 1600, "density": 1500}]}
    whole, hybrid = (field(model, frequency, 1, 0.5, [0, 10], method=each)["pressure"] for each in ("auto", "hybrid"))
    assert (np.abs(numbers(whole) - numbers(hybrid)) <= np.add(whole["error"], hybrid["error"])).all()


def test_far_away_the_hybrid_methods_poles_hold_the_backward_mode():
    response = field(GUIDE, 6.57, 6, 2, [1e5, 3e5], method="hybrid", part="total")
    assert codes(response) == []
    np.testing.assert_allclose(numbers(response["parts"]["poles"]), numbers(response["pressure"]), rtol=0.02)


def test_the_backward_mode_is_the_one_whose_wavenumber_falls_with_frequency():
    lower, higher = (modes(model=GUIDE, frequency=frequency) for frequency in (6.57, 6.571))
    falls = numbers(higher["wavenumbers"]).real < numbers(lower["wavenumbers"]).real
    assert lower["backward"] == falls.tolist() == [False, False, True, False]


@pytest.mark.parametrize("attenuation", [1e-9, 0.1, 0.5, 2])
def test_loss_sinks_the_backward_mode_and_it_stays_listed(attenuation):
    model = ocean.with_loss(GUIDE, attenuation)
    response = modes(model=model, frequency=6.57)
    k = numbers(response["wavenumbers"])
    assert codes(response) == []
    assert response["backward"] == (k.imag < 0).tolist() == [False, False, True, False]

    def round_trip(k):
        u = np.sqrt(k**2 - (2 * np.pi * 6.57 / 1500) ** 2)
        return 1 + ocean.reflection(model, 6.57, k, digits=30) * np.exp(-24 * u)

    pole = optimize.newton(round_trip, k[2] * (1 + 1e-6), x1=k[2] * (1 - 1e-6), tol=1e-14)
    assert_right({key: response["wavenumbers"][key][2] for key in ("re", "im", "error")}, pole)


def test_the_table_and_the_chart_show_a_backward_mode():
    request = ModesRequest.model_validate({"model": GUIDE, "frequency": 6.57})
    result = solve_modes(request)
    assert list(mode_views.table(result)[0].values) == ["trapped", "trapped", "backward", "trapped"]
    sketch = mode_views.sketch(result, request)
    assert sketch.notes == ["4 trapped (1 backward)."]
    assert list(sketch.plots[0].traces[-1].x) == [result.wavenumbers.re[2]]
