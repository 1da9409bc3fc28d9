"""A result's warnings in a few plain words, for a picture that is passed on without them."""

from collections.abc import Iterable

from schemas.results import Notice

# Any other code reads well enough as words, as `poor_fit` and `skipped_rows` do.
_PHRASES = {
    "accuracy": "some values miss their accuracy",
    "aliasing": "the samples are too far apart",
    "assumed_error": "the data's errors were assumed",
    "assumed_errors": "the meaning of the errors was assumed",
    "at_bound": "a parameter ended on a bound of the search",
    "calibration_trade_off": "the calibration trades against the model",
    "close_soundings": "close soundings were inverted alone",
    "coil_offset": "some coils read with an offset",
    "density_units": "the densities' units look mixed",
    "displacement_currents": "displacement currents may matter",
    "distorted": "the map projection distorts distances",
    "divergent": "the integral diverges",
    "down_weighted": "a sounding disagrees with its neighbours",
    "exact_geometry": "the geometry was taken as exact",
    "failed_sounding": "a sounding could not be inverted",
    "far_apart": "paired soundings lie far apart",
    "filled_down": "empty cells were filled from above",
    "found_lines": "the lines were found from the track",
    "gate_times": "the gates' times are in doubt",
    "implausible": "some values are implausible",
    "incomplete": "the file may be cut short",
    "instrument": "something was assumed of the instrument",
    "large_error": "the relative error is very large",
    "left_out": "some readings were left out",
    "level_system": "the system was taken as level",
    "methods_disagree": "the methods disagree",
    "misfit": "the fit misses the samples",
    "mode_count": "the count of modes is in doubt",
    "no_noise": "the noise is not known",
    "nonpositive_reading": "some readings are at or below zero",
    "not_positive": "readings at or below zero were skipped",
    "on_source": "a receiver is on the source",
    "outliers": "outliers were left out",
    "outside_crs": "positions lie outside their coordinate system",
    "overridden": "an option overrode the file",
    "own_geometry": "each sounding has its own geometry",
    "pair_mismatch": "the transform pair does not match",
    "pair_unchecked": "the transform pair was not checked",
    "placeholder": "a value looks like a placeholder",
    "projected": "latitude and longitude were projected",
    "rival_model": "another model fits nearly as well",
    "search_edge": "the best trial is at the edge of the search",
    "segment_steps": "the readings step where MN changes",
    "short_table": "the bottom's table lacks some angles",
    "source_level": "the level is too high for a unit source",
    "spare_layer": "one layer fewer fits as well",
    "system_response": "the measured system response was not used",
    "time_units": "the times may not be in seconds",
    "tiny_error": "readings near zero rule the fit",
    "truncation": "the function is cut short",
    "unit": "the readings' unit was converted",
    "unknown_crs": "the coordinate system is not known",
    "waveform": "the waveform was adjusted",
    "whole_spacings": "whole spacings were halved",
    "wrap_around": "late arrivals wrap round",
}


def in_words(warnings: Iterable[Notice]) -> str:
    return "; ".join(dict.fromkeys(_PHRASES.get(each.code, each.code.replace("_", " ")) for each in warnings))
