import re

import numpy as np
import pytest
from scipy import integrate, special

from app.validation import InvalidRequestError
from services.acoustics.inverse.basis import Basis, wavenumbers_along
from tests.reference.experiment import ANGLES, drawn_survey, invert, survey, truth, with_noise
from tests.support import call, codes, numbers

THESIS = [1.17, 54.55]
EVERYTHING = {
    "source_height": 0.3,
    "receiver_height": 0.1,
    "water_speed": 0.5,
    "range_offset": 0.3,
    "source_strength": 0.05,
}


def rms(values):
    return np.sqrt(np.mean(np.abs(values) ** 2))


def misses(array, true):
    """Each over its stated error."""
    return np.abs(numbers(array) - true) / array["error"]


def message(response, code):
    return next(each["message"] for each in response["warnings"] if each["code"] == code)


def level_survey():
    return with_noise(survey("sand", 0, 10, 60, 450, 1500), 2e-5, 0)


def test_a_splines_field_is_its_integral():
    basis, ranges, heights = (
        Basis(np.append(-0.5, np.linspace(0, np.pi / 2, 9))),
        np.array([0, 25, 900.0]),
        np.full(3, 30.0),
    )
    path = np.linspace(1e-12, np.pi / 2, 200_001)
    k, q = wavenumbers_along(path)
    waves = 1j * k * np.exp(30j * q) * special.j0(np.outer(ranges, k))
    expected = integrate.simpson(waves * basis.at(path)[:, [6]].toarray().T, x=path)
    alone = [basis.fields(ranges[[index]], heights[:1])[0, 6] for index in range(3)]
    np.testing.assert_allclose([basis.fields(ranges, heights)[:, 6], alone], [expected] * 2, atol=1e-8)


def test_two_receivers_recover_the_track_from_a_nominal_height():
    request, true = drawn_survey(0, THESIS, {"source_height": 6}, source=135)
    response = invert(request)
    heights = response["geometry"]["source_height"]
    assert codes(response) == []
    assert rms(true["source_height"] - 135) > 2
    assert rms(numbers(heights) - true["source_height"]) < 0.08
    assert 0.5 < rms(misses(heights, true["source_height"])) < 1.6
    assert rms(numbers(response["reflection"]) - true["reflection"]) < 0.012


@pytest.mark.slow
def test_every_offset_is_found_at_slant_ranges_in_any_order_and_the_other_convention():
    uncertainty = {"source_height": 1, "water_speed": 2, "source_strength": 0.2}
    request, true = drawn_survey(3, THESIS, uncertainty, "sand", source=135)
    order, strength = np.random.default_rng(0).permutation(900), 3 - 4j
    slant = np.hypot(request["ranges"], true["source_height"] - true["receiver_height"])
    request |= {
        "ranges": slant[order] - 0.4,
        "range_type": "slant",
        "receiver_height": request["receiver_height"][order],
        "pressure": strength * request["pressure"][order].conj(),
        "source_strength": {"re": 3, "im": -4},
        "time_convention": "exp(+iwt)",
        "uncertainty": uncertainty | {"range_offset": 0.5, "source_strength": 1},
    }
    far = slant[order] > 135 - request["receiver_height"] + 0.4
    request |= {name: request[name][far] for name in ("ranges", "receiver_height", "pressure")}
    response = invert(request)
    expected = {
        "source_height": true["source_height"][order][far],
        "water_speed": true["water_speed"],
        "range_offset": 0.4,
        "source_strength": strength * np.conj(true["source_strength"]),
    }
    for name, value in expected.items():
        assert rms(misses(response["geometry"][name], value)) < 3, name
        assert np.median(response["geometry"][name]["error"]) < 0.7 * request["uncertainty"][name], name
    assert response["water_speed"] == response["geometry"]["water_speed"]["value"][0]
    assert rms(misses(response["reflection"], true["reflection"].conj())) < 2
    assert rms(numbers(response["predicted"]) - request["pressure"]) < 0.05 * rms(request["pressure"])


def test_a_shift_of_the_source_and_both_receivers_is_left_open():
    request, true = drawn_survey(0, THESIS, {}, source=135)
    shifted = {"source_height": 135.3, "receiver_height": request["receiver_height"] + 0.3}
    response = invert(request | shifted, uncertainty={"source_height": 3, "receiver_height": 0.4})
    np.testing.assert_allclose(response["geometry"]["receiver_height"]["error"], 0.4 / np.sqrt(2), rtol=0.03)
    np.testing.assert_allclose(response["geometry"]["receiver_height"]["value"], shifted["receiver_height"], atol=0.05)
    turn = 2 * (2 * np.pi * 220 / 1495) * np.sin(np.radians(ANGLES)) * 0.4 / np.sqrt(2)
    np.testing.assert_allclose(response["reflection"]["error"], turn * np.abs(true["reflection"]), rtol=0.1, atol=0.01)
    assert "the receiver height" in message(response, "undetermined_geometry")


@pytest.mark.parametrize("method", ["hankel", "least_squares", "specular"])
@pytest.mark.parametrize(
    ("wrong", "name", "by"),
    [
        ({"source_height": 60.3}, "source_height", 0.3),
        ({"receiver_height": 10.3}, "receiver_height", 0.3),
        ({"water_speed": 1495.5}, "water_speed", 0.5),
        ({"ranges": 0.3}, "range_offset", 0.3),
        ({"source_strength": {"re": 1.07, "im": 0.07}}, "source_strength", 0.1),
    ],
)
@pytest.mark.slow
def test_every_method_carries_what_one_receiver_cannot_see(method, wrong, name, by):
    request = level_survey()
    request |= {"ranges": request["ranges"] + wrong["ranges"]} if "ranges" in wrong else wrong
    response = invert(request, method=method, uncertainty={name: by})
    assert misses(response["reflection"], truth("sand")).max() < 3
    assert np.median(response["reflection"]["error"]) < 0.5
    assert 0 < np.median(response["geometry"][name]["error"]) <= 1.5 * by


@pytest.mark.parametrize("method", ["hankel", "least_squares"])
def test_an_exact_geometry_is_questioned_with_the_sizes_that_an_error_would_have(method):
    request = level_survey() | {"method": method, "grazing_angles": ANGLES[10:]}
    response = invert(request, uncertainty=None)
    by_height, by_speed = map(float, re.findall(r"up to ([\d.]*\d)", message(response, "exact_geometry")))

    def moved(**wrong):
        return np.abs(numbers(invert(request | wrong)["reflection"]) - numbers(response["reflection"])).max()

    assert by_height == pytest.approx(max(moved(source_height=60.1), moved(receiver_height=10.1)), rel=0.2)
    assert by_speed == pytest.approx(moved(water_speed=1495.5), rel=0.35)
    assert "geometry" not in response
    assert codes(exact := invert(request)) == []
    assert exact["reflection"] == response["reflection"]


@pytest.mark.slow
def test_a_track_that_cannot_be_found_is_warned_of_and_its_errors_stay_large():
    request, _ = drawn_survey(0, THESIS, {}, source=135, count=150, reach=500)
    # As if the two receivers had been passed on different tows.
    other, _ = drawn_survey(0, THESIS, {"source_height": 4}, source=135, count=150, reach=500)
    pressure = np.append(request["pressure"][:150], other["pressure"][150:])
    response = invert(request, pressure=pressure, uncertainty={"source_height": 1})
    assert "inconsistent_geometry" in codes(response)
    assert min(response["reflection"]["error"]) > 0.2


@pytest.mark.parametrize("name", EVERYTHING)
def test_an_uncertainty_in_the_wrong_unit_is_refused(name):
    with pytest.raises(InvalidRequestError, match=f"uncertainty.{name}.*too large"):
        invert(level_survey(), uncertainty={name: 300})


@pytest.mark.slow
@pytest.mark.parametrize(("receivers", "wandering"), [([10], 0.3), (THESIS, 3)], ids=["one", "two"])
def test_the_truth_lies_within_two_standard_deviations_at_90_to_99_percent_of_the_angles(receivers, wandering):
    uncertainty, inside = EVERYTHING | {"source_height": wandering}, []
    for seed in range(100, 130):
        bottom = ["slow layer", "sand", "rock"][seed % 3]
        request, true = drawn_survey(seed, receivers, uncertainty, bottom, source=100, count=330, reach=1100)
        response = invert(request)
        inside += list(misses(response["reflection"], true["reflection"])[response["covered"]] < 2)
    assert 0.9 <= np.mean(inside) <= 0.99


@pytest.mark.parametrize(("case", "receivers"), [("one_receiver", [10]), ("two_receivers", [10, 50])])
@pytest.mark.slow
def test_a_geometry_known_as_well_as_the_plan_asks_keeps_to_its_tolerance(case, receivers):
    geometry = {"frequency": 220, "water_speed": 1495, "source_height": 100, "receiver_height": 10}
    plan = call("/v1/acoustics/plan", **geometry, grazing_angles=[15, 70], tolerance=0.1)
    request, true = drawn_survey(0, receivers, plan[case], source=100, count=plan["samples"], reach=plan["aperture"])
    result, wanted = invert(request)["reflection"], (ANGLES >= 15) & (ANGLES <= 70)
    assert 0.02 < np.array(result["error"])[wanted].max() < 0.1
    assert np.abs(numbers(result) - true["reflection"])[wanted].max() < 0.15
    assert plan["two_receivers"]["source_height"] > 50 * plan["one_receiver"]["source_height"]


@pytest.mark.parametrize("noise", [1e-4, 0.2])
@pytest.mark.slow
def test_neither_little_nor_much_noise_passes_for_a_wrong_track(noise):
    request, true = drawn_survey(1, THESIS, {"source_height": 2}, "sand", 135, count=300, reach=1000, noise=noise)
    response = invert(request)
    assert "inconsistent_geometry" not in codes(response)
    assert rms(misses(response["reflection"], true["reflection"])[response["covered"]]) < 2
