import numpy as np
import pytest

from tests.support import codes, numbers

PATH = "/v1/acoustics/read"
RANGES = np.arange(100.0, 130.0)
FIELD = np.exp(0.9j * RANGES) / RANGES
LEVEL, PHASE = 20 * np.log10(np.abs(FIELD)), np.angle(FIELD)


def table(header, *columns):
    return "\n".join([header, *(",".join(map(str, row)) for row in zip(*columns, strict=True))])


@pytest.fixture
def read(client):
    return lambda file, **options: client.post(PATH, content=file, params=options).json()


@pytest.mark.parametrize(
    ("header", "columns", "options", "warnings"),
    [
        ("Range (m),Re(p),Im(p)", (RANGES, FIELD.real, FIELD.imag), {}, []),
        ("r,real part,imag", (RANGES, FIELD.real, FIELD.imag), {}, ["assumed_unit"]),
        ("range_km,|p|,phase_rad", (RANGES / 1000, abs(FIELD), PHASE), {}, []),
        ("Range [ft],TL (dB re 1 m),Phase (°)", (RANGES / 0.3048, -LEVEL, np.degrees(PHASE)), {}, []),
        ("range m,magnitude dB,phase", (RANGES, LEVEL, PHASE), {}, ["assumed_unit"]),
        ("range m,level,phase", (RANGES, LEVEL, np.degrees(PHASE) % 360), {}, ["assumed_unit"]),
        ("range m,dB,phase", (RANGES, -LEVEL, 0.9 * RANGES), {"decibels": "loss", "phase_unit": "rad"}, []),
        ("range m,re,im", (RANGES[::-1], FIELD.real[::-1], FIELD.imag[::-1]), {}, ["sorted_rows"]),
        ("range,unit,re,im", (RANGES / 1000, ["km"] * len(RANGES), FIELD.real, FIELD.imag), {}, []),
        ("range m,re,im\n99,,", (RANGES, FIELD.real, FIELD.imag), {}, ["skipped_rows"]),
    ],
)
def test_every_form_gives_the_same_field(read, header, columns, options, warnings):
    response = read(table(header, *columns), **options)
    np.testing.assert_allclose(response["soundings"][0]["ranges"], RANGES, rtol=1e-14)
    np.testing.assert_allclose(numbers(response["soundings"][0]["pressure"]), FIELD, rtol=1e-12)
    assert codes(response) == warnings


def test_a_body_has_what_the_file_and_the_query_give(client):
    file = "Slant range (m),re,im,Source height (ft),Remark\n20,3,4,20,calm\n10,1,2,10,\n"
    response = client.post(f"{PATH}?frequency=220&time_convention=exp(+iwt)&name=Tow&format=json", content=file).json()
    assert response["soundings"] == [
        {
            "name": "Tow",
            "ranges": [10, 20],
            "pressure": {"re": [1, 3], "im": [2, 4]},
            "source_height": [3.048, 6.096],
            "frequency": 220,
            "time_convention": "exp(+iwt)",
            "range_type": "slant",
        }
    ]
    assert response["missing"] == ["water_speed", "receiver_height"]
    meanings = [each["meaning"] for each in response["columns"]]
    assert meanings == ["range", "real", "imaginary", "source_height", "unused"]


def test_each_frequency_is_a_sounding(read):
    soundings = read("range_m,re,im,freq_kHz,hr_m\n1,1,0,1,5\n1,2,0,2,6\n2,3,0,1,5")["soundings"]
    found = [(each["frequency"], each["pressure"]["re"], each["receiver_height"]) for each in soundings]
    assert found == [(1000, [1, 3], 5), (2000, [2], 6)]


@pytest.mark.parametrize(
    ("file", "options", "field", "cause"),
    [
        (table("range,abs,phase", RANGES, abs(FIELD), 0.9 * RANGES), {}, "phase_unit", "fit both"),
        ("range,dB,phase_deg\n1,40,0", {}, "decibels", "a level or a loss"),
        ("range,TL,phase_deg\n1,-40,0", {}, "decibels", "negative"),
        ("range,abs,phase_deg\n1,-40,0", {}, "body", "Line 2"),
        ("range,level,phase_deg\n1,9999,0", {}, "body", "Line 2"),
        ("range,TL\n1,40", {}, "columns", "pressure"),
        ("range,distance,re,im\n1,1,1,1", {}, "columns", "Both"),
        ("range (nmi),re,im\n1,1,1", {}, "range_unit", "not known"),
        ("range_km,re,im\n1,1,1", {"range_unit": "m"}, "range_unit", "['km', 'm']"),
        ("range,re,im,source height\n1,1,1,2\n2,1,1,0", {}, "body", "Line 3"),
        ("range,re,im\n1,1,1", {"frequency": "nan"}, "frequency", "finite"),
        ("range,re,im\n1,1,1", {"frequency": "220 Hz"}, "frequency", "no unit"),
        ("range,re,im\n1,1,1", {"frequency": [1, 2]}, "frequency", "twice"),
        ("range,re,im\n1,1,1", {"frequncy": 1}, "frequncy", "'frequency'"),
    ],
)
def test_doubt_is_refused_with_its_remedy(read, file, options, field, cause):
    fault, *others = read(file, **options)["errors"]
    assert {each["field"] for each in others} <= {"frequency", "water_speed", "source_height", "receiver_height"}
    assert fault["field"] == field
    assert cause in fault["message"]


def test_the_options_are_documented_as_query_parameters(client):
    parameters = client.get("/openapi.json").json()["paths"][PATH]["post"]["parameters"]
    assert {each["name"] for each in parameters} > {"format", "encoding", "phase_unit", "frequency"}
