"""NetCDF, as xarray reads it through the C library and through SciPy."""

import json

import numpy as np
import pyproj
import pytest
import xarray as xr
from numpy.testing import assert_array_equal

from app.operations import OPERATIONS
from app.output.exports.dimensions import Dimensions
from app.output.exports.netcdf import to_netcdf
from app.output.json_text import to_json
from schemas.results import Meta, RealArray, Result
from tests.app.output.cases import EDGES, answer_to
from tests.app.output.exports.surveys import EAST, FAILED, NORTH, fit, read_netcdf, saved, survey, two_lines
from tests.support import computed_arrays, example, numbers

CASES = {f"{each.path}: {name}": (each.path, body) for each in OPERATIONS for name, body in each.examples.items()}
CASES |= {name: (f"/v1/{route}", body) for name, (route, body) in EDGES.items()}
NAN = np.nan


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "result.nc").write_bytes(content)
        return read_netcdf(tmp_path / "result.nc")

    return read


@pytest.fixture
def ask(client, read):
    return lambda route, body: read(client.post(f"/v1/{route}?format=netcdf", json=body).raise_for_status().content)


def holds(variable, values):
    """A derivative by thickness has a gap for the half-space."""
    return np.array_equal(variable.values[~np.isnan(variable.values)], np.ravel(values))


@pytest.mark.parametrize("case", CASES)
@pytest.mark.slow
def test_every_computed_array_is_there_with_its_error_and_named_dimensions(case, read, tmp_path):
    answer = answer_to(*CASES[case])
    dataset, document = read(answer.view.formats["netcdf"].write(answer)), json.loads(to_json(answer.result))
    assert json.loads(dataset.warnings) == document["warnings"]
    assert [name for name in dataset.dims if "_index" in name] == []
    assert set(xr.load_dataset(tmp_path / "result.nc", engine="scipy").variables) == set(dataset.variables)

    pairs = [
        (dataset[name], dataset[f"{name}_error"]) for name in dataset if "ancillary_variables" in dataset[name].attrs
    ]
    assert all((own.dims, own.attrs.get("units")) == (error.dims, error.attrs.get("units")) for own, error in pairs)
    for array in computed_arrays(document):
        if np.size(array["error"]):
            assert any(holds(own, numbers(array)) and holds(error, array["error"]) for own, error in pairs)
    for name, array in document.items():
        if isinstance(array, dict) and computed_arrays(array) == [array] and np.size(array["error"]):
            assert_array_equal(np.atleast_1d(dataset[name].values), numbers(array), strict=True)


@pytest.mark.parametrize("path", ["/v1/filters", "/v1/filters/gupt_47_1997"])
def test_the_bank_is_there(client, read, path):
    document, dataset = client.get(path).json(), read(client.get(path, params={"format": "netcdf"}).content)
    if "filters" in document:
        assert dataset.filters_name.values.tolist() == [each["name"] for each in document["filters"]]
    else:
        assert (dataset.j1.values.tolist(), dataset.j1.base.values.tolist()) == (document["j1"], document["base"])


def test_a_half_space_gives_its_resistivity_at_each_spacing(ask):
    body = {"model": {"layers": [{"resistivity": 70}]}, "array": {"type": "wenner", "a": [1, 10]}}
    dataset = ask("resistivity/forward", body)
    values = dataset["apparent_resistivity"]
    assert (values.dims, values.units, values.a.values.tolist(), values.a.units) == (
        ("reading",),
        "ohm m",
        [1, 10],
        "m",
    )
    assert (abs(values - 70) <= 3 * dataset["apparent_resistivity_error"] + 1e-12).all()


def test_a_field_is_selected_by_its_frequency(ask, client):
    body = example("csem/forward") | {"frequencies": [0.5, 2], "receivers": {"x": [500, 900, 2000], "y": 0, "z": 0}}
    ex = ask("csem/forward", body).ex.sel(frequency=2)
    assert_array_equal(ex, numbers(client.post("/v1/csem/forward", json=body).json()["fields"]["ex"])[1])
    assert (ex.receiver_x.values.tolist(), ex.units) == ([500, 900, 2000], "V/m")


def test_a_response_that_declares_nothing_has_dimensions_of_its_own(read):
    class Decay(Result):
        voltage: RealArray

    voltage = RealArray(value=[[1.0, 2.0]], error=[[0.1, 0.2]], unit="V")
    dataset = read(to_netcdf(Decay(voltage=voltage, warnings=[], meta=Meta(method="none")), Dimensions()))
    assert dataset.voltage.dims == dataset.voltage_error.dims == ("voltage_index", "voltage_index1")
    assert (dataset.voltage_error.values.tolist(), dataset.voltage.units) == ([[0.1, 0.2]], "V")


def test_many_fits_are_sounding_by_layer(tmp_path):
    dataset = read_netcdf(saved(two_lines(), "netcdf", tmp_path))
    assert dataset.resistivity.dims == ("sounding", "layer")
    assert_array_equal(dataset.resistivity[:3], [[100, 10, 300], [110, 11, NAN], [NAN] * 3])
    assert_array_equal(dataset.resistivity_high, 2 * dataset.resistivity)
    assert_array_equal(dataset.top[[0, 1, 2, 4]], [[0, 4, 20], [0, 6, NAN], [NAN] * 3, [0, NAN, NAN]])
    assert_array_equal(dataset.bottom[:2], [[4, 20, NAN], [6, NAN, NAN]])
    assert_array_equal(dataset.top_elevation[[0, 3, 5]], [[50, 46, 30], [56, 48, 26], [NAN] * 3])
    assert_array_equal(dataset.depth_of_investigation, [25, 4, NAN, 25, 25, 25])
    assert dataset.chi_squared[0] == two_lines()["soundings"][0]["misfit"]["chi_squared"]
    assert_array_equal(dataset.resistivity.x - EAST, [0, 10, NAN, 30, 30, 20])
    assert_array_equal(dataset.resistivity.y - NORTH, [0, 0, NAN, 0, 100, 100])
    units = [dataset[name].units for name in ("resistivity_low", "top", "x", "elevation", "depth_of_investigation")]
    assert units == ["ohm m", "m", "m", "m", "m"]


def test_a_long_survey_is_whole_where_only_its_last_soundings_differ(tmp_path):
    soundings = [fit([index + 1], [], index, line=1) for index in range(250)]
    last = fit([7, 8], [9], 250, line="B")
    last["model"]["layers"][0]["anisotropy"] = 2
    last["observed"]["unit"] = "S/m"
    dataset = read_netcdf(saved(survey([*soundings, last, FAILED]), "netcdf", tmp_path))
    assert_array_equal(dataset.resistivity[:, 0], [*range(1, 251), 7, NAN])
    assert_array_equal(dataset.anisotropy[:, 0], [1] * 250 + [2, NAN])
    assert dataset.line.values.tolist() == ["1"] * 250 + ["B", ""]
    assert dataset.observed_unit.values.tolist() == ["1"] * 250 + ["S/m", ""]
    assert "permeability" not in dataset


def test_names_failures_and_warnings_are_kept(tmp_path):
    dataset = read_netcdf(saved(two_lines(), "netcdf", tmp_path))
    assert dataset["name"].values.tolist() == ["井戸 1", 'a"; DROP TABLE layers', "lost", "", "", ""]
    assert dataset.line.values.tolist() == ["Süd", "Süd", "", "Süd", "20", "20"]
    assert dataset.failure.values.tolist() == ["", "", "coils: Give it.", "", "", ""]
    assert (dataset.warning_sounding.item(), dataset.warning_message.item()) == (0, "Schicht zu dünn")


@pytest.mark.parametrize(
    ("crs", "units"), [("EPSG:32614", "m"), ("EPSG:2277", "0.304800609601"), ("EPSG:4326", "degrees_east")]
)
def test_the_coordinate_system_is_a_grid_mapping(tmp_path, crs, units):
    dataset = read_netcdf(saved(two_lines(crs), "netcdf", tmp_path))
    assert pyproj.CRS.from_cf(dataset[dataset.resistivity.grid_mapping].attrs) == pyproj.CRS(crs)
    assert dataset.x.units.startswith(units)


@pytest.mark.parametrize("systems", [["site grid"] * 2, ["EPSG:32614", "EPSG:32615"]])
def test_systems_that_make_no_grid_mapping_are_kept_as_text(tmp_path, systems):
    dataset = read_netcdf(saved(survey([fit([1], [], 0, crs=each) for each in systems]), "netcdf", tmp_path))
    assert dataset.stated_crs.values.tolist() == systems
    assert "grid_mapping" not in dataset.resistivity.attrs


def test_one_fit_has_its_place_and_no_dimension_of_soundings(tmp_path):
    dataset = read_netcdf(saved(fit([5, 50], [3], 7, elevation=10, crs="EPSG:32614"), "netcdf", tmp_path))
    assert (dataset.top_elevation.values.tolist(), dataset.x.item()) == ([10, 7], EAST + 7)
    assert dataset.crs.grid_mapping_name == "transverse_mercator"


def test_soundings_with_data_in_different_units_say_which(ask):
    one = {"array": {"type": "wenner", "a": [10]}, "layers": 1}
    dataset = ask("resistivity/invert", {"soundings": [one | {"resistance": [2]}, one | {"apparent_resistivity": [9]}]})
    assert "units" not in dataset.observed.attrs
    assert (dataset.observed.values.tolist(), dataset.observed_unit.values.tolist()) == ([[2], [9]], ["ohm", "ohm m"])
