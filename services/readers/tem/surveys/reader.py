"""A survey with a record in each row, and the files that describe it, into soundings."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from schemas.base import RefusalError
from schemas.limits import MAX_GATES, MAX_MODELS, MAX_SYSTEMS
from schemas.numbers import Bools, Floats, Ints
from schemas.reading import Conventions, NamedFile, PlacedSounding
from schemas.tem_files import SystemsJson, TemFileOptions
from schemas.tem_survey_files import SurveyOptions
from services.readers.tables.cells import checked
from services.readers.tables.columns import ColumnReader
from services.readers.tables.places import Places
from services.readers.tem.recording import Decay, Recording
from services.readers.tem.surveys import matching, mounting, stations, workbench
from services.readers.tem.surveys.channel import Channel, Findings, Json, validated
from services.readers.tem.surveys.descriptions import find_channels
from services.readers.tem.surveys.geometry import Geometry, find_geometry
from services.readers.tem.surveys.matching import Source
from services.readers.tem.surveys.readings import polarity, read_channel
from services.readers.tem.surveys.records import Records, read_records
from services.readers.tem.surveys.system_files import time_zero

# Errors that are nowhere below this share of the readings allow for more than noise.
_WHOLE_ERROR = 0.02
_HIGHEST = 1e4


@dataclass(frozen=True)
class _Survey:
    sources: list[Source]
    geometry: Geometry
    pose: mounting.Pose
    height: float
    """That of the shared systems' first transmitter (m)."""

    @cached_property
    def _gated(self) -> list[Json]:
        return [each.channel.with_gates(each.gates) for each in self.sources]

    @cached_property
    def shared(self) -> SystemsJson:
        return self._mounted(self.height, self.pose)

    def _mounted(self, height: float, pose: mounting.Pose) -> SystemsJson:
        channels = [each.channel for each in self.sources]
        parts = zip(channels, self._gated, mounting.heights_of(channels, height), strict=True)
        return [mounting.mounted(channel, system, own, pose) for channel, system, own in parts]

    def systems(self, row: int, height: float | None) -> SystemsJson:
        if not self.geometry.own:
            return self.shared
        pose = self.pose._replace(**{name: float(each[row]) for name, each in self.geometry.own.items()})
        return self._mounted(self.height if height is None else height, pose)


def read(file: NamedFile, descriptions: Sequence[NamedFile], options: TemFileOptions) -> Recording:
    """The soundings of one file of records."""
    findings = Findings()
    channels = find_channels(descriptions, options.system, options.encoding, findings)
    if not channels:
        raise RefusalError("system", "The survey's system is not known. Send its .gex, .stm or JSON file, or give it.")
    records = read_records(file, descriptions, options, findings)
    reader = ColumnReader(records)
    sources = _sources(records, channels, options, findings)
    parts = [read_channel(reader, each, options, findings) for each in sources]
    survey = _survey(reader, sources, channels[0], options, findings)
    data = np.hstack(
        [
            part.data * polarity(each, part.data, mounting.separation(each.channel, survey.pose), options, findings)
            for each, part in zip(sources, parts, strict=True)
        ]
    )
    errors, is_masked = np.hstack([each.errors for each in parts]), np.hstack([each.is_masked for each in parts])
    has_channel = np.stack([np.isfinite(each.data).any(axis=1) for each in parts], axis=1)
    places = stations.read_places(reader, records, options)
    groups = _groups(reader, records, places, has_channel, survey, findings)
    names = stations.sounding_names(reader, records, places.lines, [int(rows[0]) for rows in groups])
    soundings = _placed(names, groups, places, None if places.is_geographic else workbench.stated_crs(records))
    conventions = Conventions(
        format=f"{records.format} with {channels[0].format}",
        normalisation="; ".join(dict.fromkeys(each.normalisation for each in parts)),
        time_zero=time_zero([each.channel for each in sources]),
    )
    decays = _decays(survey, soundings, groups, data, errors, is_masked)
    warnings = findings.warnings + reader.all_warnings()
    return Recording(decays, conventions, reader.uses(), warnings, options.noise is None and _are_whole(errors, data))


def _sources(records: Records, channels: list[Channel], options: SurveyOptions, findings: Findings) -> list[Source]:
    if options.components:
        channels = [each for each in channels if each.component in (None, *options.components)]
        if not channels:
            raise RefusalError("components", "The system has no such component. Leave it out.")
    sources = None
    if options.data_columns is None:
        sources = workbench.find_sources(records, mounting.of_components(channels, None, "z"), findings)
    if sources is None:
        sources = matching.find_sources(records, channels, options, findings)
    if len(sources) > MAX_SYSTEMS or sum(len(each.gates) for each in sources) > MAX_GATES:
        raise RefusalError("data_columns", f"The limits are {MAX_SYSTEMS} channels and {MAX_GATES} gates. Name fewer.")
    return matching.with_errors(records, sources, options)


def _survey(
    reader: ColumnReader, sources: list[Source], default: Channel, options: SurveyOptions, findings: Findings
) -> _Survey:
    """Whatever is still lacking is asked for here."""
    first = sources[0].channel if sources else default
    standard = {matching.is_standardised(each.data) for each in sources}
    if len(standard) > 1:
        raise RefusalError("data_columns", "Some readings are standardised and some are raw. Name one kind.")
    geometry = find_geometry(reader, first, any(standard), options, findings)
    pose = mounting.given_pose(options, geometry.shared)
    mounting.require_separation(first, pose, findings)
    findings.refuse_if_lacking()
    if not sources:
        raise RefusalError("body", "No row has readings of the system's channels. Send the survey's own system.")
    height = (first.height or 0.0) if options.tx_height is None else options.tx_height
    if geometry.heights is not None:
        height = round(float(np.median(geometry.heights[geometry.heights > -1])), 3)
    survey = _Survey(sources, geometry, pose, height)
    validated(survey.shared, f"{first.file!r}, at a height of {height:g} m,")
    return survey


def _is_possible(survey: _Survey, count: int) -> Bools:
    """Whether each row has its whole geometry, with both coils above the ground."""
    geometry = survey.geometry
    heights = np.full(count, survey.height) if geometry.heights is None else geometry.heights
    rise = geometry.own.get("dz", min(mounting.separation(each.channel, survey.pose)[2] for each in survey.sources))
    is_whole = np.isfinite([heights, *geometry.own.values()]).all(axis=0)
    return np.asarray(is_whole & (heights + np.minimum(rise, 0) >= 0) & (heights <= _HIGHEST))


def _groups(
    reader: ColumnReader, records: Records, places: Places, has_channel: Bools, survey: _Survey, findings: Findings
) -> list[Ints]:
    """The rows of each sounding."""
    has_readings, is_possible = has_channel.any(axis=1), _is_possible(survey, len(has_channel))
    is_blank = np.array([not any(row.cells) for row in records.rows])
    message = "Rows with no readings of the system's channels were skipped: {lines}."
    reader.warn_of_rows(~has_readings & ~is_blank, "skipped_rows", message)
    message = "Rows whose height or geometry is missing, or is underground, were skipped: {lines}."
    reader.warn_of_rows(has_readings & ~is_possible, "skipped_rows", message)
    if not (has_readings & is_possible).any():
        raise RefusalError("body", "No row has both readings and a height. Check the dummies, and height_column.")
    groups = stations.paired(records, places, has_channel & is_possible[:, None])
    if len(groups) > MAX_MODELS:
        raise RefusalError("body", f"It has over {MAX_MODELS} soundings. Split the file.")
    if joined := sum(len(rows) > 1 for rows in groups):
        done = f"Neighbouring rows of different channels were joined into {joined} soundings, at their mean positions."
        findings.warn("paired_rows", done + f" {len(groups) - joined} more have one row each." * (len(groups) > joined))
    if (column := workbench.segment_column(records)) is not None:
        reader.record(column, "channel")
    return groups


def _means(values: Floats, groups: list[Ints]) -> Floats:
    """[sounding][column]: the mean over the rows that have a value, or NaN."""
    ordered, starts = values[np.concatenate(groups)], np.cumsum([0, *map(len, groups[:-1])])
    is_known = np.isfinite(ordered)
    counts = np.add.reduceat(is_known.astype(float), starts)
    return np.asarray(np.add.reduceat(np.where(is_known, ordered, 0), starts) / np.where(counts, counts, np.nan))


def _placed(names: list[str], groups: list[Ints], places: Places, crs: str | None) -> list[PlacedSounding]:
    means = _means(np.column_stack([places.points, places.elevations]), groups).round(9).tolist()
    geographic = places.of(groups[0])["crs"]
    return [
        PlacedSounding(
            name=name,
            position=[x, y] if math.isfinite(x + y) else None,
            line=places.lines[rows[0]] or None,
            elevation=elevation if math.isfinite(elevation) else None,
            crs=geographic or crs,
        )
        for name, rows, (x, y, elevation) in checked(zip(names, groups, means, strict=True))
    ]


def _decays(
    survey: _Survey, soundings: list[PlacedSounding], groups: list[Ints], data: Floats, errors: Floats, is_masked: Bools
) -> list[Decay]:
    # No two rows of a sounding have the same channel, so a mean is the one value that there is.
    has_value = np.isfinite(data)
    responses, deviations = _means(data, groups), _means(np.where(has_value, errors, np.nan), groups)
    masks = _means((is_masked & has_value).astype(float), groups) > 0
    is_removed = np.concatenate([~each.channel.in_use[each.gates] for each in survey.sources])
    heights: list[float | None] = [None] * len(groups)
    if survey.geometry.heights is not None:
        heights = _means(survey.geometry.heights, groups).round(9).tolist()
    has_errors, decays = bool(np.isfinite(deviations).any()), []
    for index, place in enumerate(checked(soundings)):
        reasons = {"masked in the file": masks[index], "removed by the system's file": is_removed}
        left_out = {
            reason: own for reason, gates in reasons.items() if (own := gates & np.isfinite(responses[index])).any()
        }
        systems = survey.systems(int(groups[index][0]), heights[index])
        own_errors = deviations[index] if has_errors else None
        decays.append(Decay(place, systems, responses[index], own_errors, heights[index], left_out))
    return decays


def _are_whole(errors: Floats, data: Floats) -> bool:
    is_known = (errors > 0) & (np.abs(data) > 0)
    return bool(is_known.any() and np.quantile(errors[is_known] / np.abs(data[is_known]), 0.05) >= _WHOLE_ERROR)
