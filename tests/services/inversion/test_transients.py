"""Inverting time-domain soundings."""

from functools import partial

import numpy as np
import pytest

from app.validation import InvalidRequestError
from schemas.base import RefusalError
from schemas.earth import Above, Material
from schemas.tem_inversion import TemInversion
from services.em.tem_invert import sounding_of
from tests.support import call, codes, earth, example, numbers, tem

invert = partial(call, "/v1/tem/invert")

CLAY = earth([120, 12, 60], [18, 35])
GROUND, FLOWN = (example("tem/forward", number)["system"] for number in (0, 1))
SMALL = {
    "transmitter": {"type": "circle", "radius": 7},
    "times": {"start": 5e-6, "stop": 1e-3, "count": 20, "spacing": "log"},
}
POLARISATION = {"chargeability": 0.3, "time_constant": 2e-4, "exponent": 0.6}
POLARISED = {"layers": [{"thickness": 15, "resistivity": 60, "cole_cole": POLARISATION}, {"resistivity": 600}]}


def decay(model, system, noise=0.0, seed=0):
    values = numbers(tem(model=model, system=system)["response"])
    return values * (1 + noise * np.random.default_rng(seed).normal(size=len(values)))


def parameters(model):
    return [layer[name] for layer in model["layers"] for name in ("resistivity", "thickness") if name in layer]


@pytest.mark.parametrize("system", [GROUND, FLOWN, GROUND | {"receiver": "coincident", "quantity": "b"}])
def test_the_fewest_layers_are_the_true_ones(system):
    fit = invert(system=system, response=decay(CLAY, system), relative_error=0.01)
    assert parameters(fit["model"]) == pytest.approx(parameters(CLAY), rel=0.01)
    assert numbers(fit["predicted"]) == pytest.approx(decay(fit["model"], system), rel=2e-4, abs=0)
    assert not codes(fit)


@pytest.mark.parametrize("system", [GROUND, FLOWN, SMALL, SMALL | {"transmitter": {"type": "circle", "radius": 200}}])
def test_the_descent_is_accurate_beside_the_errors(system):
    rng = np.random.default_rng(0)
    models = {"resistivity": 10 ** rng.uniform(-0.3, 4, (30, 4)), "thickness": 10 ** rng.uniform(0, 2, (30, 3))}
    exact = numbers(call("/v1/tem/batch", models=models, system=system, rtol=1e-6)["response"])
    request = TemInversion(system=system, response=exact[0].tolist(), relative_error=0.03)
    quick = sounding_of(request).forward([Material()] * 4, Above())(*models.values(), False)[0]
    assert quick == pytest.approx(exact, rel=2e-3, abs=0)


def test_a_smooth_model_meets_the_errors_and_has_the_clay():
    fit = invert(system=GROUND, response=decay(CLAY, GROUND, 0.02), relative_error=0.03, layers="smooth")
    layers = fit["model"]["layers"]
    least = int(np.argmin([each["resistivity"] for each in layers]))
    assert fit["misfit"]["chi_squared"] == pytest.approx(1, abs=0.02)
    assert 22 < sum(each["thickness"] for each in layers[:least]) < 45
    assert 100 < fit["depth_of_investigation"] < 500


def test_an_offset_receiver_whose_readings_change_sign():
    system = GROUND | {"receiver": {"offset": [120, 0]}}
    response = decay(CLAY, system, 0.02)
    assert response.min() < 0 < response.max()
    fit = invert(system=system, response=response, relative_error=0.02, layers=3)
    assert fit["misfit"]["chi_squared"] < 1.3
    assert parameters(fit["model"]) == pytest.approx(parameters(CLAY), rel=0.15)


def test_a_wrong_height_is_found():
    body = {"system": FLOWN, "response": decay(earth([8, 100], [30]), FLOWN), "relative_error": 0.01, "layers": 2}
    fit = invert(**body, height=38, height_error=3)
    assert fit["height"]["value"][0] == pytest.approx(35, abs=0.1)
    assert invert(**body, height=38)["misfit"]["chi_squared"] > 3


def test_negative_readings_of_a_central_loop_suggest_polarisation_and_do_not_pull_the_model():
    fit = invert(system=SMALL, response=decay(POLARISED, SMALL), relative_error=0.03, layers=1)
    assert "`polarisable`" in fit["warnings"][codes(fit).index("poor_fit")]["message"]
    assert 30 < fit["model"]["layers"][0]["resistivity"] < 300


@pytest.mark.parametrize(
    "options",
    [
        {"layers": [{"cole_cole": {"exponent": 0.6, "chargeability": {"min": 0, "max": 0.6}}}, {}]},
        pytest.param({"layers": 2, "polarisable": True}, marks=pytest.mark.slow),
    ],
)
def test_a_free_polarisation_is_found(options):
    fit = invert(system=SMALL, response=decay(POLARISED, SMALL), relative_error=0.005, **options)
    assert fit["model"]["layers"][0]["cole_cole"] == pytest.approx(POLARISATION, rel=0.1)
    assert fit["intervals"][0]["chargeability"]["low"] < 0.3 < fit["intervals"][0]["chargeability"]["high"]


def test_excluded_readings_count_for_nothing_and_outliers_are_told_from_them():
    response = decay(CLAY, GROUND)
    response[[3, 10]] *= [0, 3]
    fit = invert(system=GROUND, response=response, relative_error=0.02, layers=3, exclude=[3], robust=True)
    assert (fit["excluded"], fit["outliers"]) == ([3], [10])
    assert numbers(fit["predicted"]) == pytest.approx(decay(CLAY, GROUND), rel=2e-3, abs=0)


def test_a_line_is_tied_together_at_its_own_heights():
    tops, heights = np.linspace(15, 25, 8), np.linspace(30, 44, 8)
    models = {"resistivity": [[120, 12]] * 8, "thickness": tops[:, None]}
    decays = numbers(call("/v1/tem/batch", models=models, system=FLOWN, heights=heights)["response"])
    soundings = [{"position": [30 * at, 0], "height": heights[at], "response": decays[at]} for at in range(8)]
    fits = invert(soundings=soundings, system=FLOWN, relative_error=0.02, layers=2, lateral=True)["soundings"]
    assert [each["model"]["layers"][0]["thickness"] for each in fits] == pytest.approx(tops, rel=0.02)


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"response": [1e-6]}, "response"),
        ({"response": [1e9] * 24}, "response"),
        ({"exclude": [24]}, "exclude"),
        ({"exclude": list(range(24))}, "exclude"),
        ({"polarisable": True, "layers": "smooth"}, "polarisable"),
        ({"above": {"resistivity": 1}}, "above"),
        ({"layers": [{"permittivity": 9}]}, "layers"),
    ],
)
def test_refusals(changes, field):
    with pytest.raises((InvalidRequestError, RefusalError)) as refusal:
        invert(**example("tem/invert") | changes)
    assert getattr(refusal.value, "faults", [refusal.value])[0].field == field


@pytest.mark.slow
def test_the_intervals_hold_the_truth_19_times_in_20():
    held = []
    for seed in range(100):
        rng = np.random.default_rng(seed)
        model = earth(np.array([100, 10, 80]) * np.exp(rng.normal(0, 0.4, 3)), rng.uniform(15, 45, 2))
        system = (GROUND, FLOWN)[seed % 2]
        fit = invert(system=system, response=decay(model, system, 0.03, seed), relative_error=0.03, layers=3)
        for layer, intervals in zip(model["layers"], fit["intervals"], strict=True):
            held += [each["low"] <= layer[name] <= each["high"] for name, each in intervals.items()]
    print(f"{np.mean(held):.3f} of {len(held)}")
    assert 0.9 <= np.mean(held) <= 0.99
