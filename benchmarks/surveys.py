"""Surveys with `lateral`: beside the last release, beside EMagPy, and as they grow.

The surveys are synthetic. `RESOLVE_FILE` names a real airborne line to use instead, and `METER_FILE` a table of
a CMD Mini-Explorer on the ground, with EMagPy's headers.
"""

import contextlib
import io
import os
import tempfile
import threading
import time
import warnings
from pathlib import Path

import numpy as np
import psutil

from benchmarks.harness import RELEASE, encoded, numbers, race, released_service, report, service
from tests.processes import job_when, submit
from tests.reference import surveys

INVERT, RESISTIVITY = "/v1/loops/invert", [60, 8, 150]
SMOOTH = {"relative_error": 0.05, "layers": "smooth"}


def airborne_line(served):
    if path := os.environ.get("RESOLVE_FILE"):
        read = served.client.post("/v1/loops/read?instrument=resolve", content=Path(path).read_bytes())
        names = ("coils", "secondary", "position")
        return [{name: each[name] for name in names} for each in read.raise_for_status().json()["soundings"]]
    return surveys.airborne(surveys.line(99), RESISTIVITY, _dipping(99), noise=0.03)


def _dipping(count):
    return np.column_stack([np.linspace(5, 15, count), np.full(count, 21)])


def _chi_squared(fits):
    return np.median([fit["misfit"]["chi_squared"] for fit in fits])


def _line(served):
    body, fits = {"soundings": airborne_line(served)} | SMOOTH, {}

    def invert(name, on, **options):
        return lambda _: fits.update({name: on.post(INVERT, body | options)["soundings"]})

    with released_service() as released:
        runners = invert("tied", served, lateral=True), invert("alone", served), invert("before", released)
        for _ in range(3):  # So that its spare process has started, as the release's does in its first round.
            runners[1](None)
        tied, alone, before = race(*((each, [None] * 4) for each in runners), rounds=3)
    report(f"{len(fits['tied'])} airborne soundings, smooth, with lateral", tied, "s")
    report("each alone", alone, "s")
    report(f"each alone in release {RELEASE}", before, "s")
    report("speed with lateral over the release", before / tied, "times", at_least=3)
    for name, label in ("tied", "with lateral"), ("alone", "alone"), ("before", "in the release"):
        report(f"median chi squared {label}", _chi_squared(fits[name]))
        report("largest rms step in ln(resistivity) to 20 m", surveys.steps(fits[name], np.arange(0.25, 20, 0.5)).max())


def _recovery(served):
    thickness, depths = _dipping(120), np.arange(0.25, 30, 0.5)
    truth = [surveys.on_depths(RESISTIVITY, own, depths) for own in thickness]
    lines = [surveys.airborne(surveys.line(120), RESISTIVITY, thickness, seed) for seed in range(5)]
    for layers, lateral in (3, False), (3, True), ("smooth", False), ("smooth", True):
        options = SMOOTH | {"layers": layers, "lateral": lateral}
        found = [
            surveys.section(served.post(INVERT, {"soundings": own} | options)["soundings"], depths) for own in lines
        ]
        name = f"rms error of ln(resistivity) to 30 m: layers={layers}, lateral={lateral}"
        report(
            name, np.sqrt(np.mean((np.array(found) - truth) ** 2)), at_most=0.55 if lateral and layers == 3 else None
        )


def _meter_table():
    if path := os.environ.get("METER_FILE"):
        return Path(path).read_text()
    positions = surveys.grid(30, 4, 1, 2)
    thickness = 0.5 + 0.2 * np.sin(positions[:, :1] / 4 + positions[:, 1:] / 5)
    soundings = surveys.metered(positions, [60, 20], thickness)
    header = "x,y,elevation,VCP0.32,VCP0.71,VCP1.18,HCP0.32,HCP0.71,HCP1.18"
    rows = ([*each["position"], 0, *(1e3 * each["apparent_conductivity"])] for each in soundings)
    return "\n".join([header, *(",".join(f"{value:.2f}" for value in row) for row in rows)])


def _by_emagpy(table, depths):
    """Its full solution and default regularisation. Returns its seconds and relative residuals."""
    from emagpy import Problem  # It imports a great deal, which the other benchmarks need not wait for.

    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
        (path := Path(folder) / "survey.csv").write_text(table)
        problem = Problem()
        problem.createSurvey(str(path), freq=30_000, hx=0)
        if depths is not None:
            problem.setInit(depths0=depths)
        started = time.perf_counter()
        problem.invert(forwardModel="FSlin")
        seconds = time.perf_counter() - started
        predicted = problem.forward(forwardModel="FSlin")[0][problem.coils].to_numpy()
    return seconds, predicted / problem.surveys[0].df[problem.coils].to_numpy() - 1


def _meter(served):
    table, fits = _meter_table(), []

    def ours(_):
        query = {"frequency": 30_000, "height": 0, "layers": "smooth", "lateral": True}
        fits[:] = served.client.post(INVERT, params=query, content=table).raise_for_status().json()["soundings"]

    first = race((ours, [None] * 4))
    peers = {"its default 3 layers": _by_emagpy(table, None), "6 layers": _by_emagpy(table, np.linspace(0.2, 2, 5))}
    last = race((ours, [None] * 4))
    own = np.mean([first, last])
    misfits = [np.sqrt(np.mean((numbers(each["predicted"]) / numbers(each["observed"]) - 1) ** 2)) for each in fits]
    report(f"{len(fits)} soundings of a meter, from its file: smooth, with lateral", own, "s")
    report("their median rms misfit", 100 * np.median(misfits), "%")
    for name, (peer, residuals) in peers.items():
        report(f"EMagPy in-process, with FSlin and {name}", peer, "s")
        report("their median rms misfit", 100 * np.nanmedian(np.sqrt(np.mean(residuals**2, axis=1))), "%")
        report("speed over that", peer / own, "times", at_least=30)


def _area(count):
    positions = surveys.grid(200, count // 200, 10, 50)
    top = 10 + 5 * np.sin(positions[:, 0] / 300) * np.cos(positions[:, 1] / 400)
    soundings = surveys.airborne(positions, RESISTIVITY, np.column_stack([top, np.full(count, 21)]))
    return encoded({"soundings": soundings, "lateral": True} | SMOOTH)


def _as_a_job(served, body):
    """Its seconds, the most memory (MB) of the service and its spare processes together, and its result's URL."""
    peak, is_over = [0], threading.Event()

    def watch():
        while not is_over.wait(0.1):
            with contextlib.suppress(psutil.NoSuchProcess):
                family = [served.process, *served.process.children(recursive=True)]
                peak.append(sum(each.memory_info().rss for each in family))

    threading.Thread(target=watch).start()
    started = time.perf_counter()
    try:
        job = job_when(served.client, submit(served.client, INVERT, content=body), "successful", seconds=1800)
    finally:
        is_over.set()
    assert len(served.client.get(job["result"]).content) > len(body)
    return time.perf_counter() - started, max(peak) / 1e6, job["result"]


def _growth(served):
    (few, *_), (many, megabytes, result) = (_as_a_job(served, _area(count)) for count in (2000, 20_000))
    report("2000 airborne soundings over an area, smooth, as a job", few, "s")
    report("20,000", many, "s")
    report("ten times the soundings take", many / few, "times", at_most=15)
    report("peak memory, with the spare process", megabytes, "MB", at_most=2000)
    for name in ("json", "netcdf", "gpkg", "vtk", "png"):
        started = time.perf_counter()
        size = len(served.client.get(result, params={"format": name}).raise_for_status().content)
        report(f"the stored result as {name}, of {size / 1e6:.3g} MB", time.perf_counter() - started, "s")


def run():
    warnings.simplefilter("ignore")
    with service() as served:
        _line(served)
        _meter(served)
        _recovery(served)
        _growth(served)
