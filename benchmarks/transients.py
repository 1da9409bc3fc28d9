"""Time-domain soundings of 30 layers with two moments, filters, gates and repetition, beside SimPEG without those."""

import time
import warnings

import numpy as np
from simpeg import maps
from simpeg.electromagnetics import time_domain as tdem

from benchmarks.harness import encoded, numbers, race, report, service

MODELS, PEER_MODELS = 2000, 5
THICKNESS = np.geomspace(2, 25, 29)
SQUARE = np.array([[-20.0, -20], [20, -20], [20, 20], [-20, 20]])
MOMENTS = [
    ({"times": [-1e-3, -9e-4, 0, 4e-6], "currents": [0, 1, 1, 0], "base_frequency": 240}, np.geomspace(1e-5, 8e-4, 17)),
    (
        {"times": [-8e-3, -7.2e-3, 0, 3e-5], "currents": [0, 1, 1, 0], "base_frequency": 30},
        np.geomspace(8e-5, 8e-3, 21),
    ),
]
HELICOPTER = {
    "transmitter": {"type": "circle", "radius": 10, "height": 32},
    "receiver": {"offset": [-13, 0], "height": 34},
}
GROUND = {"transmitter": {"type": "polygon", "points": SQUARE}}


def systems(layout, stretch=1.0):
    filters = [{"cutoff": 4e5}, {"cutoff": 2.5e5}]
    return [
        layout
        | {"waveform": wave, "gates": {"start": stretch * edges[:-1], "end": stretch * edges[1:]}, "filters": filters}
        for wave, edges in MOMENTS
    ]


def plain_systems(layout):
    """As SimPEG has them: instants, after one pulse, without filters."""
    return [
        layout | {"waveform": wave | {"base_frequency": None}, "times": np.sqrt(edges[1:] * edges[:-1])}
        for wave, edges in MOMENTS
    ]


def simpeg_simulation(layout, thickness=THICKNESS):
    """Of ln(conductivity). The helicopter's loop is a dipole of the same moment. Its z is up, and ours down."""
    sources = []
    for wave, edges in MOMENTS:
        waveform = tdem.sources.PiecewiseLinearWaveform(np.array(wave["times"]), np.array(wave["currents"], float))
        place = [[-13, 0, 34]] if layout is HELICOPTER else [[0, 0, 0]]
        receivers = [tdem.receivers.PointMagneticFluxTimeDerivative(place, np.sqrt(edges[1:] * edges[:-1]), "z")]
        if layout is HELICOPTER:
            sources.append(tdem.sources.MagDipole(receivers, [0, 0, 32], moment=100 * np.pi, waveform=waveform))
        else:
            corners = np.column_stack([[*SQUARE, SQUARE[0]], np.zeros(5)])
            sources.append(tdem.sources.LineCurrent(receivers, location=corners, waveform=waveform))
    mapping = maps.ExpMap(nP=len(thickness) + 1)
    return tdem.Simulation1DLayered(survey=tdem.Survey(sources), thicknesses=thickness, sigmaMap=mapping)


def earths(count, seed=0):
    return 10 ** np.random.default_rng(seed).uniform(0, 3, (count, 30))


def batch(system, resistivities, **more):
    return encoded({"models": {"resistivity": resistivities, "thickness": THICKNESS}, "system": system} | more)


def _batches(served, name, layout, target):
    simulation, inputs = simpeg_simulation(layout), [earths(MODELS, seed) for seed in range(6)]

    def ours(body):
        return served.arrays("/v1/tem/batch", body, "response")

    def peer(resistivities):
        return -np.array([simulation.dpred(-np.log(each)) for each in resistivities])

    own, theirs = race(
        (ours, [batch(systems(layout), each) for each in inputs]), (peer, [each[:PEER_MODELS] for each in inputs])
    )
    few, theirs = inputs[0][:PEER_MODELS], theirs / PEER_MODELS
    dipole = {"transmitter": {"type": "dipole", "height": 32}}
    plain = ours(batch(plain_systems(layout | dipole if layout is HELICOPTER else layout), few))[0]
    report(f"{name}: {MODELS} soundings over HTTP, as npz", 1e3 * own, "ms")
    report(f"SimPEG in-process, for each, from {PEER_MODELS} of them", 1e3 * theirs, "ms")
    report("speed over it", theirs * MODELS / own, "times", at_least=target)
    scale = 100 * np.pi if layout is HELICOPTER else 1
    report("median relative difference from it, for its plain system", np.median(np.abs(peer(few) / plain / scale - 1)))
    return own, theirs


def _jacobians(served):
    simulation, inputs = simpeg_simulation(HELICOPTER), [earths(MODELS, seed) for seed in range(6)]
    bodies = [batch(systems(HELICOPTER), each, jacobian=["resistivity"]) for each in inputs]
    own, theirs = race(
        (lambda body: served.arrays("/v1/tem/batch", body, "jacobian.resistivity"), bodies),
        (lambda few: [simulation.getJ(-np.log(each)) for each in few], [each[:PEER_MODELS] for each in inputs]),
    )
    report("helicopter: with Jacobians by 30 resistivities", 1e3 * own, "ms")
    report("SimPEG's getJ, for each", 1e3 * theirs / PEER_MODELS, "ms")
    report("speed over it", theirs / PEER_MODELS * MODELS / own, "times", at_least=100)


def _request(system, resistivities):
    layers = [{"resistivity": rho, "thickness": h} for rho, h in zip(resistivities, [*THICKNESS, None], strict=True)]
    return {"model": {"layers": layers}, "system": system}


def _one_at_a_time(served):
    simulation, inputs = simpeg_simulation(GROUND), earths(201)
    own, theirs = race(
        (
            lambda request: numbers(served.post("/v1/tem/forward", request)["response"]),
            [_request(systems(GROUND), each) for each in inputs],
        ),
        (lambda each: simulation.dpred(-np.log(each)), inputs[:11]),
    )
    report("40 m ground loop: one sounding in a request, in plain JSON", 1e3 * own, "ms")
    report("speed over SimPEG", theirs / own, "times")


def _new_systems(served):
    seconds = []
    for index, layout in enumerate([GROUND, HELICOPTER, GROUND | {"receiver": "coincident"}]):
        started = time.perf_counter()
        served.post("/v1/tem/forward", _request(systems(layout, 1.01 + index / 100), earths(1)[0]))
        seconds.append(time.perf_counter() - started)
    report("a fresh service's first request with a new system, the worst of 3", max(seconds), "s", at_most=0.3)


def run():
    warnings.simplefilter("ignore")
    with service() as served:
        _new_systems(served)
        _batches(served, "helicopter", HELICOPTER, 200)
        _jacobians(served)
        _batches(served, "40 m ground loop", GROUND, 100)
        _one_at_a_time(served)
        small, large = race(
            *(
                (
                    lambda body: served.arrays("/v1/tem/batch", body, "response"),
                    [batch(systems(HELICOPTER), earths(count))] * 4,
                )
                for count in (MODELS, 10 * MODELS)
            )
        )
        report("time for ten times the models", large / small, "times", at_most=12)
        report("peak memory of the service", served.peak_megabytes(), "MB", at_most=1000)
