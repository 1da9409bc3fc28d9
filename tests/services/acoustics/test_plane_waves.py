from functools import partial

import numpy as np
import pytest

from tests.reference import ocean
from tests.support import assert_right, call, codes, numbers

reflection = partial(call, "/v1/acoustics/reflection")
ANGLES = np.linspace(0, 90, 91)
WATER = {"speed": 1500, "density": 1000}


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.slow
def test_fluid_and_elastic_layers_in_any_order_against_many_digits(seed):
    model = ocean.random_bottom(np.random.default_rng(seed), loss=seed % 2)
    k = np.array([0, 0.05, 0.13, 0.2, 0.25, 0.4 - 0.03j, 2])
    response = reflection(model=model, frequency=50, wavenumbers={"re": k.real, "im": k.imag})
    assert_right(response["reflection"], [ocean.reflection(model, 50, each) for each in k], 1e-10)


def test_a_solid_stays_exact_ten_thousand_times_past_its_shear_wavenumber():
    rock = {"speed": 5000, "density": 2700, "shear_speed": 2500}
    model = {"water": WATER, "layers": [rock | {"thickness": 0.02}, rock | {"shear_speed": 1500}]}
    k = [0.1, 3, 100, 300]
    response = reflection(model=model, frequency=10, wavenumbers=k)
    assert_right(response["reflection"], [ocean.reflection(model, 10, each) for each in k], 1e-13)


def test_hundreds_of_thick_layers_of_one_medium_are_a_half_space():
    for medium in {"speed": 1700, "density": 1900}, {"speed": 2500, "density": 2200, "shear_speed": 900}:
        stack = {"water": WATER, "layers": [medium | {"thickness": 2000}] * 500 + [medium]}
        request = {"frequency": 500, "wavenumbers": np.linspace(0, 40, 97)}
        alone = reflection(model={"water": WATER, "layers": [medium]}, **request)
        assert_right(reflection(model=stack, **request)["reflection"], numbers(alone["reflection"]), 1e-9)


def test_a_gradient_against_an_integration_of_its_equation():
    layers = [{"speed": 1520, "speed_bottom": 1700, "density": 1600, "thickness": 80}, {"speed": 1900, "density": 2000}]
    omega, k = 2 * np.pi * 120, np.append(np.linspace(0, 0.5, 20), [0.6, 2]) - 1e-30j
    u, below = np.sqrt(k**2 - (omega / 1500) ** 2), np.sqrt(k**2 - (omega / 1900) ** 2)
    p, rate = ocean.climb_gradient(120, k, 1700, 1520, 80, (1, below * 1600 / 2000))
    for rtol in (1e-6, 1e-10):
        response = reflection(model={"water": WATER, "layers": layers}, frequency=120, wavenumbers=k.real, rtol=rtol)
        assert codes(response) == []
        assert_right(response["reflection"], (1.6 * u * p - rate) / (1.6 * u * p + rate), rtol, reference=3e-11)


def test_a_gradient_in_a_solid_is_the_limit_of_thin_layers():
    solid, base = {"density": 1800, "shear_speed": 400, "attenuation": 0.3}, {"speed": 2500, "density": 2200}
    steps = [solid | {"speed": 1600 + 300 * (index + 0.5) / 900, "thickness": 30 / 900} for index in range(900)]
    gradient = [solid | {"speed": 1600, "speed_bottom": 1900, "thickness": 30}]
    one, many = (
        reflection(model={"water": WATER, "layers": [*each, base]}, frequency=60, grazing_angles=ANGLES)
        for each in (gradient, steps)
    )
    np.testing.assert_allclose(numbers(one["reflection"]), numbers(many["reflection"]), atol=1e-5)


@pytest.mark.parametrize("seed", range(20))
def test_no_gain_at_real_angles_and_no_loss_below_the_critical_one_without_attenuation(seed):
    rng = np.random.default_rng(seed)
    lossy, lossless = ocean.random_bottom(rng, most=30), ocean.random_bottom(rng, loss=0, most=30)
    lossless["layers"][-1] = {"speed": 5000, "density": 2600, "shear_speed": 3000 * (seed % 2)}
    assert min(reflection(model=lossy, frequency=200, grazing_angles=ANGLES)["bottom_loss"]["value"]) > -1e-12
    total = reflection(model=lossless, frequency=200, grazing_angles=ANGLES[:60])["reflection"]
    np.testing.assert_allclose(np.abs(numbers(total)), 1, rtol=1e-9)


@pytest.mark.parametrize(("density", "limit"), [(1e15, 1), (1e-9, -1)])
def test_rigid_and_pressure_release_limits(density, limit):
    model = {"water": WATER, "layers": [{"speed": 1700, "density": density}]}
    response = reflection(model=model, frequency=100, grazing_angles=ANGLES[1:])
    np.testing.assert_allclose(numbers(response["reflection"]), limit, atol=1e-9)
    assert codes(response) == ["density_units"]


def test_grazing_incidence_and_a_bottom_that_does_not_reflect():
    def at_grazing(**layer):
        return reflection(model={"water": WATER, "layers": [layer]}, frequency=100, grazing_angles=0)

    assert_right(at_grazing(speed=1600, density=1500)["reflection"], -1)
    assert_right(at_grazing(speed=1500, density=1500)["reflection"], 0.2)
    assert "infinite_loss" in codes(at_grazing(**WATER))


def test_the_other_time_convention_conjugates_what_goes_in_and_comes_out():
    request = {"model": ocean.thesis_bottom("layer"), "frequency": 220}
    usual = reflection(**request, wavenumbers={"re": [0.5], "im": [-0.01]})
    other = reflection(**request, wavenumbers={"re": [0.5], "im": [0.01]}, time_convention="exp(+iwt)")
    assert_right(other["reflection"], numbers(usual["reflection"]).conj())
    assert other["wavenumbers"] == {"re": [0.5], "im": [0.01]}


def test_greens_function_is_the_direct_and_the_reflected_plane_wave():
    request = {"model": ocean.thesis_bottom("layer"), "frequency": 220, "wavenumbers": np.linspace(0, 1.5, 20)}
    q = np.sqrt((2 * np.pi * 220 / 1540) ** 2 - request["wavenumbers"] ** 2 + 0j)
    expected = 1j / q * (np.exp(2j * q) + numbers(reflection(**request)["reflection"]) * np.exp(4j * q))
    assert_right(call("/v1/acoustics/green", **request, source_height=3, receiver_heights=1)["green"], expected[None])


def test_a_waveguides_greens_function_is_finite_at_grazing_and_zero_on_the_surface():
    model = {"water": WATER | {"depth": 100}, "layers": [WATER]}
    angles, depths = np.array([0, 1e-6, 0.01, 20]), np.array([[0], [1e-5], [10]])
    response = call(
        "/v1/acoustics/green",
        model=model,
        frequency=100,
        source_depth=30,
        receiver_depths=depths[:, 0],
        grazing_angles=angles,
    )
    q = 2 * np.pi / 15 * np.sin(np.radians(angles))
    assert_right(response["green"], 2 * depths * np.sinc(q * depths / np.pi) * np.exp(30j * q))
    assert codes(response) == []
