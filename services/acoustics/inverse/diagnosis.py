"""What is wrong with a measured field or its estimate, and how to mend it. Mook (1983), V.3 to V.5 and VI."""

import numpy as np
from scipy import ndimage

from schemas.numbers import Bools, Complexes, Floats, Ints
from schemas.results import Notice
from services.acoustics.inverse.thesis import height_damage
from services.acoustics.inverse.track import Track
from services.hankel.sums import fourier_sum
from services.numerics.estimate import Estimate
from services.numerics.runs import run_edges

# The thesis's interpolation copes with samples a little more than half a wavelength apart.
_COARSEST = 1.5 * np.pi
_LARGEST_SPEED_ERROR = 0.05
# |1 + R| over the grazing angle, for a usual bottom.
_MIRROR_SOFTNESS = 5
# The far field over Lloyd's mirror: below the first the pair has cancelled, and the pair varies by less than the last.
_WEAKEST, _STRONGEST, _STEADY = 0.1, 4, 1.4


def of_data(track: Track, noise: Floats, water_speed: float) -> list[Notice]:
    """A reversed phase would trip the later checks too, for no reason of their own."""
    coarse = _sampling(track)
    return coarse + (_time_convention(track) or (_water_speed(track, water_speed) + _phase_jumps(track, noise)))


def _notice(code: str, message: str) -> list[Notice]:
    return [Notice(code=code, message=message)]


def _sampling(track: Track) -> list[Notice]:
    step = float(np.median(np.diff(np.unique(track.ranges))))
    if step <= _COARSEST:
        return []
    return _notice(
        "sampling",
        f"The samples are {step / track.k0:.3g} m apart, so waves at different angles can be mistaken for each other. "
        f"Sample every {np.pi / track.k0:.3g} m, which is half a wavelength.",
    )


def _time_convention(track: Track) -> list[Notice]:
    """From one sample to the next, the phase should advance as the direct path does."""
    forwards = backwards = total = 0.0
    for line in track.lines:
        turns = track.pressure[line][1:] * track.pressure[line][:-1].conj() * track.ranges[line][1:]
        expected = np.exp(1j * np.diff(track.direct_path[line]))
        forwards, backwards = forwards + (turns / expected).real.sum(), backwards + (turns * expected).real.sum()
        total += np.abs(turns).sum()
    if backwards - forwards <= 0.1 * total or backwards < 0.5 * total:
        return []
    return _notice("time_convention", "The phase runs backwards with range. Give the other `time_convention`.")


def _water_speed(track: Track, water_speed: float) -> list[Notice]:
    """Far away, the direct wave and its image travel together at the water's speed."""
    far = max(track.lines, key=len)
    far = far[track.ranges[far] > track.ranges[far[-1]] / 2]
    path, span = (track.direct_path[far] + track.image_path[far]) / 2, np.ptp(track.ranges[far])
    if len(far) < 16 or track.specular_angles[far].max() > 0.2 or span < 100:
        return []
    reach = min(_LARGEST_SPEED_ERROR, np.pi / 2 / np.median(np.diff(track.ranges[far]) + 1e-9))
    slopes = np.linspace(-reach, reach, min(int(20 * reach * span) + 3, 100_001))
    phases = np.exp(1j * (np.angle(track.pressure[far]) - path))
    # The pair's amplitude changes sign at each null, which squaring removes.
    coherence = np.abs(fourier_sum(path, phases[None] ** 2, -2 * slopes)[0]) / len(far)
    slope = float(slopes[coherence.argmax()])
    shares = _shares_of_the_pair(track, far)
    if coherence.max() < 0.5 or abs(slope) * span < 1 or shares.min() < _WEAKEST:
        return []
    # A slower wave may be a mode that reaches up this far, but that does not fade as the pair does.
    may_be_a_mode = slope > 0 and np.sqrt(2 * slope) * track.heights[far].mean() < 5
    if may_be_a_mode and shares.max() > min(_STEADY * shares.min(), _STRONGEST):
        return []
    # A wave that leaks from the bottom can be the stronger, but then the water's own is there beside it.
    tapered = track.pressure[far] * np.exp(-1j * path) * path * np.sin(np.pi * (path - path.min()) / np.ptp(path)) ** 2
    spectrum = np.abs(fourier_sum(path, tapered[None] * np.gradient(path), -slopes)[0])
    as_given, is_resolved = spectrum[len(slopes) // 2], abs(slope) * span > 12
    is_beside = is_resolved and as_given > max(0.03 * spectrum.max(), 3 * np.median(spectrum))
    if is_beside or (may_be_a_mode and as_given > spectrum[coherence.argmax()]):
        return []
    return _notice(
        "water_speed",
        f"At long range the phase advances as if the water's speed were {water_speed / (1 + slope):.2f} m/s. "
        "Check `water_speed`, `frequency` and the scale of the ranges. If they are right, a wave that the bottom "
        "guides is the cause.",
    )


def _shares_of_the_pair(track: Track, far: Ints) -> Floats:
    """The field in each third of these samples, over that of the direct wave and its image: Lloyd's mirror."""
    half_turn = (track.image_path[far] - track.direct_path[far]) / 2
    # The bottom mirrors as if from a little way beneath itself.
    expected = np.hypot(2 * np.sin(half_turn), _MIRROR_SOFTNESS * track.specular_angles[far]) / track.direct_path[far]
    parts = (np.array_split(each, 3) for each in (track.pressure[far], expected))
    return np.array([np.linalg.norm(measured) / np.linalg.norm(pair) for measured, pair in zip(*parts, strict=True)])


def _phase_jumps(track: Track, noise: Floats) -> list[Notice]:
    """A step in the residual phase that neither its trend, the noise, a gap nor a null of the field explains."""
    places = []
    for line in track.lines:
        size = np.abs(track.pressure[line])
        gaps, steps = np.diff(track.ranges[line]), np.diff(track.residual_phase[line])
        weaker = np.minimum(size[1:], size[:-1])
        surprise = np.abs(steps - ndimage.median_filter(steps / (gaps + 1e-9), 7, mode="nearest") * gaps)
        # SciPy's own mirroring goes wrong on a line that is half as long as the window.
        usual = ndimage.median_filter(np.pad(surprise, 15, mode="reflect"), 31)[15:-15]
        is_strong = (weaker > 0.5 * ndimage.maximum_filter1d(size, 9)[1:]) & (gaps < 4 * np.median(gaps))
        is_jump = is_strong & (surprise > 0.5 + 6 * usual) & (surprise * weaker > 7 * noise[line][1:])
        places += list(track.ranges[line][1:][is_jump] / track.k0)
    if not places:
        return []
    return _notice(
        "phase_jumps",
        f"The residual phase jumps {len(places)} times, first at {min(places):.5g} m. Look at `residual_phase`, and "
        "mend the clock or the ranges there, or leave those samples out.",
    )


def varying_height(track: Track, q: Complexes) -> list[Notice]:
    damage = height_damage(track, q).max()
    if damage < 0.01:
        return []
    return _notice(
        "source_height",
        f"The heights vary by {track.heights.std() / track.k0:.3g} m rms, which 'hankel' cannot follow. That changes "
        f"the estimate by up to {damage:.2g} times its size. Use method 'least_squares'.",
    )


def coverage(track: Track, covered: Bools, places: Floats, unit: str) -> list[Notice]:
    if covered.all():
        return []
    lowest, steepest = np.degrees([track.specular_angles.min(), track.specular_angles.max()])
    return _notice(
        "aperture",
        f"The data do not determine the values at {spans(places, ~covered)} {unit}: see `covered`. The ranges give "
        f"specular angles from {lowest:.3g} to {steepest:.3g} degrees. Extend the aperture and fill its gaps, or for "
        "evanescent waves lower the source.",
    )


def specular(holds: Bools, places: Floats, unit: str) -> list[Notice]:
    message = f"The specular approximation does not hold at {spans(places, ~holds)} {unit}: see `holds`. Use 'auto'."
    return [] if holds.all() else _notice("specular", message)


def gain(reflection: Estimate, is_real: Bools) -> list[Notice]:
    gains = is_real & (np.abs(reflection.value) > 1.05 + 4 * reflection.error)
    message = "The estimate exceeds 1 at real angles, which no bottom can do. Check `source_strength` and the heights."
    return _notice("gain", message) if gains.sum() > 0.1 * is_real.sum() else []


def misfit(chi_squared: float, noise_share: float, is_given: bool) -> list[Notice]:
    """`noise_share` is the noise beside the field."""
    advice = "Check the heights, the ranges and `water_speed`."
    if is_given and chi_squared > 2:
        times = np.sqrt(chi_squared)
        return _notice("misfit", f"The fit misses by {times:.2g} times `noise`, so `error` is too small. {advice}")
    message = f"Most of the field is not explained, and is taken as noise. {advice}"
    return _notice("misfit", message) if noise_share > 0.7 else []


def spans(places: Floats, chosen: Bools) -> str:
    """The first few runs of chosen places, in words."""
    order = np.argsort(places)
    edges = run_edges(chosen[order])
    ends = places[order[edges - np.array([0, 1])]]
    runs = [" to ".join(dict.fromkeys(f"{end:.4g}" for end in run)) for run in ends]
    return ", ".join(runs[:4]) + (" and more" if len(runs) > 4 else "")
