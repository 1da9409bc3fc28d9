"""A smooth ground sounding beside SimPEG's inversion, and a line of 1000 helicopter soundings with `lateral`."""

import logging
import time
import warnings

import numpy as np

from benchmarks.harness import numbers, race, report, service
from benchmarks.inversions import by_simpeg
from benchmarks.transients import GROUND, HELICOPTER, plain_systems, simpeg_simulation, systems

ERROR, SOUNDINGS = 0.03, 1000


def _ground(served):
    """With the plain system, which is all that SimPEG has."""
    system, models = plain_systems(GROUND), {"resistivity": [[120, 12, 60]], "thickness": [18, 35]}
    decay = numbers(served.post("/v1/tem/batch", {"models": models, "system": system})["response"])[0]
    decays = decay * np.exp(np.random.default_rng(0).normal(0, 0.02, (11, len(decay))))

    def ours(observed):
        body = {"system": system, "response": observed, "relative_error": ERROR, "layers": "smooth"}
        return served.post("/v1/tem/invert", body)

    fit = ours(decays[1])
    thicknesses = np.array([layer["thickness"] for layer in fit["model"]["layers"][:-1]])
    (own,) = race((ours, decays))
    simulation = simpeg_simulation(GROUND, thicknesses)
    simulation.dpred(np.zeros(len(thicknesses) + 1))  # Its coefficients are made once, and not timed.
    started = time.perf_counter()
    reached = by_simpeg(simulation, thicknesses, -decays[1], ERROR * decays[1], 1 / 40)
    peer = time.perf_counter() - started
    report("40 m ground loop, smooth: over HTTP, with its intervals", 1e3 * own, "ms")
    report("its chi squared", fit["misfit"]["chi_squared"])
    report("SimPEG in-process, on the same layers", peer, "s")
    report("its chi squared", reached)
    report("speed over SimPEG", peer / own, "times", at_least=200)


def _line(served):
    """Over a clay whose top and thickness wander, from a height that does too."""
    rng, x = np.random.default_rng(1), 30.0 * np.arange(SOUNDINGS)
    thickness = np.column_stack([25 + 15 * np.sin(x / 900), 40 + 20 * np.cos(x / 1400)])
    models, heights = {"resistivity": [[120, 12, 200]] * SOUNDINGS, "thickness": thickness}, 36 + 5 * np.sin(x / 300)
    system = systems(HELICOPTER)
    decays = numbers(served.post("/v1/tem/batch", {"models": models, "system": system, "heights": heights})["response"])
    decays *= np.exp(rng.normal(0, ERROR, decays.shape))
    soundings = [
        {"position": [at, 0], "height": height, "response": decay}
        for at, height, decay in zip(x.tolist(), heights.tolist(), decays, strict=True)
    ]
    body = {"soundings": soundings, "system": system, "relative_error": ERROR, "layers": "smooth", "lateral": True}
    started = time.perf_counter()
    fits = served.post("/v1/tem/invert", body)["soundings"]
    report(f"{SOUNDINGS} helicopter soundings, smooth with lateral", time.perf_counter() - started, "s", at_most=30)
    report("their median chi squared", np.median([each["misfit"]["chi_squared"] for each in fits]))
    report("peak memory of the service", served.peak_megabytes(), "MB", at_most=1000)


def run():
    warnings.simplefilter("ignore")
    logging.disable(logging.INFO)
    with service() as served:
        _ground(served)
        _line(served)
