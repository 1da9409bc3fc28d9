"""All the options that a file lacks are asked for at once, and no others."""

import pickle

import pytest

from app.operations import BY_PATH
from app.problems import describe
from schemas.base import RefusalError

CASES = {
    "resistivity": (
        "a (m),n,V (mV),I,error\n10,1,50,100,2\n10,2,20,100,3\n",
        {"array": "dipole_dipole", "current_unit": "mA", "error_unit": "percent"},
    ),
    "loops": (
        "x,I_380,Q_380,I_1800,Q_1800\n0,12,80,60,210\n",
        {"orientation": "hcp", "separation": "8", "height": "30", "unit": "ppm"},
    ),
    "acoustics": (
        "range (m),dB,phase\n10,-20,0.1\n20,-26,0.2\n30,-30,0.3\n",
        {
            "decibels": "level",
            "phase_unit": "rad",
            "frequency": "100",
            "water_speed": "1500",
            "source_height": "5",
            "receiver_height": "2",
        },
    ),
    "tem": (
        "time (ms),voltage (V/Am2)\n0.1,1e-5\n0.2,2e-6\n0.4,4e-7\n",
        {"loop_size": "40", "receiver": "central"},
    ),
}


def read(method, text, options):
    operation = BY_PATH[f"/v1/{method}/read"]
    return operation.answer(operation.prepare(text.encode(), [*options.items()])).result


def faults_of(method, text, options):
    with pytest.raises(RefusalError) as caught:
        read(method, text, options)
    # A refusal may come from another process.
    return describe(pickle.loads(pickle.dumps(caught.value))).errors


@pytest.mark.parametrize("method", CASES)
def test_one_refusal_has_a_fault_for_each_option_and_answering_it_is_enough(method):
    text, options = CASES[method]
    faults = faults_of(method, text, {})
    assert [each.field for each in faults] == [*options]
    assert all(each.field in each.message for each in faults)
    assert read(method, text, options).missing == []


def test_what_is_given_is_not_asked_for():
    faults = faults_of("loops", CASES["loops"][0], {"separation": "8", "orientation": "hcp"})
    assert [each.field for each in faults] == ["height", "unit"]


def test_a_fault_that_a_stand_in_causes_is_not_blamed_on_the_file():
    """K is a pole-dipole array's, and does not fit the dipole-dipole array that stands in."""
    text = "a (m),n,K (m),R (ohm)\n10,2,376.99,0.3\n10,3,753.98,0.1\n"
    assert [each.field for each in faults_of("resistivity", text, {})] == ["array"]
