"""Fitting one layered earth to the soundings of several methods."""

from typing import Any, Self

from pydantic import Field, StrictBool, model_validator

from schemas.base import RefusalError, Schema
from schemas.inversion import (
    CsemInversion,
    CsemMatch,
    EarthFit,
    Inversion,
    LoopsInversion,
    LoopsMatch,
    ResistivityInversion,
    ResistivityMatch,
)
from schemas.results import Misfit, RealArray
from schemas.tem import require_air
from schemas.tem_inversion import TemInversion, TemMatch

METHODS = ("resistivity", "loops", "tem", "csem")
_OF_THE_EARTH = ("layers", "bounds", "overburden", "above", "start", "robust", "seed")
_PART = "survey, data and errors, as its own `/invert` takes them. The options of the model stand outside it."


class JointInversion(Inversion):
    """Two or more soundings at one place. Readings are counted through them in the order of these fields."""

    resistivity: ResistivityInversion | None = Field(None, description=f"A resistivity sounding's {_PART}")
    loops: LoopsInversion | None = Field(None, description=f"A loop-loop sounding's {_PART}")
    tem: TemInversion | None = Field(None, description=f"A time-domain sounding's {_PART}")
    csem: CsemInversion | None = Field(None, description=f"A controlled source's {_PART}")
    static_shift: StrictBool = Field(
        False, description="Fit one factor for all the resistivity readings, as ground beside the electrodes makes."
    )
    anisotropy: StrictBool = Field(
        False, description="Fit one anisotropy for all the layers. Electrodes feel it, and loops do not."
    )

    @property
    def given(self) -> dict[str, Any]:
        return {name: part for name in METHODS if (part := getattr(self, name)) is not None}

    @property
    def parts(self) -> dict[str, Any]:
        """Each method's own request, with the options of the model, and these errors if it has none."""
        shared = {name: getattr(self, name) for name in _OF_THE_EARTH}
        errors = {"relative_error": self.relative_error}
        return {
            name: part.model_copy(update=shared | (errors if part.relative_error is None else {}))
            for name, part in self.given.items()
        }

    @model_validator(mode="after")
    def _parts_are_data(self) -> Self:
        if len(given := self.given) < 2:
            raise RefusalError(
                next(name for name in METHODS if name not in given),
                f"Give two or more of {', '.join(METHODS)}. One method alone has its own /invert.",
            )
        for method, part in given.items():
            for name in part.model_fields_set.intersection(_OF_THE_EARTH):
                raise RefusalError(f"{method}.{name}", "There is one model. Give this beside the methods.")
        if self.tem and self.tem.polarisable:
            raise RefusalError("tem.polarisable", 'List the `layers`, and give one of them `"cole_cole": {}`.')
        if self.tem and self.loops and self.tem.height_error and self.loops.height_error:
            raise RefusalError("tem.height_error", "One height can be fitted. Give it for `loops` or for `tem`.")
        for name in ("position", "line", "elevation", "crs"):
            if getattr(self, name) is None:
                setattr(
                    self, name, next((own for part in given.values() if (own := getattr(part, name)) is not None), None)
                )
        return self

    @model_validator(mode="after")
    def _options_suit(self) -> Self:
        if self.absolute_error is not None:
            raise RefusalError("absolute_error", "The methods' units differ. Give it within each method.")
        if not isinstance(self.relative_error, float | int | None):
            raise RefusalError("relative_error", "Give one number here, or a list within each method.")
        if self.static_shift and self.resistivity is None:
            raise RefusalError("static_shift", "It is a factor of `resistivity` data. Give those, or leave it out.")
        if self.anisotropy and not (self.resistivity or self.csem):
            raise RefusalError("anisotropy", "Loops do not feel it. Add `resistivity` or `csem`, or leave it out.")
        if self.loops and self.above.resistivity is not None:
            require_air(self.above, "above")
        if self.tem:
            self.tem.require_suitable(self.above, self.given_materials, "tem.")
        return self


class Part(Schema):
    """What each method has in a joint fit."""

    misfit: Misfit = Field(description="How well `predicted` fits this method's data, outliers aside.")
    outliers: list[int] | None = Field(None, description="With `robust`: its readings that were left out.")
    excluded: list[int] | None = Field(None, description="Its readings that an `exclude` left out.")


class ResistivityPart(ResistivityMatch, Part):
    """The resistivity data in a joint fit."""

    static_shift: RealArray | None = Field(
        None, description="With `static_shift`: what the model's curve is multiplied by in `predicted`."
    )


class LoopsPart(LoopsMatch, Part):
    """The loop-loop data in a joint fit."""


class TemPart(TemMatch, Part):
    """The time-domain data in a joint fit."""


class CsemPart(CsemMatch, Part):
    """The controlled source's data in a joint fit."""


class JointFit(EarthFit):
    """The earth that fits all the methods. `error` is one standard deviation."""

    resistivity: ResistivityPart | None = Field(None, description="The resistivity data, and their fit.")
    loops: LoopsPart | None = Field(None, description="The loop-loop data, and their fit.")
    tem: TemPart | None = Field(None, description="The time-domain data, and their fit.")
    csem: CsemPart | None = Field(None, description="The controlled source's data, and their fit.")
