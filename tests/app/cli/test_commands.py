"""What each command computes, prints and saves."""

import io
import json
import re
import shlex

import numpy as np
import pytest

from app.operation import Reading
from app.operations import OPERATIONS
from schemas.plot_options import PlotOptions
from services.filters.text import read_filter
from tests.app.cli.support import EXAMPLES, SHEET, SOUNDING, jobs_in, tables_in
from tests.reference import layered, surveys

UNIFORM = {"array": {"type": "wenner", "a": [1, 3, 10, 30]}, "apparent_resistivity": [50, 50, 50, 50]}


def column(table, start):
    return next(cells for header, cells in table.items() if header.lower().startswith(start))


def test_in_process_it_ignores_a_deployments_settings_and_leaves_nothing_behind(here, tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(scratch))
    monkeypatch.setattr("socket.socket.bind", None)
    deployment = {"API_KEYS": "secret", "SCHEDULER": "nonsense", "DATA_DIR": str(tmp_path / "theirs"), "PORT": "x"}
    ran = here("run", "resistivity/forward", SOUNDING, env={f"SOMMERFELD_{k}": v for k, v in deployment.items()})
    assert ran.exit_code == 0, ran.stderr
    (table,) = tables_in(ran.stdout)
    model = json.loads(SOUNDING.read_text())["model"]
    expected = [layered.ideal_dipole(model, ab2, 0)[0].real for ab2 in (1, 10, 100, 1000)]
    np.testing.assert_allclose(np.array(column(table, "apparent resistivity")[::6], float), expected, rtol=5e-6)
    assert [*tmp_path.rglob("*")] == [scratch]


def test_in_process_a_refusal_and_a_filter_that_is_not_there_are_named(here):
    for words, said in (["design"], "--length: This field is required"), (["show", "none"], "no such filter"):
        ran = here("filters", *words)
        assert (ran.exit_code, said in ran.stderr) == (3, True)


@pytest.mark.parametrize("operation", OPERATIONS, ids=lambda each: each.path)
@pytest.mark.slow
def test_every_operation_has_an_example_that_runs_as_printed(command, operation):
    name = operation.path.removeprefix("/v1/")
    example = command("example", name)
    first = next(iter(operation.examples.values()))
    if not isinstance(operation, Reading):
        assert json.loads(example.stdout) == first
    options = shlex.split(example.stderr.partition("It goes with")[2])
    ran = command("run", name, "-", *options, stdin=example.stdout_bytes)
    assert ran.exit_code == 0, ran.stderr
    assert all(cells for table in tables_in(ran.stdout) for cells in table.values())
    assert tables_in(ran.stdout)


def test_the_operations_and_their_fields_are_listed(command):
    (listed,) = tables_in(command("operations").stdout)
    assert [f"/v1/{name}" for name in listed["operation"]] == [each.path for each in OPERATIONS]
    fields, options, _ = tables_in(command("operations", "/v1/loops/invert").stdout)
    assert {"coils.height", "layers.N.thickness"} <= {*fields["field"]}
    assert "em31" in options["about"][options["option"].index("instrument")]


def test_one_job_gives_every_format_and_is_then_freed(command, service, tmp_path):
    before = jobs_in(service)
    names = ["fit.json", "fit.csv", "fit.layers.csv", "fit.NPZ"]
    saves = [word for name in names for word in ("-o", name)]
    ran = command("invert", "resistivity", SHEET, "--relative-error", 0.02, "--plot", "fit.png", *saves, "--strict")
    assert ran.exit_code == 0, ran.stderr
    assert jobs_in(service) == before | {"dismissed": before["dismissed"] + 1}
    assert sorted(each.name for each in tmp_path.iterdir()) == sorted([*names, "fit.png"])
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")
    assert len((tmp_path / "fit.csv").read_text().splitlines()) == 1 + 27
    assert len((tmp_path / "fit.layers.csv").read_text().splitlines()) == 1 + 3
    assert np.load(tmp_path / "fit.NPZ").files

    columns, layers = tables_in(ran.stdout)
    assert columns["meaning"][:2] == ["ab2", "mn2"]
    # The file states its true model.
    np.testing.assert_allclose(np.array(column(layers, "resistivity"), float), [180, 25, 600], rtol=0.05)
    (fit,) = json.loads((tmp_path / "fit.json").read_text())["soundings"]
    assert f"{fit['intervals'][1]['thickness']['high']:.4g}" in ran.stdout
    assert f"chi squared {fit['misfit']['chi_squared']:.3g}" in ran.stdout


def test_a_format_reaches_a_pipe_byte_for_byte(command, service):
    ran = command("run", "resistivity/forward", "-", "--format", "csv", stdin=SOUNDING.read_bytes())
    direct = service.client.post("/v1/resistivity/forward?format=csv", content=SOUNDING.read_bytes())
    assert (ran.stdout_bytes, ran.stderr) == (direct.content, "")
    archive = np.load(io.BytesIO(command("run", "resistivity/forward", SOUNDING, "--format", "npz").stdout_bytes))
    assert any(name.startswith("apparent_resistivity") for name in archive.files)


def test_files_for_other_programs_are_chosen_by_suffix(command, tmp_path):
    starts = {"fit.nc": b"CDF\x02", "fit.gpkg": b"SQLite format 3", "fit.vtk": b"# vtk DataFile"}
    outputs = [part for name in starts for part in ("-o", tmp_path / name)]
    command("invert", "resistivity", SHEET, "--layers", 1, "--set", "position=[3,4]", *outputs)
    assert all((tmp_path / name).read_bytes().startswith(start) for name, start in starts.items())


def test_set_changes_a_json_request(command):
    settings = ["--set", "model.layers.0.resistivity=7", "--set", "array.ab2=[0.001]"]
    ran = command("run", "resistivity/forward", SOUNDING, *settings, "--format", "json")
    assert json.loads(ran.stdout)["apparent_resistivity"]["value"] == pytest.approx([7])


def test_flags_and_dotted_settings_reach_the_inversion_of_a_table(command):
    bounds = ["--set", "bounds.thickness.min=5", "--set", "bounds.thickness.max=6", "--set", "name=1.10"]
    ran = command("invert", "resistivity", SHEET, "--layers", 2, "--correct-segments", *bounds, "--format", "json")
    (fit,) = json.loads(ran.stdout)["soundings"]
    top, _ = fit["model"]["layers"]
    assert (fit["name"], len(fit["segments"])) == ("1.10", 4)
    assert 5 <= top["thickness"] <= 6


@pytest.mark.parametrize("method", ["resistivity", "loops", "csem", "acoustics"])
def test_every_flag_of_an_inversion_is_a_field_of_the_api(here, method):
    (operation,) = [each for each in OPERATIONS if each.path == f"/v1/{method}/invert"]
    schemas = [*operation.bodies, *([operation.reading.request] if operation.reading else [])]
    fields = {name for schema in schemas for name in schema.model_fields}
    own = here("invert", method, "--help").stdout.partition("Options:")[2].partition("  --set")[0]
    flags = {line.split()[0][2:].replace("-", "_") for line in own.splitlines() if line.startswith("  --")}
    assert flags
    assert flags - {"bottom"} <= fields | PlotOptions.model_fields.keys()


def test_a_sound_field_gives_the_layers_of_its_bottom(command):
    ran = command(
        "invert", "acoustics", EXAMPLES / "tow.csv", "--water-speed", 1500, "--bottom", EXAMPLES / "bottom.json"
    )
    assert ran.exit_code == 0, ran.stderr
    _, layers = tables_in(ran.stdout)
    np.testing.assert_allclose(np.array(column(layers, "speed"), float), [1550, 1800], rtol=0.01)


def test_many_soundings_have_a_row_each_and_a_failure_has_its_own_code(command, tmp_path):
    soundings = [UNIFORM | {"name": "007"}, {"name": "bad", "array": UNIFORM["array"]}, UNIFORM | {"name": "1.10"}]
    ran = command(
        "invert", "resistivity", "-", "-o", "fits.json", "--strict", stdin=json.dumps({"soundings": soundings})
    )
    summary = tables_in(ran.stdout)[-1]
    assert (ran.exit_code, summary["name"]) == (5, ["007", "bad", "1.10"])
    assert (summary["layers"], summary["warnings"][1]) == (["1", "", "1"], "FAILED")
    assert "Sounding 1 (bad) failed. apparent_resistivity:" in ran.stderr
    assert len(json.loads((tmp_path / "fits.json").read_text())["soundings"]) == 3


@pytest.mark.slow
def test_the_uncertainty_of_a_tow_is_a_list_and_its_geometry_is_shown(command, tmp_path):
    tow = ("invert", "acoustics", EXAMPLES / "tow.csv", "--water-speed", 1500)
    ran = command(*tow, "--uncertainty", "source_height=0.3, water_speed=1", "-o", "tow.nc", "--plot", "tow.svg")
    assert re.search(r"Water speed: (1499|1500)\.\d+ \+- 0\.\d+ m/s", ran.stdout)
    assert "The source's track" in (tmp_path / "tow.svg").read_text()
    assert "Give --uncertainty" in command(*tow).stderr
    assert "exact_geometry" not in command(*tow, "--uncertainty", "{}").stderr
    assert command(*tow, "--uncertainty", "3").exit_code == 2


def test_an_environment_file_gives_a_field_and_its_shade_file(command, tmp_path):
    ran = command(
        "run", "acoustics/field", EXAMPLES / "shelf.env", "--set", "ranges=[100,500]", "-o", "a.shd", "--plot", "a.svg"
    )
    assert (ran.exit_code, (tmp_path / "a.shd").stat().st_size) == (0, (10 + 61) * 4 * 61)
    assert "Transmission loss at 200 Hz" in (tmp_path / "a.svg").read_text()


def test_a_survey_shows_its_constraints_and_its_calibration(command):
    soundings = surveys.metered(surveys.line(6), [60, 20], np.full((6, 1), 0.5))
    body = json.dumps({"soundings": soundings, "layers": 2}, default=np.ndarray.tolist)
    ran = command("invert", "loops", "-", "--lateral", "--calibrate", stdin=body)
    assert "Lateral constraints: smooth changes that follow the surface, strength" in ran.stdout
    assert [*map(float, tables_in(ran.stdout)[-1]["gain"])] == pytest.approx([1] * 6, abs=0.05)


@pytest.mark.parametrize(("flags", "code"), [([], 0), (["--strict"], 6), (["--strict", "--format", "csv"], 6)])
def test_warnings_go_to_standard_error_and_name_the_flags(command, flags, code):
    ran = command("invert", "resistivity", "-", *flags, stdin=json.dumps(UNIFORM))
    assert ran.exit_code == code
    assert "Give --relative-error or --absolute-error" in ran.stderr
    assert "50" in ran.stdout
    assert "assumed_error" not in ran.stdout


def test_reading_shows_the_columns_and_what_is_still_missing(command):
    ran = command("read", "acoustics", EXAMPLES / "tow.csv")
    columns, readings = tables_in(ran.stdout)
    assert (ran.exit_code, columns["header"][1], column(readings, "range")[0]) == (0, "TL (dB)", "2.64")
    assert "give --water-speed" in ran.stderr
    assert "Only 40 of" in ran.stderr


def test_text_from_a_file_is_shown_as_text(command):
    name = "[bold red]x[/] :smile: \x1b[2J\x9b\u202e"
    ran = command(
        "invert", "resistivity", "-", stdin=json.dumps({"soundings": [UNIFORM | {"name": name}, {"name": name}]})
    )
    for text in (ran.stdout, ran.stderr):
        assert r"[bold red]x[/] :smile: \x1b[2J\x9b\u202e" in text
        assert text.replace("\n", "").isprintable()


def test_filters_are_listed_shown_and_designed(command, service, tmp_path):
    bank = service.client.get("/v1/filters").json()["filters"]
    assert column(tables_in(command("filters", "list").stdout)[0], "name") == [each["name"] for each in bank]
    shown = command("filters", "show", "kong_61_2007b", "--all-rows")
    assert len(column(tables_in(shown.stdout)[0], "base")) == 61
    designed = command("filters", "design", "--length", 61, "--method", "kong", "--spacing", 0.145, "-o", "mine.txt")
    weights, _ = read_filter((tmp_path / "mine.txt").read_text())
    np.testing.assert_allclose(np.diff(np.log(weights.base)), 0.145)
    assert "Assured reach: " in designed.stdout


@pytest.mark.parametrize("where", ["here", "command"])
def test_flags_choose_the_picture_and_a_wrong_one_loses_no_other_file(request, where, tmp_path):
    soundings = [UNIFORM | {"position": [x, y], "line": y} for y in (10, 20) for x in (0, 5)]
    survey, run = json.dumps({"layers": 1, "soundings": soundings}), request.getfixturevalue(where)
    flags = ["--plot-line", "20", "--plot-scale", "conductivity", "--format", "chart"]
    chart = json.loads(run("invert", "resistivity", "-", *flags, stdin=survey).stdout)
    assert chart["panels"][0]["title"].startswith("Line 20")
    assert chart["panels"][0]["image"]["values"][0] == pytest.approx([20, 20])
    ran = run("invert", "resistivity", "-", "--plot-line", "30", "--plot", "a.png", "-o", "a.json", stdin=survey)
    assert (ran.exit_code, "'10', '20'" in ran.stderr) == (3, True)
    assert [each.name for each in tmp_path.glob("a.*")] == ["a.json"]


def test_several_files_are_one_survey_here_and_at_a_service(here, command, tmp_path):
    for name, value in ("aHi.dat", 10), ("aLo.dat", 20):
        (tmp_path / name).write_text(f"x\ty\tCond.1[mS/m]\n5\t6\t{value}\n")
    flags = ["--instrument", "cmd-explorer", "--height", "1", "--crs", "EPSG:32614"]
    for run in here, command:
        [sounding] = json.loads(run("read", "loops", "aHi.dat", "aLo.dat", *flags, "--format", "json").stdout)[
            "soundings"
        ]
        assert (sounding["apparent_conductivity"], sounding["crs"]) == ([0.01, 0.02], "EPSG:32614")
        assert sounding["coils"]["orientation"] == ["hcp", "vcp"]
    shown = command("invert", "loops", "aHi.dat", "aLo.dat", *flags, "--layers", "1")
    assert (shown.exit_code, "give --file-orientation" in " ".join(shown.stderr.split())) == (0, True)
    for words, said in [
        (["read", "loops", "aHi.dat", "./aHi.dat"], "given twice"),
        (["invert", "resistivity", SHEET, SOUNDING], "Give it alone"),
        (["run", "csem/invert", "aHi.dat", "aLo.dat"], "takes one file"),
        (["read", "loops", "aHi.dat", "aLo.dat", "--output", "aLo.dat"], "It is the input"),
    ]:
        ran = command(*words)
        assert (ran.exit_code, said in ran.stderr) == (2, True)
