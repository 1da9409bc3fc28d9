"""What the inversion of a sound field takes, and its planning."""

import numpy as np

from schemas.acoustic_inversion import InvertRequest, PlanRequest
from services import costs
from services.acoustics.inverse import least_squares
from services.acoustics.inverse.basis import DECAY, SAMPLES_AT_ONCE
from services.acoustics.inverse.least_squares import INTERVALS, MAX_ENTRIES, MAX_INTERVALS, QUICK_SAMPLES, QUICK_TERMS
from services.acoustics.inverse.thesis import require_short
from services.acoustics.inverse.track import Track
from services.work import Cost


def invert(request: InvertRequest) -> Cost:
    track, places = Track.of(request), request.grazing_angles if request.wavenumbers is None else request.wavenumbers
    samples, count = len(track.ranges), 180 if places is None else len(places)
    seconds, working = 5e-3 + 1e-5 * samples, 1500.0 * samples + 1000 * count
    if track.is_level or request.method == "hankel":
        highest = 0 if request.wavenumbers is None else float(np.abs(request.wavenumbers).max()) / track.k0
        require_short(track, highest)
        nodes = 512 + track.ranges[-1] * (1 + max(highest, 1.5))
        seconds, working = seconds + 1.5e-5 * (nodes + 2 * samples) + 3e-6 * count, working + 1200 * nodes + 8e6
    if _is_fitted(request, track):
        fit_seconds, fit_bytes = _least_squares(track)
        seconds, working = seconds + fit_seconds, working + fit_bytes
    numbers = (4 + costs.COMPLEX) * samples + (4 + 2 * costs.COMPLEX) * count
    return costs.total(seconds, working, numbers + 6 * samples, "ranges")


def plan(request: PlanRequest) -> Cost:
    return costs.total(0, 8 * len(request.grazing_angles), 0, "grazing_angles")


def _is_fitted(request: InvertRequest, track: Track) -> bool:
    if request.method in ("hankel", "least_squares") or not track.is_level:
        return request.method != "hankel"
    # The exact count of the terms takes milliseconds, so only a close case has it.
    terms = len(track.ranges) * _nodes(track, float(track.ranges.mean()), INTERVALS)
    return (len(track.ranges) <= QUICK_SAMPLES and terms < QUICK_TERMS / 2) or least_squares.is_quick(track)


def _nodes(track: Track, reach: float, intervals: float) -> float:
    """Those of the rule that integrates the splines out to this range."""
    highest = 1 + DECAY / track.heights.min()
    return float(8 * intervals + 1.2 * highest * (reach + track.heights.max()))


def _least_squares(track: Track) -> tuple[float, float]:
    """The seconds of a fit that is refined once, and the bytes of the finest."""
    samples, aperture = len(track.ranges), float(track.ranges[-1])
    resolved = 100 + (2 + DECAY / track.heights.min()) * aperture + 6 * np.sqrt(aperture)
    usual = min(resolved, INTERVALS)
    finest = max(usual, min(resolved, MAX_INTERVALS, MAX_ENTRIES // samples))
    terms = samples * _nodes(track, min(float(track.ranges.mean()) + 300, aperture), usual)
    seconds = 1.5 * (terms * (3e-8 if track.is_level else 7e-8) + 1e-9 * usual**2 * (2 * usual + samples)) + 0.03
    rule = _nodes(track, aperture, finest) * (500 + (34 if track.is_level else 58) * min(samples, SAMPLES_AT_ONCE))
    fields = 16 * samples * (finest + 5) * 1.3 + 50 * finest * min(samples, 4096)
    return seconds, fields + max(rule, 130 * finest**2) + 32 * finest**2
