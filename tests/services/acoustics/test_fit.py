import numpy as np
import pytest

from app.validation import InvalidRequestError
from tests.reference import experiment
from tests.reference.experiment import BASE, LAYER, between
from tests.support import call, codes, numbers

ANGLES = np.linspace(5, 85, 81)


def exact(bottom, **options):
    model = experiment.model(bottom)
    return call("/v1/acoustics/reflection", model=model, frequency=220, grazing_angles=ANGLES, **options)


def fit(estimate, layers, **options):
    return call("/v1/acoustics/fit", estimate=estimate, model={"layers": layers}, **options)


def assert_found(response, bottom, rtol):
    for found, truth in zip(response["model"]["layers"], experiment.BOTTOMS[bottom], strict=True):
        assert found == pytest.approx(truth, rel=rtol)


def test_an_estimate_from_a_noisy_field_is_fitted_as_it_stands():
    estimate = experiment.invert(experiment.with_noise(experiment.survey(swing=3), 1e-5, 0))
    response = fit(estimate, [LAYER, BASE])
    assert_found(response, "slow layer", 0.05)
    assert response["warnings"] == []
    for intervals, truth in zip(response["intervals"], experiment.BOTTOMS["slow layer"], strict=True):
        assert all(each["low"] <= truth[name] <= each["high"] for name, each in intervals.items())
    again = call("/v1/acoustics/reflection", model=response["model"], frequency=220, grazing_angles=experiment.ANGLES)
    np.testing.assert_allclose(numbers(response["predicted"]), numbers(again["reflection"]), atol=1e-12)


@pytest.mark.slow
def test_shear_is_found_in_either_time_convention():
    rock = BASE | {"speed": between(3000, 5000), "shear_speed": between(1000, 2500), "shear_attenuation": 0.2}
    assert_found(fit(exact("rock", time_convention="exp(+iwt)"), [LAYER, rock]), "rock", 1e-3)


def test_values_that_are_not_covered_are_left_out():
    estimate = exact("sand") | {"covered": ANGLES > 10}
    estimate["reflection"]["re"][0] = 0
    assert_found(fit(estimate, [BASE]), "sand", 1e-3)


def test_too_few_layers_are_said_not_to_fit():
    assert "poor_fit" in codes(fit(exact("slow layer"), [BASE]))


@pytest.mark.parametrize(
    ("field", "layers"),
    [
        ("model.layers", [{"speed": 1600, "density": 1800}]),
        ("model.layers.0.shear_speed", [BASE | {"shear_speed": between(100, 1400)}]),
        ("model.layers.0.thickness", [LAYER]),
    ],
)
def test_a_refusal_names_its_field(field, layers):
    with pytest.raises(InvalidRequestError) as caught:
        fit(exact("sand"), layers)
    assert caught.value.faults[0].field == field


def held(response, bottom):
    """Whether each interval holds the truth."""
    pairs = zip(response["intervals"], bottom, strict=True)
    return [
        each["low"] <= truth[name] <= each["high"] for intervals, truth in pairs for name, each in intervals.items()
    ]


@pytest.mark.parametrize("seeds", [range(3), pytest.param(range(3, 23), marks=pytest.mark.slow)], ids=str)
@pytest.mark.slow
def test_three_layers_are_found_or_the_miss_is_warned_of(seeds):
    misses = 0
    for seed in seeds:
        bottom, noise = experiment.drawn_bottom(seed, 3), np.random.default_rng(seed).normal(size=(2, 81)) / np.sqrt(2)
        model = {"water": experiment.WATER, "layers": bottom}
        estimate = call("/v1/acoustics/reflection", model=model, frequency=220, grazing_angles=ANGLES)
        noisy = {part: estimate["reflection"][part] + 0.01 * own for part, own in zip(("re", "im"), noise, strict=True)}
        response = fit(estimate | {"reflection": noisy}, [LAYER, LAYER, BASE], absolute_error=0.01)
        pairs = zip(response["model"]["layers"], bottom, strict=True)
        ratios = [found[name] / truth[name] for found, truth in pairs for name in truth.keys() & {"speed", "thickness"}]
        if ratios != pytest.approx([1] * 5, rel=0.05):
            misses += 1
            assert {"poor_fit", "rival_model"} & set(codes(response)), seed
    assert misses <= len(seeds) // 20


def test_a_wrong_height_does_not_become_a_layer():
    bottom = experiment.BOTTOMS["sand"]
    request = experiment.with_noise(experiment.survey("sand", 0, 10, 60, 450, 1500), 2e-5, 0) | {"source_height": 60.3}
    estimate = experiment.invert(request, uncertainty={"source_height": 0.3, "receiver_height": 0.1})
    response = fit(estimate, [BASE])
    assert codes(response) == []
    assert all(held(response, bottom))
    assert response["model"]["layers"][0]["speed"] == pytest.approx(1650, abs=3)
    assert "poor_fit" in codes(fit(experiment.invert(request), [BASE]))


@pytest.mark.slow
@pytest.mark.parametrize("receivers", [[10], [1.17, 30]], ids=str)
def test_the_intervals_hold_under_an_uncertain_geometry(receivers):
    uncertainty, inside = {"source_height": 0.3, "receiver_height": 0.2, "water_speed": 0.5}, []
    for seed in range(6):
        bottom = experiment.drawn_bottom(seed, 2)
        estimate = experiment.invert(experiment.drawn_survey(seed, receivers, uncertainty, bottom)[0])
        inside += held(fit(estimate, [LAYER, BASE]), bottom)
    assert np.mean(inside) >= 0.9
