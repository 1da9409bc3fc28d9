"""2000 models of 30 layers: airborne coils at 6 frequencies, and a Schlumberger sounding of 30 spacings."""

import json
import time
import warnings

import empymod
import numpy as np
from simpeg import maps
from simpeg.electromagnetics.static import resistivity as dc

from benchmarks import marine_csem
from benchmarks.harness import numbers, race, report, service
from schemas.csem import CsemRequest
from schemas.loops import LoopsBatch
from schemas.resistivity import ResistivityBatch, ResistivityRequest
from services.em import csem, loops
from services.em.reflection import surface_reflection
from services.em.stack import Stack
from services.resistivity import forward as resistivity

MODELS, PEER_MODELS = 2000, 200
THICKNESS = np.geomspace(1, 12, 29)
FREQUENCIES, SEPARATION, HEIGHT = np.array([400, 1800, 3300, 8200, 40_000, 130_000.0]), 7.9, 30
AB2 = np.geomspace(2, 600, 30)
SURVEYS = {
    "loops": {"coils": {"orientation": "hcp", "separation": SEPARATION, "frequency": FREQUENCIES, "height": HEIGHT}},
    "resistivity": {"array": {"type": "schlumberger", "ab2": AB2, "mn2": AB2 / 10}},
}
JACOBIAN = {"jacobian": ["resistivity", "thickness"]}


def earths(count, seed=0):
    return 10 ** np.random.default_rng(seed).uniform(0, 3, (count, 30))


def request(method, resistivities):
    return {"models": {"resistivity": resistivities, "thickness": THICKNESS}} | SURVEYS[method]


def by_empymod(resistivities):
    depth, none = np.append(0, np.cumsum(THICKNESS)), np.zeros(31)
    options = {"ab": 66, "epermH": none, "epermV": none, "xdirect": None, "htarg": {"dlf": "key_101_2009"}, "verb": 0}
    source, receiver = [0, 0, -HEIGHT], [SEPARATION, 0, -HEIGHT]
    fields = [empymod.dipole(source, receiver, depth, [2e14, *each], FREQUENCIES, **options) for each in resistivities]
    return np.array(fields) * (2j * np.pi * FREQUENCIES * 4e-7 * np.pi) * (-4 * np.pi * SEPARATION**3)


def simpeg_survey():
    sources = []
    for ab2 in AB2:
        receiver = dc.receivers.Dipole(
            np.array([-ab2 / 10, 0, 0]), np.array([ab2 / 10, 0, 0]), data_type="apparent_resistivity"
        )
        sources.append(dc.sources.Dipole([receiver], np.array([-ab2, 0, 0]), np.array([ab2, 0, 0])))
    return dc.Survey(sources)


def simpeg_sounding():
    """One simulation for all the models, as its own inversions use it."""
    simulation = dc.Simulation1DLayers(survey=simpeg_survey(), rhoMap=maps.IdentityMap(nP=30), thicknesses=THICKNESS)
    return lambda resistivities: np.array([simulation.dpred(each) for each in resistivities])


def _beside_peer(method, name, result, peer, target):
    inputs = [earths(MODELS, seed) for seed in range(11)]
    with service() as served, service(threads=1) as one_core:
        path = f"/v1/{method}/batch"
        ours, with_orjson, serial, theirs, large = race(
            (lambda models: served.post(path, request(method, models)), inputs),
            (lambda models: served.post(path, request(method, models), fast=True), inputs),
            (lambda models: one_core.post(path, request(method, models)), inputs),
            (peer, [models[:PEER_MODELS] for models in inputs]),
            (lambda models: served.post(path, request(method, models)), [earths(10 * MODELS)] * 6),
        )
        response, memory = served.post(path, request(method, inputs[0][:PEER_MODELS])), served.peak_megabytes()
        text = served.client.post(
            path, content=json.dumps(request(method, inputs[0]), default=np.ndarray.tolist)
        ).content
    (client,) = race((lambda models: (json.dumps(models.tolist()), json.loads(text)), inputs))
    assert "accuracy" not in [warning["code"] for warning in response["warnings"]]
    theirs *= MODELS / PEER_MODELS
    report(f"{method}: Sommerfeld over HTTP", 1e3 * ours, "ms")
    report("the client's own share of that, in `json`", 1e3 * client, "ms")
    report(f"{name} in-process, from {PEER_MODELS} of the models", 1e3 * theirs, "ms")
    report(f"speed over {name}", theirs / ours, "times", at_least=target)
    report("speed over it when the client uses orjson", theirs / with_orjson, "times", at_least=target)
    report("speed over it with one thread", theirs / serial, "times")
    report(
        "largest relative difference from it",
        np.abs(peer(inputs[0][:PEER_MODELS]) / numbers(response[result]) - 1).max(),
    )
    report("time for ten times the models", large / ours, "times", at_most=11)
    report("peak memory of the service", memory, "MB", at_most=1000)


def _jacobian_costs():
    """In-process, so that JSON is left aside."""

    def lists(body):
        return (
            {key: lists(value) for key, value in body.items()} if isinstance(body, dict) else np.asarray(body).tolist()
        )

    layers = [{"resistivity": rho, "thickness": h} for rho, h in zip(earths(1)[0], [*THICKNESS, None], strict=True)]
    marine = marine_csem.request(marine_csem.geometries(1)[0])
    cases = [
        ("airborne batch", loops.batch, LoopsBatch, request("loops", earths(MODELS))),
        ("Schlumberger batch", resistivity.batch, ResistivityBatch, request("resistivity", earths(MODELS))),
        (
            "one Schlumberger sounding",
            resistivity.forward,
            ResistivityRequest,
            {"model": {"layers": layers}} | SURVEYS["resistivity"],
        ),
        ("marine survey", csem.forward, CsemRequest, marine),
    ]
    for name, function, schema, body in cases:
        plain, full = race(*((function, [schema.model_validate(lists(each))] * 6) for each in (body, body | JACOBIAN)))
        report(f"a full Jacobian, in forward models: {name}", full / plain, "times", at_most=4)


def _kernel_time():
    stack = Stack.of(
        LoopsBatch.model_validate(
            request("loops", earths(1).tolist())
            | {"models": {"resistivity": earths(1).tolist(), "thickness": THICKNESS.tolist()}}
        ).earths
    )
    k, media = np.geomspace(1e-5, 1, 512)[None], stack.media(2 * np.pi * np.tile(FREQUENCIES, 50))
    started = time.perf_counter()
    surface_reflection(k, media, stack.permeability, np.tile(THICKNESS, (300, 1)), False)
    report(
        "the TE kernel, for each layer and wavenumber", 1e9 * (time.perf_counter() - started) / (512 * 300 * 30), "ns"
    )


def run():
    warnings.simplefilter("ignore")
    _beside_peer("loops", "empymod", "secondary", by_empymod, 10)
    _beside_peer("resistivity", "SimPEG", "apparent_resistivity", simpeg_sounding(), 5)
    _jacobian_costs()
    _kernel_time()
