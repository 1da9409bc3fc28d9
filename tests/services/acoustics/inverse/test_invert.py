import numpy as np
import pytest

from app.operations import BY_PATH
from app.validation import InvalidRequestError
from schemas.base import RefusalError
from tests.reference.experiment import ANGLES, invert, model, survey, truth, with_noise
from tests.support import call, codes, numbers

K0 = 2 * np.pi * 220 / 1495
SHORT = {"source": 40, "count": 400, "reach": 1200}


def rms_miss(response, expected):
    return np.sqrt(np.mean(np.abs(numbers(response["reflection"]) - expected) ** 2))


def part_of(request, chosen):
    return request | {name: request[name][chosen] for name in ("ranges", "source_height", "pressure")}


@pytest.mark.parametrize("bottom", ["slow layer", "gradient with a slow channel"])
def test_the_thesis_procedure_with_a_level_source(bottom):
    response = invert(survey(bottom), method="hankel")
    assert codes(response) == []
    assert rms_miss(response, truth(bottom)) < 0.005


@pytest.mark.parametrize("bottom", ["slow layer", "gradient with a slow channel"])
@pytest.mark.slow
def test_least_squares_when_the_source_moves_by_12_m(bottom):
    request = survey(bottom, 12)
    response = invert(request)
    assert (codes(response), response["meta"]["method"]) == ([], "least_squares")
    assert rms_miss(response, truth(bottom)) < 0.0002
    np.testing.assert_allclose(numbers(response["predicted"]), request["pressure"], atol=1e-7)


def test_the_thesis_procedure_says_how_much_a_moving_source_damages_it():
    response = invert(survey(swing=0.1), method="hankel")
    assert codes(response) == ["source_height"]
    ratio = rms_miss(response, truth("slow layer")) / np.sqrt(np.mean(np.square(response["reflection"]["error"])))
    assert 0.3 < ratio < 1.5


@pytest.mark.parametrize(("method", "swing", "seeds"), [("least_squares", 5, 12), ("hankel", 0, 40)])
@pytest.mark.slow
def test_the_truth_lies_within_two_standard_deviations_at_90_to_99_percent_of_the_angles(method, swing, seeds):
    request, inside = survey(swing=swing, **SHORT), []
    for seed in range(seeds):
        result = invert(with_noise(request, 0.0316 / np.hypot(request["ranges"], 40), seed), method=method)[
            "reflection"
        ]
        inside.append(np.abs(numbers(result) - truth("slow layer")) < 2 * np.array(result["error"]))
    assert 0.9 <= np.mean(inside) <= 0.99


def test_noise_is_estimated_and_a_level_that_is_too_low_is_reported():
    noisy = with_noise(survey(swing=5, **SHORT), 2e-5, 0)
    assert np.median(invert(noisy)["noise"]) == pytest.approx(2e-5, rel=0.15)
    assert invert(noisy, noise=2e-5)["misfit"]["chi_squared"] == pytest.approx(0.9, abs=0.2)
    assert "misfit" in codes(invert(noisy, noise=2e-6))


def test_two_receivers_in_any_order_at_slant_ranges_from_a_known_source():
    low, high = survey(swing=5, **SHORT), survey(swing=5, receiver=20, **SHORT)
    order = np.random.default_rng(0).permutation(800)
    joined = {name: np.append(low[name], high[name])[order] for name in ("ranges", "source_height", "pressure")}
    receivers = np.repeat([1.17, 20], 400)[order]
    response = invert(
        low | joined,
        receiver_height=receivers,
        ranges=np.hypot(joined["ranges"], joined["source_height"] - receivers),
        range_type="slant",
        pressure=(3 - 4j) * joined["pressure"].conj(),
        source_strength={"re": 3, "im": -4},
        time_convention="exp(+iwt)",
    )
    assert codes(response) == []
    assert rms_miss(response, truth("slow layer").conj()) < 1e-4
    np.testing.assert_allclose(numbers(response["predicted"]), (3 - 4j) * joined["pressure"].conj(), atol=1e-6)


@pytest.mark.parametrize("method", ["hankel", "least_squares"])
def test_a_low_source_gives_evanescent_waves_and_the_trapped_mode(method):
    k = K0 * np.array([0.5, 1.05, 1.1])
    response = invert(survey("lossless", 0, 0.5, 3, 1200, 1500), grazing_angles=None, wavenumbers=k, method=method)
    miss, error = (
        np.abs(numbers(response["reflection"]) - truth("lossless", wavenumbers=k)),
        response["reflection"]["error"],
    )
    assert (miss < 3 * np.array(error)).all()
    assert max(error) < (0.2 if method == "hankel" else 0.001)  # The window lets the undamped mode leak.
    green = call(
        "/v1/acoustics/green",
        model=model("lossless"),
        frequency=220,
        wavenumbers=k,
        source_height=3,
        receiver_heights=0.5,
        part="reflected",
    )
    assert (
        np.abs(numbers(response["green"]) - numbers(green["green"])[0]) < 3 * np.array(response["green"]["error"])
    ).all()
    modes = call("/v1/acoustics/modes", model=model("lossless"), frequency=220)["wavenumbers"]["re"]
    assert response["peaks"]["value"] == pytest.approx(modes, abs=response["peaks"]["error"][0])


def test_the_specular_estimate_is_flagged_round_the_critical_angle():
    response = invert(survey("sand", **SHORT), method="specular")
    holds, miss = np.array(response["holds"]), np.abs(numbers(response["reflection"]) - truth("sand"))
    assert codes(response) == ["specular"]
    assert holds[ANGLES > 50].all()
    assert not holds[np.abs(ANGLES - 25) < 1].any()
    np.testing.assert_allclose(response["reflection"]["error"], miss, rtol=0.05, atol=1e-3)


@pytest.mark.parametrize("method", ["hankel", "least_squares"])
def test_angles_that_the_ranges_do_not_cover_are_flagged(method):
    request = survey()
    response = invert(part_of(request, (request["ranges"] > 60) & (request["ranges"] < 300)), method=method)
    covered, result = np.array(response["covered"]), response["reflection"]
    assert "aperture" in codes(response)
    assert not covered[(ANGLES < 20) | (ANGLES > 72)].any()
    assert covered[(ANGLES > 35) & (ANGLES < 55)].all()
    assert (np.abs(numbers(result) - truth("slow layer")) < 3 * np.array(result["error"])).mean() > 0.95


@pytest.mark.parametrize(
    ("spoil", "code"),
    [
        (lambda request: part_of(request, slice(None, None, 4)), "sampling"),
        (
            lambda request: request | {"pressure": request["pressure"] * np.where(request["ranges"] > 500, 1j, 1)},
            "phase_jumps",
        ),
        (lambda request: request | {"time_convention": "exp(+iwt)"}, "time_convention"),
        (lambda request: request | {"water_speed": 1500}, "water_speed"),
        (lambda request: request | {"water_speed": 1496}, "water_speed"),
        (lambda request: request | {"water_speed": 1494}, "water_speed"),
        (lambda request: request | {"water_speed": 1470}, "water_speed"),
        (lambda request: request | {"source_strength": 0.2}, "gain"),
    ],
)
def test_spoilt_data_are_diagnosed(spoil, code):
    assert code in codes(invert(spoil(survey()), method="hankel"))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda request: part_of(request, slice(5)), "ranges.*too few samples"),
        (lambda request: request | {"pressure": request["pressure"][1:]}, "pressure.*one for each of the 400"),
        (lambda request: request | {"source_height": [1, 2]}, "source_height.*one for each of the 400"),
        (lambda request: request | {"receiver_height": 0}, "receiver_height.*too small"),
        (lambda request: request | {"range_type": "slant"}, "slant range is less"),
        (lambda request: request | {"source_strength": 1e-12}, "source_strength"),
    ],
)
def test_refusals(spoil, message):
    with pytest.raises((RefusalError, InvalidRequestError), match=message):
        invert(spoil(survey(**SHORT)))


def test_a_survey_that_follows_the_plan_gives_the_angles_wanted():
    geometry = {"frequency": 220, "water_speed": 1495, "source_height": 135, "receiver_height": 1.17}
    plan = call("/v1/acoustics/plan", **geometry, grazing_angles=[10, 80])
    assert plan["range_spacing"] == pytest.approx(np.pi / K0)
    assert plan["grazing_aperture"] == pytest.approx(3 * 2 * K0 * (136.17 / np.pi) ** 2, rel=1e-3)
    response = invert(
        survey(swing=plan["height_variation"] / 0.54, count=plan["samples"], reach=plan["aperture"]), method="hankel"
    )
    assert all(response["covered"])
    assert rms_miss(response, truth("slow layer")) < 0.1


def test_a_track_of_a_small_part_of_a_wavelength_is_warned_of():
    example = next(iter(BY_PATH["/v1/acoustics/invert"].examples.values()))
    assert codes(call("/v1/acoustics/invert", **example | {"water_speed": 1e6}))
