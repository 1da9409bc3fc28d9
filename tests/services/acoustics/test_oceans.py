"""Profiles, walls, ice, sediment, tables and roughness."""

from functools import partial
from itertools import pairwise

import numpy as np
import pytest
from scipy import interpolate, special

from app.validation import InvalidRequestError
from schemas.acoustics import FieldRequest
from schemas.base import RefusalError
from services.acoustics.field import layout_of
from services.acoustics.sommerfeld import Sommerfeld
from tests.reference import ocean
from tests.support import assert_right, assert_same, call, codes, numbers

field, green, reflection = (partial(call, f"/v1/acoustics/{name}") for name in ("field", "green", "reflection"))
DEPTHS, SPEEDS = np.array([0, 15, 40, 70, 100.0]), np.array([1525, 1522, 1490, 1486, 1493.0])
WATER = {"depth": 100, "profile": np.column_stack([DEPTHS, SPEEDS])}
SAND = {"speed": 1700, "density": 1800, "attenuation": 0.5}
SILT = {"thickness": 30, "speed": 1480, "speed_bottom": 1700, "density": 1300, "density_bottom": 2100}
ICE = {"thickness": 4, "speed": 3500, "shear_speed": 1800, "density": 900, "attenuation": 0.3, "shear_attenuation": 1}
BETWEEN = {
    "linear": partial(np.interp, xp=DEPTHS, fp=SPEEDS),
    "n2_linear": lambda z: np.interp(z, DEPTHS, SPEEDS**-2) ** -0.5,
    "spline": interpolate.CubicSpline(DEPTHS, SPEEDS),
}


def lossy(attenuation):
    return 1 - 1j * attenuation / (40 * np.pi * np.log10(np.e))


@pytest.mark.parametrize("interpolation", BETWEEN)
@pytest.mark.parametrize(("top", "base"), [("pressure_release", "rigid"), ("rigid", "pressure_release")])
@pytest.mark.slow
def test_gradients_of_speed_and_density_against_their_differential_equation(interpolation, top, base):
    water, k = (
        WATER | {"interpolation": interpolation, "attenuation": 0.05},
        np.array([0, 0.2, 0.49, 0.5, 0.62]) - 1e-3j,
    )
    model = {"water": water, "layers": [SILT | {"attenuation": 0.3}], "top": top, "base": base}
    speed, silt_speed = BETWEEN[interpolation], partial(np.interp, xp=[100, 130], fp=[1480, 1700])
    pieces = [(*ends, lambda z: speed(z) * lossy(0.05), lambda _: 1) for ends in pairwise(DEPTHS)]
    pieces.append((100, 130, lambda z: silt_speed(z) * lossy(0.3), partial(np.interp, xp=[100, 130], fp=[1.3, 2.1])))
    walls = {"rigid": (1, 0), "pressure_release": (0, 1)}
    for source in 33, 112:
        points = {"source_depth": source, "receiver_depths": [3, 33, 90, 125]}
        response = green(model=model, frequency=120, wavenumbers={"re": k.real, "im": k.imag}, **points)
        expected = ocean.fluid_green(pieces, 120, k, *points.values(), walls[top], walls[base])
        assert_right(response["green"], expected, rtol=1e-9, reference=1e-10)


def test_a_monotone_profile_stays_between_its_points():
    """A step that a spline would overshoot, so that a mode would be slower than any point."""
    profile = [[0, 1530], [40, 1530], [45, 1480], [100, 1480]]

    def slowest(interpolation):
        model = {"water": {"depth": 100, "profile": profile, "interpolation": interpolation}, "layers": [SAND]}
        return 2 * np.pi * 500 / call("/v1/acoustics/modes", model=model, frequency=500)["wavenumbers"]["re"][0]

    assert slowest("spline") < 1470
    assert 1480 < slowest("monotone") == pytest.approx(slowest("linear"), abs=0.05)


@pytest.mark.parametrize(("top", "base"), [(-1, 1), (1, 1), (1, -1), (-1, -1)])
def test_an_absorbing_guide_between_walls_is_its_images(top, base):
    walls, ranges = {1: "rigid", -1: "pressure_release"}, np.array([0, 3, 80, 900])
    model = {
        "water": {"speed": 1500, "depth": 50, "attenuation": 0.2},
        "layers": [],
        "top": walls[top],
        "base": walls[base],
    }
    response = field(model=model, frequency=200, source_depth=12, receiver_depths=31, ranges=ranges)
    order = np.arange(-300, 301)[:, None]
    distances = [np.hypot(ranges, 31 - side * 12 - 100 * order) for side in (1, -1)]
    direct, mirrored = (np.exp(2j * np.pi * 200 / 1500 / lossy(0.2) * each) / each for each in distances)
    assert_right(
        response["pressure"], (float(top * base) ** order * (direct + top * mirrored)).sum(axis=0), reference=1e-11
    )


@pytest.mark.parametrize(
    ("absorption", "frequency", "per_km"),
    [("thorp", 10_000, 1.19), ({"temperature": 10}, 10_000, 0.96), ({"temperature": 20}, 100_000, 37.7)],
)
def test_open_water_absorbs_as_published(absorption, frequency, per_km):
    model = {"water": {"speed": 1500}, "layers": [{"speed": 1500, "density": 1000}], "absorption": absorption}
    response = field(model=model, frequency=frequency, source_height=1, receiver_heights=1, ranges=50)
    assert 20 * (numbers(response["transmission_loss"]).item() - 20 * np.log10(50)) == pytest.approx(per_km, rel=0.03)


def test_a_law_of_attenuation_scales_it_with_frequency():
    model = {"water": {"speed": 1500}, "layers": [SAND], "attenuation_law": {"frequency": 100, "exponent": 2}}
    plain = {"water": {"speed": 1500}, "layers": [SAND | {"attenuation": 1.5}]}
    assert_same(
        *(reflection(model=each, frequency=300, grazing_angles=[5, 40])["reflection"] for each in (model, plain))
    )


@pytest.mark.parametrize(
    "more",
    [{"above": [ICE]}, {"above": [{"speed": 340, "density": 1.2}, ICE]}, {"top": "rigid"}, {"surface_roughness": 0.5}],
    ids=["ice", "air and ice", "a lid", "a rough sea"],
)
def test_reciprocity_holds_into_the_sediment_and_under_ice(more):
    model = {"water": WATER, "layers": [SILT, SAND]} | more
    depths, densities = [6, 55, 115, 140], np.array([1, 1, 1.7, 1.8])
    response = field(model=model, frequency=60, source_depths=depths, receiver_depths=depths, ranges=[40, 900])
    assert codes(response) == []
    scaled = numbers(response["pressure"]) * densities[:, None, None]
    np.testing.assert_allclose(scaled, scaled.swapaxes(0, 1), rtol=1e-6)
    alone = field(model=model, frequency=60, source_depth=115, receiver_depths=6, ranges=[40, 900])
    np.testing.assert_allclose(numbers(alone["pressure"])[0], numbers(response["pressure"])[2, 0], rtol=1e-6)


def test_ice_is_a_bottom_upside_down():
    water = {"speed": 1450, "depth": 60}
    under = {"water": water | {"depth": 64}, "above": [SAND, ICE], "layers": [], "base": "pressure_release"}
    over = {"water": water, "layers": [ICE, SAND]}
    ranges = {"frequency": 80, "ranges": [0, 30, 700]}
    assert_same(
        field(model=under, source_depth=14, receiver_depths=40, **ranges)["pressure"],
        field(model=over, source_height=10, receiver_heights=36, **ranges)["pressure"],
    )


def test_gradients_of_shear_and_density_against_their_equations_of_motion():
    layer = {"thickness": 30, "speed": 1700, "shear_speed": 400, "density": 1700, "attenuation": 0.2}
    layer |= {"speed_bottom": 2000, "shear_speed_bottom": 750, "density_bottom": 2100}
    water, k = {"speed": 1500, "density": 1000}, np.array([0.03, 0.1, 0.2])
    response = reflection(model={"water": water, "layers": [layer], "base": "rigid"}, frequency=30, wavenumbers=k)
    assert codes(response) == []
    assert_right(
        response["reflection"], [ocean.graded_solid_reflection(water, layer, 30, each) for each in k], reference=1e-9
    )


@pytest.mark.parametrize("depth", [None, 60])
def test_a_table_predicts_the_field_of_the_bottom_that_it_came_from(depth):
    water = {"speed": 1500} | ({"depth": depth} if depth else {})
    points = {"frequency": 200, "source_height": 30, "receiver_heights": 20, "ranges": [10, 200, 800]}
    angles = {"start": 0, "stop": 90, "count": 721}
    table = reflection(
        model={"water": water, "layers": [SAND]}, frequency=200, grazing_angles=angles, time_convention="exp(+iwt)"
    )
    response = field(model={"water": water, "layers": [], "base": table}, rtol=1e-3, **points)
    assert codes(response) == []
    expected = numbers(field(model={"water": water, "layers": [SAND]}, **points)["pressure"])
    np.testing.assert_allclose(numbers(response["pressure"]), expected, rtol=0.01)


def test_roughness_weakens_a_reflection_as_kirchhoff_has_it():
    request = {"frequency": 300, "grazing_angles": np.array([5, 30, 90])}
    smooth, rough = (
        numbers(reflection(model={"water": {"speed": 1500}, "layers": [SAND]} | more, **request)["reflection"])
        for more in ({}, {"bottom_roughness": 0.3})
    )
    vertical = 2 * np.pi / 5 * special.sindg(request["grazing_angles"])
    np.testing.assert_allclose(rough, smooth * np.exp(-2 * (0.3 * vertical) ** 2), rtol=2e-5)


def test_a_rough_surface_gives_the_weakened_image():
    model = {
        "water": {"speed": 1500, "depth": 900},
        "layers": [{"speed": 1500, "density": 1000}],
        "surface_roughness": 0.3,
    }
    pressure = numbers(
        field(model=model, frequency=300, source_depth=300, receiver_depths=200, ranges=500)["pressure"]
    ).item()
    k, direct, image = 2 * np.pi / 5, np.hypot(500, 100), np.hypot(500, 500)
    mirrored = (pressure - np.exp(1j * k * direct) / direct) * image * np.exp(-1j * k * image)
    assert mirrored == pytest.approx(-np.exp(-((k * 0.3) ** 2)), abs=2e-3)


def test_a_grid_that_holds_the_source_is_answered_with_that_point_flagged():
    for water in WATER, {"speed": 1500, "depth": 100}:
        request = {"model": {"water": water, "layers": [SAND]}, "frequency": 50, "source_depth": 40}
        response = field(**request, receiver_depths=[20, 40, 60], ranges=[0, 100])
        assert (codes(response), response["on_source"]) == (["on_source"], [[1, 0]])
        assert (numbers(response["pressure"])[1, 0], response["pressure"]["error"][1][0]) == (0, 1e6)
        beside = field(**request, receiver_depths=[20, 60], ranges=[0, 100])
        np.testing.assert_allclose(numbers(response["pressure"])[::2], numbers(beside["pressure"]), rtol=1e-6)


def random_ocean(rng):
    depth = rng.uniform(30, 300)
    points = np.column_stack([np.linspace(0, depth, 5), rng.uniform(1470, 1540, 5)])
    water = {"depth": depth, "profile": points, "interpolation": str(rng.choice([*BETWEEN, "monotone"]))}
    extras = [{}, {}, {"above": [ICE]}, {"top": "rigid"}, {"surface_roughness": 0.4}, {"absorption": "thorp"}]
    return (
        ocean.random_bottom(rng, solids=0.2, loss=rng.integers(2), most=3) | {"water": water} | extras[rng.integers(6)]
    )


@pytest.mark.parametrize("seeds", [range(6), pytest.param(range(6, 60), marks=pytest.mark.slow)], ids=str)
def test_the_trapezoid_rule_states_its_error_against_direct_sums_on_gauss_panels(seeds):
    ratios = []
    for seed in seeds:
        rng = np.random.default_rng(seed)
        model, rtol = random_ocean(rng), 10.0 ** -rng.integers(2, 9)
        depths = rng.uniform(0.2, 0.99, 3) * model["water"]["depth"]
        request = {
            "model": model,
            "frequency": rng.uniform(10, 150),
            "source_depth": depths[0],
            "receiver_depths": depths,
        }
        request |= {"ranges": np.geomspace(3, rng.uniform(300, 5000), 8)}
        layout = layout_of(FieldRequest.model_validate(as_json(request)))
        integral = Sommerfeld(layout.column, hybrid=False, is_total=True, rtol=rtol)
        points = np.full(3, layout.sources.item()), layout.receivers[:, 0], layout.ranges
        found, expected = integral(*points), integral.on_panels(*points, 0)
        ratios += list((np.abs(found.value - expected.value) / (found.error + expected.error)).ravel())
    assert max(ratios) < 1


def as_json(node):
    if isinstance(node, dict):
        return {name: as_json(each) for name, each in node.items()}
    return node.tolist() if isinstance(node, np.ndarray | np.generic) else node


TABLE = {"grazing_angles": [10, 80], "reflection": {"re": [-0.5, 0.3], "im": [0, 0]}}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"layers": []}, "layers.*no bottom"),
        ({"base": "rigid"}, r"layers.0.thickness"),
        ({"base": TABLE, "layers": [SILT]}, "table is the whole bottom"),
        ({"base": TABLE | {"frequency": 70}, "layers": []}, "base.frequency.*not for 50 Hz"),
        ({"above": [ICE | {"thickness": 45}]}, "source_depth.*Give 45 to"),
        ({"above": [ICE, SAND]}, "above.1.thickness"),
        ({"water": {"speed": 1500}, "top": "rigid"}, "top.*no surface"),
        ({"surface_roughness": 30}, "surface_roughness.*half a wavelength"),
        (
            {"layers": [SAND | {"shear_speed": 300}], "water": {"speed": 1500, "depth": 30}},
            "source_depth.*fluid sediment",
        ),
        ({"water": WATER | {"attenuation": [0, 1]}}, "attenuation.*one for each of the 5"),
        ({"water": WATER | {"interpolation": "spline", "attenuation": [0, 0, 1, 0, 0]}}, "interpolation.*gain"),
    ],
)
def test_refusals(change, message):
    with pytest.raises((RefusalError, InvalidRequestError), match=message):
        field(
            model={"water": WATER, "layers": [SAND]} | change,
            frequency=50,
            source_depth=40,
            receiver_depths=20,
            ranges=99,
        )


def test_a_short_table_is_warned_of_and_has_no_modes():
    model = {"water": {"speed": 1500}, "layers": [], "base": TABLE}
    response = reflection(model=model, frequency=50, grazing_angles=[0, 10, 90])
    assert codes(response) == ["short_table"]
    np.testing.assert_allclose(numbers(response["reflection"]), [-1, -0.5, 0.3], atol=1e-7)
    with pytest.raises(InvalidRequestError, match=r"model\.base"):
        call("/v1/acoustics/modes", model=model, frequency=50)


def test_a_dense_image_has_the_values_and_honest_errors_of_single_receivers():
    request = {"model": {"water": WATER, "layers": [SAND]}, "frequency": 150, "source_depth": 40.1}
    request["ranges"], depths = np.linspace(1500, 5000, 320), np.linspace(0, 110, 331)
    image = field(**request, receiver_depths=depths)["pressure"]
    rows = [1, 60, 121, 299, 330]
    lines = field(**request, receiver_depths=depths[rows], rtol=1e-9)["pressure"]
    errors = np.array(image["error"])[rows]
    assert (np.abs(numbers(image)[rows] - numbers(lines)) <= errors + lines["error"]).all()
    assert np.median(errors / np.abs(numbers(lines))) < 1e-6
    assert not numbers(image)[0].any()
