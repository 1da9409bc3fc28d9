"""Requests drawn from the whole range that the schemas admit, however far from physical."""

import numpy as np

from tests.support import earth


def _magnitudes(rng, low, high, size=None):
    """Log-uniform, with a fifth of the draws on a limit."""
    exponent = np.clip(rng.uniform(-0.125, 1.125, size), 0, 1)
    return np.clip(low * (high / low) ** exponent, low, high)


def _lengths(rng, size=None):
    return _magnitudes(rng, 1e-6, 1e8, size)


def _earth(rng, above):
    count = rng.integers(1, 6)
    above = float(_magnitudes(rng, 1e-8, 1e16)) if above and rng.random() < 0.3 else None
    model = earth(_magnitudes(rng, 1e-8, 1e16, count), _lengths(rng, count - 1), above)
    for layer in model["layers"] if rng.random() < 0.3 else []:
        layer |= {"anisotropy": _magnitudes(rng, 0.01, 100), "permeability": _magnitudes(rng, 0.01, 1e4)}
    return model


def _method(rng):
    return [{}, {}, {}, {"jacobian": ["resistivity", "thickness"]}, {"filter": "key_201_2009"}][rng.integers(5)]


def resistivity_request(rng):
    a = _lengths(rng, 2)
    array = [
        {"type": "schlumberger", "ab2": a},
        {"type": "schlumberger", "ab2": a, "mn2": _lengths(rng)},
        {"type": "wenner", "a": a},
        {"type": "dipole_dipole", "a": a, "n": _magnitudes(rng, 1e-3, 1e6)},
        {"type": "ideal_dipole", "r": a, "c": rng.normal(size=2)},
    ][rng.integers(5)]
    options = {"domain": str(rng.choice(["j0", "j1"])), "adaptive": rng.random() < 0.1}
    return {"model": _earth(rng, above=True), "array": array, **options, **_method(rng)}


def loops_request(rng):
    domain = str(rng.choice(["j0", "j1", "j1_ground"]))
    coils = {
        "orientation": "vcx" if domain == "j1_ground" else rng.choice(["hcp", "vcp", "vcx", "prp"], 2),
        "separation": _lengths(rng, 2),
        "frequency": _magnitudes(rng, 1e-8, 1e11, 2),
        "height": _lengths(rng, 2) * rng.integers(2, size=2) * (domain != "j1_ground"),
    }
    return {"model": _earth(rng, above=False), "coils": coils, "domain": domain, **_method(rng)}


def csem_request(rng):
    def places(size):
        return _lengths(rng, size) * rng.choice([-1, 0, 1, 1], size)

    return {
        "model": _earth(rng, above=True),
        "source": {
            "type": rng.choice(["electric", "magnetic"]),
            "position": [0, 0, abs(places(1)[0])],
            "dip": rng.choice([0, 30.0, 90]),
        },
        "receivers": {"x": places(2), "y": places(2), "z": places(2)},
        "frequencies": _magnitudes(rng, 1e-8, 1e11, 2),
        "atol": [None, 0][rng.integers(2)],
        **_method(rng),
    }


REQUESTS = {"resistivity": resistivity_request, "loops": loops_request, "csem": csem_request}
