"""The data of several methods as one list of readings, each compared in its own method's way."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from schemas.numbers import Floats, Numbers
from schemas.results import Misfit
from services.inversion.observations import Observations


@dataclass(frozen=True)
class Combined(Observations):
    """Its readings are complex if any method's are."""

    given: Sequence[Observations] = ()

    @staticmethod
    def of(given: Sequence[Observations]) -> "Combined":
        starts = np.cumsum([0, *(len(each.values) for each in given[:-1])]).tolist()

        def indices(name: str) -> tuple[int, ...]:
            return tuple(start + at for start, each in zip(starts, given, strict=True) for at in getattr(each, name))

        return Combined(
            np.concatenate([each.values for each in given]),
            np.concatenate([each.errors for each in given]),
            np.concatenate([each.kept for each in given]),
            assumed=" ".join(dict.fromkeys(each.assumed for each in given if each.assumed)),
            excluded=indices("excluded"),
            unreachable=indices("unreachable"),
            given=given,
        )

    @cached_property
    def places(self) -> list[slice]:
        ends = np.cumsum([len(each.values) for each in self.given]).tolist()
        return [*map(slice, [0, *ends], ends)]

    @cached_property
    def parts(self) -> list[Observations]:
        """With what has since been said of the whole."""
        return [
            replace(
                each,
                kept=self.kept[place],
                cauchy_scale=self.cauchy_scale,
                excluded=within(place, self.excluded),
                unreachable=within(place, self.unreachable),
            )
            for each, place in zip(self.given, self.places, strict=True)
        ]

    def split(self, readings: Numbers) -> Iterator[tuple[Observations, Numbers]]:
        """Each method with its own, along the last axis."""
        for part, place in zip(self.parts, self.places, strict=True):
            yield part, readings[..., place] if part.is_complex else readings[..., place].real

    @cached_property
    def count(self) -> int:
        return sum(each.count for each in self.parts)

    @property
    def size(self) -> int:
        return sum(each.size for each in self.given)

    def for_search(self) -> "Combined":
        easy = [each.for_search() for each in self.given]
        return self if all(a is b for a, b in zip(easy, self.given, strict=True)) else replace(self, given=easy)

    def standardised(self, predicted: Numbers) -> Numbers:
        return np.concatenate([part.standardised(own) for part, own in self.split(predicted)], axis=-1)

    def residuals(self, predicted: Numbers) -> Floats:
        return np.concatenate([part.residuals(np.array(own)) for part, own in self.split(predicted)], axis=-1)

    def misfit(self, predicted: Numbers) -> Misfit:
        counted = [(part.count, part.misfit(own)) for part, own in self.split(predicted) if part.count]
        squares = [(each.chi_squared, each.rms_percent**2) for _, each in counted]
        chi_squared, percent_squared = np.average(squares, axis=0, weights=[count for count, _ in counted])
        return Misfit(chi_squared=chi_squared, rms_percent=np.sqrt(percent_squared))


def within(place: slice, indices: Sequence[int]) -> tuple[int, ...]:
    """Those that lie in a part, counted from its start."""
    return tuple(each - place.start for each in indices if place.start <= each < place.stop)
