"""What a reader of a picture sees: smooth predictions, counts from 1, plain words and legible ticks."""

import itertools

import numpy as np
import pytest

from app.output import drawing
from app.output.formats import chart_of
from app.output.sketch import Plot, Sketch, Trace
from app.output.views import cautions, common, decays, smooth
from schemas.chart import Scale
from schemas.results import Notice
from tests.app.output.cases import answer_to
from tests.support import example

TIME = Scale(label="Time (s)", log=True)


def lines_of(panel):
    return [each for each in panel.curves if each.style != "points"]


def turns(values):
    signs = np.sign(np.diff(values))
    return np.count_nonzero(np.diff(signs[signs != 0]))


@pytest.mark.parametrize("route", ["resistivity/invert", "loops/invert", "tem/invert", "csem/invert", "joint/invert"])
def test_a_prediction_has_no_long_straight_side(route):
    for panel in chart_of(answer_to(f"/v1/{route}", example(route))).panels[:-1]:
        for line in lines_of(panel):
            x = np.log(line.x) if panel.x.log else np.array(line.x)
            assert np.diff(x).max() < 0.0101 * np.ptp(x)


def test_the_line_keeps_the_predicted_values_and_is_near_the_true_curve_between_them():
    answer = answer_to("/v1/resistivity/invert", example("resistivity/invert"))
    fit, (line,) = answer.result, lines_of(chart_of(answer).panels[0])
    assert [line.y[line.x.index(x)] for x in fit.array.ab2] == fit.predicted.value.tolist()
    body = {"model": fit.model.model_dump(exclude_none=True), "array": {"type": "schlumberger", "ab2": line.x}}
    true = answer_to("/v1/resistivity/forward", body).result.apparent_resistivity.value
    polygon = np.exp(np.interp(np.log(line.x), np.log(fit.array.ab2), np.log(fit.predicted.value)))
    # The readings have errors of 2 %. The line is within half of that, and straight sides are not within the whole.
    assert np.abs(line.y / true - 1).max() < 0.01 < 0.02 < np.abs(polygon / true - 1).max()


def test_no_turn_is_invented():
    random = np.random.default_rng(0)
    for _ in range(300):
        x, y = np.cumsum(random.uniform(0.05, 1, 7)), np.cumsum(random.normal(size=7) ** 3)
        assert turns(smooth.line(Trace(x, y)).y) == turns(y)


def test_a_plateau_is_not_overshot_and_a_peak_between_readings_is_round():
    assert np.max(smooth.line(Trace([0, 1, 2, 3, 4], [1, 1, 1, 0.2, 0.1])).y) == 1
    parabola = smooth.line(Trace([-3, -1, 1, 3], [-9, -1, -1, -9]))
    np.testing.assert_allclose(parabola.y, -np.square(parabola.x), atol=1e-12)


def test_a_gap_and_a_step_stay_as_they_are():
    gapped = smooth.line(Trace([1, 2, 3, 4, 5, 6, 7], [1, 4, 9, np.nan, 25, 36, 49]))
    x, y = np.array([gapped.x, gapped.y])
    assert np.isnan(y[(x > 3) & (x < 5)]).tolist() == [True]
    assert np.array_equal(smooth.line(Trace([1, 2, 2, 3], [1, 2, 5, 6])).y, [1, 2, 5, 6])


def test_a_negative_reading_has_one_cross_and_its_prediction_is_dashed():
    times, values = np.geomspace(1e-5, 1e-2, 6), np.array([100, 10, 1, -0.5, -0.2, -0.01])
    traces = [*decays.prediction(times, values, TIME, 0), Trace(times, 1.1 * values, style="points")]
    (panel,) = Sketch("", [smooth.lines(decays.plot(TIME, "V", traces, None))]).chart([]).panels
    (marks,) = panel.marks
    np.testing.assert_allclose(marks.y, [0.55, 0.22, 0.011])
    assert [(each.style, each.y[0], each.y[-1]) for each in lines_of(panel)] == [
        ("line", 100, 1),
        ("dashed", 0.5, 0.01),
    ]


@pytest.mark.parametrize(
    ("route", "number", "panel", "labels"),
    [
        ("resistivity/batch", 0, 0, ["Model 1", "Model 2", "Model 3"]),
        ("resistivity/batch", 0, 1, ["Layer 1", "Layer 2", "Layer 3"]),
        ("tem/forward", 1, 0, ["System 1", "System 2"]),
        ("acoustics/modes", 1, 1, [f"Mode {number}" for number in range(1, 7)]),
    ],
)
def test_legends_count_from_one(route, number, panel, labels):
    chart = chart_of(answer_to(f"/v1/{route}", example(route, number)))
    assert [each.label for each in chart.panels[panel].curves] == labels


def test_a_profile_counts_its_soundings_from_one():
    assert chart_of(answer_to("/v1/loops/read", example("loops/read"))).panels[0].curves[0].x == [1, 2]


def test_warnings_are_in_words_whatever_their_code():
    warnings = [Notice(code=code, message="") for code in ("at_bound", "some_new_doubt", "at_bound")]
    assert cautions.in_words(warnings) == "a parameter ended on a bound of the search; some new doubt"
    texts = [each.get_text() for each in drawing._figure(plain_chart([0, 1], warnings)).texts]
    assert f"Warnings: {cautions.in_words(warnings)}." in texts


@pytest.mark.parametrize(("name", "title"), [("1", "Decay: No. 1"), ("sounding", "Decay"), ("B 7", "Decay: B 7")])
def test_a_title_shows_a_name_as_one(name, title):
    assert common.titled("decay", name) == title


def plain_chart(x, warnings=(), columns=1):
    plot = Plot(Scale(label="Time (s)"), Scale(label="y"), [Trace(x, [0, 1])])
    return Sketch("Title", [plot] * columns, columns=columns).chart([*warnings])


@pytest.mark.parametrize("columns", [2, 3])
@pytest.mark.parametrize("x", [[-2e-4, 1.6e-4], [-1e-3, 7e-4], [0, 175_000]])
def test_the_labels_of_a_linear_axis_do_not_touch(x, columns):
    figure = drawing._figure(plain_chart(x, columns=columns))
    figure.draw_without_rendering()
    low, high = figure.axes[0].get_xlim()
    boxes = [
        each.get_window_extent() for each in figure.axes[0].get_xticklabels() if low <= each.get_position()[0] <= high
    ]
    assert len(boxes) >= 2
    assert all(right.x0 - left.x1 > 4 for left, right in itertools.pairwise(boxes))
