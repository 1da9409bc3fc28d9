"""What the charts show."""

import json

import numpy as np
import pytest

from app.output.formats import chart_of
from app.output.json_text import to_json
from app.output.sketch import INACCURATE, OUTLIER, Cells, Plot, Sketch, Trace
from schemas.chart import Scale
from tests.app.output.cases import EARTH, HALF_SPACE, SEA_BED, SOUNDING, TOW, WAVEGUIDE, answer_to, span
from tests.support import example

LINEAR, LOG = Scale(label="x"), Scale(label="x", log=True)


def both(route, body):
    """The chart, and the JSON that it must agree with."""
    answer = answer_to(f"/v1/{route}", body)
    return chart_of(answer), json.loads(to_json(answer.result))


def labelled(panel, start):
    (curve,) = (each for each in panel.curves if (each.label or "").startswith(start))
    return curve


def drawn(plot):
    chart = Sketch("", [plot]).chart([])
    return chart.panels[0], chart.note


def complex_of(array):
    return np.array(array["re"]) + 1j * np.array(array["im"])


def test_a_sounding_is_sorted_on_logarithmic_axes_beside_its_staircase():
    chart, result = both("resistivity/forward", {"model": EARTH, "array": {"type": "wenner", "a": [30, 3, 300]}})
    sounding, model = chart.panels
    assert (sounding.x.log, sounding.y.log, model.y.reversed) == (True, True, True)
    assert sounding.curves[0].x == [3, 30, 300]
    assert sounding.curves[0].y == [result["apparent_resistivity"]["value"][index] for index in (1, 0, 2)]
    assert (model.curves[0].x, model.curves[0].y[1:-1]) == ([20, 20, 500, 500, 100, 100], [10, 10, 50, 50])
    assert not sounding.marks


@pytest.mark.parametrize(
    ("route", "body"),
    [
        ("resistivity/forward", example("resistivity/forward") | {"filter": "gupt_47_1997", "rtol": 1e-9}),
        ("csem/forward", SEA_BED | {"components": ["ex", "ey"], "filter": "kong_121_2007", "atol": None}),
        ("csem/forward", SEA_BED | {"components": ["ex"], "filter": "kong_61_2007b", "atol": 1e-9}),
        ("acoustics/reflection", example("acoustics/reflection") | {"rtol": 2e-14}),
        ("transforms/hankel", example("transforms/hankel", 1) | {"rtol": 1e-8}),
    ],
)
def test_as_many_values_are_marked_as_the_warnings_count(route, body):
    chart, result = both(route, body)
    (marks,), (curve,) = chart.panels[0].marks, chart.panels[0].curves
    counted = sum(int(each["message"].split()[0]) for each in result["warnings"] if each["code"] == "accuracy")
    assert marks.label == INACCURATE
    assert 0 < len(marks.x) == counted < len(curve.x)
    assert set(zip(marks.x, marks.y, strict=True)) < set(zip(curve.x, curve.y, strict=True))


def test_a_fit_shows_its_outliers_its_intervals_and_how_deep_it_sees():
    data = [*SOUNDING["apparent_resistivity"]]
    data[6] = 200
    chart, fit = both("resistivity/invert", SOUNDING | {"apparent_resistivity": data, "robust": True})
    sounding, model = chart.panels
    assert [(each.label, each.x, each.y) for each in sounding.marks] == [(OUTLIER, [25], [200])]
    assert labelled(sounding, "Observed").high == np.add(data, fit["observed"]["error"]).tolist()
    line = labelled(sounding, "Predicted")
    assert [line.y[line.x.index(x)] for x in fit["array"]["ab2"]] == fit["predicted"]["value"]
    top, stairs, bars = fit["intervals"][0], labelled(model, "Model"), labelled(model, "95 %")
    assert (stairs.low[0], stairs.high[0]) == pytest.approx((top["resistivity"]["low"], top["resistivity"]["high"]))
    assert bars.high[0] == top["thickness"]["high"]
    assert set(labelled(model, "Depth of investigation").y) == {fit["depth_of_investigation"]}


def test_each_corrected_segment_has_a_line_of_its_own():
    array = {"type": "schlumberger", "ab2": [1, 2, 4, 2, 4, 8]}
    body = {"array": array, "apparent_resistivity": [60] * 3 + [50] * 3, "layers": 1, "correct_segments": True}
    lines = [curve for curve in both("resistivity/invert", body)[0].panels[0].curves if curve.style == "line"]
    assert sorted([x for x in curve.x if x in (1, 2, 4, 8)] for curve in lines) == [[1, 2, 4], [2, 4, 8]]


def test_resistances_are_drawn_as_apparent_resistivity():
    a = np.array([1.0, 10])
    body = {"array": {"type": "wenner", "a": [*a]}, "resistance": [*(70 / (2 * np.pi * a))], "layers": 1}
    assert labelled(both("resistivity/invert", body)[0].panels[0], "Observed").y == pytest.approx([70, 70])


def test_one_sounding_of_a_list_is_drawn_as_a_single_fit():
    assert both("resistivity/invert", {"soundings": [SOUNDING]})[0] == both("resistivity/invert", SOUNDING)[0]


def test_a_section_has_each_earth_at_its_place():
    def station(resistivity, north):
        return {"apparent_resistivity": [resistivity] * 2, "position": [north, 2 * north / 1.5]}

    shared = {"array": {"type": "wenner", "a": [1, 10]}, "layers": 1}
    chart, _ = both(
        "resistivity/invert", shared | {"soundings": [station(10, 0), {}, station(30, 12), station(90, 18)]}
    )
    section, misfit = chart.panels
    assert section.image.x == pytest.approx([-5, 5, 15, 25, 35])
    np.testing.assert_allclose(np.array(section.image.values[0], float), [10, np.nan, 30, 90])
    assert misfit.marks[0].x == pytest.approx([10])


def test_sensitivities_to_the_resistivities_add_up_to_one():
    chart, _ = both("resistivity/batch", example("resistivity/batch"))
    np.testing.assert_allclose(np.sum([curve.y for curve in chart.panels[1].curves], axis=0), 1, rtol=1e-5)


def test_loops_have_in_phase_and_quadrature_for_each_orientation():
    coils = {"orientation": ["hcp", "vcp", "hcp", "vcp"], "separation": 10, "frequency": [1e3, 1e3, 1e4, 1e4]}
    chart, result = both("loops/forward", {"model": HALF_SPACE, "coils": coils})
    assert chart.panels[0].y.label.endswith("(ppm)")
    assert labelled(chart.panels[0], "VCP, quadrature").y == pytest.approx(
        1e6 * np.array(result["secondary"]["im"][1::2])
    )
    assert labelled(chart.panels[0], "HCP, in-phase").y == pytest.approx(1e6 * np.array(result["secondary"]["re"][::2]))


def test_the_phase_of_a_field_falls_by_a_radian_in_each_skin_depth():
    sea = {"above": {"resistivity": 0.3}, "layers": [{"resistivity": 0.3}]}
    receivers = {"x": span(-6000, -3000, 31), "y": 0, "z": -50}
    chart, _ = both("csem/forward", SEA_BED | {"model": sea, "receivers": receivers, "components": ["ex", "ey"]})
    (phase,) = chart.panels[1].curves
    assert np.radians(phase.y[-1] - phase.y[0]) == pytest.approx(3000 / (503.29 * 0.3**0.5), rel=0.01)
    assert abs(phase.y[-1]) <= 180
    assert "not drawn: Ey" in chart.note


def test_a_spectrum_runs_along_the_frequencies():
    receivers = {"x": [500, 900], "y": 0, "z": 0}
    chart, result = both("csem/forward", SEA_BED | {"receivers": receivers, "frequencies": [0.1, 1, 3]})
    curve = labelled(chart.panels[0], "Ez, (900")
    assert (curve.x, curve.y) == ([0.1, 1, 3], np.abs(complex_of(result["fields"]["ez"])[:, 1]).tolist())


def test_a_wrapped_phase_never_crosses_its_panel():
    chart, _ = both("acoustics/reflection", example("acoustics/reflection"))
    phase = np.array(chart.panels[-1].curves[0].y, float)
    assert np.isnan(phase).any()
    assert np.nanmax(np.abs(np.diff(phase))) < 90


def test_an_estimate_has_a_band_and_leaves_out_what_is_not_covered():
    chart, result = both("acoustics/invert", TOW | {"grazing_angles": [0.5, 30, 45], "method": "hankel"})
    (curve,) = chart.panels[0].curves
    assert [value is not None for value in curve.y] == result["covered"] == [False, True, True]
    assert curve.high[1] - curve.y[1] == pytest.approx(2**0.5 * result["reflection"]["error"][1])


def test_many_receivers_give_an_image_with_rising_edges():
    chart, result = both(
        "acoustics/field", WAVEGUIDE | {"receiver_depths": span(90, 10, 9), "ranges": span(10, 100, 10)}
    )
    (panel,) = chart.panels
    assert (panel.image.y, panel.y.reversed) == (list(range(5, 100, 10)), True)
    assert panel.image.values == result["transmission_loss"]["value"][::-1]


def test_a_large_batch_says_how_much_is_drawn():
    models = {"resistivity": [[value] for value in range(1, 101)]}
    chart, _ = both("resistivity/batch", {"models": models, "array": {"type": "wenner", "a": [1, 2]}})
    assert chart.note == "8 of the 100 curves are drawn."
    for curve in chart.panels[0].curves:
        assert curve.y == pytest.approx([int(curve.label.split()[1])] * 2)


@pytest.mark.parametrize("scale", [LINEAR, LOG])
def test_thinning_keeps_peaks_nulls_and_gaps(scale):
    rng = np.random.default_rng(0)
    x, y = (np.geomspace if scale.log else np.linspace)(1, 1e4, 200_000), rng.uniform(-1, 1, 200_000)
    spikes = np.arange(500, 200_000, 1000) + rng.integers(0, 100, 200)
    y[spikes], y[77_077] = rng.choice([-50, 50], 200), np.nan
    panel, note = drawn(Plot(scale, LINEAR, [Trace(x, y)]))
    curve = panel.curves[0]
    assert len(curve.x) < 1500
    assert {*x[spikes], x[0], x[-1]} < set(curve.x)
    assert curve.y[curve.x.index(x[77_077])] is None
    assert "thinned" in note


def test_a_large_image_is_averaged_and_keeps_its_extent():
    values = np.tile([1, 100, np.nan], (2, 600))
    panel, note = drawn(Plot(LINEAR, LINEAR, [], cells=Cells(np.arange(1801.0), np.arange(3.0), values, LOG)))
    np.testing.assert_allclose(panel.image.values, np.full((2, 600), 10))
    assert (panel.image.x[0], panel.image.x[-1]) == (0, 1800)
    assert "averaged" in note


def test_a_logarithmic_axis_has_gaps_for_zeros_and_hides_no_other_value():
    panel, note = drawn(Plot(LINEAR, LOG, [Trace(range(5), [1, 2, 0, 3, -1])]))
    line, lone = panel.curves
    assert (line.y, lone.style, lone.y) == ([1, 2, None, 3, None], "points", [3])
    assert "zero" in note
