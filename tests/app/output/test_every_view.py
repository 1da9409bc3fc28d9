"""What must hold of every format, on the examples of every route and on requests at the edges."""

import json
from functools import cache

import numpy as np
import pytest

from app.operations import OPERATIONS
from app.output.json_text import to_json
from schemas.base import RefusalError
from schemas.chart import Chart
from schemas.results import array_of, padded
from tests.app.output.cases import EDGES, answer_to, arrays_of, encoded, first, rows_of

CASES = {operation.path: (operation.path, first(operation.examples)) for operation in OPERATIONS}
CASES |= {name: (f"/v1/{route}", body) for name, (route, body) in EDGES.items()}
every_case = pytest.mark.parametrize("case", CASES)

# Drawing is slow and depends on the chart alone, so these stand for each kind of panel.
DRAWN = ["/v1/resistivity/invert", "a failure among soundings", "extreme layers", "a Green's function of zero"]


@cache
def answer(case):
    return answer_to(*CASES[case])


def formats(case):
    return encoded(*CASES[case])[0].view.formats


def written(case, name, source=None):
    try:
        return formats(case)[name].write(source or answer(case))
    except RefusalError as refusal:
        if name not in ("brc", "gpkg", "vtk"):
            raise
        return refusal.message


@every_case
@pytest.mark.slow
def test_a_revived_answer_is_written_as_the_direct_one_is(case):
    operation, body, _ = encoded(*CASES[case])
    for name in formats(case).keys() - {"json", "png", "svg"}:
        revived = operation.revive(to_json(answer(case).result), lambda: body, formats(case)[name].reads_once)
        assert written(case, name, revived) == written(case, name), name


@every_case
@pytest.mark.slow
def test_a_stored_result_has_every_format_when_its_request_is_no_longer_valid(case):
    revived = encoded(*CASES[case])[0].revive(to_json(answer(case).result), lambda: b'{"gone": 1}')
    for name in formats(case).keys() - {"json", "png", "svg", "chart", "csv"}:
        assert written(case, name, revived) == written(case, name), name
    for row, whole in zip(rows_of(written(case, "csv", revived)), rows_of(written(case, "csv")), strict=True):
        # Only the request has a batch's heights.
        assert row in (whole, {name: cell for name, cell in whole.items() if "height (" not in name})
    assert json.loads(written(case, "chart", revived))["panels"]


@every_case
def test_a_table_is_rectangular_with_a_name_for_each_column(case):
    body = written(case, "csv")
    headers = body.decode().split("\r\n")[0].split(",")
    assert len(set(headers)) == len(headers) > 1
    for row in rows_of(body):
        assert list(row) == headers
        assert not {None, "nan", "null", "None", "inf"} & set(row.values())


@every_case
def test_a_chart_holds_only_what_its_axes_can_show(case):
    chart = Chart.model_validate(json.loads(written(case, "chart")))
    assert chart.warnings == answer(case).result.warnings
    assert 1 <= chart.columns <= len(chart.panels)
    for panel in chart.panels:
        for axis, scale in ("x", panel.x), ("y", panel.y):
            lists = [getattr(each, axis) for each in (*panel.curves, *panel.marks)]
            lists += [edge for each in panel.curves if each.band == axis and each.low for edge in (each.low, each.high)]
            assert not scale.log or all(value is None or value > 0 for values in lists for value in values)
            assert not scale.limits or (0 if scale.log else -np.inf) < scale.limits[0] < scale.limits[1]
        for curve in panel.curves:
            assert len({len(each) for each in (curve.x, curve.y, curve.low, curve.high) if each is not None}) == 1
            assert any(value is not None for value in curve.y)


def computed_arrays(document, prefix=""):
    for name, part in document.items():
        if isinstance(part, dict) and "error" in part:
            yield prefix + name, part
        elif isinstance(part, dict):
            yield from computed_arrays(part, f"{prefix}{name}.")


@every_case
def test_an_archive_has_each_computed_array_of_the_json(case):
    archive, document = dict(arrays_of(written(case, "npz"))), json.loads(written(case, "json"))
    assert archive["warnings.message"].tolist() == [each["message"] for each in document["warnings"]]
    for name, array in computed_arrays(document):
        parts = {part: padded(array_of(array[part])) for part in array.keys() - {"unit"}}
        expected = parts["value"] if "value" in parts else parts["re"] + 1j * parts["im"]
        np.testing.assert_array_equal(archive[name], expected, strict=True)
        np.testing.assert_array_equal(archive[f"{name}.error"], parts["error"], strict=True)
        assert archive[f"{name}.unit"] == array["unit"]


@pytest.mark.parametrize("case", DRAWN)
@pytest.mark.filterwarnings("error")
def test_it_is_drawn(case):
    assert written(case, "png").startswith(b"\x89PNG")


@pytest.mark.parametrize("path", ["/v1/filters", "/v1/filters/gupt_47_1997"])
def test_the_bank_has_tables_and_charts(client, path):
    document = client.get(path).json()
    count = len(document.get("filters") or document["base"])
    assert len(rows_of(client.get(path, params={"format": "csv"}).content)) == count
    (panel,) = client.get(path, params={"format": "chart"}).json()["panels"]
    assert sum(len(curve["x"]) for curve in panel["curves"]) == count
