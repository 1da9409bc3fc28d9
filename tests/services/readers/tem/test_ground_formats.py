"""Each ground format gives the readings and the system that were written into it."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from schemas.base import RefusalError
from schemas.tem import TemRequest
from services.em.tem import forward
from tests.services.readers.files import each, warned, xlsx
from tests.services.readers.tem.ground_files import TIMES, avg, late_decay, read, rows, sweep, temfast, usf

DECAY = late_decay()
LOOP = {"transmitter": {"type": "circle", "radius": 20}}


def first(response, field="response"):
    return np.array(response["soundings"][0][field])


def test_the_example_is_its_stated_earth_within_its_errors():
    response = read((Path(__file__).parents[4] / "examples/walk.usf").read_bytes())
    layers = [{"thickness": 18, "resistivity": 120}, {"thickness": 35, "resistivity": 12}, {"resistivity": 60}]
    true = forward(TemRequest(model={"layers": layers}, system=response["system"])).response.value
    residuals = (first(response) - true) / np.hypot(first(response, "absolute_error"), 0.01 * true)
    assert len(response["system"]) == 2
    assert 0.4 < residuals.std() < 1.3


def test_sweeps_are_stacked_by_channel_with_their_gain_delay_and_scatter():
    keys = {"CHANNEL": 1, "FIELD_SHIFT_FACTOR": 1.1, "TIME_DELAY": -2e-6, "LOW_PASS": "3e5, 1", "TX_TURNONTIME": -0.008}
    low = [sweep(DECAY * gain, **keys) for gain in (0.98, 1, 1.02)]
    response = read(usf(low[0], sweep(DECAY, CHANNEL=2), *low[1:]))
    system = response["system"][0]
    assert_allclose(first(response), np.concatenate([1.1 * DECAY, DECAY]))
    assert_allclose(first(response, "absolute_error")[1:11], 1.1 * DECAY[1:11] * 0.02 / np.sqrt(3), rtol=1e-5)
    assert_allclose(system["times"], TIMES - 2e-6)
    assert_allclose(system["waveform"]["times"], [-0.008, -0.007996, 0, 4e-6])
    assert system["filters"] == [{"cutoff": 3e5}]
    assert "start of the turn-off" in response["conventions"][0]["time_zero"]


def test_a_sweep_of_noise_gives_errors_for_the_current():
    noise = 1e-9 * (-1) ** np.arange(12) * (TIMES / 1e-3) ** -0.5
    response = read(usf(sweep(DECAY), sweep(noise, CURRENT=0, mask=0)))
    kept = np.abs(noise) < DECAY
    assert_allclose(first(response, "absolute_error"), np.abs(noise[kept]) / 2, rtol=1e-6)
    assert "drowned in noise" in warned(response, "left_out")


def test_masks_and_dummies_are_honoured_in_each_sweep():
    spoilt, mask = DECAY.copy(), np.ones(12)
    spoilt[3], spoilt[5], mask[[0, 3]] = 1, 7777, 0
    response = read("//DUMMY: 7777\n" + usf(sweep(spoilt, mask=mask), sweep(DECAY, mask=np.arange(12) > 0)))
    assert_allclose(first(response), DECAY[1:])
    assert "masked in the file: 1 reading, at 100 us" in warned(response, "left_out")


@pytest.mark.parametrize(("unit", "held"), [("V/AM2", 1), ("V/AMP", 35), ("V", 70), ("V/M2", 2), ("nT/s", 2e9)])
def test_what_a_unit_still_holds_is_divided_out(unit, held):
    response = read(usf(sweep(DECAY * held * 3, COIL_SIZE=35), VOLTAGE_UNITS=unit, LOOP_TURNS=3))
    assert_allclose(first(response), DECAY)


def test_usf_columns_are_read_by_name_and_errors_may_be_percentages():
    table = "QUALITY ERROR_BAR, TIMECLOSE TIMEOPEN VOLTAGE, TIME\n" + rows(1, 5, TIMES * 1.1, TIMES * 0.9, DECAY, TIMES)
    response = read(usf("/TX_RAMP: -1e-2, 0, -9e-3, 4, 0, 4, 7e-6, 0\n", table.replace(",", " ", 9)))
    assert_allclose(first(response, "absolute_error"), 0.05 * DECAY)
    assert_allclose(response["system"][0]["gates"]["start"], 0.9 * TIMES)
    assert response["system"][0]["waveform"] == {"times": [-1e-2, -9e-3, 0, 7e-6], "currents": [0, 1, 1, 0]}


def test_soundings_keep_their_own_names_places_and_loops():
    one = usf(sweep(DECAY), SOUNDING_NAME="1.000", LOCATION="5e5, 4e6, 12")
    response = read("//EPSG: 32614\n" + one + usf(sweep(DECAY), ARRAY="SINGLE LOOP TEM", SOUNDING_NAME="B"))
    assert (each(response, "name"), each(response, "position")) == (["1", "B"], [[5e5, 4e6], None])
    assert response["crs"] == "EPSG:32614"
    assert each(response, "system")[1][0]["receiver"] == "coincident"


def test_all_that_cannot_be_assumed_is_asked_for_at_once():
    text = usf(sweep(DECAY), LOOP_SIZE=None, VOLTAGE_UNITS=None, ARRAY="FIXED LOOP TEM")
    with pytest.raises(RefusalError, match=r"loop_size .*receiver .*unit "):
        read(text)
    system = read(text, loop_size="40,60", receiver_offset=70, voltage_unit="V/Am2")["system"][0]
    assert (system["transmitter"]["points"][2], system["receiver"]["offset"]) == ([20, 30], [70, 0])


def test_an_assumed_ramp_widens_the_errors_by_what_it_could_change():
    text = usf(sweep(DECAY, errors=1e-6 * DECAY), RAMP_TIME=0)
    response = read(text)
    # A ramp of 6 us, and not 4, moves its middle by 1 us, and the decay goes as the power -5/2.
    assert_allclose(first(response, "absolute_error") / DECAY, 2.5e-6 / TIMES, rtol=0.05)
    assert "4 us was taken" in warned(response, "assumed_ramp")
    assert not warned(read(text, ramp=5e-6), "assumed_ramp")


def test_an_unknown_time_zero_is_assumed_aloud_and_costs_the_gates_that_it_rules():
    text = usf(sweep(DECAY), INSTRUMENT="terraTEM", RAMP_TIME=5e-5)
    assert warned(read(text), "assumed_time_zero")
    assert "ruled by the assumed ramp or time zero" in warned(read(text), "left_out")
    assert read(text, time_zero="ramp_end")["system"][0]["waveform"]["times"][-2:] == [-5e-5, 0]


def test_a_file_that_is_cut_short_is_noticed():
    assert "POINTS is 20" in warned(read(usf(sweep(DECAY, POINTS=20))), "incomplete")


def test_temfast_is_a_coincident_loop_with_its_turns_twice():
    response = read(temfast(DECAY * 625 * 4, turns=2) + temfast(DECAY * 625, name="A2", x=10), ramp=2e-6)
    assert_allclose(each(response, "response"), [DECAY, DECAY])
    assert (each(response, "name"), each(response, "position")) == (["A1", "A2"], [[0, 0], [10, 0]])
    assert response["system"][0]["receiver"] == "coincident"
    assert_allclose(response["system"][0]["times"], TIMES)


def test_temfast_loses_its_dead_and_ringing_gates():
    times = np.array([4, 6, 8, 10, 12, 14, 17, 21, 25, 30, 35]) * 1e-6
    readings = np.array([0, 0, 0, 0.4, -0.05, 0.03, *(625 * late_decay(times[6:]))])
    response = read(temfast(readings, times), ramp=2e-6)
    assert_allclose(response["system"][0]["times"], times[7:])
    assert "dead (exactly 0): 3 readings, at 4 us to 8 us" in warned(response, "left_out")
    assert "settles: 4 readings, at 10 us to 17 us" in warned(response, "left_out")


def test_zonge_holds_the_receiver_and_the_turns_and_counts_from_the_end_of_the_ramp():
    text = avg(DECAY * 1e6 * 1000 * 2, (100, 120), flags=[1] + [2] * 11)
    response = read({"a.avg": text, "a.mde": "$ Unit.Length = ft\n$ Unit.Time = msec\n$ Unit.dBdt = uV/A\n"})
    assert_allclose(first(response), DECAY[1:])
    assert_allclose(first(response, "absolute_error"), DECAY[1:] / 100)
    assert_allclose(response["system"][0]["waveform"]["times"][2:], [-5e-5, 0])
    assert_allclose(each(response, "position"), [[30.48, 0], [36.576, 0]])
    assert not warned(response, "assumed_unit")
    assert warned(read(text), "assumed_unit")


def test_zonge_stations_lie_about_a_fixed_loop():
    text = avg(DECAY * 1e9, (100, 220), "Fixed Loop")
    response = read({"a.avg": text, "a.mde": "$ Tx.Center = 110,5 m\n"})
    assert [systems[0]["receiver"]["offset"] for systems in each(response, "system")] == [[-10, -5], [110, -5]]
    with pytest.raises(RefusalError, match="receiver_offset"):
        read(text)


def test_zonge_loses_the_gates_that_hold_the_primary_field():
    readings = np.concatenate([[10 * DECAY[0], 9.9 * DECAY[0]], DECAY[2:]])
    assert_allclose(read(avg(readings * 2e9))["system"][0]["times"], TIMES[2:])


def test_csamt_is_not_taken_for_a_transient():
    with pytest.raises(RefusalError, match="CSAMT"):
        read("\\ AMTAVG 7.40\nskp Station Freq Comp Amps Emag Ephz\n2 0 8192 ExHy 5 310 1371\n")


@pytest.mark.parametrize(
    ("header", "per_second", "per_volt"),
    [
        ("time_s,voltage_V/Am2,error", 1, 1),
        ("Time (ms),dB/dt (nV/(A m2)),std", 1e3, 1e9),
        ("t [\u00b5s],dBdt [uV/Am\u00b2],sigma", 1e6, 1e6),
        ("time,response,error", 1, 1),
    ],
)
def test_a_table_takes_its_system_from_beside_it(header, per_second, per_volt):
    text = f"{header}\n" + rows(TIMES * per_second, DECAY * per_volt, DECAY * per_volt / 20)
    for response in read(text, system=json.dumps(LOOP)), read({"a.csv": text, "b.json": json.dumps(LOOP)}):
        assert_allclose([first(response), first(response, "absolute_error")], [DECAY, DECAY / 20])
        assert_allclose(response["system"][0]["times"], TIMES)
        assert response["system"][0]["transmitter"]["radius"] == 20


def test_a_table_of_two_moments_keeps_the_gates_of_its_systems():
    gates = {"start": (0.9 * TIMES).tolist(), "end": (1.1 * TIMES).tolist()}
    text = "time_s,dbdt (V/Am4)\n" + rows(TIMES[:8], DECAY[:8]) + rows(TIMES[4:], DECAY[4:])
    low, high = read(text, system=json.dumps([LOOP, LOOP | {"gates": gates}]))["system"]
    assert_allclose(low["times"], TIMES[:8])
    assert_allclose(high["gates"]["end"], 1.1 * TIMES[4:])
    assert low["per"] == "moment"


def test_a_table_may_be_described_by_options_alone():
    options = {
        "loop_size": 40,
        "receiver": "central",
        "ramp": 0,
        "voltage_unit": "mV",
        "current": 2,
        "receiver_area": 50,
    }
    text = rows(TIMES * 1e3, DECAY * 1e5)
    assert_allclose(first(read(text, columns="time_ms,voltage", **options)), DECAY)
    book = xlsx(one=[["time (ms)", "A", "B"], *np.c_[TIMES * 1e3, DECAY * 1e5, DECAY * 2e5].tolist()])
    assert_allclose(each(read(book, **options), "response"), [DECAY, 2 * DECAY])
    with pytest.raises(RefusalError, match=r"time_unit .*loop_size .*receiver .*unit "):
        read("time,voltage\n" + text)


def test_noise_is_found_from_a_decay_that_has_no_errors():
    times = np.geomspace(1e-4, 2e-2, 30)
    noise = 2e-11 * (times / 1e-3) ** -0.5
    readings = late_decay(times) + noise * np.random.default_rng(1).normal(size=30)
    response = read("time_s,voltage (V/Am2)\n" + rows(times, readings), system=json.dumps(LOOP))
    errors = first(response, "absolute_error")
    assert_allclose(errors, noise[: len(errors)], rtol=0.5)
    assert 1 < late_decay(times[len(errors) - 1]) / noise[len(errors) - 1] < 6


def test_a_reversed_coil_is_pointed_out_and_turned_on_request():
    text = usf(sweep(-DECAY))
    assert "polarity=reversed" in warned(read(text), "implausible")
    assert_allclose(first(read(text, polarity="reversed")), DECAY)


def test_a_system_beside_an_instruments_file_is_not_ignored_silently():
    assert warned(read(usf(sweep(DECAY)), system=json.dumps(LOOP)), "unused_option")
    assert warned(read({"a.usf": usf(sweep(DECAY)), "b.json": json.dumps(LOOP | {"times": [1]})}), "unused_file")
