"""The layers that an inversion is to find, with what is fixed or bounded in them."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Discriminator, Field, Tag

from schemas.base import Schema
from schemas.earth import Anisotropy, Chargeability, ColeCole, Exponent, Material, Resistivity, TimeConstant
from schemas.fitting import FIXED, FIXED_OR_FREE, FREE, Bounds
from schemas.limits import MAX_FITTED_LAYERS
from schemas.numbers import Length

FreeResistivity = Annotated[Annotated[Resistivity, FIXED] | Annotated[Bounds[Resistivity], FREE], FIXED_OR_FREE]
FreeLength = Annotated[Annotated[Length, FIXED] | Annotated[Bounds[Length], FREE], FIXED_OR_FREE]
FreeAnisotropy = Annotated[Annotated[Anisotropy, FIXED] | Annotated[Bounds[Anisotropy], FREE], FIXED_OR_FREE]
FreeChargeability = Annotated[Annotated[Chargeability, FIXED] | Annotated[Bounds[Chargeability], FREE], FIXED_OR_FREE]
FreeTimeConstant = Annotated[Annotated[TimeConstant, FIXED] | Annotated[Bounds[TimeConstant], FREE], FIXED_OR_FREE]
FreeExponent = Annotated[Annotated[Exponent, FIXED] | Annotated[Bounds[Exponent], FREE], FIXED_OR_FREE]


class LayerLimits(Schema):
    """A number fixes a parameter, and `min` with `max` bounds it. One that is left out is free."""

    resistivity: FreeResistivity | None = Field(None, description="Resistivity (ohm m).")
    thickness: FreeLength | None = Field(None, description="Thickness (m).")


class FreeColeCole(Schema):
    """A polarisation to be found. A number fixes a parameter, and `min` with `max` bounds it. `{}` frees all three."""

    chargeability: FreeChargeability | None = Field(None, description="m (dimensionless); 0.001 to 0.95 if left out.")
    time_constant: FreeTimeConstant | None = Field(None, description="tau (s); 1e-7 to 10 if left out.")
    exponent: FreeExponent | None = Field(None, description="c (dimensionless); 0.1 to 1 if left out.")


def _as_fields(given: Any) -> Any:
    return dict(given) if isinstance(given, ColeCole) else given


class FreeLayer(LayerLimits, Material):
    """A layer to be found. A number fixes a parameter, and `min` with `max` bounds it. One that is left out is free."""

    anisotropy: FreeAnisotropy = Field(  # type: ignore[assignment]
        1, description="The root of vertical over horizontal resistivity. It is fitted only if it has bounds."
    )
    cole_cole: Annotated[FreeColeCole, BeforeValidator(_as_fields)] | None = Field(  # type: ignore[assignment]
        None, description="Induced polarisation, which the layer has only if this is given."
    )


def _layers_form(given: Any) -> str | None:
    if isinstance(given, str):
        return "<word>" if given in ("auto", "smooth", "fixed") else None
    return "<list>" if isinstance(given, list) else "<count>"


Layers = Annotated[
    Annotated[int, Field(strict=True, ge=1, le=MAX_FITTED_LAYERS), Tag("<count>")]
    | Annotated[Literal["auto", "smooth", "fixed"], Tag("<word>")]
    | Annotated[list[FreeLayer], Field(min_length=1, max_length=MAX_FITTED_LAYERS), Tag("<list>")],
    Discriminator(
        _layers_form,
        custom_error_type="layers_form",
        custom_error_message="Give a count such as 3, 'auto', 'smooth', or a list of layers",
    ),
]
