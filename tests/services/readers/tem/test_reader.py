"""What all TEM formats share: the choice of readings, several files, and refusals."""

import json
import random

import numpy as np
import pytest
from numpy.testing import assert_allclose

from schemas.base import RefusalError
from schemas.tem_inversion import TemInversion
from tests.fuzzing import EFFORT, SEED
from tests.services.readers.files import each, warned
from tests.services.readers.tem.ground_files import TIMES, avg, late_decay, read, rows, sweep, temfast, usf

DECAY = late_decay()


def kept(readings, errors=1.0, **options):
    """The indices of the readings that are used."""
    response = read(usf(sweep(readings, TIMES[: len(readings)], errors)), error_unit="absolute", **options)
    return np.searchsorted(TIMES, response["system"][0]["times"]).tolist()


@pytest.mark.parametrize(
    ("readings", "expected"),
    [
        ([90, 40, 9, 2.5, 1, -2.5, 2.2], range(4)),
        ([90, 40, 0.3, -20, -9, -4, -1, 0.5], range(6)),
        ([-90, -40, -9, -1], range(3)),
        ([90, 40, 9, 1, -1, 0.5, 1, 30, 1], range(3)),
        ([99, 99, 99, 40, 20, 9], range(3, 6)),
        ([0, 0, 40, 20, 9], range(2, 5)),
    ],
    ids=["noise", "reversal", "negative", "spike", "clipped", "dead"],
)
def test_only_the_signal_is_kept(readings, expected):
    assert kept(readings) == list(expected)


def test_first_and_last_time_bound_the_gates():
    assert kept(DECAY, 0, first_time=TIMES[2], last_time=TIMES[6]) == [2, 3, 4, 5, 6]
    with pytest.raises(RefusalError, match="in seconds"):
        kept(DECAY, 0, first_time=20)


def test_soundings_share_a_system_and_exclude_their_own_gaps():
    gap, few = np.where(np.arange(12) == 4, -999, DECAY), np.where(np.arange(12) < 2, DECAY, 0)
    files = {name: usf(sweep(own, errors=DECAY / 50)) for name, own in {"a": DECAY, "b": gap, "c": few}.items()}
    response = read(files, name="site")
    assert each(response, "name") == ["site, a, 1", "site, b, 1"]
    assert each(response, "exclude") == [None, [4]]
    assert each(response, "response")[1][4] == each(response, "absolute_error")[1][4] == 0
    assert_allclose(response["system"][0]["times"], TIMES)
    assert "'site, c, 1'" in warned(response, "skipped_soundings")
    assert "1 reading in 1 of the 3 soundings, at 297 us" in warned(response, "left_out")
    assert [own["file"] for own in response["conventions"]] == ["a", "b", "c"]


def test_a_relative_error_is_given_or_assumed_aloud():
    assumed, given = read(usf(sweep(DECAY))), read(usf(sweep(DECAY)), relative_error=0.1)
    assert each(assumed, "relative_error") + each(given, "relative_error") == [0.03, 0.1]
    assert warned(assumed, "assumed_error")
    assert not warned(given, "assumed_error")


@pytest.mark.parametrize(
    ("file", "said"),
    [
        (b"$$$$$$$$" + bytes(range(200)), "TEM-FAST's binary form.*as text"),
        (random.Random(0).randbytes(3000), "binary. Export"),
        (b" \n", "empty"),
        ("$ Unit.Time = msec\n", "holds no readings"),
        (usf(sweep(DECAY, COIL_LOCATION="20, 0")), "on the transmitter's wire"),
        (usf(sweep(DECAY)).replace("0.0001,", "0.0001, x"), "Line 11: 'x.*' under 'VOLTAGE'|Line 11 has 5 values"),
    ],
    ids=["temfast", "binary", "empty", "mde", "system", "cell"],
)
def test_a_refusal_says_why(file, said):
    with pytest.raises(RefusalError, match=said):
        read(file)


WORDS = [
    "",
    "0",
    "-1",
    "1e28",
    "1e-300",
    "1e999",
    "-999",
    "nan",
    "*",
    "x",
    ",",
    "1,5",
    "/END",
    "\n",
    "\u0663",
    "9" * 400,
]
KEYS = {"CHANNEL": 1, "LOW_PASS": "3e5, 1", "TIME_DELAY": -2e-6, "TX_TURNONTIME": -0.008, "STACK_SIZE": 9}
SAMPLES = [
    ("//EPSG: 4326\n" + usf(*[sweep(DECAY, **KEYS)] * 2, sweep(DECAY / 99, CURRENT=0), LOCATION="9, 50, 3"), {}),
    (usf(sweep(DECAY, COIL_SIZE=35, TX_RAMP="-0.01, 0, -0.009, 1, 0, 1, 1e-5, 0"), VOLTAGE_UNITS="V"), {}),
    (temfast(DECAY * 625), {}),
    (avg(DECAY * 1e9, (1, 2)), {}),
    ("station,time_s,V (V/Am2),error\n" + rows(1, TIMES, DECAY, DECAY / 9), {"loop_size": 40, "receiver": "central"}),
    ("time_s,voltage\n" + rows(TIMES, DECAY), {"system": json.dumps({"transmitter": {"type": "circle", "radius": 9}})}),
]


def mutated(text, chance):
    lines = [line.split(" ") for line in text.split("\n")]
    for _ in range(chance.randint(1, 3)):
        line, kind = chance.choice(lines[: chance.choice([18, len(lines)])]), chance.random()
        if kind < 0.7:
            line[chance.randrange(len(line))] = chance.choice(WORDS)
        elif kind < 0.85:
            line[:] = [""]
        else:
            lines.insert(chance.randrange(len(lines)), list(line))
    text = "\n".join(map(" ".join, lines))
    return text[: chance.randrange(len(text))] if chance.random() < 0.1 else text


@pytest.mark.parametrize(("text", "options"), SAMPLES, ids=range(len(SAMPLES)))
def test_a_damaged_file_gives_bodies_or_a_refusal(text, options):
    chance = random.Random(SEED)
    for _ in range(int(60 * EFFORT)):
        try:
            response = read(mutated(text, chance), **options)
        except RefusalError:
            continue
        for sounding in response["soundings"]:
            TemInversion.model_validate({"system": response.get("system")} | sounding)
