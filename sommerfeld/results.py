"""A result as an xarray dataset, which can also give its picture and its other formats."""

import io
import json
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from sommerfeld.errors import ArgumentError, SommerfeldError
from sommerfeld.formats import format_of

Source = Callable[[str, dict[str, str]], bytes]
"""A result, by the name of a format and the options of its picture."""


@dataclass(frozen=True)
class Picture:
    """A notebook shows it."""

    png: bytes

    def _repr_png_(self) -> bytes:
        return self.png

    def __repr__(self) -> str:
        return f"<A PNG of {len(self.png)} bytes>"


class Result(xr.Dataset):  # type: ignore[no-untyped-call]
    """What `format=netcdf` gives, with complex values as complex. Each computed `name` has a `name_error`.

    The methods below ask the service, so they need it open. A selection or a copy has the values alone.
    """

    __slots__ = ("__source",)

    @staticmethod
    def of(source: Source) -> "Result":
        loaded = xr.load_dataset(
            io.BytesIO(source("netcdf", {})), engine="scipy", decode_times=False, decode_timedelta=False
        )
        variables = {name: _joined(each) for name, each in loaded.variables.items()}
        result = Result(variables, attrs=loaded.attrs).set_coords([*loaded.coords])
        object.__setattr__(result, "_Result__source", source)
        return result

    @property
    def warnings(self) -> list[dict[str, str]]:
        """Each with its `code` and `message`."""
        found: list[dict[str, str]] = json.loads(self.attrs["warnings"])
        return found

    def json(self) -> dict[str, Any]:
        """The response as the API has it. A fit's `["model"]` is what `forward` takes."""
        document: dict[str, Any] = json.loads(self._fetch("json", {}))
        return document

    def picture(self, **options: str | float) -> Picture:
        """The service's own plot. A survey's takes `view`, `line`, `depth`, `sounding` and so on."""
        return Picture(self._fetch("png", options))

    def save(self, path: str | os.PathLike[str], **options: str | float) -> None:
        """In the format of the suffix: .png, .svg, .csv, .layers.csv, .json, .nc, .npz, .gpkg and so on."""
        Path(path).write_bytes(self._fetch(format_of(Path(path).name), options))

    def _fetch(self, name: str, options: dict[str, str | float]) -> bytes:
        try:
            source: Source = object.__getattribute__(self, "_Result__source")
        except AttributeError:
            raise ArgumentError("This is a selection or a copy. Ask the result that the service returned.") from None
        return source(name, {f"plot_{key.removeprefix('plot_')}": str(value) for key, value in options.items()})

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        """A notebook shows the picture while there is one, and else xarray's table."""
        try:
            return {"image/png": self.picture().png, "text/plain": repr(self)}
        except SommerfeldError:
            return {"text/html": super()._repr_html_()}

    def _repr_html_(self) -> None:  # type: ignore[override]
        """JupyterLab would show any HTML, even an empty one, in place of the picture."""

    def __reduce__(self) -> tuple[Any, ...]:
        """A connection cannot be stored."""
        return xr.Dataset, (dict(self.data_vars), dict(self.coords), self.attrs)


def _joined(variable: xr.Variable) -> xr.Variable:
    if variable.dims[-1:] != ("complex",):
        return variable
    values = np.ascontiguousarray(variable.values, float).view(complex)[..., 0]
    return xr.Variable(variable.dims[:-1], values, variable.attrs)
