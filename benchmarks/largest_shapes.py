"""For each route, the shapes of request that take the most memory for their time."""

import json
import re
from pathlib import Path

import numpy as np

from app.methods.joint.examples import form
from app.methods.tem.examples import SYSTEM
from schemas.limits import MAX_AXIS_LENGTH as AXIS
from schemas.limits import MAX_MODELS, MAX_PROFILE_POINTS, MAX_SOUNDINGS

BOTH = ["resistivity", "thickness"]
DIPOLE = {"type": "electric", "position": [0, 0, 50], "azimuth": 30, "dip": 20}
WIRE = {"type": "wire", "points": [[-50, 0, 50], [50, 0, 50]]}
LOOP = {"type": "circle", "radius": 20}
BOTTOM = [{"thickness": 10, "speed": 1494, "density": 1500}, {"speed": 1700, "density": 2000}]
OPEN_WATER = {"water": {"speed": 1540}, "layers": BOTTOM}
WAVEGUIDE = {"water": {"speed": 1540, "depth": 1000}, "layers": BOTTOM}
SHELF = {
    "water": {"depth": 100, "profile": [[0, 1520], [40, 1495], [100, 1490]]},
    "layers": [BOTTOM[1] | {"attenuation": 0.5}],
}
BURST = {"type": "gaussian", "frequency": 60, "bandwidth": 20}


def axis(start, stop, count):
    return {"start": start, "stop": stop if count > 1 else start, "count": count, "spacing": "log"}


def earth(count):
    layers = [{"resistivity": 30 + 17 * (index % 5), "thickness": 200 / count} for index in range(count - 1)]
    return {"layers": [*layers, {"resistivity": 100}]}


def earths(count, layers):
    resistivity = np.random.default_rng(0).integers(10, 100, (count, layers))
    return {"resistivity": resistivity, "thickness": [10] * (layers - 1)}


def coils(separation=8, frequency=900, height=0):
    return {"orientation": "hcp", "separation": separation, "frequency": frequency, "height": height}


def line(count, source=DIPOLE, frequencies=1):
    receivers = {"x": axis(300, 3000, count), "y": 70, "z": 60}
    return {"source": source, "receivers": receivers, "frequencies": axis(0.1, 0.2, frequencies)}


def system(gates):
    waveform = {"times": np.linspace(-0.01, 0, 200), "currents": np.sin(np.linspace(0, np.pi, 200)).round(12)}
    loop = {"type": "circle", "radius": 10, "height": 30}
    return {"transmitter": loop, "waveform": waveform | {"base_frequency": 25}, "times": axis(1e-5, 9e-3, gates)}


def transients(count):
    return {"source": DIPOLE, "receivers": line(count)["receivers"], "times": axis(1e-3, 1, 100)}


def parts(values):
    return {"re": values.real.copy(), "im": values.imag.copy()}


def sounding(layers):
    ab2 = np.geomspace(2, 2000, 5000)
    array = {"type": "schlumberger", "ab2": ab2, "mn2": 0.5}
    return {"array": array, "apparent_resistivity": 50 + 30 * np.tanh(np.log(ab2 / 50)), "layers": layers}


def loop_sounding(count):
    conductivity = np.linspace(0.01, 0.012, count)
    pairs = coils(axis(0.3, 4, count), axis(1e3, 3e3, count))
    return {"coils": pairs, "apparent_conductivity": conductivity, "layers": "smooth"}


def tied_survey(count):
    """Soundings over an area, with a smooth model each."""
    places = np.column_stack(np.divmod(np.arange(count), 200)) * [5.0, 1.0]
    return loop_sounding(6) | {"soundings": [{"position": each} for each in places], "lateral": True}


def decay(count):
    times = np.geomspace(1e-5, 1e-2, count)
    return {"system": {"transmitter": LOOP, "times": times}, "response": 1e-16 * times**-2.5}


def towed_system(count):
    gates = "".join(
        f"GateTime{n + 1}={1e-5 * 1.004**n:g} {9.99e-6 * 1.004**n:g} {1.001e-5 * 1.004**n:g}\n" for n in range(count)
    )
    text = next(iter(SYSTEM.values()))["file"]
    return re.sub(r"(GateTime.*\n)+", gates, text).encode()


def flown_table(count):
    """With its system in the same form."""
    system = json.dumps([{"transmitter": LOOP, "times": np.geomspace(1e-5, 1e-3, 20).tolist()}])
    header = "x,y," + ",".join(f"Z_{gate} (V/Am2)" for gate in range(1, 21))
    survey = table(header, "{},0" + "".join(f",{1e-4 * 0.6**gate:.1e}" for gate in range(20)), count)
    return form(system=system, survey=survey.decode()).encode()


def paired_files(count):
    sheet = table("AB/2 (m),rhoa (ohm m)", "1{},40", count)
    decay = (Path(__file__).parents[1] / "examples" / "walk.usf").read_text()
    return form(sheet=sheet.decode(), decay=decay).encode()


def csem_sounding(count):
    x = np.geomspace(300, 3000, count)
    return line(count) | {"fields": {"ex": parts(10 * (1 - 0.01j) / x[None] ** 3)}, "layers": 1}


def track(count, method, end):
    ranges, k = np.linspace(0, end, count), 2 * np.pi * 220 / 1500
    direct, image = np.hypot(ranges, 10), np.hypot(ranges, 14)
    pressure = np.exp(1j * k * direct) / direct + np.exp(1j * k * image) / image / 3
    heights = {"source_height": 12, "receiver_height": 2, "grazing_angles": axis(1, 89, AXIS)}
    return {
        "frequency": 220,
        "water_speed": 1500,
        "ranges": ranges,
        "pressure": parts(pressure),
        "method": method,
    } | heights


def heights(model, frequency, receivers):
    return {"model": model, "frequency": frequency, "source_height": 20, "receiver_heights": axis(1, 15, receivers)}


def bottom_fit(count):
    estimate = {"frequency": 220, "water_speed": 1540, "grazing_angles": axis(40, 89, count)}
    layers = [BOTTOM[0], BOTTOM[1] | {"speed": {"min": 1600, "max": 1900}}]
    return {"estimate": estimate | {"reflection": parts(np.full(count, 0.3 + 0j))}, "model": {"layers": layers}}


def samples(count):
    x = np.linspace(0, 30, count)
    return {"x": x, "y": parts(np.exp(-x * x / 40 + 0.1j * x)), "noise": 0.01}


def long_filters(count):
    weights = {"base": np.geomspace(1e-6, 1e6, 4096), "j0": np.full(4096, 1e-3), "j1": np.full(4096, 1e-3)}
    return {"filters": [weights] * count, "target": {"offsets": axis(100, 15000, 1000)}}


def table(header, row, count):
    return "\n".join([header, *(row.format(index) for index in range(1, count + 1))]).encode()


def environment(count):
    rows = (f"{depth} {1500 + depth / 100} /" for depth in range(max(count, 2)))
    return "\n".join(
        [
            "'Deep'",
            "50",
            "1",
            "'CVW'",
            f"0 0 {max(count, 2) - 1}",
            *rows,
            "'R' 0",
            "0 2000",
            "9",
            "1",
            "1 /",
            "1",
            "1 /",
        ]
    ).encode()


# The route, a name, a request of a given size, and a size beyond which no request is admitted or none is larger.
SHAPES = [
    (
        "/v1/resistivity/forward",
        "100,000 readings, derivatives of {} layers",
        lambda n: {
            "model": earth(n),
            "array": {"type": "dipole_dipole", "a": axis(1, 300, AXIS), "n": 3},
            "jacobian": BOTH,
        },
        20,
    ),
    (
        "/v1/resistivity/batch",
        "100,000 models of 50 layers, {} readings",
        lambda n: {"models": earths(MAX_MODELS, 50), "array": {"type": "wenner", "a": axis(1, 300, n)}},
        40,
    ),
    (
        "/v1/loops/forward",
        "100,000 pairs, derivatives of {} layers",
        lambda n: {"model": earth(n), "coils": coils(axis(1, 30, AXIS)), "jacobian": BOTH},
        20,
    ),
    (
        "/v1/loops/forward",
        "1000 layers, {} frequencies",
        lambda n: {"model": earth(1000), "coils": coils(frequency=axis(10, 900, n), height=30)},
        AXIS,
    ),
    (
        "/v1/loops/batch",
        "100,000 models, {} pairs",
        lambda n: {"models": earths(MAX_MODELS, 2), "coils": coils(axis(1, 30, n))},
        40,
    ),
    (
        "/v1/csem/forward",
        "{} receivers, derivatives of 3 layers",
        lambda n: line(n) | {"model": earth(3), "jacobian": BOTH},
        AXIS,
    ),
    ("/v1/csem/forward", "a wire, {} receivers", lambda n: line(n, WIRE, 2) | {"model": earth(2)}, AXIS),
    ("/v1/csem/batch", "{} models, 20,000 receivers", lambda n: line(20_000) | {"models": earths(n, 2)}, 40),
    ("/v1/csem/transient", "100 times, {} receivers", lambda n: transients(n) | {"model": earth(2)}, 1600),
    (
        "/v1/tem/forward",
        "{} gates, derivatives of 100 layers",
        lambda n: {"model": earth(100), "system": system(n), "jacobian": BOTH},
        1000,
    ),
    ("/v1/tem/batch", "100,000 models, {} gates", lambda n: {"models": earths(MAX_MODELS, 2), "system": system(n)}, 40),
    ("/v1/resistivity/invert", "5000 readings, smooth", lambda _: sounding("smooth"), 1),
    (
        "/v1/resistivity/invert",
        "{} soundings that share 5000 readings",
        lambda n: sounding(1) | {"soundings": [{}] * n},
        400,
    ),
    ("/v1/loops/invert", "{} pairs, smooth", loop_sounding, 500),
    ("/v1/loops/invert", "{} soundings with lateral", tied_survey, MAX_SOUNDINGS),
    ("/v1/tem/invert", "{} gates, smooth", lambda n: decay(n) | {"layers": "smooth"}, 1000),
    (
        "/v1/joint/invert",
        "{} gates and 6 pairs, smooth",
        lambda n: {
            "tem": decay(n),
            "loops": {name: loop_sounding(6)[name] for name in ("coils", "apparent_conductivity")},
            "layers": "smooth",
        },
        1000,
    ),
    ("/v1/csem/invert", "{} receivers", csem_sounding, 5000),
    (
        "/v1/acoustics/reflection",
        "{} angles",
        lambda n: {"model": OPEN_WATER, "frequency": 220, "grazing_angles": axis(1, 89, n)},
        AXIS,
    ),
    ("/v1/acoustics/modes", "1000 m of water at {} Hz", lambda n: {"model": WAVEGUIDE, "frequency": n}, 20_000),
    (
        "/v1/acoustics/green",
        "100,000 angles, {} receivers",
        lambda n: heights(WAVEGUIDE, 220, n) | {"grazing_angles": axis(1, 89, AXIS)},
        10,
    ),
    (
        "/v1/acoustics/field",
        "hybrid, 32 receivers, {} ranges",
        lambda n: heights(OPEN_WATER, 220, 32) | {"ranges": axis(1, 2000, n), "method": "hybrid"},
        31_250,
    ),
    (
        "/v1/acoustics/field",
        "a moving source, {} ranges",
        lambda n: heights(OPEN_WATER, 220, 1) | {"ranges": axis(1, 2000, n), "source_height": axis(10, 30, n)},
        AXIS,
    ),
    (
        "/v1/acoustics/field",
        "a profile, 1000 ranges, {} receivers",
        lambda n: heights(SHELF, 1000, n) | {"ranges": axis(1, 10_000, 1000)},
        1000,
    ),
    (
        "/v1/acoustics/modes",
        "shapes at {} depths",
        lambda n: {"model": SHELF, "frequency": 1000, "depths": axis(1, 99, n)},
        AXIS,
    ),
    (
        "/v1/acoustics/pulse",
        "{} ranges",
        lambda n: {
            "model": SHELF,
            "source_height": 20,
            "receiver_heights": 9,
            "ranges": axis(50, 500, n),
            "pulse": BURST,
        },
        10_000,
    ),
    ("/v1/acoustics/environment", "{} points", environment, MAX_PROFILE_POINTS),
    ("/v1/acoustics/invert", "{} samples, least squares", lambda n: track(n, "least_squares", 400), AXIS),
    (
        "/v1/acoustics/invert",
        "{} samples, an uncertain geometry",
        lambda n: track(n, "least_squares", 400) | {"uncertainty": {"source_height": 0.1, "water_speed": 0.5}},
        AXIS,
    ),
    ("/v1/acoustics/invert", "100,000 samples to {} m", lambda n: track(AXIS, "hankel", n), 160_000),
    ("/v1/acoustics/fit", "{} angles", bottom_fit, 5000),
    (
        "/v1/acoustics/plan",
        "{} angles",
        lambda n: {
            "frequency": 220,
            "water_speed": 1500,
            "source_height": 9,
            "receiver_height": 1,
            "grazing_angles": axis(1, 89, n),
        },
        AXIS,
    ),
    (
        "/v1/transforms/hankel",
        "{} noisy samples, 2^20 points",
        lambda n: {"samples": samples(n), "at": axis(0.1, 100, AXIS), "method": "projection_slice", "points": 2**20},
        AXIS,
    ),
    (
        "/v1/transforms/abel",
        "the inverse of {} noisy samples",
        lambda n: {"samples": samples(n), "at": axis(0.1, 29, AXIS), "direction": "inverse"},
        20_000,
    ),
    ("/v1/transforms/grid", "{} zeros", lambda n: {"kind": "bessel_zeros", "extent": n - 2, "bandwidth": np.pi}, AXIS),
    (
        "/v1/filters/design",
        "a fit of {} points at 1000 offsets",
        lambda n: {"length": n, "spacing": 0.05, "shift": 1, "target": {"offsets": axis(100, 15000, 1000)}},
        301,
    ),
    ("/v1/filters/compare", "{} filters of 4096 points at 1000 offsets", long_filters, 2),
    (
        "/v1/resistivity/read",
        "{} rows of 20 soundings",
        lambda n: table("site,AB/2" + ",VES1" * 20, "{},3" + ",5" * 20, n),
        5000,
    ),
    (
        "/v1/loops/read",
        "{} rows of 18 readings",
        lambda n: table("x,y," + ",".join(f"HCP1f{1000 + i}h0 (mS/m)" for i in range(18)), "{},0" + ",21.5" * 18, n),
        MAX_MODELS - 1,
    ),
    ("/v1/tem/read", "{} rows of 20 gates", flown_table, 80_000),
    ("/v1/tem/system", "{} gates", towed_system, 1000),
    ("/v1/joint/read", "{} rows of a sheet", paired_files, 5000),
    ("/v1/acoustics/read", "{} rows", lambda n: table("Range (m),TL (dB),Phase (deg)", "{},41.2,35.0", n), AXIS),
]
