"""Fitting a layered earth to a resistivity, loop-loop or CSEM sounding."""

from typing import Annotated, Any, Literal, Self, get_args

import numpy as np
from pydantic import BeforeValidator, Discriminator, Field, StrictBool, Tag, model_validator

from schemas.base import RefusalError, Schema, refuse_any, with_few_unknown
from schemas.csem import Component, CsemGeometry, Fields, Receivers
from schemas.data import Data, one_for_each
from schemas.earth import Above, Earth, Layer, Material
from schemas.fitting import FitResult, Interval, Name, Seed
from schemas.free_layers import FreeLayer, LayerLimits, Layers
from schemas.limits import MAX_FITTED_COILS, MAX_FITTED_LAYERS, MAX_FITTED_READINGS
from schemas.loops import Coils
from schemas.numbers import Coordinate, Floats, Frequencies, Number, Numbers, Rows
from schemas.places import Crs, Line
from schemas.resistivity import ElectrodeArray, Schlumberger, readings_of
from schemas.results import ComplexArray, RealArray

# The most layers that a `start` or an `overburden` may have.
_MAX_GIVEN_LAYERS = 100

Error = Annotated[Number, Field(ge=0, le=1e100)]
Errors = Annotated[
    Annotated[Error, Tag("<one>")]
    | Annotated[Floats, Rows(Error, MAX_FITTED_READINGS, MAX_FITTED_READINGS, shared=True), Tag("<each>")],
    # An empty list is no table of errors. It is refused here, and so read as a field that was left out.
    Discriminator(lambda given: "<each>" if isinstance(given, list) and given else "<one>"),
]


class Inversion(Schema):
    """What every sounding's inversion takes, beside its survey and its data."""

    name: Name = None
    position: list[Coordinate] | None = Field(
        None, min_length=2, max_length=2, description="[x, y] (m) of the sounding, which is echoed."
    )
    line: Line = None
    elevation: Coordinate | None = Field(None, description="The ground's (m) at the sounding, which is echoed.")
    crs: Crs = None
    relative_error: Errors | None = Field(
        None, description="The data's standard deviation over their size, such as 0.03: one, or one for each."
    )
    absolute_error: Errors | None = Field(
        None, description="A standard deviation in the unit of the data, which adds to that in squares."
    )
    layers: Layers = Field(
        "auto",
        description="How many layers, with the half-space; `auto` for the fewest that the data support; `smooth` for "
        "Occam's inversion; `fixed` for the misfit of `start` as it stands; "
        "or a list of layers, in which any parameter can be fixed or bounded.",
    )
    bounds: LayerLimits = Field(
        default_factory=LayerLimits, description="Bounds for every layer that has none of its own."
    )
    overburden: list[Layer] = Field(
        [], max_length=_MAX_GIVEN_LAYERS, description="Known layers on top, such as the sea. `layers` omits them."
    )
    above: Above = Field(default_factory=Above, description="The half-space above; air if left out.")
    start: Earth | None = Field(
        None,
        description="A model to descend from in place of the search, overburden included, as a response gives it. "
        "`smooth` keeps its thicknesses.",
    )
    exclude: list[Annotated[int, Field(strict=True, ge=0)]] = Field(
        [], max_length=MAX_FITTED_READINGS, description="Readings to leave out, by index. They are still predicted."
    )
    robust: StrictBool = Field(False, description="Find the outliers, name them, and fit the rest.")
    seed: Seed = 0

    @model_validator(mode="after")
    def _layers_are_whole(self) -> Self:
        for index, layer in enumerate(self.overburden):
            if layer.thickness is None:
                raise RefusalError(f"overburden.{index}.thickness", "A known layer needs a thickness (m). Add one.")
        if isinstance(self.layers, list) and self.layers[-1].thickness is not None:
            raise RefusalError(
                f"layers.{len(self.layers) - 1}.thickness", "The last layer is a half-space. Remove its thickness."
            )
        return self

    @model_validator(mode="after")
    def _start_suits(self) -> Self:
        if self.start is None:
            if self.layers == "fixed":
                raise RefusalError("start", "`fixed` gives the misfit of a model. Give that model here.")
            return self
        count = len(self.start.layers) - len(self.overburden)
        most = _MAX_GIVEN_LAYERS if self.layers in ("smooth", "fixed") else MAX_FITTED_LAYERS
        if not 1 <= count <= most:
            raise RefusalError("start.layers", f"Give the overburden's layers, and then 1 to {most} more.")
        if "layers" not in self.model_fields_set:
            self.layers = count
        if self.layers == "fixed":
            own = self.start.layers[len(self.overburden) :]
            self.layers = [FreeLayer.model_validate(layer.model_dump(exclude_unset=True)) for layer in own]
        if "above" not in self.model_fields_set:
            self.above = self.start.above
        if self.layers != "smooth" and (len(self.layers) if isinstance(self.layers, list) else self.layers) != count:
            raise RefusalError("layers", f"`start` has {count} below any overburden. Give as many, or leave this out.")
        return self

    @property
    def given_materials(self) -> list[Material]:
        """The overburden's, and those of the layers that are listed or started from."""
        started = self.start.layers[len(self.overburden) :] if self.start else []
        return [*self.overburden, *(self.layers if isinstance(self.layers, list) else started)]

    def one_of(self, *names: str) -> tuple[str, Numbers]:
        """The field that holds the data, and the data."""
        given = [name for name in names if getattr(self, name) is not None]
        if len(given) != 1:
            raise RefusalError(names[0], f"Give the data as one of {', '.join(names)}.")
        return given[0], getattr(self, given[0])


def _require_few(count: int, most: int, field: str) -> None:
    if count > most:
        raise RefusalError(field, f"It has {count} readings, and an inversion takes {most}. Thin or split them.")


def require_kind(data: Numbers, field: str, is_complex: bool) -> None:
    if np.iscomplexobj(data) != is_complex:
        raise RefusalError(field, "Give its re and im." if is_complex else "It is real. Give a list of numbers.")


class ResistivityInversion(Inversion):
    """A resistivity sounding."""

    array: ElectrodeArray = Field(description="The electrodes. Its fields broadcast: one reading for each index.")
    apparent_resistivity: Data | None = Field(None, description="The data (ohm m), one for each reading.")
    resistance: Data | None = Field(None, description="V / I (ohm), in place of `apparent_resistivity`.")
    correct_segments: StrictBool = Field(
        False, description="Fit a factor for each MN of a Schlumberger sounding, to take out the jumps between them."
    )

    @property
    def data(self) -> tuple[str, Numbers]:
        field, given = self.one_of("apparent_resistivity", "resistance")
        return field, one_for_each(given, field, readings_of(self.array), "array")

    @model_validator(mode="after")
    def _data_suit(self) -> Self:
        _require_few(readings_of(self.array), MAX_FITTED_READINGS, "array")
        require_kind(self.data[1], self.data[0], False)
        if self.correct_segments and not isinstance(self.array, Schlumberger):
            raise RefusalError("correct_segments", "Only a Schlumberger sounding has segments. Leave it out.")
        return self


class LoopsInversion(Inversion):
    """A loop-loop sounding."""

    coils: Coils = Field(description="The coils. Its fields broadcast: one reading for each index.")
    secondary: Data | None = Field(None, description="The data, as `re` and `im` of a plain ratio: 1 ppm is 1e-6.")
    coupling: Data | None = Field(None, description="Z / Z0 (dimensionless), in place of `secondary`.")
    apparent_conductivity: Data | None = Field(None, description="A meter's readings (S/m), in place of `secondary`.")
    height_error: Annotated[Number, Field(ge=0, le=1000)] | None = Field(
        None, description="One standard deviation (m) of the coils' height, which is then fitted. They move together."
    )

    @property
    def data(self) -> tuple[str, Numbers]:
        field, given = self.one_of("secondary", "coupling", "apparent_conductivity")
        return field, one_for_each(given, field, len(self.coils.frequency), "coils")

    @model_validator(mode="after")
    def _data_suit(self) -> Self:
        _require_few(len(self.coils.frequency), MAX_FITTED_COILS, "coils")
        field, data = self.data
        require_kind(data, field, field != "apparent_conductivity")
        if field == "apparent_conductivity":
            refuse_any(self.coils.orientation == "vcx", "coils.orientation", "vcx has no conductivity. Give secondary.")
        if self.above.resistivity is not None:
            raise RefusalError("above.resistivity", "The coupling ratio is defined for coils in air. Leave this out.")
        return self


def _few_components(given: Any) -> Any:
    return with_few_unknown(given, get_args(Component))


class CsemInversion(Inversion, CsemGeometry):
    """The fields of one source."""

    fields: Annotated[dict[Component, Data], Field(min_length=1), BeforeValidator(_few_components)] = Field(
        description="The data (V/m or A/m) of each component, as `re` and `im` of [frequency][receiver]."
    )

    @model_validator(mode="after")
    def _data_suit(self) -> Self:
        shape = len(self.frequencies), len(self.receivers.z)
        _require_few(len(self.fields) * shape[0] * shape[1], MAX_FITTED_READINGS, "fields")
        for name, data in self.fields.items():
            require_kind(data, f"fields.{name}", True)
            if data.shape != shape and not (data.shape == (data.size,) == (max(shape),) and 1 in shape):
                raise RefusalError(f"fields.{name}", f"Give it as {shape[0]} frequencies by {shape[1]} receivers.")
        self.require_directions(list(self.fields), "fields")
        return self


class Equivalence(Schema):
    """A layer whose resistivity and thickness are known much less well than their product or ratio."""

    layer: int = Field(description="Its index in `model.layers`.")
    kind: Literal["conductance", "transverse_resistance"] = Field(
        description="Thickness over resistivity (S), or thickness times resistivity (ohm m2)."
    )
    value: float = Field(description="What the data do determine, in the unit of `kind`.")
    interval: Interval = Field(description="Its interval.")


class LayerCount(Schema):
    """The best fit with one number of layers."""

    layers: int = Field(description="How many, the overburden aside.")
    chi_squared: float = Field(description="Its misfit for each datum (dimensionless).")


class EarthFit(FitResult):
    """The part of a response that every sounding's inversion has."""

    position: list[float] | None = Field(None, description="The request's [x, y] (m).")
    line: Line = None
    elevation: float | None = Field(None, description="The request's elevation of the ground (m).")
    crs: Crs = None
    model: Earth = Field(description="The earth, overburden included, as `/forward` takes it.")
    equivalences: list[Equivalence] = Field(description="Layers of which only a product or a ratio is known.")
    depth_of_investigation: float = Field(
        description="The depth (m) below which doubling every resistivity adds less than 1 to chi_squared, "
        "and no interface is needed."
    )
    counts: list[LayerCount] | None = Field(None, description="With `auto`: each number of layers that was tried.")
    excluded: list[int] | None = Field(None, description="The readings that the request's `exclude` left out.")
    outliers: list[int] | None = Field(
        None, description="With `robust`: the readings left out, by index. CSEM counts component, frequency, receiver."
    )


class Segment(Schema):
    """The readings of a Schlumberger sounding that share one MN."""

    readings: list[int] = Field(description="Their indices.")
    factor: float = Field(description="What the model's curve is multiplied by there, in `predicted` (dimensionless).")


class ResistivityMatch(Schema):
    """A resistivity sounding beside a model's response."""

    array: ElectrodeArray = Field(description="The array, with its axes expanded.")
    observed: RealArray = Field(description="The data, with the errors that they were given.")
    predicted: RealArray = Field(description="The model's response, in the unit of the data.")
    segments: list[Segment] | None = Field(None, description="With `correct_segments`: each segment and its factor.")


class ResistivityFit(ResistivityMatch, EarthFit):
    """The earth that fits a resistivity sounding. `error` is one standard deviation."""


class LoopsMatch(Schema):
    """A loop-loop sounding beside a model's response."""

    coils: Coils = Field(description="The coils, with their axes expanded.")
    quantity: Literal["secondary", "coupling", "apparent_conductivity"] = Field(description="What the data are.")
    observed: ComplexArray | RealArray = Field(description="The data, with the errors that they were given.")
    predicted: ComplexArray | RealArray = Field(description="The model's response, in the unit of the data.")
    height: RealArray | None = Field(
        None, description="With `height_error`: the fitted height (m) of the first transmitter. `coils` has the given."
    )


class LoopsFit(LoopsMatch, EarthFit):
    """The earth that fits a loop-loop sounding. `error` is one standard deviation."""


class CsemMatch(Schema):
    """The fields of a source beside a model's."""

    frequencies: Frequencies = Field(description="Frequencies (Hz).")
    receivers: Receivers = Field(description="The receivers, with their axes expanded.")
    offsets: list[float] = Field(description="Each receiver's distance (m) from the source.")
    observed: Fields = Field(description="The data, with the errors that they were given.")
    predicted: Fields = Field(description="The model's fields (V/m or A/m), as [frequency][receiver].")


class CsemFit(CsemMatch, EarthFit):
    """The earth that fits the fields of a source. `error` is one standard deviation."""
