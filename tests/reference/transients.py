"""Time-domain readings by Gauss's rule, on two rays in s and along the real axis of k. No code is the service's.

The current is a sum of endless ramps, and a repeated one is summed pulse by pulse with Euler's averaging.
"""

import numpy as np
from scipy.special import binom, erfc, j0, j1

MU0 = 4e-7 * np.pi
_PULSES, _AVERAGED = 32, 20


def _gauss(edges, count):
    nodes, weights = np.polynomial.legendre.leggauss(count)
    halves = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + halves * (1 + nodes)).ravel(), (halves * weights).ravel()


def reflection(model, k, s):
    """(Y - k) / (Y + k), from the reflection coefficient of each interface in turn."""
    media = [(0, 1)]
    for layer in model["layers"]:
        resistivity, permeability = layer["resistivity"], layer.get("permeability", 1)
        if each := layer.get("cole_cole"):
            resistivity *= 1 - each["chargeability"] * (1 - 1 / (1 + (s * each["time_constant"]) ** each["exponent"]))
        if each := layer.get("viscosity"):
            relaxed = np.log((1 + s * each["longest"]) / (1 + s * each["shortest"]))
            permeability += each["susceptibility"] * (1 - relaxed / np.log(each["longest"] / each["shortest"]))
        media.append((s * MU0 * permeability / resistivity, permeability))
    total, lower = 0, np.sqrt(k * k + media[-1][0])
    for index in range(len(media) - 1, 0, -1):
        (gamma2, mu), (upper_gamma2, upper_mu) = media[index], media[index - 1]
        upper = np.sqrt(k * k + upper_gamma2)
        gap = k * k * (mu**-2 - upper_mu**-2) + gamma2 / mu**2 - upper_gamma2 / upper_mu**2
        own = gap / (lower / mu + upper / upper_mu) ** 2
        beneath = total * np.exp(-2 * lower * model["layers"][index - 1].get("thickness", 0))
        total, lower = (own + beneath) / (1 + own * beneath), upper
    return total


def _source(transmitter, k):
    """What stands for a dipole's moment at each wavenumber, and the distances (m) at which that oscillates."""
    if transmitter["type"] == "dipole":
        return 1 + 0 * k, np.zeros(1)
    if transmitter["type"] == "circle":
        radii = np.array([transmitter["radius"]])
        return 2 * np.pi * radii * j1(k * radii) / k, radii
    # A square about the origin, seen from there, is the mean of the circles that reach its sides.
    angles, weights = _gauss(np.linspace(0, np.pi / 4, int(np.max(k) * transmitter["points"][2][0] / 8) + 3), 12)
    radii = transmitter["points"][2][0] / np.cos(angles)
    return 8 * j1(np.outer(k, radii)) @ (radii * weights) / k, radii


def _wavenumbers(model, system, earliest, latest):
    """The nodes, and the weights that turn R into B."""
    transmitter, receiver = system["transmitter"], system.get("receiver", {})
    is_coincident, height = receiver == "coincident", transmitter.get("height", 0)
    offset, radii = 0 if is_coincident else receiver.get("offset", [0])[0], _source(transmitter, np.ones(1))[1]
    path = 2 * height if is_coincident else height + receiver.get("height", height)
    sigma = [
        1 / each["resistivity"] / (1 - each.get("cole_cole", {}).get("chargeability", 0)) for each in model["layers"]
    ]
    reach, nearest = (radii.max() + abs(offset)) * (1 + is_coincident), np.abs(radii - abs(offset)).min()
    # Past the diffusion's own end a filter leaves a smooth tail, which oscillates away under a smooth taper.
    end = np.sqrt(45 * MU0 * max(sigma) / earliest)
    width = 12 / nearest if nearest else np.inf
    highest = min(end + 13 * width, 50 / path if path else np.inf)
    turn, lowest = min(4 / (reach + 1e-9), highest), 1e-5 * min(np.sqrt(MU0 * min(sigma) / latest), 1 / (reach + path))
    logarithmic = np.geomspace(lowest, turn, int(np.log(turn / lowest) / 0.5) + 2)
    k, dk = _gauss(np.concatenate([logarithmic, np.linspace(turn, highest, int(highest / turn * 1.3) + 3)[1:]]), 10)
    source = _source(transmitter, k)[0]
    if is_coincident:
        seen = source / (np.pi * radii**2)
    else:
        seen = j0(k * offset) if receiver.get("component", "z") == "z" else -j1(k * offset)
    taper = erfc((k - end) / width - 6.5) / 2
    return k, -MU0 / (4 * np.pi) * dk * k * k * source * seen * np.exp(-k * path) * taper


def _corners(waveform):
    """The times at which the current's slope changes, and by how much. Earlier pulses fade as Euler has it."""
    times, currents = (np.array(waveform[name], np.longdouble) for name in ("times", "currents"))
    bends = np.diff(np.diff(currents) / np.diff(times), prepend=0, append=0)
    if not waveform.get("base_frequency"):
        return times, bends
    back = np.arange(_PULSES)
    fading = np.cumsum(binom(_AVERAGED, np.arange(_AVERAGED + 1)))[::-1] / 2.0**_AVERAGED
    shares = (-1.0) ** back * np.append(np.ones(_PULSES - _AVERAGED - 1), fading)
    return (times - back[:, None] / np.longdouble(2 * waveform["base_frequency"])).ravel(), np.outer(
        shares, bends
    ).ravel()


def gates(system, spectrum):
    """Each reading and its rounding, as [reading, 2]. `spectrum(s, earliest, latest)` is zero at s = 0."""
    window = system.get("gates") or {"start": system["times"], "end": system["times"]}
    start, end = (np.array(window[name], np.longdouble) for name in ("start", "end"))
    corners, bends = _corners(system["waveform"]) if "waveform" in system else (np.zeros(1), -np.ones(1))
    lags = np.concatenate([start, end])[:, None] - corners
    earliest, latest = float(lags[lags > 0].min()), float(lags.max())
    edges = np.append(0, np.geomspace(0.4 / latest, 120 / earliest, int(np.log(300 * latest / earliest) / 0.25) + 2))
    (radii, steps), turn = _gauss(edges, 12), np.exp(1j * np.radians(110))
    s = 1 / latest + radii * turn
    field = spectrum(s, earliest, latest)
    for each in system.get("filters", []):
        x = s / (2 * np.pi * each["cutoff"])
        field = field / (1 + 2 * each["damping"] * x + x * x if "damping" in each else 1 + x)
    wide = s.astype(np.clongdouble)

    def since(time):
        lag = time - corners
        return bends[lag > 0] @ np.exp(np.outer(lag[lag > 0], wide)) + 0 * wide

    means = np.array(
        [(since(b) - since(a)) / (wide * (b - a)) if b > a else since(a) for a, b in zip(start, end, strict=True)]
    )
    means = (
        means / wide ** (1 + ("waveform" in system)) * (-wide if system.get("quantity", "voltage") == "voltage" else 1)
    )
    terms = means.astype(complex) * field * steps * turn / np.pi
    return np.column_stack([terms.sum(axis=1).imag, 1e-13 * np.abs(terms).sum(axis=1)])


def readings(model, system):
    """For a level dipole or circle with a receiver on the x axis, a coincident circle, or a square with a central coil.

    The steady field of magnetic ground is left out.
    """

    def spectrum(s, earliest, latest):
        k, weights = _wavenumbers(model, system, earliest, latest)
        steady = reflection(model, k, 0j)
        return np.concatenate(
            [(reflection(model, k, each[:, None]) - steady) @ weights for each in np.array_split(s, 40)]
        )

    return gates(system, spectrum)
