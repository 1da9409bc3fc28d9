"""The misfit of a model as it stands, and the chart's word on which reading each point is."""

import pytest

from app.methods.csem.examples import INVERT as CSEM
from app.methods.joint.examples import INVERT as JOINT
from app.methods.loops.examples import INVERT as LOOPS
from app.methods.resistivity.examples import INVERT as RESISTIVITY
from app.methods.tem.examples import INVERT as TEM

EXAMPLES = {"resistivity": RESISTIVITY, "loops": LOOPS, "tem": TEM, "csem": CSEM, "joint": JOINT}
BODIES = {name: next(iter(examples.values())) for name, examples in EXAMPLES.items()}


def invert(client, method, form="json", **fields):
    response = client.post(f"/v1/{method}/invert?format={form}", json=BODIES[method] | fields)
    assert response.status_code == 200, response.text
    return response.json()


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("resistivity", {"layers": "smooth"}),
        ("loops", {"height_error": 1}),
        ("tem", {"exclude": [2]}),
        ("csem", {}),
        ("joint", {"static_shift": True, "anisotropy": True}),
    ],
)
def test_a_fixed_model_has_the_misfit_of_the_fit_that_found_it(client, method, options):
    fit = invert(client, method, **options)
    fixed = options | {"layers": "fixed", "start": fit["model"]}
    again = invert(client, method, **fixed)
    assert again["model"] == fit["model"]
    assert again["misfit"] == pytest.approx(fit["misfit"], rel=2e-3)
    assert invert(client, method, "chart", **fixed)["misfit"] == again["misfit"]


def test_fixed_needs_a_start(client):
    response = client.post("/v1/resistivity/invert", json=BODIES["resistivity"] | {"layers": "fixed"})
    assert [each["field"] for each in response.json()["errors"]] == ["start"]


@pytest.mark.parametrize(("method", "reading"), [("resistivity", 3), ("loops", 2), ("csem", 13), ("joint", 20)])
def test_the_points_that_name_an_excluded_reading_are_the_crossed_ones(client, method, reading):
    fields = {"fields": dict.fromkeys(("hy", "ex"), BODIES["csem"]["fields"]["ex"])} if method == "csem" else {}
    start = {"layers": [*BODIES[method].get("overburden", []), {"resistivity": 10}]}
    panels = invert(client, method, "chart", layers="fixed", start=start, exclude=[reading], **fields)["panels"]
    named = [
        point
        for panel in panels
        for curve in panel["curves"]
        for index, *point in zip(curve.get("readings", []), curve["x"], curve["y"], strict=False)
        if index == reading
    ]
    marks = [marks for panel in panels for marks in panel["marks"] if marks["label"].startswith("Excluded")]
    assert named
    assert named == [[x, y] for each in marks for x, y in zip(each["x"], each["y"], strict=True)]
