from functools import cache, partial

import numpy as np
import pytest

from tests.reference import whole_space
from tests.support import call, codes, csem, earth, loops, numbers, resistivity

design = partial(call, "/v1/filters/design")
GOALS = [("kong", 241, 7900), ("fit", 61, 6000), ("fit", 121, 8700)]
LIPSCHITZ = {"kernel": "exp(-k)", "transform": "1/sqrt(1+r^2)"}


@cache
def by_default(method, length):
    return design(length=length, method=method)


def own_pair(**pairs):
    return {"type": "expressions", **pairs}


@pytest.mark.parametrize(("method", "length", "goal"), GOALS)
@pytest.mark.slow
def test_the_reach_holds_in_any_order_of_summation(client, method, length, goal):
    response = by_default(method, length)
    assert codes(response) == []
    assert response["reach"] >= goal
    for digital in (response["filter"], client.get(f"/v1/filters/sommerfeld_{method}_{length}").json()):
        assert len(digital["base"]) == length
        assert whole_space.reach(digital, 0) >= goal
        assert min(whole_space.reach(digital, n, z) for n in (0, 1) for z in (20, 35, 50, 80, 100)) >= 0.9 * goal


@pytest.mark.parametrize(("method", "length"), [goal[:2] for goal in GOALS])
@pytest.mark.slow
def test_the_stated_reaches_are_the_true_ones(method, length):
    response = by_default(method, length)
    found = [whole_space.reach(response["filter"], order) for order in (0, 1)]
    assert [response["reach"], response["reach_j1"]] == pytest.approx(found, rel=0.05)
    assert 0.9 * min(found) <= response["assured_reach"] <= min(found)


@pytest.mark.parametrize(
    ("method", "length", "farthest"), [("kong", 241, 12000), ("fit", 61, 8000), ("fit", 121, 10000)]
)
@pytest.mark.parametrize(
    ("model", "source", "receiver"),
    [(earth([1], above=0.3125), -50, 0), (earth([0.3, 1, 100, 1], [1000, 1000, 100]), 950, 1000)],
    ids=["figure 5", "a reservoir under air"],
)
def test_marine_filters_serve_kernels_that_were_not_fitted(method, length, farthest, model, source, receiver):
    request = {
        "model": model,
        "source": {"type": "electric", "position": [0, 0, source], "azimuth": 0, "dip": 0},
        "receivers": {"x": np.linspace(200, farthest, 20), "y": 0, "z": receiver},
        "frequencies": 1,
        "components": ["ex"],
        "atol": 0,
    }
    filtered, exact = csem(**request, filter=by_default(method, length)["filter"]), csem(**request)
    np.testing.assert_allclose(numbers(filtered["fields"]["ex"]), numbers(exact["fields"]["ex"]), rtol=2e-3)


def test_figure_1_falls_to_one_minimum_and_rises_again():
    response = by_default("kong", 241)
    spacing, field = (np.array(response["search"][name]) for name in ("spacing", "smallest_field"))
    np.testing.assert_allclose(spacing, np.linspace(0.005, 0.4, 80))
    assert spacing[field.argmin()] == pytest.approx(0.065, abs=0.011)
    assert field[[0, -1]].min() > 1e9 * field.min()
    assert response["chosen"]["spacing"] == pytest.approx(0.065, abs=0.011)


def test_kongs_filter_gives_his_gaussian_pairs_on_a_shifted_asymmetric_base():
    digital = design(length=100, method="kong", spacing=0.1, shift=0.25, asymmetry=5, c=1)["filter"]
    base = np.array(digital["base"])
    r = base[47]
    np.testing.assert_allclose(np.log(base), np.linspace(-4.2, 5.7, 100), atol=1e-13)
    samples = base / r * np.exp(-((base / r) ** 2))
    assert samples @ digital["j0"] / r == pytest.approx(np.exp(-r * r / 4) / 2, rel=1e-13)
    assert samples * base / r @ digital["j1"] / r == pytest.approx(r * np.exp(-r * r / 4) / 4, rel=1e-13)


@pytest.mark.parametrize("criterion", ["smallest_field", "field_at_error"])
def test_searching_shift_and_c_beats_the_papers_filter_by_either_criterion(criterion):
    axes = {"spacing": [0.11, 0.145], "shift": [0, 1], "c": [1, 3]}
    response = design(length=61, method="kong", criterion=criterion, relative_error=0.2, **axes)
    search = response["search"]
    curve = dict(zip(zip(*(search[name] for name in axes), strict=True), search[criterion], strict=True))
    assert len(curve) == 8
    assert curve[tuple(response["chosen"][name] for name in axes)] == min(curve.values()) < curve[0.145, 0, 3] / 3
    assert response["reach"] == whole_space.reach(response["filter"], 0, tolerance=0.2)


def test_the_reach_scales_with_the_skin_depth():
    trial = {"length": 61, "spacing": 0.1, "shift": 1.5}
    slow = design(**trial, target={"frequency": 0.5, "conductivity": 1.6, "height": 100})
    assert slow["reach"] == pytest.approx(2 * design(**trial)["reach"], rel=0.02)


@pytest.mark.parametrize(
    "array", [{"type": "schlumberger", "ab2": [1, 30, 1000]}, {"type": "wenner", "a": [1, 30, 1000]}]
)
def test_a_resistivity_filter_gives_kims_sounding(array):
    digital = design(length=61, target={"type": "resistivity"})["filter"]
    request = {"model": earth([20, 500, 100], [10, 40]), "array": array}
    filtered, exact = (numbers(resistivity(**request, filter=each)["apparent_resistivity"]) for each in (digital, None))
    np.testing.assert_allclose(filtered, exact, rtol=1e-5)


def test_a_loop_filter_serves_raised_coils_over_layers():
    digital = design(length=61, target={"type": "loops"})["filter"]
    coils = {"orientation": ["hcp", "vcp", "prp", "vcx"], "separation": 8, "height": [0, 1, 0.3, 30], "frequency": 1e4}
    request = {"model": earth([100, 5, 100], [20, 1]), "coils": coils}
    filtered, exact = (numbers(loops(**request, filter=each)["secondary"]) for each in (digital, None))
    np.testing.assert_allclose(filtered, exact, rtol=1e-4)


@pytest.mark.parametrize(("kernel", "transform"), [("", ""), ("+0j", ""), ("", "+0j")])
def test_a_filter_fitted_to_formulas_gives_another_integral(kernel, transform):
    pair = {"kernel": f"x*exp(-x){kernel}", "transform": f"x/(1+x^2)^1.5{transform}"}
    response = design(length=60, target=own_pair(j1=pair))
    assert (codes(response), response["reach"], set(response["filter"])) == ([], 100, {"base", "j1"})
    k = np.array(response["filter"]["base"]) / 2
    assert k**2 * np.exp(-k) @ response["filter"]["j1"] / 2 == pytest.approx(6 / 5**2.5, rel=1e-5)


@pytest.mark.parametrize(
    ("request_", "code"),
    [
        ({"method": "kong", "spacing": 0.005}, "accuracy"),
        ({"method": "fit", "spacing": 1e-4, "shift": 0}, "accuracy"),
        ({"method": "kong", "spacing": [0.2, 0.25, 0.3]}, "search_edge"),
        ({"target": own_pair(j0=LIPSCHITZ | {"transform": "1/r"})}, "pair_mismatch"),
        ({"target": own_pair(j0=LIPSCHITZ | {"kernel": "exp(-k)+0*exp(k/10)"})}, "pair_unchecked"),
    ],
)
def test_a_doubtful_design_comes_with_a_warning(request_, code):
    assert codes(design(length=61, **request_)) == [code]


def test_a_trial_that_gives_no_filter_is_marked_and_passed_over():
    response = design(length=121, method="kong", spacing=[2, 0.115])
    assert (response["search"]["solved"], response["search"]["reach"][0]) == ([False, True], 0)
    assert response["reach"] > 5000
