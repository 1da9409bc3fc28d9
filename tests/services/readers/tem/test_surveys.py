"""Towed and airborne surveys, from files whose right values are worked out here."""

import json
import random
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from schemas.base import RefusalError
from schemas.reading import NamedFile
from schemas.tem import TemRequest
from schemas.tem_files import TemFileOptions
from schemas.tem_survey_files import SystemFileOptions
from services.em import tem
from services.readers import tem as reader
from services.readers.tem import read as read_files
from services.readers.tem import surveys
from tests.services.readers.files import each, read_loops

EXAMPLES = Path(__file__).parents[4] / "examples"
GEX = """/ made up
[General]
DataType=GroundTEM
TxCoilPosition1= 1 0 -0.5
RxCoilPosition1= -8 0 -0.3
TxLoopSides=4 2
RxCoilLPFilter1= 0.8 400E+3
WaveformPoint01= -7e-4 0
WaveformPoint02= -5e-4 -1
WaveformPoint03= -4.97e-4 0
WaveformPoint04= -2e-4 0
WaveformPoint05= 0 1
WaveformPoint06= 3e-6 0
GateTime01= 6e-6 5e-6 7e-6
GateTime02= 9e-6 8e-6 10e-6
GateTime03= 15e-6 12e-6 18e-6
GateTime04= 25e-6 20e-6 30e-6
[Channel1]
GateTimeShift=-1e-6
RemoveGatesFrom=3
NoGates=3
RepFreq=1000
TiBLowPassFilter=2 6e5
TransmitterMoment=LM
[Channel2]
MeaTimeDelay=5e-6
RemoveInitialGates=1
RepFreq=1000
TransmitterMoment=HM
"""
XYZ = """/DUMMY
/9999
/DATA UNIT
/dB/dt [V/Am^4]
/COORDINATE SYSTEM
/UTM 32N (epsg:32632)
/GATE TIMES (s)
/ 5e-6 8e-6 14e-6 20e-6 30e-6
/ LINE_NO UTMX UTMY ALT SEGMENT DATA_1 DATA_2 DATA_3 DATA_4 DATA_5 DATASTD_1 DATASTD_2 DATASTD_3 DATASTD_4 DATASTD_5
7 500000 6e6 9999 2 9999 9999 4e-8 3e-8 2e-8 9999 9999 0.03 0.03 0.1
7 500009 6e6 9999 1 9e-7 8e-7 9999 9999 9999 0.03 0.03 9999 9999 9999
7 500010 6e6 9999 2 9999 9999 5e-8 4e-8 9999 9999 9999 0.03 0.05 9999
7 500020 6e6 9999 2 9999 9999 6e-8 5e-8 4e-8 9999 9999 0.03 0.03 0.1
"""
PROCESSED = """/DUMMY
/-9999.99
/DATA UNIT
/dB/dt [V/Am^4]
/ DATE, UTMX, UTMY, CHANNEL_NO, {0}1GT1, {0}1GT2, {0}1GT3, {1}1GT1, {1}1GT2, {1}1GT3,
2021-01-02, 500000, 6e6, 1, 3e-7, 2e-7, 1e-7, 0, 1, 1,
""".format("DBDT_Ch", "DBDT_INUSE_Ch")
STM = """System Begin
 Type = Time Domain
 Transmitter Begin
  NumberOfTurns = 2
  PeakCurrent = 0.25 // A
  BaseFrequency = 25
  WaveFormCurrent Begin
   -0.02 0
   -0.0199 1
   -0.0001 1
   0 0
   0.0001 -1
   0.0199 -1
   0.02 0
  WaveFormCurrent End
 Transmitter End
 Receiver Begin
  WindowWeightingScheme = Boxcar
  WindowTimes Begin
   0.001 0.002
   0.002 0.004
   0.004 0.008
  WindowTimes End
  LowPassFilter Begin
   CutOffFrequency = 3e5 4e5
   Order = 1 2
  LowPassFilter End
 Receiver End
 ForwardModelling Begin
  OutputType = B
  XOutputScaling = 1e15
  ZOutputScaling = 1e15
  SecondaryFieldNormalisation = none
 ForwardModelling End
System End
"""
DFN = """DEFN ST=RECD,RT=COMM;RT:A4;COMMENTS:A76
DEFN 0 ST=RECD,RT=;Line:I3
DEFN 1 ST=RECD,RT=;Tx_Height:F6.1:UNIT=m:NULL=-99.9
DEFN 2 ST=RECD,RT=;TxRx_Dx:F6.1;TxRx_Dz:F5.1
DEFN 3 ST=RECD,RT=;Tx_Pitch:F4.1:DESC=nose up; positive
DEFN 4 ST=RECD,RT=;EMX:3F5.1:NULL=-77.7
DEFN 5 ST=RECD,RT=;EMZ:3F5.1:NULL=-77.7;END DEFN
"""
DAT = """COMM The fields touch.
 10 120.0-100.0-40.0 2.0  6.0  4.0-77.7 -8.0 -5.0 -2.0
 10 -99.9-100.0-40.0 2.0  6.0  4.0  1.0 -8.0 -5.0 -2.0
 10 110.0-104.0-42.0 3.0  7.0  5.0  2.0 -9.0 -6.0 -3.0
"""
SYSTEM = {"transmitter": {"type": "circle", "radius": 10, "height": 30}, "times": [1e-5, 1e-4, 1e-3]}
CSV = "line,E_UTM,N_UTM,height,Z_0,Z_1,Z_2,Z_rerr_0,Z_rerr_1,Z_rerr_2\n5.0,1000,2000,41,900,80,-9999.99,0.1,0.2,0.3\n"
HDR = "1 line\n2 height\n3-5 Z\n"
AARHUS, GA = {"a.xyz": XYZ, "a.gex": GEX}, {"a.dat": DAT, "a.dfn": DFN, "a.stm": STM}
PLAIN = {"a.csv": CSV, "a.json": json.dumps(SYSTEM)}
LISTED = {"a.dat": "5 41 9e-9 8e-10 7e-12\n", "a.hdr": HDR, "a.json": json.dumps(SYSTEM)}


def named(files):
    return [NamedFile(name, text.encode()) for name, text in files.items()]


def read(files, **options):
    data, *descriptions = named(files)
    assert all(map(surveys.is_description, descriptions))
    assert not surveys.is_description(data)
    return surveys.read(data, descriptions, TemFileOptions(**options))


def test_a_short_workbench_file_is_not_taken_for_a_plain_table():
    assert read_files(named(AARHUS), TemFileOptions()).soundings


def systems(files, **options):
    return surveys.read_system(named(files), SystemFileOptions(**options)).system


def codes(recording):
    return {warning.code for warning in recording.warnings}


def close(found, expected):
    np.testing.assert_allclose(found, expected, rtol=1e-9)


def test_a_gex_gives_one_pulse_shifted_gates_and_heights():
    low, high = systems({"a.gex": GEX})
    assert low["waveform"] == {"times": [-2e-4, 0, 3e-6], "currents": [0, 1, 0], "base_frequency": 1000}
    close([low["gates"]["start"], low["gates"]["end"]], [[4e-6, 7e-6], [6e-6, 9e-6]])
    close(high["gates"]["start"], [13e-6, 17e-6, 25e-6])
    assert low["transmitter"] == {"type": "polygon", "points": [[-2, -1], [2, -1], [2, 1], [-2, 1]], "height": 0.5}
    assert low["receiver"] == {"offset": [-9, 0], "height": 0.3, "component": "z"}
    close([stage["damping"] for stage in low["filters"]], [0.8, 0.5**0.5])


def test_workbench_rows_are_joined_with_their_nearest_neighbours():
    recording = read(AARHUS)
    first, second, third = recording.decays
    assert [decay.place.position[0] for decay in recording.decays] == [500000, 500009.5, 500020]
    close(second.response, [9e-7, 8e-7, 5e-8, 4e-8, np.nan])
    close(second.errors, [2.7e-8, 2.4e-8, 1.5e-9, 2e-9, np.nan])
    assert first.systems is third.systems
    assert (first.height, first.place.crs, recording.has_whole_errors) == (None, "EPSG:32632", True)


def test_processed_data_honour_both_masks():
    (decay,) = read({"a.xyz": PROCESSED, "a.gex": GEX}).decays
    close(decay.response, [3e-7, 2e-7, 1e-7])
    assert decay.left_out["masked in the file"].tolist() == [True, False, False]
    assert decay.left_out["removed by the system's file"].tolist() == [False, False, True]


def test_gdf2_records_are_scaled_signed_and_placed():
    recording = read(GA)
    first, second = recording.decays
    close(first.response, np.array([6, 4, np.nan, 8, 5, 2]) * 2e-15)
    x, z = second.systems
    assert z["waveform"] == {"times": [-0.02, -0.0199, -0.0001, 0], "currents": [0, 1, 1, 0], "base_frequency": 25}
    assert x["receiver"] == {"offset": [-104, 0], "height": 68, "component": "x"}
    assert z["transmitter"] == {"type": "dipole", "height": 110, "pitch": 3}
    assert {"flipped_sign", "skipped_rows", "own_geometry"} <= codes(recording)
    predicted = tem.forward(TemRequest(model={"layers": [{"resistivity": 10}]}, system=second.systems))
    assert (np.sign(predicted.response.value) == np.sign(second.response)).all()


def test_options_settle_the_geometry_the_sign_and_the_noise():
    first, second = read(GA, geometry="shared", components="z", polarity="as_written", noise=0.5).decays
    assert first.systems is second.systems
    assert (first.systems[0]["receiver"]["offset"], first.height) == ([-100, 0], 120)
    close([first.response, first.errors], [[-16e-15, -10e-15, -4e-15], [1e-15] * 3])


def test_standardised_columns_are_preferred():
    table = "line Tx_Height Tx_Height_Std HSep_Std VSep_Std Tx_Pitch {} {}\n1 131 120 -108 -52 4 9 8 7 3 2 1\n"
    arrays = (" ".join(f"EMZ_{kind}_{gate}" for gate in "123") for kind in ("NonHPRG", "HPRG"))
    (decay,) = read({"a.txt": table.format(*arrays), "a.stm": STM}).decays
    close(decay.response, [6e-15, 4e-15, 2e-15])
    assert decay.systems[0]["transmitter"] == {"type": "dipole", "height": 120}


def test_noise_is_estimated_from_late_readings_of_the_wrong_sign():
    late = np.random.default_rng(1).normal(0, 0.02, 400)
    table = "height,Z_1,Z_2,Z_3\n" + "".join(f"120,5,1,{value}\n" for value in late)
    decay = read({"a.csv": table, "a.stm": STM}, rx_dx=-100, rx_dz=-40).decays[0]
    np.testing.assert_allclose(decay.errors, 0.04e-15, rtol=0.15)


def test_ppm_are_of_the_primary_field_at_the_reference_geometry():
    stm = STM.replace("1e15", "1").replace("= none", "= PPMPEAKTOPEAK\nTXRX_DX = -100")
    (decay,) = read({"a.csv": "height,Z_1,Z_2,Z_3\n120,3,2,1\n", "a.stm": stm}, rx_dx=-100, rx_dz=0).decays
    close(decay.response, np.array([3, 2, 1]) * 1e-6 * 2 * 1e-7 / 100**3)


def test_a_long_waveform_in_its_own_file_is_thinned():
    times = np.linspace(-0.01, 0.01, 4001)
    rows = "\n".join(map("{} {}".format, times, np.interp(times, [-0.01, -0.005, 0], [0, 1, 0])))
    stm = STM.replace("WaveFormCurrent Begin", "WaveFormCurrent Begin\nFile = ..\\w.cfm")
    (system,) = systems({"a.stm": stm, "w.cfm": rows}, rx_dx=-100, rx_dz=-40)
    np.testing.assert_allclose(system["waveform"]["times"], [-0.01, -0.005, 0, 0.01], atol=1e-12)


def test_a_table_is_brought_to_the_unit_of_its_json_system():
    (decay,) = read(PLAIN, unit="pV/(A m^4)").decays
    close(decay.response, np.array([900, 80, np.nan]) * 1e-12 * np.pi * 100)
    close(decay.errors[:2] / decay.response[:2], [0.1, 0.2])
    assert (decay.place.position, decay.place.line, decay.height) == ([1000, 2000], "5", 41)
    close(read(LISTED).decays[0].response, [9e-9, 8e-10, 7e-12])


def test_a_table_from_a_spreadsheet_with_decimal_commas():
    table = "Survey 3\nx;y;height;Z_1;Z_2;Z_3\n1\u00a0000,5;20;41,5;900,5;;7,25\n"
    (decay,) = read(PLAIN | {"a.csv": table, "a.des": "COMM notes"}, unit="nV/Am2").decays
    close([*decay.response, decay.height, *decay.place.position], [900.5e-9, np.nan, 7.25e-9, 41.5, 1000.5, 20])


def test_all_that_is_lacking_is_asked_for_at_once():
    with pytest.raises(RefusalError, match=r"data_columns.*height_column.*rx_dx.*rx_dz"):
        read({"a.csv": "x,y,A_1,A_2\n1,2,3,4\n", "a.stm": STM})


@pytest.mark.parametrize(
    ("files", "options", "message"),
    [
        (AARHUS | {"a.gex": GEX.replace("-1e-6", "0")}, {}, "mend its GateTimeShift"),
        (AARHUS | {"a.gex": GEX.replace("GateTime02", "Gate")}, {}, "skip a number"),
        (GA | {"a.dat": DAT + "1 2 3\n"}, {}, "Line 5 has 3 values"),
        (GA, {"unit": "nT/s"}, "unit: The readings are in nT/s"),
        (GA, {"data_columns": "EMY"}, r"data_columns: .*EMX \(3\)"),
        (PLAIN, {}, "unit: The readings are not in"),
        (PLAIN, {"system": "{}"}, "system: 'a.json' gives a system too"),
        ({"a.csv": CSV}, {}, "system: The survey's system is not known"),
    ],
)
def test_refusals(files, options, message):
    with pytest.raises(RefusalError, match=message):
        read(files, **options)


def test_the_loop_reader_takes_gdf2():
    dfn = "DEFN 1 ST=RECD,RT=;x:F5.1;HCP1f9000h0:F6.1:UNIT=mS/m,NULL=-9.9;HCP2f9000h0:F6.1:UNIT=mS/m;END DEFN"
    response = read_loops({"a.dfn": dfn, "a.dat": "  0.0  20.0  30.0\n  1.0  -9.9  31.0\n"})
    assert each(response, "apparent_conductivity") == [pytest.approx([0.02, 0.03]), pytest.approx([0.031])]


def test_the_example_fits_the_model_that_it_states():
    files = {name: (EXAMPLES / name).read_text() for name in ("towed.xyz", "towed.gex")}
    decay = read(files).decays[20]
    layers = [{"thickness": 6, "resistivity": 80}, {"thickness": 30, "resistivity": 12}, {"resistivity": 150}]
    predicted = tem.forward(TemRequest(model={"layers": layers}, system=decay.systems)).response.value
    assert 0.4 < np.nanmean(((predicted - decay.response) / decay.errors) ** 2) < 2


def mutated(text, chance):
    words = text.replace("\n", " \n ").replace(",", " , ").split(" ")
    odd = ["", "0", "-1", "1e300", "1e-300", "nan", "inf", "x", "\n", "=", "9999", "-9999", "1e9", ";", "[", "\u00b2"]
    for _ in range(chance.randint(1, 3)):
        place = chance.randrange(len(words))
        key = words[place].rpartition("=")[0]
        words[place] = (key and f"{key}=") + chance.choice(odd if chance.random() < 0.7 else words)
    text = " ".join(words).replace(" \n ", "\n").replace(" , ", ",")
    start = chance.randrange(len(text))
    return text if chance.random() < 0.7 else text[:start] + text[start + chance.choice([1, 10, 100, 10_000]) :]


@pytest.mark.parametrize("files", [AARHUS, GA, PLAIN, LISTED, {"a.xyz": PROCESSED, "a.gex": GEX}])
@pytest.mark.slow
def test_damaged_files_are_read_or_refused(files):
    chance = random.Random(1)
    options = TemFileOptions(unit="pV/Am4" if files is PLAIN else None)
    for _ in range(200):
        name = chance.choice(list(files))
        damaged = named(files | {name: mutated(files[name], chance)})
        with suppress(RefusalError):
            assert all(np.isfinite(sounding.response).all() for sounding in reader.read(damaged, options).soundings)
        with suppress(RefusalError):
            assert surveys.read(damaged[0], damaged[1:], options).decays
        with suppress(RefusalError):
            surveys.read_system(damaged[1:], SystemFileOptions(rx_dx=-10, rx_dz=1))
