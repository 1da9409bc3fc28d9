"""Stated errors against true errors on random models. `python -m tests.reference.calibration` runs it at length."""

import sys

import numpy as np

from schemas.tem import POLARISATION
from tests.reference import layered, transients
from tests.support import codes, csem, earth, loops, numbers, random_model, resistivity, tem, unit_vector

COMPONENTS = ("ex", "ey", "ez", "hx", "hy", "hz")


def _log_uniform(rng, low, high, size=None):
    return np.exp(rng.uniform(np.log(low), np.log(high), size))


def resistivity_trial(rng, rtol):
    model, a = random_model(rng, 0.3, 60), _log_uniform(rng, 0.5, 3000, 4)
    n = _log_uniform(rng, 1, 30, 4)
    array, expected = [
        (
            {"type": "schlumberger", "ab2": a, "mn2": a / n / 2},
            lambda a, n: layered.four_electrodes(model, [(1, a - a / n / 2), (-1, a + a / n / 2)]),
        ),
        (
            {"type": "dipole_dipole", "a": a, "n": n},
            lambda a, n: layered.four_electrodes(model, [(1, n * a), (-2, (n + 1) * a), (1, (n + 2) * a)]),
        ),
        ({"type": "pole_pole", "a": a}, lambda a, n: layered.four_electrodes(model, [(1, a)])),
        ({"type": "schlumberger", "ab2": a}, lambda a, n: layered.ideal_dipole(model, a, 0)),
        ({"type": "ideal_dipole", "r": a, "c": 0.5}, lambda a, n: layered.ideal_dipole(model, a, 0.5)),
    ][rng.integers(5)]
    response = resistivity(model=model, array=array, domain=str(rng.choice(["j0", "j1"])), rtol=rtol)
    return response, [(response["apparent_resistivity"], list(map(expected, a, n)))]


def loops_trial(rng, rtol):
    model, domain = random_model(rng, 0.3, 60), str(rng.choice(["j0", "j0", "j1", "j1_ground"]))
    on_ground = domain == "j1_ground"
    coils = {
        "orientation": ["vcx"] * 4 if on_ground else ["hcp", "vcp", "vcx", "prp"],
        "separation": _log_uniform(rng, 0.3, 1500, 4),
        "frequency": _log_uniform(rng, 1, 1e5, 4),
        "height": _log_uniform(rng, 0.05, 100, 4) * (rng.integers(2, size=4) * (not on_ground)),
    }
    response = loops(model=model, coils=coils, domain=domain, rtol=rtol)
    expected = [layered.loop_secondary(model, *reading) for reading in zip(*coils.values(), strict=True)]
    return response, [(response["secondary"], expected)]


def csem_trial(rng, rtol):
    model = random_model(rng, 5, 600)
    if rng.random() < 0.3:
        model["above"] = {"resistivity": _log_uniform(rng, 0.3, 1e4)}
    depth, frequency = _log_uniform(rng, 0.1, 2000), _log_uniform(rng, 0.01, 100)
    azimuth, dip = rng.uniform(-180, 180), rng.uniform(-90, 90)
    place = _log_uniform(rng, 10, 15000, 2) * np.exp(2j * np.pi * rng.random(2))
    z = [depth if rng.random() < 0.5 else depth * rng.uniform(0.8, 1.2), rng.uniform(-200, 2000)]
    response = csem(
        model=model,
        source={"type": "electric", "position": [0, 0, depth], "azimuth": azimuth, "dip": dip},
        receivers={"x": place.real, "y": place.imag, "z": z},
        frequencies=frequency,
        rtol=rtol,
        atol=0,
    )
    points = zip(place.real, place.imag, z, strict=True)
    expected = [layered.dipole_fields(model, frequency, depth, unit_vector(azimuth, dip), p) for p in points]
    return response, [(response["fields"][name], [each[name] for each in expected]) for name in COMPONENTS]


def _random_layout(rng):
    size, kind = _log_uniform(rng, 3, 100), rng.choice(["circle", "square", "offset", "coincident", "flown", "towed"])
    circle, component = {"type": "circle", "radius": size}, str(rng.choice(["x", "z"]))
    corners = (size * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])).tolist()
    height = _log_uniform(rng, 10, 120)
    return {
        "circle": {"transmitter": circle},
        "square": {"transmitter": {"type": "polygon", "points": corners}},
        "offset": {
            "transmitter": circle,
            "receiver": {"offset": [size * rng.choice([0.5, 2, 4]), 0], "component": component},
        },
        "coincident": {"transmitter": circle, "receiver": "coincident"},
        "flown": {
            "transmitter": {"type": "circle", "radius": min(size, 15), "height": height},
            "receiver": {"offset": [-_log_uniform(rng, 1, 40), 0], "height": height + 2, "component": component},
        },
        "towed": {
            "transmitter": {"type": "dipole", "height": height * rng.choice([1, 0.01])},
            "receiver": {"offset": [-size, 0], "component": component},
        },
    }[kind]


def random_system(rng):
    """Its gates span one to four decades within 2 us to 100 ms. Some are in the pulse."""
    first = _log_uniform(rng, 2e-6, 1e-3)
    last, system = min(first * _log_uniform(rng, 10, 1e4), 0.1), _random_layout(rng)
    edges, is_coincident = np.geomspace(first, last, 11), system.get("receiver") == "coincident"
    if rng.random() < 0.7:
        pulse, ramp = last * _log_uniform(rng, 0.1, 3), first * rng.uniform(0.05, 0.9)
        system["waveform"] = {"times": [-pulse, -0.8 * pulse, 0, ramp], "currents": [0, 0.9, 1, 0]}
        if rng.random() < 0.7:
            system["waveform"]["base_frequency"] = 0.5 / (pulse + last) / rng.uniform(1, 2)
        if system["transmitter"].get("height", 0) > 5 and rng.random() < 0.5:
            edges = np.append([-0.9 * pulse, -0.3 * pulse, ramp / 2], edges[1:])
    if rng.random() < 0.6 and not is_coincident:
        cutoffs = _log_uniform(rng, 0.1, 10, 2) / first
        system["filters"] = [{"cutoff": cutoffs[0]}, {"cutoff": cutoffs[1], "damping": rng.uniform(0.7, 1.2)}]
    windows = {"gates": {"start": edges[:-1], "end": edges[1:]}} if rng.random() < 0.6 else {"times": edges}
    return system | windows | {"quantity": "b" if rng.random() < 0.25 else "voltage"}


def tem_trial(rng, rtol):
    model, system = random_model(rng, 1, 100), random_system(rng)
    if rng.random() < 0.15:
        model = earth([model["layers"][0]["resistivity"]])
    if rng.random() < 0.15 and system.get("receiver") != "coincident":
        polarisation = [rng.uniform(0, 0.7), _log_uniform(rng, 1e-5, 1e-1), rng.uniform(0.2, 0.9)]
        model["layers"][0]["cole_cole"] = dict(zip(POLARISATION, polarisation, strict=True))
    response = tem(model=model, system=system, rtol=rtol)
    return response, [(response["response"], transients.readings(model, system))]


TRIALS = {"resistivity": resistivity_trial, "loops": loops_trial, "csem": csem_trial, "tem": tem_trial}
TOLERANCES = dict.fromkeys(TRIALS, (1e-6, 1e-12)) | {"tem": (1e-4, 1e-7)}


def calibrate(trial, count, rtol, seed=0):
    """True over stated error for each value that the reference can judge, and the share of requests that warned."""
    ratios, warned = [], 0
    for index in range(count):
        response, pairs = trial(np.random.default_rng([seed, index]), rtol)
        warned += "accuracy" in codes(response)
        for array, expected in pairs:
            right, rounding = np.array(expected).T
            true, stated = np.abs(numbers(array).ravel() - right), np.ravel(array["error"])
            judged = (stated > 0) & (rounding.real < np.maximum(stated, true / 3))
            ratios.extend(true[judged] / stated[judged])
    return np.array(ratios), warned / count


if __name__ == "__main__":
    print("method       rtol    values  over 3x  median ratio  worst ratio  requests warned")
    for name, trial in TRIALS.items():
        for rtol in TOLERANCES[name]:
            ratios, warned = calibrate(trial, int(sys.argv[1]) if sys.argv[1:] else 300, rtol, seed=1)
            figures = f"{len(ratios):7d} {(ratios > 3).sum():8d} {np.median(ratios):13.3f} {ratios.max():12.2f}"
            print(f"{name:12} {rtol:<6g} {figures} {warned:16.1%}")
