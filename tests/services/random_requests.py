"""Random requests of every shape for each computing route. `scale` bounds the length of their axes."""

import numpy as np

from tests.support import call, earth, numbers


class Draw:
    def __init__(self, seed, scale):
        self.rng, self.scale = np.random.default_rng(seed), scale

    def between(self, low, high):
        return float(np.exp(self.rng.uniform(np.log(low), np.log(high))))

    def count(self, most, least=1):
        return round(self.between(least, max(min(most, self.scale), least)))

    def pick(self, *options):
        return options[self.rng.integers(len(options))]

    def maybe(self, chance, **fields):
        return fields if self.rng.random() < chance else {}

    def axis(self, low, high, most, least=2):
        return {"start": low, "stop": high, "count": self.count(most, least), "spacing": self.pick("log", "linear")}

    def accuracy(self):
        return self.maybe(0.25, rtol=self.pick(1e-3, 1e-9, 1e-12, 0))

    def earths(self, is_batch, thickness, permittivity=False):
        count, extra = self.count(self.pick(10, 1000)), {"permittivity": 9} if permittivity else {}
        resistivity = 10 ** self.rng.uniform(0, 3, (self.count(100_000 // count) if is_batch else 1, count))
        thicknesses = self.rng.uniform(0.5, 1.5, count - 1) * thickness / count
        above = {"above": {"permittivity": 1}} if permittivity else {}
        if is_batch:
            return {
                "models": {"resistivity": resistivity, "thickness": thicknesses, "materials": [extra] * count} | above
            }
        return {"model": {"layers": [each | extra for each in earth(resistivity[0], thicknesses)["layers"]]} | above}

    def engine(self):
        forced = self.maybe(0.15, filter=self.pick("key_201_2009", "anderson_801_1982"))
        return self.accuracy() | forced | self.maybe(0.3, jacobian=["resistivity", "thickness"])

    def ocean(self, has_surface):
        count, layers = self.count(self.pick(3, 1000)), []
        kind = self.pick({}, {}, {"attenuation": 0.3}, {"shear_speed": 400}, {"speed_bottom": 1750})
        for speed in self.rng.uniform(1450, 1700, count - 1):
            layers.append({"speed": speed, "density": 1500, "thickness": 40 / count} | kind)
        water = {"speed": 1500}
        if has_surface:
            depth = self.between(20, 4000)
            water = self.pick(water, water, {"profile": [[0, 1520], [depth / 3, 1490], [depth, 1510]]}) | {
                "depth": depth
            }
        return {"water": water, "layers": [*layers, {"speed": 1800, "density": 2000}]}

    def geometry(self):
        receivers = self.pick(5, self.axis(1, 19, 1000))
        model = self.ocean(self.pick(True, False))
        return {"model": model, "frequency": self.between(10, 2000), "source_height": 10, "receiver_heights": receivers}

    def search(self):
        return {"layers": self.pick("auto", "auto", "smooth", self.count(20)), "relative_error": 0.03} | self.maybe(
            0.2, robust=True
        )

    def noisy(self, values):
        return values * (1 + 0.02 * self.rng.normal(size=np.shape(values)))

    def function(self):
        if self.pick(True, False):
            formulas = "exp(-x^2)", "1/(1+x^2)^2", "sin(x)/(1+x^3)", "exp((1j-0.01)*x)", "j0(x)*exp(-x/300)"
            return {"expression": self.pick(*formulas, "sqrt(x^2+1)^-3*cos(20*x)")} | self.maybe(0.3, extent=100)
        x = np.linspace(0, 30, self.count(100_000, 20))
        return {"samples": {"x": x, "y": np.exp(-x * x / 40)} | self.maybe(0.3, noise=0.01)}

    def target(self):
        pair = {"kernel": self.pick("exp(-k)", "exp(-k) + 0*j0(k)*k0(k)"), "transform": "1/sqrt(1+r^2)"}
        kinds = [{"type": kind} for kind in ("csem", "resistivity", "loops")]
        offsets = self.maybe(0.3, offsets=self.axis(100, 5000, 1000))
        return self.pick(*kinds, {"type": "expressions", "j0": pair}) | offsets


def _parts(values):
    return {"re": values.real, "im": values.imag}


def resistivity(draw, is_batch=False):
    spacings = draw.axis(2, draw.between(100, 1e5), 100_000)
    array = draw.pick(
        {"type": "schlumberger", "ab2": spacings},
        {"type": "wenner", "a": spacings},
        {"type": "dipole_dipole", "a": spacings, "n": 3},
        {"type": "ideal_dipole", "r": spacings, "c": draw.pick(0.5, spacings | {"start": 0.1, "stop": 1})},
    )
    options = draw.engine() | draw.maybe(0.15, domain="j1") | draw.maybe(0.1, adaptive=True)
    return draw.earths(is_batch, 100) | {"array": array} | options


def loops(draw, is_batch=False):
    waves, axis = draw.rng.random() < 0.2, draw.axis(1, 30, 100_000)
    frequency = draw.between(1e3, 1e8 if waves else 1e5)
    coils = {"orientation": draw.pick("hcp", "vcx", "prp"), "separation": 8, "frequency": frequency}
    coils |= {"height": draw.pick(0, 30)}
    coils |= draw.pick({"separation": axis}, {"frequency": axis | {"start": frequency / 100, "stop": frequency}})
    options = draw.engine() | ({} if waves else draw.maybe(0.15, domain="j1"))
    return draw.earths(is_batch, 50, waves) | {"coils": coils} | options


def csem(draw, is_batch=False):
    waves, x = draw.rng.random() < 0.15, draw.axis(20, draw.between(300, 2e4), draw.pick(100, 100_000))
    source = draw.pick(
        {"type": "electric", "position": [0, 0, 50]},
        {"type": "magnetic", "position": [0, 0, 50], "dip": 30},
        {"type": "wire", "points": [[-200, 0, 50], [200, 0, draw.pick(50, 80)]]},
    )
    receivers = {"x": x, "y": 15, "z": draw.pick(60, 60, x | {"start": 1, "stop": 300})}
    highest = draw.between(1, 1e6 if waves else 1e3)
    survey = {
        "source": source,
        "receivers": receivers,
        "frequencies": draw.pick(highest, draw.axis(0.1, highest, 1000)),
    }
    options = draw.engine() | draw.maybe(0.5, components=["ex"]) | draw.maybe(0.2, atol=0)
    return draw.earths(is_batch, 1000, waves) | survey | options


def _timing(draw, first):
    times = draw.axis(first, first * draw.between(10, 1e4), draw.pick(40, 300))
    pulse = {"times": np.linspace(-times["stop"], 0, points := draw.count(draw.pick(5, 500), 3))}
    pulse |= {"currents": np.sin(np.linspace(0, np.pi, points)).round(12)}
    return {"times": times} | draw.maybe(0.7, waveform=pulse | draw.maybe(0.7, base_frequency=0.2 / times["stop"]))


def tem(draw, is_batch=False):
    square = {"type": "polygon", "points": [[-20, -20], [20, -20], [20, 20], [-20, 20]]}
    layout = draw.pick(
        {"transmitter": square, "receiver": draw.pick("coincident", {"offset": [70, 5], "component": "x"})},
        {"transmitter": {"type": "circle", "radius": 10, "height": 30, "pitch": draw.pick(0, 4)}},
    )
    systems = [layout | _timing(draw, draw.between(1e-6, 1e-4)) for _ in range(draw.count(3))]
    options = draw.accuracy() | draw.maybe(0.3, jacobian=["resistivity", "thickness", "height"])
    return draw.earths(is_batch, 100) | {"system": systems} | options


def csem_transient(draw):
    request = {name: value for name, value in csem(draw).items() if name not in ("frequencies", "filter", "model")}
    request["receivers"] = {"x": draw.axis(300, 5000, 300), "y": 15, "z": 60}
    return request | draw.earths(False, 1000) | _timing(draw, 1e-3)


def resistivity_inversion(draw):
    ab2 = np.geomspace(2, 800, draw.count(draw.pick(40, 5000), 10))
    curve = 20 + 130 * np.exp(-(np.log(ab2 / 200) ** 2) / 3)
    return {"array": {"type": "schlumberger", "ab2": ab2}, "apparent_resistivity": draw.noisy(curve)} | draw.search()


def loops_inversion(draw):
    waves = draw.maybe(0.1, above={"permittivity": 1})
    frequency = np.geomspace(400, 1e7 if waves else 1e5, draw.count(4 if waves else draw.pick(10, 500), 3))
    coils = {"orientation": "hcp", "separation": 8, "frequency": frequency, "height": draw.pick(1, 30)}
    secondary = numbers(call("/v1/loops/forward", model=earth([100, 5, 300], [8, 6]), coils=coils)["secondary"])
    return {"coils": coils, "secondary": _parts(draw.noisy(secondary))} | draw.search() | waves


def csem_inversion(draw):
    survey = {
        "source": draw.pick(
            {"type": "electric", "position": [0, 0, 950]}, {"type": "wire", "points": [[-99, 0, 950], [99, 0, 950]]}
        ),
        "receivers": {"x": draw.axis(1000, 9000, 300, 6), "y": 0, "z": 1000},
        "frequencies": draw.pick(0.5, [0.25, 0.5, 1]),
    }
    model = earth([0.3, 1, 50, 1], [1000, 1000, 100])
    ex = numbers(call("/v1/csem/forward", model=model, components=["ex"], **survey)["fields"]["ex"])
    return survey | {"fields": {"ex": _parts(draw.noisy(ex))}, "overburden": model["layers"][:1]} | draw.search()


def tem_inversion(draw):
    height = draw.pick(0, 30)
    system = {"transmitter": {"type": "circle", "radius": 10, "height": height}} | _timing(draw, 1e-5)
    response = numbers(call("/v1/tem/forward", model=earth([100, 5, 300], [8, 6]), system=system)["response"])
    return {"system": system, "response": draw.noisy(response)} | draw.search()


def joint_inversion(draw):
    search = draw.search()
    parts = {"resistivity": resistivity_inversion(draw), "tem": tem_inversion(draw)}
    fields = ("array", "apparent_resistivity", "system", "response")
    return {method: {name: own[name] for name in fields if name in own} for method, own in parts.items()} | search


def reflection(draw):
    angles = draw.axis(1, 89, 100_000)
    return {"model": draw.ocean(False), "frequency": draw.between(10, 2e4), "grazing_angles": angles} | draw.accuracy()


def green(draw):
    return draw.geometry() | {"grazing_angles": draw.axis(1, 89, 100_000)} | draw.accuracy()


def modes(draw):
    leaky = draw.maybe(0.3, leaky=True, **draw.maybe(0.5, max_decay=draw.between(0.01, 10)))
    return {"model": draw.ocean(draw.pick(True, False)), "frequency": draw.between(10, 5000)} | leaky


def field(draw):
    ranges = draw.axis(5, draw.between(100, 1e5), 100_000)
    moving = draw.maybe(0.2, source_height=ranges | {"start": 8, "stop": 12})
    return draw.geometry() | {"ranges": ranges} | moving | draw.maybe(0.25, method="hybrid") | draw.accuracy()


def pulse(draw):
    geometry = {name: value for name, value in draw.geometry().items() if name != "frequency"}
    signal = {"type": "gaussian", "frequency": draw.between(20, 100), "bandwidth": 10}
    return geometry | {"ranges": draw.axis(50, draw.between(100, 1000), 30), "pulse": signal, "rtol": 0.03}


def field_inversion(draw):
    ranges = np.linspace(0, draw.between(100, 20 * draw.scale), draw.count(100_000, 30))
    sources = draw.between(1, 100) + draw.pick(0, 0, 0.5) * np.sin(ranges / 50)
    direct, image, k = np.hypot(ranges, sources - 0.3), np.hypot(ranges, sources + 0.3), 2 * np.pi * 220 / 1500
    pressure = draw.noisy(
        np.exp(1j * k * direct) / direct + np.cos(60 * sources / image) * np.exp(1j * k * image) / image
    )
    geometry = {"ranges": ranges, "source_height": sources, "receiver_height": 0.3, "pressure": _parts(pressure)}
    options = {"method": draw.pick("auto", "auto", "hankel")} | draw.maybe(
        0.3, grazing_angles=draw.axis(1, 89, 100_000)
    )
    options |= draw.maybe(0.3 * (len(ranges) < 2000), uncertainty={"source_height": 0.2, "water_speed": 0.5})
    return {"frequency": 220, "water_speed": 1500} | geometry | options


def bottom_fit(draw):
    half_space = {"speed": 1700, "density": 2000}
    model = {"water": {"speed": 1540}, "layers": [{"thickness": 10, "speed": 1494, "density": 1500}, half_space]}
    estimate = call("/v1/acoustics/reflection", model=model, frequency=220, grazing_angles=draw.axis(3, 89, 5000, 20))
    free = {"thickness": {"min": 1, "max": 30}, "speed": {"min": 1450, "max": 1600}, "density": 1500}
    free |= draw.pick({}, {}, {"speed_bottom": 1550}, {"shear_speed": 200})
    return {"estimate": estimate, "model": {"layers": [free] * draw.pick(1, 1, 2) + [half_space]}}


def hankel(draw):
    methods = "filter", "adaptive", "quadrature", "fourier_bessel", "backsmear", "asymptotic", "fftlog"
    options = draw.maybe(0.5, method=draw.pick(*methods, "projection_slice")) | draw.maybe(0.2, order=2)
    return draw.function() | {"at": draw.axis(0.01, draw.between(1, 1000), 100_000)} | options | draw.accuracy()


def abel(draw):
    options = draw.maybe(0.5, direction="inverse") | draw.maybe(0.2, method="square_root")
    return draw.function() | {"at": draw.axis(0.1, 25, 100_000)} | options | draw.accuracy()


def grid(draw):
    kind = draw.pick("bessel_zeros", "square_root", "logarithmic", "even")
    return {"kind": kind, "extent": draw.count(300 if kind == "square_root" else 10_000), "bandwidth": 3}


def design(draw):
    search = {"spacing": draw.axis(0.05, 0.15, 50), "shift": 0}
    return {"length": draw.count(301, 11), "method": draw.pick("kong", "fit"), "target": draw.target()} | search


def compare(draw):
    return {"filters": [draw.pick("key_201_2009", "anderson_801_1982")] * draw.count(32), "target": draw.target()}


def plan(draw):
    heights = {"source_height": 100, "receiver_height": 1}
    return {"frequency": 220, "water_speed": 1500, "grazing_angles": draw.axis(1, 89, 100_000)} | heights


BY_PATH = {
    "/v1/resistivity/forward": resistivity,
    "/v1/loops/forward": loops,
    "/v1/csem/forward": csem,
    "/v1/csem/transient": csem_transient,
    "/v1/tem/forward": tem,
    "/v1/tem/batch": lambda draw: tem(draw, True),
    "/v1/resistivity/batch": lambda draw: resistivity(draw, True),
    "/v1/loops/batch": lambda draw: loops(draw, True),
    "/v1/csem/batch": lambda draw: csem(draw, True),
    "/v1/resistivity/invert": resistivity_inversion,
    "/v1/loops/invert": loops_inversion,
    "/v1/tem/invert": tem_inversion,
    "/v1/joint/invert": joint_inversion,
    "/v1/csem/invert": csem_inversion,
    "/v1/acoustics/reflection": reflection,
    "/v1/acoustics/modes": modes,
    "/v1/acoustics/field": field,
    "/v1/acoustics/green": green,
    "/v1/acoustics/pulse": pulse,
    "/v1/acoustics/invert": field_inversion,
    "/v1/acoustics/fit": bottom_fit,
    "/v1/acoustics/plan": plan,
    "/v1/transforms/hankel": hankel,
    "/v1/transforms/abel": abel,
    "/v1/transforms/grid": grid,
    "/v1/filters/design": design,
    "/v1/filters/compare": compare,
}
