"""Every operation's cost bounds its memory and grows with its work, and every operation stops when told to."""

import gc
import gzip
import json
import threading
import time
import tracemalloc
from contextlib import contextmanager, suppress
from itertools import count, islice

import numpy as np
import pytest

from app.operations import BY_PATH, OPERATIONS
from app.output.json_text import to_json
from app.serving.admission import Admission
from app.settings import Settings
from app.validation import InvalidRequestError
from schemas.base import RefusalError
from services import cores
from services.batches import spread_within_memory
from services.work import OverdueError, StoppedError, Work
from tests.services import random_requests
from tests.support import earth

COMPUTING = [operation.path for operation in OPERATIONS if not operation.reads_file]
DEEP = earth(np.linspace(10, 100, 1000), np.ones(999))
WIRE = {"type": "wire", "points": [[-100, 0, -50], [100, 0, -20]]}
HIGH_COILS = {"orientation": "hcp", "frequency": 9, "height": 30}
GRADIENT = {"thickness": 10, "speed": 1500, "speed_bottom": 1700, "density": 1500}
HALF_SPACE = {"speed": 1800, "density": 2000}


def axis(start, stop, count):
    return {"start": start, "stop": stop, "count": count}


def example(path, **changes):
    return next(iter(BY_PATH[path].examples.values())) | changes


def prepare(path, request):
    return BY_PATH[path].prepare(json.dumps(request, default=lambda array: array.tolist()).encode())


def stopping_after(checkpoints):
    reached = count(1)
    return Work(is_wanted=lambda: next(reached) <= checkpoints)


@contextmanager
def traced():
    tracemalloc.start()
    try:
        yield lambda: tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def peak_of(call, checkpoints=100):
    """Work that is long goes round the same loop, so its start shows its peak."""
    with traced() as peak, stopping_after(checkpoints).running():
        with suppress(StoppedError):
            gzip.compress(to_json(call.compute()), 1)
        return peak()


def modest_calls(path):
    for seed in range(100):
        with suppress(RefusalError, InvalidRequestError):
            call = prepare(path, random_requests.BY_PATH[path](random_requests.Draw(seed, 1000)))
            if call.cost.seconds < (20 if path.endswith(("invert", "fit")) else 0.1):
                yield call


@pytest.mark.usefixtures("client")
@pytest.mark.parametrize("path", COMPUTING)
def test_the_cost_bounds_the_memory(path):
    peaks = [(peak_of(call, 30), call.cost) for call in islice(modest_calls(path), 2)]
    assert len(peaks) == 2
    assert all(0 < cost.kept <= cost.bytes and peak < cost.bytes for peak, cost in peaks)


@pytest.mark.usefixtures("client")
@pytest.mark.parametrize(
    ("path", "changes"),
    [
        ("resistivity/forward", {"array": {"type": "wenner", "a": axis(1, 99, 30_000)}, "jacobian": ["resistivity"]}),
        (
            "resistivity/forward",
            {"model": DEEP, "array": {"type": "ideal_dipole", "r": 9, "c": axis(0, 1, 64)}},
        ),
        (
            "loops/forward",
            {"model": DEEP, "coils": HIGH_COILS | {"separation": axis(1, 9, 5000)}},
        ),
        (
            "csem/forward",
            {"receivers": {"x": axis(100, 900, 30_000), "y": 9, "z": [*range(1, 64), *[0] * 29_937]}, "atol": 1},
        ),
    ],
    ids=["a large result", "slopes through many layers", "media for every reading", "many rows and many offsets"],
)
def test_no_product_of_two_sizes_is_held_whole(path, changes):
    call = prepare(f"/v1/{path}", example(f"/v1/{path}", **changes))
    assert peak_of(call) < min(call.cost.bytes, 100e6)


@pytest.mark.parametrize(
    ("path", "changes"),
    [
        ("resistivity/forward", {"model": DEEP}),
        ("resistivity/forward", {"rtol": 0}),
        ("resistivity/forward", {"adaptive": True}),
        ("resistivity/batch", {"models": {"resistivity": [[1, 2, 3]] * 5000, "thickness": [1, 2]}}),
        ("resistivity/invert", {"layers": 15}),
        ("loops/forward", {"model": earth([30]) | {"above": {"permittivity": 1}}}),
        ("loops/batch", {"coils": {"orientation": "hcp", "separation": 9, "frequency": axis(1, 900, 9000)}}),
        ("loops/invert", {"robust": True, "layers": 6}),
        ("csem/forward", {"source": WIRE}),
        ("csem/batch", {"frequencies": axis(1, 2, 100)}),
        ("csem/invert", {"layers": 8}),
        ("acoustics/reflection", {"model": {"water": {"speed": 1500}, "layers": [GRADIENT, HALF_SPACE]}}),
        ("acoustics/modes", {"frequency": 1e5}),
        ("acoustics/field", {"ranges": 1e5}),
        ("acoustics/green", {"receiver_heights": axis(1, 9, 100)}),
        ("acoustics/invert", {"source_height": axis(0.002, 0.01, 60), "receiver_height": 0.001}),
        ("acoustics/fit", {"model": {"layers": [*[GRADIENT | {"thickness": {"min": 1, "max": 90}}] * 5, HALF_SPACE]}}),
        ("transforms/hankel", {"method": "quadrature", "at": axis(0, 1, 10_000)}),
        ("transforms/abel", {"at": axis(0, 1, 10_000)}),
        ("transforms/grid", {"extent": 1e5}),
        ("filters/design", {"length": 241}),
        ("filters/compare", {"filters": ["anderson_801_1982"] * 30}),
    ],
)
def test_the_cost_grows_with_the_work(path, changes):
    plain, harder = (prepare(f"/v1/{path}", example(f"/v1/{path}", **each)).cost for each in ({}, changes))
    assert harder.seconds > 2 * plain.seconds
    assert harder.bytes >= plain.bytes


@pytest.mark.parametrize("path", [path for path in COMPUTING if path != "/v1/acoustics/plan"])
def test_every_operation_stops_at_a_checkpoint(path):
    call, answers = prepare(path, example(path)), []
    with Work(is_wanted=lambda: answers.append(True) or len(answers) < 20).running(), suppress(StoppedError):
        call.compute()
    assert answers
    # Only once, so that an `except` that swallowed it would let the work finish.
    reached = count(1)
    with Work(is_wanted=lambda: next(reached) != min(len(answers), 20)).running(), pytest.raises(StoppedError):
        call.compute()


@pytest.mark.parametrize(
    ("path", "changes"),
    [
        ("csem/batch", {"models": {"above": {"permittivity": 1}, "resistivity": [[1]] * 20_000}}),
        ("acoustics/field", {"ranges": axis(1, 1e6, 900), "receiver_heights": axis(1, 9, 900), "method": "auto"}),
        ("transforms/hankel", {"method": "fourier_bessel", "points": 2**20, "at": axis(0, 1, 10_000)}),
        ("filters/design", {"length": 501, "shift": axis(0, 1, 100)}),
    ],
)
def test_a_job_may_do_what_a_plain_request_may_not(path, changes):
    cost, admission = prepare(f"/v1/{path}", example(f"/v1/{path}", **changes)).cost, Admission(Settings())
    admission.admit(cost, is_job=True)
    with pytest.raises(RefusalError, match="Send it as a job"):
        admission.admit(cost)


def test_work_that_turns_out_too_long_stops_before_it_is_done():
    request = {"expression": "sin(x)", "extent": 1e5, "at": axis(1, 2, 100_000), "method": "quadrature"}
    call, reached = prepare("/v1/transforms/hankel", request), count()
    work = Work(deadline=time.monotonic() + 120, is_wanted=lambda: next(reached) < 1000)
    with work.running(), pytest.raises(OverdueError):
        call.compute()


@pytest.mark.parametrize(
    ("path", "changes", "message"),
    [
        (
            "acoustics/reflection",
            {"model": {"water": {"speed": 1500}, "layers": [*[GRADIENT] * 999, HALF_SPACE]}, "frequency": 3e6},
            "too many wavelengths",
        ),
        ("csem/forward", {"model": DEEP, "source": WIRE | {"points": [[0, 0, 1], [1, 0, 999]] * 99}}, "too many"),
        ("resistivity/invert", {"overburden": DEEP["layers"][:100], "soundings": [{}] * 10_000}, "they share"),
        ("acoustics/invert", {"ranges": axis(0, 1, 100_000), "soundings": [{}] * 10_000}, "they share"),
        ("loops/invert", {"soundings": [{"coils": {"frequency": axis(1, 2, 100_000)}}] * 1000}, "they share"),
    ],
)
def test_a_small_body_that_stands_for_a_great_deal_is_refused_before_it_is_expanded(path, changes, message):
    with traced() as peak:
        with pytest.raises(RefusalError, match=message):
            prepare(f"/v1/{path}", example(f"/v1/{path}", **changes))
        assert peak() < 50e6


def test_soundings_add_their_time_and_their_results_but_not_their_work():
    one, many = (
        prepare("/v1/resistivity/invert", example("/v1/resistivity/invert", soundings=[{}] * count)).cost
        for count in (1, 2000)
    )
    assert (many.seconds, many.kept) == pytest.approx((2000 * one.seconds, 2000 * one.kept))
    assert many.kept < many.bytes < 2000 * one.bytes / 2


def test_a_sounding_that_its_cost_refuses_fails_alone():
    soundings = [{"method": "hankel"}, {"frequency": 1e8}]
    fits = prepare("/v1/acoustics/invert", example("/v1/acoustics/invert", soundings=soundings)).compute().soundings
    assert fits[0].meta.method == "hankel"
    assert "too many wavelengths" in fits[1].errors[0].message


def test_an_inversion_lets_go_of_its_arrays_without_waiting_for_the_collector():
    ab2 = np.geomspace(1, 1000, 1000)
    request = {"array": {"type": "schlumberger", "ab2": ab2}, "apparent_resistivity": 50 + np.log(ab2), "layers": 1}
    call = prepare("/v1/resistivity/invert", request)
    gc.disable()
    try:
        with traced() as peak:
            call.compute()
            assert tracemalloc.get_traced_memory()[0] < peak() / 10
    finally:
        gc.enable()


@pytest.mark.parametrize(
    ("path", "changes"),
    [
        ("resistivity/batch", {"models": {"resistivity": [[1, 2, 3]] * 20_000, "thickness": [1, 2]}}),
        ("loops/invert", {"soundings": [{}] * 100}),
    ],
)
def test_more_cores_do_not_get_a_request_refused(monkeypatch, path, changes):
    monkeypatch.setattr(cores, "count", lambda: 64)
    with (work := Work()).running():
        Admission(Settings()).admit(prepare(f"/v1/{path}", example(f"/v1/{path}", **changes)).cost)
    assert 1 < work.chunks_at_once < 64


def test_no_more_chunks_run_at_once_than_the_cost_allowed_for(monkeypatch):
    monkeypatch.setattr(cores, "count", lambda: 8)
    running, together = set(), threading.Barrier(3, timeout=60)

    def company(chunk):
        running.add(chunk)
        together.wait()
        seen = sorted(running)
        together.wait()
        running.remove(chunk)
        return seen

    with (work := Work(chunks_at_once=3)).running():
        assert spread_within_memory(company, range(6)) == [[0, 1, 2]] * 3 + [[3, 4, 5]] * 3
    assert work.progress == 1
