"""One earth from several methods."""

from functools import partial
from pathlib import Path

import numpy as np
import pytest

from app.validation import InvalidRequestError
from schemas.base import RefusalError
from tests.support import call, codes, csem, earth, example, loops, numbers, resistivity, tem

invert = partial(call, "/v1/joint/invert")

THIN_RESISTOR = earth([40, 1500, 8], [20, 6])
ARRAY = example("joint/invert")["resistivity"]["array"]
SYSTEM = example("joint/invert")["tem"]["system"]
COILS = {"orientation": "hcp", "separation": 8, "frequency": [400, 1800, 8200, 40000], "height": 30}
SOURCE = {
    "source": {"type": "electric", "position": [0, 0, 0]},
    "receivers": {"x": [100, 200, 400], "y": 0, "z": 0},
    "frequencies": [30],
}


def data(model, shift=1.0, noise=0.02, seed=0):
    rng = np.random.default_rng(seed)

    def noisy(array):
        return numbers(array) * (1 + noise * rng.normal(size=len(array["value"])))

    apparent = shift * noisy(resistivity(model=model, array=ARRAY)["apparent_resistivity"])
    return {
        "resistivity": {"array": ARRAY, "apparent_resistivity": apparent},
        "tem": {"system": SYSTEM, "response": noisy(tem(model=model, system=SYSTEM)["response"])},
        "relative_error": 0.02,
    }


def column(fit, name):
    return [layer[name] for layer in fit["model"]["layers"] if name in layer]


def test_together_they_close_an_interval_that_each_leaves_open():
    body = data(THIN_RESISTOR)
    for method in ("resistivity", "tem"):
        alone = call(f"/v1/{method}/invert", **body[method], relative_error=0.02, layers=3)
        assert not alone["intervals"][1]["resistivity"]["closed"]
    fit = invert(**body, layers=3)
    found = fit["intervals"][1]["resistivity"]
    assert found["closed"]
    assert 1000 < found["low"] < 1500 < found["high"] < 2200
    assert not codes(fit)


def test_all_four_methods_each_have_their_own_prediction_and_misfit():
    model = earth([40, 8], [20])
    secondary = loops(model=model, coils=COILS)["secondary"]
    body = data(model, noise=0) | {
        "loops": {"coils": COILS | {"height": 31}, "secondary": secondary, "height_error": 2},
        "csem": SOURCE | {"fields": csem(model=model, components=["ex"], **SOURCE)["fields"]},
    }
    body["tem"]["response"][5] *= 2
    fit = invert(**body, start=earth([20, 20], [10]), robust=True, static_shift=True)
    assert column(fit, "resistivity") + column(fit, "thickness") == pytest.approx([40, 8, 20], rel=2e-3)
    assert fit["loops"]["height"]["value"] == pytest.approx([30], abs=0.02)
    assert numbers(fit["loops"]["predicted"]) == pytest.approx(numbers(secondary), rel=2e-3)
    assert (fit["outliers"], fit["tem"]["outliers"], fit["csem"]["outliers"]) == ([15 + 4 + 5], [5], [])
    assert all(fit[name]["misfit"]["chi_squared"] < 0.01 for name in ("resistivity", "loops", "tem", "csem"))


def test_a_static_shift_is_a_contradiction_until_it_is_fitted():
    body = data(THIN_RESISTOR, shift=1.4)
    assert codes(invert(**body, layers=3))[:2] == ["methods_disagree", "poor_fit"]
    fit = invert(**body, layers=3, static_shift=True)
    shift = fit["resistivity"]["static_shift"]
    assert abs(shift["value"][0] - 1.4) < 3 * shift["error"][0] < 0.06
    assert not codes(fit)


def test_extra_layers_do_not_hide_a_contradiction():
    fit = invert(**data(THIN_RESISTOR, shift=1.4))
    assert fit["misfit"]["chi_squared"] < 1.5
    assert "`static_shift`" in fit["warnings"][codes(fit).index("methods_disagree")]["message"]


@pytest.mark.parametrize(
    "options",
    [{"layers": 2, "anisotropy": True}, {"layers": [{"anisotropy": {"min": 1, "max": 3}}, {"anisotropy": 1.5}]}],
)
def test_anisotropy_is_found(options):
    model = {"layers": [layer | {"anisotropy": 1.5} for layer in earth([100, 10], [25])["layers"]]}
    fit = invert(**data(model, noise=0), **options)
    found = fit["intervals"][0]["anisotropy"]
    assert 1.4 < found["low"] < 1.5 < found["high"] < 1.6
    assert column(fit, "resistivity") == pytest.approx([100, 10], rel=0.05)


def test_a_smooth_model_grows_a_sharp_contrast():
    assert invert(**data(THIN_RESISTOR), layers="smooth")["misfit"]["chi_squared"] < 1.3


def test_joint_soundings_can_be_tied():
    soundings = [data(earth([100, 10], [20 + at]), seed=at) | {"position": [20 * at, 0]} for at in range(4)]
    fits = invert(soundings=soundings, layers=2, lateral=True, anisotropy=True, static_shift=True)["soundings"]
    assert [column(each, "thickness")[0] for each in fits] == pytest.approx([20, 21, 22, 23], rel=0.05)


def test_files_of_two_methods_are_told_apart(client):
    examples = Path(__file__).parents[3] / "examples"
    files = [("file", (name, (examples / name).read_bytes())) for name in ("walk.usf", "well.csv")]
    (fit,) = client.post("/v1/joint/invert?relative_error=0.03", files=files).raise_for_status().json()["soundings"]
    assert column(fit, "resistivity") + column(fit, "thickness") == pytest.approx([120, 12, 60, 18, 35], rel=0.15)
    refusal = client.post("/v1/joint/invert", files=files[1:]).json()
    assert refusal["errors"][0]["field"] == "methods"


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"tem": None}, "loops"),
        ({"tem": example("joint/invert")["tem"] | {"layers": 2}}, "tem.layers"),
        ({"tem": example("joint/invert")["tem"] | {"exclude": [99]}}, "tem.exclude"),
        ({"absolute_error": 1}, "absolute_error"),
        ({"above": {"resistivity": 1}}, "above"),
    ],
)
def test_refusals(changes, field):
    with pytest.raises((InvalidRequestError, RefusalError)) as refusal:
        invert(**example("joint/invert") | changes)
    assert getattr(refusal.value, "faults", [refusal.value])[0].field == field
