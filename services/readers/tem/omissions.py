"""The account of the readings that were left out: one warning for each reason."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

import numpy as np

from schemas.numbers import Bools, Floats
from schemas.results import Notice
from services.numerics.runs import run_edges
from services.readers.tem.systems import spoken

_LISTED = 6


@dataclass
class Omissions:
    _readings: Counter[str] = field(default_factory=Counter)
    _soundings: Counter[str] = field(default_factory=Counter)
    _spans: dict[str, dict[str, list[list[float]]]] = field(default_factory=lambda: defaultdict(dict))
    """By reason and system, the first and last time (s) of each run of gates."""

    def add(self, reason: str, left_out: Bools, times: list[Floats]) -> None:
        """`left_out` is [sounding][reading], and `times` are those of each system."""
        if not left_out.any():
            return
        self._readings[reason] += int(left_out.sum())
        self._soundings[reason] += int(left_out.any(axis=1).sum())
        by_system = np.split(left_out.any(axis=0), np.cumsum([len(each) for each in times])[:-1])
        for number, (own, gates) in enumerate(zip(times, by_system, strict=True), 1):
            edges = run_edges(gates)
            label = f" in system {number}" * (len(times) > 1)
            self._spans[reason].setdefault(label, []).extend(
                own[[first, stop - 1]].tolist() for first, stop in edges.tolist()
            )

    def warnings(self, soundings: int) -> list[Notice]:
        notices = []
        for reason, count in self._readings.items():
            gates = "; ".join(_listed(spans) + label for label, spans in self._spans[reason].items() if spans)
            where = f" in {self._soundings[reason]} of the {soundings} soundings" * (soundings > 1)
            message = f"Left out as {reason}: {count} reading{'s' * (count > 1)}{where}, at {gates}."
            notices.append(Notice(code="left_out", message=message))
        return notices


def _listed(spans: list[list[float]]) -> str:
    merged: list[list[float]] = []
    for first, last in sorted(spans):
        if merged and first <= merged[-1][1]:
            merged[-1][1] = max(merged[-1][1], last)
        else:
            merged.append([first, last])
    texts = [spoken(first) + f" to {spoken(last)}" * (last > first) for first, last in merged]
    return ", ".join(texts[:_LISTED]) + " and later" * (len(texts) > _LISTED)
