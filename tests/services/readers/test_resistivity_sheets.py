from pathlib import Path

import numpy as np
import pytest

from schemas.base import RefusalError
from tests.services.readers.files import read_sheet, warned, xls, xlsx
from tests.support import earth, numbers, resistivity

AB2 = np.array([1.5, 4, 10, 10, 4, 25])
MN2 = np.array([0.5, 0.5, 0.5, 2, 2, 2])
RHO = np.array([120.5, 98.25, 61.5, 63.75, 101.5, 1240.5])
K = np.pi * (AB2**2 - MN2**2) / (2 * MN2)
AMPERES = np.array([0.02, 0.03, 0.05, 0.05, 0.03, 0.2])
VOLTS = RHO / K * AMPERES
ROWS = np.column_stack([AB2, MN2, RHO]).tolist()
FOOT = 0.3048


def table(header, *columns):
    rows = zip(*(columns or (AB2, MN2, RHO)), strict=True)
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n"


def only(file, **options):
    (sounding,) = read_sheet(file, **options)["soundings"]
    return sounding


def curves(file, **options):
    return {each["name"]: each["apparent_resistivity"] for each in read_sheet(file, **options)["soundings"]}


def continental(text):
    return text.replace(",", ";").replace(".", ",")


HEADERS = [
    "AB/2,MN/2,Rhoa",
    "ab2,mn2,rho_a",
    "ab2_m,mn2_m,rho_a_ohm_m",
    "AB / 2 [m],MN / 2 [m],\u03c1a [Ω·m]",
    "½AB,½MN,Apparent Resistivity (Ohm-m)",
    "Current electrode spacing AB/2 (m),Potential electrode spacing MN/2 (m),App. Res.",
    "Spacing (AB/2),Spacing (MN/2),Resistivity (\u03c1a)",
    "AB/2 (metros),MN/2 (metros),Resistividad aparente (ohmios m)",
    "OA (m),OM (m),Résistivité apparente en ohm.m",
    "L/2 in m,MN/2 in m,Scheinbarer spezifischer Widerstand in Ohm m",
    "AB/2,MN/2,Res (ohm m)",
    "AB/2,MN/2,pa (Ω*m)",
    "AB/2,MN/2,Kalay",
    "AB/2,MN/2,Rho\nm,m,ohm m",
    "AB/2,MN/2,Apparent\n(m),(m),resistivity (ohm m)",
    "Electrodes,,Apparent\nAB/2,MN/2,resistivity",
    "Schlumberger survey\nStation,VES1\nSpacing,see below\n\nAB/2,MN/2,Rho",
]
FORMS = {header: table(header) for header in HEADERS} | {
    "whole lengths": table("AB,MN,rhoa", 2 * AB2, 2 * MN2, RHO),
    "half and whole": table("AB/2,MN,rhoa", AB2, 2 * MN2, RHO),
    "feet": table("AB/2 (ft),MN/2,rho (ohm-ft)", AB2 / FOOT, MN2 / FOOT, RHO / FOOT),
    "unit columns": table("AB/2,MN/2,unit,rho,unit", AB2 * 100, MN2 * 100, ["cm"] * 6, RHO / FOOT, ["ohm ft"] * 6),
    "units in cells": table("AB/2 (m),MN/2,rho (Ohm m)", [f"{x} m" for x in AB2], MN2, [f"{x} Ohm m" for x in RHO]),
    "resistance": table("AB/2,MN/2,R (Ω)", AB2, MN2, RHO / K),
    "V and I": table("AB/2,MN/2,ΔV (mV),I (A)", AB2, MN2, 1000 * VOLTS, AMPERES),
    "joined units": table("AB/2,MN/2,V_V,ImA", AB2, MN2, VOLTS, 1000 * AMPERES),
    "Spannung": table("AB/2,MN/2,Spannung U [mV],Strom I [mA]", AB2, MN2, 1000 * VOLTS, 1000 * AMPERES),
    "mixed units": table("AB/2,MN/2,V,unit,I (A)", AB2, MN2, VOLTS * ([1, 1000] * 3), ["V", "mV"] * 3, AMPERES),
    "numbered rows": table("Station,AB/2,MN/2,rho", range(6), AB2, MN2, RHO),
    "MN where it changes": table("AB/2,MN/2,rho", AB2, [0.5, "", "", 2, "", ""], RHO),
    "decimal commas": continental(table("AB/2,MN/2,Résistivité")).encode("cp1252"),
    "tabs in UTF-16": table("AB/2,MN/2,\u03c1a").replace(",", "\t").encode("utf-16"),
    "spaces": table("# AB/2 MN/2 rhoa").replace(",", "   "),
    "total": table("AB/2,MN/2,rho") + "Mean,,281\n",
    "xlsx": xlsx(Hoja=[["Sondeo"], ["AB/2", "MN/2", "rho"], *ROWS, [30, 2, "#DIV/0!"]]),
    "xls": xls([["AB/2", "MN/2", "\u03c1a"], *ROWS]),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_sounding(form):
    sounding = only(FORMS[form])
    assert sounding["array"]["type"] == "schlumberger"
    found = [sounding["array"]["ab2"], sounding["array"]["mn2"], sounding["apparent_resistivity"]]
    np.testing.assert_allclose(found, [AB2, MN2, RHO], rtol=1e-12)


def test_the_response_says_how_each_column_was_understood():
    response = read_sheet(table("AB (ft),MN/2 (m),K,Rho (ohm m),Tiempo", 2 * AB2 / FOOT, MN2, K, RHO, AB2))
    assert [(each["meaning"], each.get("unit"), each.get("note")) for each in response["columns"]] == [
        ("ab", "ft", None),
        ("mn2", "m", None),
        ("geometric_factor", "m", "only a check"),
        ("apparent_resistivity", "ohm m", None),
        ("unused", None, None),
    ]
    assert [each["code"] for each in response["warnings"]] == ["unused_columns"]


@pytest.mark.parametrize("kind", ["wenner", "pole_pole", "dipole_dipole", "pole_dipole"])
def test_a_resistance_gives_the_forward_routes_apparent_resistivity(kind):
    array = {"type": kind, "a": [2, 5, 5]} | ({"n": [1, 2, 6]} if kind.endswith("dipole") else {})
    computed = resistivity(model=earth([20, 300], [4]), array=array)
    columns = {name: values for name, values in array.items() if name != "type"} | {
        "R": numbers(computed["resistance"])
    }
    sounding = only(table(",".join(columns), *columns.values()), array=kind)
    assert sounding["array"] == array
    np.testing.assert_allclose(sounding["apparent_resistivity"], numbers(computed["apparent_resistivity"]), rtol=1e-12)


@pytest.mark.parametrize(
    ("file", "options"),
    [
        ("a (m),rho\n2,50\n4,60", {}),
        ("Spacing (a),rho\n2,50\n4,60", {}),
        ("Wenner test\nElectrode spacing,rho\n2,50\n4,60", {}),
        ("AB/2,rho\n3,50\n6,60", {"array": "wenner"}),
    ],
)
def test_wenner_spacings(file, options):
    assert only(file, **options)["array"] == {"type": "wenner", "a": [2, 4]}


def test_without_mn_the_array_is_ideal_and_the_sheets_k_is_used():
    sounding = only("AB/2,K,R\n5,10.5,2\n8,20,3")
    assert sounding["array"] == {"type": "schlumberger", "ab2": [5, 8]}
    assert sounding["apparent_resistivity"] == [21, 60]


def test_a_gap_drops_the_reading_from_its_own_sounding():
    response = read_sheet("AB/2,SE1,SE2\n1,10,20\n2,,21\n3,12,0\n4,13,23")
    assert [(each["name"], each["array"]["ab2"]) for each in response["soundings"]] == [
        ("SE1", [1, 3, 4]),
        ("SE2", [1, 2, 4]),
    ]
    assert "line 3" in warned(response, "skipped_rows")
    assert "line 4" in warned(response, "not_positive")


SEVERAL = {
    "columns": "AB/2,North,South\n1,10,20\n50,11,21",
    "stations": "Site,AB/2,rho\nNorth,1,10\nSouth,1,20\nNorth,50,11\nSouth,50,21",
    "merged stations": "Sondeo,AB/2,rho\nNorth,1,10\n,50,11\nSouth,1,20\n,50,21",
    "side by side": "North,,,South,\nAB/2,rho,,AB/2,rho\n1,10,,2,20\n50,11,,40,21",
    "stacked": "North\nAB/2,rho\n1,10\n50,11\n\nSouth\nAB/2,rho\n1,20\n50,21",
    "stacked with no titles between": "North\nAB/2,rho\n4,10\n5,11\nSouth\nAB/2,rho\n4,20\n5,21",
    "sheets": xlsx(North=[["AB/2", "rho"], [1, 10], [50, 11]], South=[["AB", "rho"], [2, 20], [100, 21]]),
}


@pytest.mark.parametrize("form", SEVERAL)
def test_several_soundings(form):
    assert curves(SEVERAL[form]) == {"North": [10, 11], "South": [20, 21]}


def test_a_header_repeated_on_a_new_page_does_not_start_a_sounding():
    assert only("AB/2,rho\n1,10\n20,11\nAB/2,rho\n15,12\n30,13")["apparent_resistivity"] == [10, 11, 12, 13]


def test_spacings_that_start_again_are_pointed_out():
    assert "line 4" in warned(read_sheet("AB/2,rho\n1,10\n50,11\n1,20\n50,21"), "restarted_spacings")


def test_positions_tell_soundings_apart():
    soundings = read_sheet("Easting,Northing,AB/2,rho\n5,7,1,10\n5,7,2,11\n9,7,1,20\n9,7,2,21")["soundings"]
    assert [each["position"] for each in soundings] == [[5, 7], [9, 7]]


@pytest.mark.parametrize(
    ("header", "errors", "options"),
    [
        ("Error (%)", [2, 5], {}),
        ("err %", [2, 5], {}),
        ("std (ohm m)", [1, 10], {}),
        ("relative_error", [0.02, 0.05], {}),
        ("error", [2, 5], {"error_unit": "percent"}),
    ],
)
def test_errors_become_fractions(header, errors, options):
    sounding = only(table(f"AB/2,rho,{header}", [1, 2], [50, 200], errors), **options)
    np.testing.assert_allclose(sounding["relative_error"], [0.02, 0.05])


def test_an_error_of_zero_does_not_take_all_the_weight():
    response = read_sheet("AB/2,rho,error (%)\n1,10,2\n2,11,0\n3,12,4")
    np.testing.assert_allclose(response["soundings"][0]["relative_error"], [0.02, 0.03, 0.04])
    assert "line 3" in warned(response, "filled_errors")


def test_columns_that_disagree_beyond_rounding_are_named_by_line():
    def sheet(k, rho):
        columns = AB2, MN2, k.round(1), (1000 * VOLTS).round(1), 1000 * AMPERES, (RHO / K).round(2), rho.round()
        return read_sheet(table("AB/2,MN/2,K,V (mV),I (mA),V/I,rho", *columns))

    slip = np.array([1, 1, 1, 1.1, 1, 1])
    assert not warned(sheet(K, RHO), "inconsistent_columns")
    mistyped = sheet(K, RHO * slip)
    assert "'rho' is not K V/I, beyond rounding: line 5." in warned(mistyped, "inconsistent_columns")
    assert mistyped["soundings"][0]["apparent_resistivity"][3] == 70
    assert "K does not fit the spacings: line 5." in warned(sheet(K * slip, RHO * slip), "inconsistent_columns")


@pytest.mark.parametrize(
    ("file", "option", "value"),
    [
        ("a,n,rho\n5,1,10\n5,2,11", "array", "dipole_dipole"),
        ("Spacing,rho\n5,10\n6,11", "array", "wenner"),
        ("Wenner sounding\nAB/2,rho\n3,10\n6,11", "array", "wenner"),
        ("AB/2,MN/2,Res\n5,1,10\n6,1,11", "values", "resistance"),
        ("AB/2,K,Lectura\n5,37,10\n6,55,11", "values", "resistance"),
        ("AB/2,MN/2,V (mV),I\n5,1,10,2\n6,1,11,2", "current_unit", "mA"),
        ("AB/2,rho,error\n5,10,1\n6,11,2", "error_unit", "unused"),
        ("AB/2,rho (ohm)\n5,10\n6,11", "resistivity_unit", "ohm_m"),
        (table("AB/2,MN,K,R", AB2, MN2, K, RHO / K), "geometric_factor", "sheet"),
        ("AB/2;rho\n5;1,200\n6;1,300", "decimal", "comma"),
        ("5,10\n6,11", "columns", "AB/2,rho"),
    ],
)
def test_a_doubt_is_refused_with_the_option_that_settles_it(file, option, value):
    with pytest.raises(RefusalError, match=option) as refusal:
        read_sheet(file)
    assert refusal.value.field == option
    assert only(file, **{option: value})


@pytest.mark.parametrize(
    ("file", "options", "cause"),
    [
        ("AB/2,MN/2,rho\n5,1,10\n6,6,11", {}, "Line 3: M and N"),
        ("AB/2,rho\n5,10\n-6,11", {}, "Line 3: 'AB/2' is out of bounds"),
        ("AB/2,R\n5,10\n6,11", {}, "needs its K"),
        ("AB/2,MN/2\n5,1\n6,1", {}, "No column has readings"),
        ("AB/2,rho\n5,-10\n6,-11", {}, "positive reading"),
        ("AB/2,MN/2,rho\n5,one,10\n6,one,11", {}, "'one' under 'MN/2'"),
        ("AB/2 (m),rho\n5,10\n6,11", {"length_unit": "ft"}, "said to be in"),
    ],
)
def test_a_fault_is_refused_with_its_cause(file, options, cause):
    with pytest.raises(RefusalError, match=cause):
        read_sheet(file, **options)


def test_the_example_is_its_stated_earth():
    response = read_sheet((Path(__file__).parents[3] / "examples/schlumberger.csv").read_bytes())
    (sounding,) = response["soundings"]
    true = resistivity(model=earth([180, 25, 600], [3, 22]), array=sounding["array"])["apparent_resistivity"]
    np.testing.assert_allclose(sounding["apparent_resistivity"], numbers(true), rtol=0.07)
    assert response["warnings"] == []


@pytest.mark.parametrize("name", ["apparent_resistivity_error", "Rho app. std", "Measurement uncertainty"])
def test_a_column_of_errors_in_ohm_metres_is_no_second_sounding(name):
    sounding = only(table(f"AB/2,MN/2,rhoa (ohm m),{name} (ohm m)", AB2, MN2, RHO, RHO / 50))
    np.testing.assert_allclose(sounding["relative_error"], 0.02)


def test_the_services_own_table_reads_back(client):
    request = {"model": earth([20, 500], [10]), "array": {"type": "schlumberger", "ab2": [3, 30], "mn2": 1}}
    written, computed = (
        client.post(f"/v1/resistivity/forward?format={each}", json=request) for each in ("csv", "json")
    )
    assert only(written.text)["apparent_resistivity"] == computed.json()["apparent_resistivity"]["value"]
