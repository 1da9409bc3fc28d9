"""2000 models of 30 layers: airborne coils at 6 frequencies, and a Schlumberger sounding of 30 spacings."""

import warnings

import empymod
import numpy as np
from simpeg import maps
from simpeg.electromagnetics import frequency_domain as fdem
from simpeg.electromagnetics.static import resistivity as dc

import sommerfeld
from benchmarks.harness import encoded, numbers, race, report, service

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
    inputs, path = [earths(MODELS, seed) for seed in range(21)], f"/v1/{method}/batch"
    bodies = [encoded(request(method, models)) for models in inputs]
    with service() as served, service(threads=1) as one_core:
        ours, in_json, serial, theirs, large = race(
            (lambda body: served.arrays(path, body, result), bodies),
            (lambda models: served.post(path, request(method, models)), inputs[:11]),
            (lambda body: one_core.arrays(path, body, result), bodies[:11]),
            (peer, [models[:PEER_MODELS] for models in inputs[:11]]),
            (lambda body: served.arrays(path, body, result), [encoded(request(method, earths(10 * MODELS)))] * 6),
        )
        response, memory = served.post(path, request(method, inputs[0][:PEER_MODELS])), served.peak_megabytes()
    assert "accuracy" not in [warning["code"] for warning in response["warnings"]]
    theirs *= MODELS / PEER_MODELS
    difference = np.abs(peer(inputs[0][:PEER_MODELS]) / numbers(response[result]) - 1).max()
    report(f"{method}: Sommerfeld over HTTP, as npz", 1e3 * ours, "ms")
    report("the same in plain JSON, with the client's encoding", 1e3 * in_json, "ms")
    report(f"{name} in-process, from {PEER_MODELS} of the models", 1e3 * theirs, "ms")
    report(f"speed over {name}", theirs / ours, "times", at_least=target)
    report("the same in plain JSON", theirs / in_json, "times")
    report("the same as npz, with one thread", theirs / serial, "times")
    report("largest relative difference from it", difference)
    report("time for ten times the models", large / ours, "times", at_most=11)
    report("peak memory of the service", memory, "MB", at_most=1000)


def _through_the_client():
    """From NumPy to xarray, with the client's own private service."""
    inputs = [earths(MODELS, seed) for seed in range(41)]
    with sommerfeld.connect() as client:
        ours, theirs = race(
            (lambda models: client.resistivity.batch(request("resistivity", models)), inputs),
            (simpeg_sounding(), [models[:PEER_MODELS] for models in inputs[:21]]),
        )
    report("resistivity: through the Python client, from NumPy to xarray", 1e3 * ours, "ms")
    report("speed over SimPEG", theirs * MODELS / PEER_MODELS / ours, "times", at_least=12)


def _simpeg_simulations():
    """Each maps the resistivities and then the thicknesses. With each comes what turns its data into ours."""
    wires = maps.Wires(("rho", 30), ("thickness", 29))
    shared = {"rhoMap": wires.rho, "thicknessesMap": wires.thickness}
    receiver = fdem.receivers.PointMagneticFieldSecondary(
        [SEPARATION, 0, HEIGHT], "z", component="both", data_type="ppm"
    )
    coils = fdem.Survey([fdem.sources.MagDipole([receiver], each, [0, 0, HEIGHT]) for each in FREQUENCIES])
    return {
        "loops": (fdem.Simulation1DLayered(survey=coils, **shared), lambda rows: 1e-6 * (rows[::2] + 1j * rows[1::2])),
        "resistivity": (dc.Simulation1DLayers(survey=simpeg_survey(), **shared), lambda rows: rows),
    }


def _jacobians():
    """By all 59 parameters, beside SimPEG's `getJ`."""
    with service() as served:
        for method, (simulation, as_ours) in _simpeg_simulations().items():

            def get_j(resistivities, simulation=simulation):
                found = [simulation.getJ(np.append(each, THICKNESS)) for each in resistivities]
                return [each["ds"] if isinstance(each, dict) else each for each in found]

            def ours(body, method=method):
                return served.arrays(f"/v1/{method}/batch", body, "jacobian.resistivity")[0]

            inputs = [earths(MODELS // 4, seed) for seed in range(6)]
            bodies = [encoded(request(method, models) | JACOBIAN) for models in inputs]
            own, theirs = race((ours, bodies), (get_j, [models[:20] for models in inputs]))
            right, theirs = ours(bodies[0])[0], theirs * len(inputs[0]) / 20
            difference = np.abs(as_ours(get_j(inputs[0][:1])[0])[:, :30] - right).max() / np.abs(right).max()
            report(f"{method}: {len(inputs[0])} Jacobians over HTTP, as npz", 1e3 * own, "ms")
            report("SimPEG's getJ in-process, from 20 of the models", 1e3 * theirs, "ms")
            report("speed over it", theirs / own, "times")
            report("largest difference from it, beside the largest derivative", difference)


def run():
    warnings.simplefilter("ignore")
    _beside_peer("loops", "empymod", "secondary", by_empymod, 25)
    _beside_peer("resistivity", "SimPEG", "apparent_resistivity", simpeg_sounding(), 15)
    _through_the_client()
    _jacobians()
