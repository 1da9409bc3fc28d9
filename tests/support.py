"""Calls to the operations as a client makes them, JSON in and out, and builders of requests."""

import json
from functools import partial
from itertools import chain

import numpy as np
from scipy.special import cosdg, sindg

from app.operations import BY_PATH
from app.output.json_text import to_json


def call(path, **request):
    body = json.dumps(request, default=lambda array: array.tolist()).encode()
    return json.loads(to_json(BY_PATH[path].prepare(body).compute()))


def example(route, number=0):
    return list(BY_PATH[f"/v1/{route}"].examples.values())[number]


resistivity = partial(call, "/v1/resistivity/forward")
loops = partial(call, "/v1/loops/forward")
tem = partial(call, "/v1/tem/forward")
csem = partial(call, "/v1/csem/forward")


def numbers(array):
    return np.array(array["value"]) if "value" in array else np.array(array["re"]) + 1j * np.array(array["im"])


def codes(response):
    return [warning["code"] for warning in response["warnings"]]


def assert_right(array, expected, rtol=1e-6, atol=0, reference=1e-14):
    """The values are within the tolerance, and their stated error covers their true one."""
    expected = np.broadcast_to(expected, numbers(array).shape)
    np.testing.assert_allclose(numbers(array), expected, rtol=rtol, atol=atol)
    allowed = 3 * np.array(array["error"]) + reference * np.abs(expected)
    assert (np.abs(numbers(array) - expected) <= allowed).all()


def assert_same(first, second, rtol=1e-6):
    """Two computed arrays agree to the tolerance, and within their stated errors."""
    np.testing.assert_allclose(numbers(first), numbers(second), rtol=rtol, atol=0)
    assert (np.abs(numbers(first) - numbers(second)) <= 3 * np.add(first["error"], second["error"])).all()


def earth(resistivities, thicknesses=(), above=None):
    layers = [{"resistivity": float(rho)} for rho in resistivities]
    for layer, thickness in zip(layers, thicknesses, strict=False):
        layer["thickness"] = float(thickness)
    return {"layers": layers} | ({} if above is None else {"above": {"resistivity": above}})


def random_model(rng, thinnest, thickest):
    """2 to 40 layers of 0.3 to 1e4 ohm m, more often few than many."""
    count = round(np.exp(rng.uniform(np.log(2), np.log(40))))
    resistivities = np.exp(rng.uniform(np.log(0.3), np.log(1e4), count))
    return earth(resistivities, np.exp(rng.uniform(np.log(thinnest), np.log(thickest), count - 1)))


def split_layer(model, rng):
    """The same earth with one layer, which may be the half-space, cut in two."""
    layers = [dict(layer) for layer in model["layers"]]
    index = rng.integers(len(layers))
    upper = layers[index].get("thickness", 64.0) / 4
    if "thickness" in layers[index]:
        layers[index]["thickness"] -= upper
    layers.insert(index, layers[index] | {"thickness": upper})
    return model | {"layers": layers}


def unit_vector(azimuth, dip):
    return np.array([cosdg(dip) * cosdg(azimuth), cosdg(dip) * sindg(azimuth), sindg(dip)])


def computed_arrays(response):
    """Every computed array of a response, however deeply it is nested."""
    if "error" in response:
        lengths = {len(row) for row in response["error"] if isinstance(row, list)}
        if len(lengths) > 1:  # Rows of different lengths are taken end to end.
            return [{name: own if name == "unit" else [*chain(*own)] for name, own in response.items()}]
        return [response]
    return [array for part in response.values() if isinstance(part, dict) for array in computed_arrays(part)]


def random_media(rng, waves=False, most=5):
    """A few layers, each of which may be anisotropic, magnetic or polarisable. With `waves` all have a permittivity."""
    count = rng.integers(2, most + 1)
    model = earth(10 ** rng.uniform(0, 3, count), rng.integers(20, 200, count - 1) + 0.5)
    for layer in model["layers"]:
        polarisation = {
            "chargeability": rng.uniform(0, 0.9),
            "time_constant": 10 ** rng.uniform(-3, 0),
            "exponent": rng.uniform(0.3, 1),
        }
        options = {"anisotropy": rng.uniform(0.7, 3), "permeability": rng.uniform(1, 3), "cole_cole": polarisation}
        layer |= {name: value for name, value in options.items() if rng.random() < 0.4}
        layer |= {"permittivity": rng.uniform(3, 40)} if waves else {}
    return model | ({"above": {"permittivity": 1}} if waves else {})
