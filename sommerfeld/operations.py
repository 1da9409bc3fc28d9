"""The operations as methods. `make openapi` writes this file from the OpenAPI document: do not edit it."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from numpy.typing import ArrayLike

from sommerfeld.calls import Calls, Input
from sommerfeld.results import Result


class _Method:
    def __init__(self, calls: Calls) -> None:
        self._calls = calls


class Resistivity(_Method):
    def forward(
        self,
        *given: Input,
        model: Mapping[Any, Any] | None = None,
        array: Mapping[Any, Any] | None = None,
        domain: Literal["auto", "j0", "j1"] | None = None,
        adaptive: bool | None = None,
        filter: str | Mapping[Any, Any] | None = None,
        rtol: float | None = None,
        atol: float | None = None,
        jacobian: Sequence[Literal["resistivity", "thickness"]] | None = None,
        job: bool | None = None,
    ) -> Result:
        """Apparent resistivity.

        The apparent resistivity of electrodes on a layered earth, in the J0 or the J1 domain of Kim (1985).

        Args:
            model: The earth.
            array: The electrodes. Its fields broadcast: one reading for each index.
            domain: `j0` is the usual form of the integrals; `j1` is Kim's, with J1 alone. Default: `"auto"`.
            adaptive: Use Anderson's truncated filter, and count its kernel evaluations in `meta`. Default: `false`.
            filter: Forces a filter: a name from `/v1/filters`, or its weights. The values are then that filter's own,
                and `error` is their true error. Leave it out for the most accurate result.
            rtol: Relative accuracy asked for: error <= rtol size + atol. Default: `1e-06`.
            atol: Absolute accuracy of the apparent resistivity (ohm m). Default: `0`.
            jacobian: The parameters whose derivatives are wanted, with the layer as last axis. Default: `[]`.
            job: Whether it runs as a job, with a progress bar. Left out, long work does.
        """
        _fields = {
            "model": model,
            "array": array,
            "domain": domain,
            "adaptive": adaptive,
            "filter": filter,
            "rtol": rtol,
            "atol": atol,
            "jacobian": jacobian,
        }
        return self._calls.compute("resistivity/forward", given, _fields, job)

    def batch(
        self,
        *given: Input,
        models: Mapping[Any, Any] | None = None,
        array: Mapping[Any, Any] | None = None,
        domain: Literal["auto", "j0", "j1"] | None = None,
        adaptive: bool | None = None,
        filter: str | Mapping[Any, Any] | None = None,
        rtol: float | None = None,
        atol: float | None = None,
        jacobian: Sequence[Literal["resistivity", "thickness"]] | None = None,
        job: bool | None = None,
    ) -> Result:
        """The same for many earths.

        The apparent resistivity of one array over many earths, on every core.

        Args:
            models: The earths. Every result gains them as its first axis.
            array: The electrodes. Its fields broadcast: one reading for each index.
            domain: `j0` is the usual form of the integrals; `j1` is Kim's, with J1 alone. Default: `"auto"`.
            adaptive: Use Anderson's truncated filter, and count its kernel evaluations in `meta`. Default: `false`.
            filter: Forces a filter: a name from `/v1/filters`, or its weights. The values are then that filter's own,
                and `error` is their true error. Leave it out for the most accurate result.
            rtol: Relative accuracy asked for: error <= rtol size + atol. Default: `1e-06`.
            atol: Absolute accuracy of the apparent resistivity (ohm m). Default: `0`.
            jacobian: The parameters whose derivatives are wanted, with the layer as last axis. Default: `[]`.
            job: Whether it runs as a job, with a progress bar. Left out, long work does.
        """
        _fields = {
            "models": models,
            "array": array,
            "domain": domain,
            "adaptive": adaptive,
            "filter": filter,
            "rtol": rtol,
            "atol": atol,
            "jacobian": jacobian,
        }
        return self._calls.compute("resistivity/batch", given, _fields, job)

    def invert(
        self,
        *given: Input,
        name: str | None = None,
        position: ArrayLike | None = None,
        line: str | int | None = None,
        elevation: float | None = None,
        crs: str | None = None,
        relative_error: ArrayLike | None = None,
        absolute_error: ArrayLike | None = None,
        layers: int | Literal["auto", "smooth", "fixed"] | Sequence[Mapping[Any, Any]] | str | None = None,
        bounds: Mapping[Any, Any] | None = None,
        overburden: Sequence[Mapping[Any, Any]] | None = None,
        above: Mapping[Any, Any] | None = None,
        start: Mapping[Any, Any] | None = None,
        exclude: ArrayLike | None = None,
        robust: bool | str | None = None,
        seed: int | None = None,
        array: Mapping[Any, Any] | Literal["schlumberger", "wenner", "dipole_dipole", "pole_dipole", "pole_pole"] | None = None,
        apparent_resistivity: ArrayLike | Mapping[Any, Any] | None = None,
        resistance: ArrayLike | Mapping[Any, Any] | None = None,
        correct_segments: bool | str | None = None,
        soundings: Sequence[Any] | None = None,
        lateral: bool | Mapping[Any, Any] | str | None = None,
        calibrate: bool | str | None = None,
        encoding: str | None = None,
        separator: Literal["tab", "semicolon", "bar", "comma", "space"] | None = None,
        decimal: Literal["point", "comma"] | None = None,
        sheet: str | None = None,
        columns: str | None = None,
        missing_value: float | None = None,
        elevation_column: str | None = None,
        values: Literal["apparent_resistivity", "resistance"] | None = None,
        geometric_factor: Literal["spacings", "sheet"] | None = None,
        repeats: Literal["keep", "average", "separate"] | None = None,
        length_unit: Literal["m", "km", "ft"] | None = None,
        resistivity_unit: Literal["ohm_m", "ohm_ft", "ohm_cm"] | None = None,
        voltage_unit: Literal["V", "mV", "uV"] | None = None,
        current_unit: Literal["A", "mA", "uA"] | None = None,
        error_unit: Literal["percent", "fraction", "ohm_m", "ohm", "unused"] | None = None,
        job: bool | None = None,
    ) -> Result:
        """Layers from a sounding.

        The layers that fit a resistivity sounding, by least squares on the logarithm, and how well each is known.

        The body may also be `{"soundings": [...]}`, and the response then has one entry for each.

        The body may be the files that `/v1/resistivity/read` takes, with any of its other fields in the query.

        Args:
            name: A label, which is echoed.
            position: [x, y] (m) of the sounding, which is echoed.
            line: The name or number of the sounding's survey line.
            elevation: The ground's (m) at the sounding, which is echoed.
            crs: The coordinate system of the positions, such as `EPSG:32614`. x is then east, and y north.
            relative_error: The data's standard deviation over their size, such as 0.03: one, or one for each.
            absolute_error: A standard deviation in the unit of the data, which adds to that in squares.
            layers: How many layers, with the half-space; `auto` for the fewest that the data support; `smooth` for
                Occam's inversion; `fixed` for the misfit of `start` as it stands; or a list of layers, in which any
                parameter can be fixed or bounded. Default: `"auto"`.
            bounds: Bounds for every layer that has none of its own.
            overburden: Known layers on top, such as the sea. `layers` omits them. Default: `[]`.
            above: The half-space above; air if left out.
            start: A model to descend from in place of the search, overburden included, as a response gives it. `smooth`
                keeps its thicknesses.
            exclude: Readings to leave out, by index. They are still predicted. Default: `[]`.
            robust: Find the outliers, name them, and fit the rest. Default: `false`.
            seed: The same seed gives the same search. Default: `0`.
            array: The electrodes. Its fields broadcast: one reading for each index.
            apparent_resistivity: The data (ohm m), one for each reading.
            resistance: V / I (ohm), in place of `apparent_resistivity`.
            correct_segments: Fit a factor for each MN of a Schlumberger sounding, to take out the jumps between them.
                Default: `false`.
            soundings: The bodies. Each takes the fields that it lacks from beside this list, and from the query.
            lateral: For layers: `true` ties each sounding to its neighbours by `position`, with strengths chosen from
                the data. An object sets those, and sharp or smooth changes. Default: `false`.
            calibrate: For loops, with `lateral`: fit a gain and an offset for each pair of coils. Default: `false`.
            encoding: A text file's encoding, such as `cp1251`.
            separator: What parts the columns. `space` is any run of blanks.
            decimal: The decimal mark. The other mark may group thousands.
            sheet: The name of the one sheet of a workbook to read.
            columns: A header for each column, parted by commas, in place of the file's own or where it has none.
            missing_value: A number that stands for an empty cell, such as -999.
            elevation_column: The header of the column of the ground's elevations, or `none`.
            values: What the columns hold whose headers do not say, such as `VES1` or `Res`.
            geometric_factor: Which K turns a resistance into apparent resistivity, where the two disagree.
            repeats: For readings repeated in columns or rows: `keep` them all in one sounding, or `average` them at
                each spacing. `separate` makes each column a sounding.
            length_unit: The unit of the spacings.
            resistivity_unit: The unit of the apparent resistivity.
            voltage_unit: The unit of the voltage.
            current_unit: The unit of the current.
            error_unit: The unit of the error column, or `unused` to pass over it.
            job: Whether it runs as a job, with a progress bar. Left out, long work does.
        """
        _fields = {
            "name": name,
            "position": position,
            "line": line,
            "elevation": elevation,
            "crs": crs,
            "relative_error": relative_error,
            "absolute_error": absolute_error,
            "layers": layers,
            "bounds": bounds,
            "overburden": overburden,
            "above": above,
            "start": start,
            "exclude": exclude,
            "robust": robust,
            "seed": seed,
            "array": array,
            "apparent_resistivity": apparent_resistivity,
            "resistance": resistance,
            "correct_segments": correct_segments,
            "soundings": soundings,
            "lateral": lateral,
            "calibrate": calibrate,
            "encoding": encoding,
            "separator": separator,
            "decimal": decimal,
            "sheet": sheet,
            "columns": columns,
            "missing_value": missing_value,
            "elevation_column": elevation_column,
            "values": values,
            "geometric_factor": geometric_factor,
            "repeats": repeats,
            "length_unit": length_unit,
            "resistivity_unit": resistivity_unit,
            "voltage_unit": voltage_unit,
            "current_unit": current_unit,
            "error_unit": error_unit,
        }
        return self._calls.compute("resistivity/invert", given, _fields, job)

    def read(
        self,
        *given: Input,
        encoding: str | None = None,
        separator: Literal["tab", "semicolon", "bar", "comma", "space"] | None = None,
        decimal: Literal["point", "comma"] | None = None,
        sheet: str | None = None,
        columns: str | None = None,
        missing_value: float | None = None,
        crs: str | None = None,
        elevation_column: str | None = None,
        name: str | None = None,
        array: Literal["schlumberger", "wenner", "dipole_dipole", "pole_dipole", "pole_pole"] | None = None,
        values: Literal["apparent_resistivity", "resistance"] | None = None,
        geometric_factor: Literal["spacings", "sheet"] | None = None,
        repeats: Literal["keep", "average", "separate"] | None = None,
        length_unit: Literal["m", "km", "ft"] | None = None,
        resistivity_unit: Literal["ohm_m", "ohm_ft", "ohm_cm"] | None = None,
        voltage_unit: Literal["V", "mV", "uV"] | None = None,
        current_unit: Literal["A", "mA", "uA"] | None = None,
        error_unit: Literal["percent", "fraction", "ohm_m", "ohm", "unused"] | None = None,
        job: bool | None = None,
    ) -> Result:
        """Read a field sheet.

        Read a resistivity field sheet into bodies for `/v1/resistivity/invert`.

        The body is the file itself: CSV, TSV, a whitespace table, xlsx or xls. It may hold several soundings, by
        column, station or sheet. Options in the query add what the file lacks, and settle what it leaves in doubt.
        Several files go in a form, as parts named `file`.

        Args:
            encoding: A text file's encoding, such as `cp1251`.
            separator: What parts the columns. `space` is any run of blanks.
            decimal: The decimal mark. The other mark may group thousands.
            sheet: The name of the one sheet of a workbook to read.
            columns: A header for each column, parted by commas, in place of the file's own or where it has none.
            missing_value: A number that stands for an empty cell, such as -999.
            crs: A projected coordinate system in metres, such as `EPSG:32614`: that of the file's x and y, or the one
                to project its latitude and longitude to. Without it they go to the survey's UTM zone.
            elevation_column: The header of the column of the ground's elevations, or `none`.
            name: The sounding's name, or a prefix if there are several.
            array: The kind of array. Without it, AB/2 means `schlumberger`, and a without n means `wenner`.
            values: What the columns hold whose headers do not say, such as `VES1` or `Res`.
            geometric_factor: Which K turns a resistance into apparent resistivity, where the two disagree.
            repeats: For readings repeated in columns or rows: `keep` them all in one sounding, or `average` them at
                each spacing. `separate` makes each column a sounding.
            length_unit: The unit of the spacings.
            resistivity_unit: The unit of the apparent resistivity.
            voltage_unit: The unit of the voltage.
            current_unit: The unit of the current.
            error_unit: The unit of the error column, or `unused` to pass over it.
            job: Whether it runs as a job, with a progress bar. Left out, long work does.
        """
        _fields = {
            "encoding": encoding,
            "separator": separator,
            "decimal": decimal,
            "sheet": sheet,
            "columns": columns,
            "missing_value": missing_value,
            "crs": crs,
            "elevation_column": elevation_column,
            "name": name,
            "array": array,
            "values": values,
            "geometric_factor": geometric_factor,
            "repeats": repeats,
            "length_unit": length_unit,
            "resistivity_unit": resistivity_unit,
            "voltage_unit": voltage_unit,
            "current_unit": current_unit,
            "error_unit": error_unit,
        }
        return self._calls.compute("resistivity/read", given, _fields, job)


class Loops(_Method):
    def forward(
        self,
        *given: Input,
        model: Mapping[Any, Any] | None = None,
        coils: Mapping[Any, Any] | None = None,
        domain: Literal["auto", "j0", "j1", "j1_ground"] | None = None,
        adaptive: bool | None = None,
        filter: str | Mapping[Any, Any] | None = None,
        rtol: float | None = None,
        atol: float | None = None,
        jacobian: Sequence[Literal["resistivity", "thickness", "height"]] | None = None,
        job: bool | None = None,
    ) -> Result:
        """Loop-loop coupling ratio.

        The coupling ratio Z / Z0 of pairs of small coils above a layered earth, by any of Kim's forms.

        Args:
            model: The earth.
            coils: The coils. Its fields broadcast: one reading for each index.
            domain: `j0` is the usual form (Kim's eq. 5), `j1` a single J1 integral (eq. 10), and `j1_ground` the form
                for coaxial loops on the ground (eq. 20). Default: `"auto"`.
            adaptive: Use Anderson's truncated filter, and count its kernel evaluations in `meta`. Default: `false`.
            filter: Forces a filter: a name from `/v1/filters`, or its weights. The values are then that filter's own,
                and `error` is their true error. Leave it out for the most accurate result.
            rtol: Relative accuracy asked for: error <= rtol size + atol. Default: `1e-06`.
            atol: Absolute accuracy of the coupling ratios (dimensionless). Default: `0`.
            jacobian: The parameters whose derivatives are wanted. `height` raises both coils. Default: `[]`.
            job: Whether it runs as a job, with a progress bar. Left out, long work does.
        """
        _fields = {
            "model": model,
            "coils": coils,
            "domain": domain,
            "adaptive": adaptive,
            "filter": filter,
            "rtol": rtol,
            "atol": atol,
            "jacobian": jacobian,
        }
        return self._calls.compute("loops/forward", given, _fields, job)

    def batch(
        self,
        *given: Input,
        models: Mapping[Any, Any] | None = None,
        coils: Mapping[Any, Any] | None = None,
        domain: Literal["auto", "j0", "j1", "j1_ground"] | None = None,
        adaptive: bool | None = None,
        filter: str | Mapping[Any, Any] | None = None,
        rtol: float | None = None,
        atol: float | None = None,
        jacobian: Sequence[Literal["resistivity", "thickness", "height"]] | None = None,
        heights: ArrayLike | Mapping[Any, Any] | None = None,
        job: bool | None = None,
    ) -> Result:
        """The same for many earths.

        The coupling ratio of one set of coils over many earths, on every core.

        Args:
            models: The earths. Every result gains them as its first axis.
            coils: The coils. Its fields broadcast: one reading for each index.
            domain: `j0` is the usual form (Kim's eq. 5), `j1` a single J1 integral (eq. 10), and `j1_ground` the form
                for coaxial loops on the ground (eq. 20). Default: `"auto"`.
            adaptive: Use Anderson's truncated filter, and count its kernel evaluations in `meta`. Default: `false`.
            filter: Forces a filter: a name from `/v1/filters`, or its weights. The values are then that filter's own,
                and `error` is their true error. Leave it out for the most accurate result.
            rtol: Relative accuracy asked for: error <= rtol size + atol. Default: `1e-06`.
            atol: Absolute accuracy of the coupling ratios (dimensionless). Default: `0`.
            jacobian: The parameters whose derivatives are wanted. `height` raises both coils. Default: `[]`.
            heights: The transmitter's height (m) over each model, in place of the coils'. The receiver follows.
            job: Whether it runs as a job, with a progress bar. Left out, long work does.
        """
        _fields = {
            "models": models,
            "coils": coils,
            "domain": domain,
            "adaptive": adaptive,
            "filter": filter,
            "rtol": rtol,
            "atol": atol,
            "jacobian": jacobian,
            "heights": heights,
        }
        return self._calls.compute("loops/batch", given, _fields, job)

    def invert(
        self,
        *given: Input,
        name: str | None = None,
        position: ArrayLike | None = None,
        line: str | int | None = None,
        elevation: float | None = None,
        crs: str | None = None,
        relative_error: ArrayLike | None = None,
        absolute_error: ArrayLike | None = None,
        layers: int | Literal["auto", "smooth", "fixed"] | Sequence[Mapping[Any, Any]] | str | None = None,
        bounds: Mapping[Any, Any] | None = None,
        overburden: Sequence[Mapping[Any, Any]] | None = None,
        above: Mapping[Any, Any] | None = None,
        start: Mapping[Any, Any] | None = None,
        exclude: ArrayLike | None = None,
        robust: bool | str | None = None,
        seed: int | None = None,
        coils: Mapping[Any, Any] | None = None,
        secondary: ArrayLike | Mapping[Any, Any] | None = None,
        coupling: ArrayLike | Mapping[Any, Any] | None = None,
        apparent_conductivity: ArrayLike | Mapping[Any, Any] | None = None,
        height_error: float | None = None,
        soundings: Sequence[Any] | None = None,
        lateral: bool | Mapping[Any, Any] | str | None = None,
        calibrate: bool | str | None = None,
        encoding: str | None = None,
        separator: Literal["tab", "semicolon", "bar", "comma", "space"] | None = None,
        decimal: Literal["point", "comma"] | None = None,
        sheet: str | None = None,
        columns: str | None = None,
        missing_value: float | None = None,
        elevation_column: str | None = None,
        instrument: Literal["resolve", "em31", "em31-sh", "em34", "em38-mk2", "cmd-mini-explorer", "cmd-explorer", "dualem-21s", "dualem-421s", "dualem-642s", "gem-2", "cmd-mini-explorer-6l", "dualem-21hs", "maxmin", "promis"] | None = None,
        orientation: str | None = None,
        separation: str | None = None,
        frequency: str | None = None,
        height: str | None = None,
        unit: str | None = None,
        height_column: str | None = None,
        height_unit: Literal["m", "km", "ft"] | None = None,
        in_phase: Literal["use", "ignore"] | None = None,
        coaxial_sign: Literal["positive", "negative"] | None = None,
        undo_calibration: Literal["F-0m", "F-1m"] | None = None,
        file_orientation: str | None = None,
        join: Literal["position", "order", "none"] | None = None,
        join_distance: float | None = None,
        job: bool | None = None,
    ) -> Result:
        """Layers from a sounding.

        The layers that fit a loop-loop sounding, by least squares, and how well each is known.

        The body may also be `{"soundings": [...]}`, and the response then has one entry for each.

        The body may be the files that `/v1/loops/read` takes, with any of its other fields in the query.

        Args:
            name: A label, which is echoed.
            position: [x, y] (m) of the sounding, which is echoed.
            line: The name or number of the sounding's survey line.
            elevation: The ground's (m) at the sounding, which is echoed.
            crs: The coordinate system of the positions, such as `EPSG:32614`. x is then east, and y north.
            relative_error: The data's standard deviation over their size, such as 0.03: one, or one for each.
            absolute_error: A standard deviation in the unit of the data, which adds to that in squares.
            layers: How many layers, with the half-space; `auto` for the fewest that the data support; `smooth` for
                Occam's inversion; `fixed` for the misfit of `start` as it stands; or a list of layers, in which any
                parameter can be fixed or bounded. Default: `"auto"`.
            bounds: Bounds for every layer that has none of its own.
            overburden: Known layers on top, such as the sea. `layers` omits them. Default: `[]`.
            above: The half-space above; air if left out.
            start: A model to descend from in place of the search, overburden included, as a response gives it. `smooth`
                keeps its thicknesses.
            exclude: Readings to leave out, by index. They are still predicted. Default: `[]`.
            robust: Find the outliers, name them, and fit the rest. Default: `false`.
            seed: The same seed gives the same search. Default: `0`.
            coils: The coils. Its fields broadcast: one reading for each index.
            secondary: The data, as `re` and `im` of a plain ratio: 1 ppm is 1e-6.
            coupling: Z / Z0 (dimensionless), in place of `secondary`.
            apparent_conductivity: A meter's readings (S/m), in place of `secondary`.
            height_error: One standard deviation (m) of the coils' height, which is then fitted. They move together.
            soundings: The bodies. Each takes the fields that it lacks from beside this list, and from the query.
            lateral: For layers: `true` ties each sounding to its neighbours by `position`, with strengths chosen from
                the data. An object sets those, and sharp or smooth changes. Default: `false`.
            calibrate: For loops, with `lateral`: fit a gain and an offset for each pair of coils. Default: `false`.
            encoding: A text file's encoding, such as `cp1251`.
            separator: What parts the columns. `space` is any run of blanks.
            decimal: The decimal mark. The other mark may group thousands.
            sheet: The name of the one sheet of a workbook to read.
            columns: A header for each column, parted by commas, in place of the file's own or where it has none.
            missing_value: A number that stands for an empty cell, such as -999.
            elevation_column: The header of the column of the ground's elevations, or `none`.
            instrument: A preset, for what headers and options leave out.
            orientation: `hcp`, `vcp`, `vcx` or `prp`. One for all, or one for each pair of coils in the order of the
                columns, parted by commas.
            separation: The distance between the coils (m). One for all, or one for each pair of coils in the order of
                the columns, parted by commas.
            frequency: Frequency (Hz). One for all, or one for each pair of coils in the order of the columns, parted by
                commas.
            height: Height above the ground (m). One for all, or one for each pair of coils in the order of the columns,
                parted by commas.
            unit: The readings' unit: `ppm`, `ppt`, `percent` or `ratio`; `mS/m` or `S/m`; or one of each kind, as in
                `mS/m,ppt`.
            height_column: The header of the column of heights above the ground, or `none`.
            height_unit: The unit of the height column.
            in_phase: Without it, in-phase columns are used beside quadrature, and not beside conductivity.
            coaxial_sign: The sign that the file gives `vcx` coils high over a conductor. `positive` is flipped. Without
                it, airborne readings show their own sign.
            undo_calibration: The calibration that a CMD meter was set to, whose scaling of conductivity is then undone.
            file_orientation: `hi` or `hcp`, or `lo` or `vcp`, for each file in order, parted by commas. Without it, a
                CMD meter's files may say so in their names.
            join: How the soundings of files with different coils are matched. Without it, by position if they have
                positions, and else by station or in order.
            join_distance: How far apart (m) two soundings may be and still be joined by position.
            job: Whether it runs as a job, with a progress bar. Left out, long work does.
        """
        _fields = {
            "name": name,
            "position": position,
            "line": line,
            "elevation": elevation,
            "crs": crs,
            "relative_error": relative_error,
            "absolute_error": absolute_error,
            "layers": layers,
            "bounds": bounds,
            "overburden": overburden,
            "above": above,
            "start": start,
            "exclude": exclude,
            "robust": robust,
            "seed": seed,
            "coils": coils,
            "secondary": secondary,
            "coupling": coupling,
            "apparent_conductivity": apparent_conductivity,
            "height_error": height_error,
            "soundings": soundings,
            "lateral": lateral,
            "calibrate": calibrate,
            "encoding": encoding,
            "separator": separator,
            "decimal": decimal,
            "sheet": sheet,
            "columns": columns,
            "missing_value": missing_value,
            "elevation_column": elevation_column,
            "instrument": instrument,
            "orientation": orientation,
            "separation": separation,
            "frequency": frequency,
            "height": height,
            "unit": unit,
            "height_column": height_column,
            "height_unit": height_unit,
            "in_phase": in_phase,
            "coaxial_sign": coaxial_sign,
            "undo_calibration": undo_calibration,
            "file_orientation": file_orientation,
            "join": join,
            "join_distance": join_distance,
        }
        return self._calls.compute("loops/invert", given, _fields, job)

    def read(
        self,
        *given: Input,
        encoding: str | None = None,
        separator: Literal["tab", "semicolon", "bar", "comma", "space"] | None = None,
        decimal: Literal["point", "comma"] | None = None,
        sheet: str | None = None,
        columns: str | None = None,
        missing_value: float | None = None,
        crs: str | None = None,
        elevation_column: str | None = None,
        name: str | None = None,
        instrument: Literal["resolve", "em31", "em31-sh", "em34", "em38-mk2", "cmd-mini-explorer", "cmd-explorer", "dualem-21s", "dualem-421s", "dualem-642s", "gem-2", "cmd-mini-explorer-6l", "dualem-21hs", "maxmin", "promis"] | None = None,
        orientation: str | None = None,
        separation: str | None = None,
        frequency: str | None = None,
        height: str | None = None,
        unit: str | None = None,
        height_column: str | None = None,
        height_unit: Literal["m", "km", "ft"] | None = None,
        in_phase: Literal["use", "ignore"] | None = None,
        coaxial_sign: Literal["positive", "negative"] | None = None,
        undo_calibration: Literal["F-0m", "F-1m"] | None = None,
        file_orientation: str | None = None,
        join: Literal["position", "order", "none"] | None = None,
        join_distance: float | None = None,
        job: bool | None = None,
    ) -> Result:
        """Read a table of loop readings.

        Read a table from a conductivity meter or an airborne system into bodies for `/v1/loops/invert`.

        The body is the file itself: CSV, TSV, a whitespace table, xlsx or xls, with one sounding in each row. The coils
        come from the headers, from options in the query, or from an `instrument`. Several files go in a form, as parts
        named `file`. Those with different coils, such as a CMD meter's Hi and Lo, are joined. An ASEG-GDF2 `.dat` goes
        with its `.dfn`.

        Args:
            encoding: A text file's encoding, such as `cp1251`.
            separator: What parts the columns. `space` is any run of blanks.
            decimal: The decimal mark. The other mark may group thousands.
            sheet: The name of the one sheet of a workbook to read.
            columns: A header for each column, parted by commas, in place of the file's own or where it has none.
            missing_value: A number that stands for an empty cell, such as -999.
            crs: A projected coordinate system in metres, such as `EPSG:32614`: that of the file's x and y, or the one
                to project its latitude and longitude to. Without it they go to the survey's UTM zone.
            elevation_column: The header of the column of the ground's elevations, or `none`.
            name: A prefix for the soundings' names.
            instrument: A preset, for what headers and options leave out.
            orientation: `hcp`, `vcp`, `vcx` or `prp`. One for all, or one for each pair of coils in the order of the
                columns, parted by commas.
            separation: The distance between the coils (m). One for all, or one for each pair of coils in the order of
                the columns, parted by commas.
            frequency: Frequency (Hz). One for all, or one for each pair of coils in the order of the columns, parted by
                commas.
            height: Height above the ground (m). One for all, or one for each pair of coils in the order of the columns,
                parted by commas.
            unit: The readings' unit: `ppm`, `ppt`, `percent` or `ratio`; `mS/m` or `S/m`; or one of each kind, as in
                `mS/m,ppt`.
            height_column: The header of the column of heights above the ground, or `none`.
            height_unit: The unit of the height column.
            in_phase: Without it, in-phase columns are used beside quadrature, and not beside conductivity.
            coaxial_sign: The sign that the file gives `vcx` coils high over a conductor. `positive` is flipped. Without
                it, airborne readings show their own sign.
            undo_calibration: The calibration that a CMD meter was set to, whose scaling of conductivity is then undone.
            file_orientation: `hi` or `hcp`, or `lo` or `vcp`, for each file in order, parted by commas. Without it, a
                CMD meter's files may say so in their names.
            join: How the soundings of files with different coils are matched. Without it, by position if they have
                positions, and else by station or in order.
            join_distance: How far apart (m) two soundings may be and still be joined by position.
            job: Whether it runs as a job, with a progress bar. Left out, long work does.
        """
        _fields = {
            "encoding": encoding,
            "separator": separator,
            "decimal": decimal,
            "sheet": sheet,
            "columns": columns,
            "missing_value": missing_value,
            "crs": crs,
            "elevation_column": elevation_column,
            "name": name,
            "instrument": instrument,
            "orientation": orientation,
            "separation": separation,
            "frequency": frequency,
            "height": height,
            "unit": unit,
            "height_column": height_column,
            "height_unit": height_unit,
            "in_phase": in_phase,
            "coaxial_sign": coaxial_sign,
            "undo_calibration": undo_calibration,
            "file_orientation": file_orientation,
            "join": join,
            "join_distance": join_distance,
        }
        return self._calls.compute("loops/read", given, _fields, job)


class Tem(_Method):
    def forward(
        self,
        *given: Input,
        model: Mapping[Any, Any] | None = None,
        system: Mapping[Any, Any] | Sequence[Mapping[Any, Any]] | None = None,
        primary: bool | None = None,
        rtol: float | None = None,
        atol: float | None = None,
        jacobian: Sequence[Literal["resistivity", "thickness", "height", "chargeability", "time_constant", "exponent"]] | None = None,
        job: bool | None = None,
    ) -> Result:
        """The decay under a loop.

        The decay that a time-domain system reads over a layered earth, with its waveform, filters and gates.

        Args:
            model: The earth.
            system: One system, or a list of them (moments, components) whose readings follow one another.
            primary: Also give the primary field, and the response in ppm of its peak. Default: `false`.
            rtol: Relative accuracy asked for. Beside a change of sign it is of the neighbouring reading. Default:
                `0.0001`.
            atol: Absolute accuracy, in the unit of the readings. Default: `0`.
            jacobian: The parameters whose derivatives are wanted. `height` raises the whole system, and the last three
                are those of `cole_cole`. Default: `[]`.
            job: Whether it runs as a job, with a progress bar. Left out, long work does.
        """
        _fields = {
            "model": model,
            "system": system,
            "primary": primary,
            "rtol": rtol,
            "atol": atol,
            "jacobian": jacobian,
        }
        return self._calls.compute("tem/forward", given, _fields, job)

    def batch(
        self,
        *given: Input,
        models: Mapping[Any, Any] | None = None,
        system: Mapping[Any, Any] | Sequence[Mapping[Any, Any]] | None = None,
        primary: bool | None = None,
        rtol: float | None = None,
        atol: float | None = None,
        jacobian: Sequence[Literal["resistivity", "thickness", "height", "chargeability", "time_constant", "exponent"]] | None = None,
        heights: ArrayLike | Mapping[Any, Any] | None = None,
        job: bool | None = None,
    ) -> Result:
        """The same for many earths.

        The decays of one system over many earths, on every core.

        Args:
            models: The earths. Every result gains them as its first axis.
            system: One system, or a list of them (moments, components) whose readings follow one another.
            primary: Also give the primary field, and the response in ppm of its peak. Default: `false`.
            rtol: Relative accuracy asked for. Beside a change of sign it is of the neighbouring reading. Default:
                `0.0001`.
            atol: Absolute accuracy, in the unit of the readings. Default: `0`.
            jacobian: The parameters whose derivatives are wanted. `height` raises the whole system, and the last three
                are those of `cole_cole`. Default: `[]`.
            heights: The first transmitter's height (m) over each model, in place of its own. The rest follow.
            job: Whether it runs as a job, with a progress bar. Left out, long work does.
        """
        _fields = {
            "models": models,
            "system": system,
            "primary": primary,
            "rtol": rtol,
            "atol": atol,
            "jacobian": jacobian,
            "heights": heights,
        }
        return self._calls.compute("tem/batch", given, _fields, job)

    def invert(
        self,
        *given: Input,
        name: str | None = None,
        position: ArrayLike | None = None,
        line: str | int | None = None,
        elevation: float | None = None,
        crs: str | None = None,
        relative_error: ArrayLike | None = None,
        absolute_error: ArrayLike | None = None,
        layers: int | Literal["auto", "smooth", "fixed"] | Sequence[Mapping[Any, Any]] | str | None = None,
        bounds: Mapping[Any, Any] | None = None,
        overburden: Sequence[Mapping[Any, Any]] | None = None,
        above: Mapping[Any, Any] | None = None,
        start: Mapping[Any, Any] | None = None,
        exclude: ArrayLike | None = None,
        robust: bool | str | None = None,
        seed: int | None = None,
        system: Mapping[Any, Any] | Sequence[Mapping[Any, Any]] | str | None = None,
        response: ArrayLike | Mapping[Any, Any] | None = None,
        height: float | None = None,
        height_error: float | None = None,
        polarisable: bool | str | None = None,
        soundings: Sequence[Any] | None = None,
        lateral: bool | Mapping[Any, Any] | str | None = None,
        calibrate: bool | str | None = None,
        encoding: str | None = None,
        separator: Literal["tab", "semicolon", "bar", "comma", "space"] | None = None,
        decimal: Literal["point", "comma"] | None = None,
        sheet: str | None = None,
        columns: str | None = None,
        missing_value: float | None = None,
        elevation_column: str | None = None,
        tx_height: float | None = None,
        rx_dx: float | None = None,
        rx_dy: float | None = None,
        rx_dz: float | None = None,
        components: Literal["x", "z", "xz"] | None = None,
        unit: str | None = None,
        data_columns: str | None = None,
        error_columns: str | None = None,
        noise: float | None = None,
        height_column: str | None = None,
        geometry: Literal["shared", "each"] | None = None,
        polarity: Literal["as_written", "reversed"] | None = None,
        ramp: str | None = None,
        time_zero: Literal["ramp_start", "ramp_end"] | None = None,
        base_frequency: float | None = None,
        loop_size: str | None = None,
        loop_turns: int | None = None,
        receiver: Literal["central", "coincident"] | None = None,
        receiver_offset: str | None = None,
        receiver_area: float | None = None,
        current: float | None = None,
        voltage_unit: str | None = None,
        time_unit: Literal["s", "ms", "us"] | None = None,
        error_unit: Literal["absolute", "percent", "fraction"] | None = None,
        first_time: float | None = None,
        last_time: float | None = None,
        job: bool | None = None,
    ) -> Result:
        """Layers from a decay.

        The layers that fit a time-domain sounding, by least squares, and how well each is known.

        The body may also be `{"soundings": [...]}`, and the response then has one entry for each.

        The body may be the files that `/v1/tem/read` takes, with any of its other fields in the query.

        Args:
            name: A label, which is echoed.
            position: [x, y] (m) of the sounding, which is echoed.
            line: The name or number of the sounding's survey line.
            elevation: The ground's (m) at the sounding, which is echoed.
            crs: The coordinate system of the positions, such as `EPSG:32614`. x is then east, and y north.
            relative_error: The data's standard deviation over their size, such as 0.03: one, or one for each.
            absolute_error: A standard deviation in the unit of the data, which adds to that in squares.
            layers: How many layers, with the half-space; `auto` for the fewest that the data support; `smooth` for
                Occam's inversion; `fixed` for the misfit of `start` as it stands; or a list of layers, in which any
                parameter can be fixed or bounded. Default: `"auto"`.
            bounds: Bounds for every layer that has none of its own.
            overburden: Known layers on top, such as the sea. `layers` omits them. Default: `[]`.
            above: The half-space above; air if left out.
            start: A model to descend from in place of the search, overburden included, as a response gives it. `smooth`
                keeps its thicknesses.
            exclude: Readings to leave out, by index. They are still predicted. Default: `[]`.
            robust: Find the outliers, name them, and fit the rest. Default: `false`.
            seed: The same seed gives the same search. Default: `0`.
            system: One system, or a list of them (moments, components) whose readings follow one another.
            response: The data, one for each reading, as each system's `quantity` and `per` say.
            height: The first transmitter's height (m), in place of its own. The rest of the system follows.
            height_error: One standard deviation (m) of the system's height, which is then fitted.
            polarisable: Give a free `cole_cole` to the one layer in which it fits best. For a count, or `auto`.
                Default: `false`.
            soundings: The bodies. Each takes the fields that it lacks from beside this list, and from the query.
            lateral: For layers: `true` ties each sounding to its neighbours by `position`, with strengths chosen from
                the data. An object sets those, and sharp or smooth changes. Default: `false`.
            calibrate: For loops, with `lateral`: fit a gain and an offset for each pair of coils. Default: `false`.
            encoding: A text file's encoding, such as `cp1251`.
            separator: What parts the columns. `space` is any run of blanks.
            decimal: The decimal mark. The other mark may group thousands.
            sheet: The name of the one sheet of a workbook to read.
            columns: A header for each column, parted by commas, in place of the file's own or where it has none.
            missing_value: A number that stands for an empty cell, such as -999.
            elevation_column: The header of the column of the ground's elevations, or `none`.
            tx_height: The height (m) above the ground of a towed or flown transmitter.
            rx_dx: How far (m) its receiver is ahead of it. Behind is negative.
            rx_dy: How far (m) its receiver is to the right of it.
            rx_dz: How far (m) its receiver is above it. Below is negative.
            components: The receiver's components to keep. Left out, they are those that the files have.
            unit: The unit of a table's readings, such as `pV/Am4`, `V/Am2`, `nT/s` or `fT`.
            data_columns: For each system, the header of its readings without the gate's number, such as `LM_Z,HM_Z`.
            error_columns: The same for their standard deviations, or `none`.
            noise: One standard deviation of a survey's noise, in the unit of its readings as written. It adds in
                squares to the file's errors. With neither, it is estimated from late readings of the wrong sign.
            height_column: The header of the transmitter's height above the ground, or `none`.
            geometry: `each` gives every record the separations, pitch and roll in its row. `shared` is one level system
                for all. Left out, it is `shared`, but for a `.stm` file with columns that are not standardised.
            polarity: The sign of a survey's readings. Left out, it is that of a decay over ordinary ground.
            ramp: How long the turn-off lasts (s): one time, or one for each moment, as in `3e-6,5.5e-6`.
            time_zero: The instant of the turn-off that the times count from.
            base_frequency: That of a ground transmitter's square wave (Hz).
            loop_size: The side (m) of a square loop, or two sides, as in `40,60`.
            loop_turns: The turns of a ground transmitter's loop.
            receiver: A coil at the loop's centre, or the loop itself.
            receiver_offset: A coil's x, or x,y (m), from the loop's centre.
            receiver_area: The receiver's area times its turns (m2), for readings that still hold it.
            current: The current (A), for readings that still hold it.
            voltage_unit: That of the readings, such as `V/Am2`, `uV/A`, `mV` or `nT/s`.
            time_unit: That of a ground file's times.
            error_unit: That of the errors. `absolute` is the unit of its readings.
            first_time: Leave out the readings before this time (s).
            last_time: Leave out the readings after this time (s).
            job: Whether it runs as a job, with a progress bar. Left out, long work does.
        """
        _fields = {
            "name": name,
            "position": position,
            "line": line,
            "elevation": elevation,
            "crs": crs,
            "relative_error": relative_error,
            "absolute_error": absolute_error,
            "layers": layers,
            "bounds": bounds,
            "overburden": overburden,
            "above": above,
            "start": start,
            "exclude": exclude,
            "robust": robust,
            "seed": seed,
            "system": system,
            "response": response,
            "height": height,
            "height_error": height_error,
            "polarisable": polarisable,
            "soundings": soundings,
            "lateral": lateral,
            "calibrate": calibrate,
            "encoding": encoding,
            "separator": separator,
            "decimal": decimal,
            "sheet": sheet,
            "columns": columns,
            "missing_value": missing_value,
            "elevation_column": elevation_column,
            "tx_height": tx_height,
            "rx_dx": rx_dx,
            "rx_dy": rx_dy,
            "rx_dz": rx_dz,
            "components": components,
            "unit": unit,
            "data_columns": data_columns,
            "error_columns": error_columns,
            "noise": noise,
            "height_column": height_column,
            "geometry": geometry,
            "polarity": polarity,
            "ramp": ramp,
            "time_zero": time_zero,
            "base_frequency": base_frequency,
            "loop_size": loop_size,
            "loop_turns": loop_turns,
            "receiver": receiver,
            "receiver_offset": receiver_offset,
            "receiver_area": receiver_area,
            "current": current,
            "voltage_unit": voltage_unit,
            "time_unit": time_unit,
            "error_unit": error_unit,
            "first_time": first_time,
            "last_time": last_time,
        }
        return self._calls.compute("tem/invert", given, _fields, job)

    def read(
        self,
        *given: Input,
        encoding: str | None = None,
        separator: Literal["tab", "semicolon", "bar", "comma", "space"] | None = None,
        decimal: Literal["point", "comma"] | None = None,
        sheet: str | None = None,
        columns: str | None = None,
        missing_value: float | None = None,
        crs: str | None = None,
        elevation_column: str | None = None,
        tx_height: float | None = None,
        rx_dx: float | None = None,
        rx_dy: float | None = None,
        rx_dz: float | None = None,
        components: Literal["x", "z", "xz"] | None = None,
        system: str | None = None,
        unit: str | None = None,
        data_columns: str | None = None,
        error_columns: str | None = None,
        noise: float | None = None,
        height_column: str | None = None,
        geometry: Literal["shared", "each"] | None = None,
        polarity: Literal["as_written", "reversed"] | None = None,
        ramp: str | None = None,
        time_zero: Literal["ramp_start", "ramp_end"] | None = None,
        base_frequency: float | None = None,
        loop_size: str | None = None,
        loop_turns: int | None = None,
        receiver: Literal["central", "coincident"] | None = None,
        receiver_offset: str | None = None,
        receiver_area: float | None = None,
        current: float | None = None,
        voltage_unit: str | None = None,
        time_unit: Literal["s", "ms", "us"] | None = None,
        error_unit: Literal["absolute", "percent", "fraction"] | None = None,
        name: str | None = None,
        relative_error: float | None = None,
        first_time: float | None = None,
        last_time: float | None = None,
        job: bool | None = None,
    ) -> Result:
        """Read an instrument's or a survey's files.

        Read the files of a TEM instrument or survey into bodies for `/v1/tem/invert`.

        The body is the file itself: USF, TEM-FAST's text, Zonge's AVG, a table of times and readings, or a survey with
        a record in each row. Several files go in a form, as parts named `file`, with those that describe the system or
        the columns. Sweeps are stacked, and the warnings say which gates were left out and what was assumed.

        Args:
            encoding: A text file's encoding, such as `cp1251`.
            separator: What parts the columns. `space` is any run of blanks.
            decimal: The decimal mark. The other mark may group thousands.
            sheet: The name of the one sheet of a workbook to read.
            columns: A header for each column, parted by commas, in place of the file's own or where it has none.
            missing_value: A number that stands for an empty cell, such as -999.
            crs: A projected coordinate system in metres, such as `EPSG:32614`: that of the file's x and y, or the one
                to project its latitude and longitude to. Without it they go to the survey's UTM zone.
            elevation_column: The header of the column of the ground's elevations, or `none`.
            tx_height: The height (m) above the ground of a towed or flown transmitter.
            rx_dx: How far (m) its receiver is ahead of it. Behind is negative.
            rx_dy: How far (m) its receiver is to the right of it.
            rx_dz: How far (m) its receiver is above it. Below is negative.
            components: The receiver's components to keep. Left out, they are those that the files have.
            system: The `system` of `/v1/tem/forward` as JSON, in place of a file of it.
            unit: The unit of a table's readings, such as `pV/Am4`, `V/Am2`, `nT/s` or `fT`.
            data_columns: For each system, the header of its readings without the gate's number, such as `LM_Z,HM_Z`.
            error_columns: The same for their standard deviations, or `none`.
            noise: One standard deviation of a survey's noise, in the unit of its readings as written. It adds in
                squares to the file's errors. With neither, it is estimated from late readings of the wrong sign.
            height_column: The header of the transmitter's height above the ground, or `none`.
            geometry: `each` gives every record the separations, pitch and roll in its row. `shared` is one level system
                for all. Left out, it is `shared`, but for a `.stm` file with columns that are not standardised.
            polarity: The sign of a survey's readings. Left out, it is that of a decay over ordinary ground.
            ramp: How long the turn-off lasts (s): one time, or one for each moment, as in `3e-6,5.5e-6`.
            time_zero: The instant of the turn-off that the times count from.
            base_frequency: That of a ground transmitter's square wave (Hz).
            loop_size: The side (m) of a square loop, or two sides, as in `40,60`.
            loop_turns: The turns of a ground transmitter's loop.
            receiver: A coil at the loop's centre, or the loop itself.
            receiver_offset: A coil's x, or x,y (m), from the loop's centre.
            receiver_area: The receiver's area times its turns (m2), for readings that still hold it.
            current: The current (A), for readings that still hold it.
            voltage_unit: That of the readings, such as `V/Am2`, `uV/A`, `mV` or `nT/s`.
            time_unit: That of a ground file's times.
            error_unit: That of the errors. `absolute` is the unit of its readings.
            name: A prefix for the soundings' names.
            relative_error: An error in proportion to each reading, which adds in squares to the file's own. Left out,
                it is 0.03, unless the file's errors already allow for more than noise.
            first_time: Leave out the readings before this time (s).
            last_time: Leave out the readings after this time (s).
            job: Whether it runs as a job, with a progress bar. Left out, long work does.
        """
        _fields = {
            "encoding": encoding,
            "separator": separator,
            "decimal": decimal,
            "sheet": sheet,
            "columns": columns,
            "missing_value": missing_value,
            "crs": crs,
            "elevation_column": elevation_column,
            "tx_height": tx_height,
            "rx_dx": rx_dx,
            "rx_dy": rx_dy,
            "rx_dz": rx_dz,
            "components": components,
            "system": system,
            "unit": unit,
            "data_columns": data_columns,
            "error_columns": error_columns,
            "noise": noise,
            "height_column": height_column,
            "geometry": geometry,
            "polarity": polarity,
            "ramp": ramp,
            "time_zero": time_zero,
            "base_frequency": base_frequency,
            "loop_size": loop_size,
            "loop_turns": loop_turns,
            "receiver": receiver,
            "receiver_offset": receiver_offset,
            "receiver_area": receiver_area,
            "current": current,
            "voltage_unit": voltage_unit,
            "time_unit": time_unit,
            "error_unit": error_unit,
            "name": name,
            "relative_error": relative_error,
            "first_time": first_time,
            "last_time": last_time,
        }
        return self._calls.compute("tem/read", given, _fields, job)

    def system(
        self,
        *given: Input,
        tx_height: float | None = None,
        rx_dx: float | None = None,
        rx_dy: float | None = None,
        rx_dz: float | None = None,
        components: Literal["x", "z", "xz"] | None = None,
        encoding: str | None = None,
        job: bool | None = None,
    ) -> Result:
        """Read a .gex or .stm file.

        Turn an Aarhus `.gex` file, or Geoscience Australia's `.stm` files, into a `system` for the other routes.

        The body is the file itself. Several files, such as a low and a high moment, go in a form, as parts named
        `file`. A `.stm` file holds no geometry, so give the height and the receiver's place as options.

        Args:
            tx_height: The height (m) above the ground of a towed or flown transmitter.
            rx_dx: How far (m) its receiver is ahead of it. Behind is negative.
            rx_dy: How far (m) its receiver is to the right of it.
            rx_dz: How far (m) its receiver is above it. Below is negative.
            components: The receiver's components to keep. Left out, they are those that the files have.
            encoding: The file's encoding, such as `cp1251`.
            job: Whether it runs as a job, with a progress bar. Left out, long work does.
        """
        _fields = {
            "tx_height": tx_height,
            "rx_dx": rx_dx,
            "rx_dy": rx_dy,
            "rx_dz": rx_dz,
            "components": components,
            "encoding": encoding,
        }
        return self._calls.compute("tem/system", given, _fields, job)


class Csem(_Method):
    def forward(
        self,
        *given: Input,
        model: Mapping[Any, Any] | None = None,
        source: Mapping[Any, Any] | None = None,
        receivers: Mapping[Any, Any] | None = None,
        frequencies: ArrayLike | Mapping[Any, Any] | None = None,
        components: Sequence[Literal["ex", "ey", "ez", "hx", "hy", "hz", "e", "h"]] | None = None,
        filter: str | Mapping[Any, Any] | None = None,
        rtol: float | None = None,
        atol: float | None = None,
        jacobian: Sequence[Literal["resistivity", "thickness"]] | None = None,
        job: bool | None = None,
    ) -> Result:
        """Fields of a controlled source.

        The electric and magnetic field of a dipole or a wire, at receivers in any layer or in the air.

        Args:
            model: The earth.
            source: The source.
            receivers: The receivers. Its fields broadcast: one for each index.
            frequencies: Frequencies (Hz).
            components: The components of E (V/m) and H (A/m) to return. `e` and `h` lie along each receiver. Default:
                `["ex", "ey", "ez", "hx", "hy", "hz"]`.
            filter: Forces a filter: a name from `/v1/filters`, or its weights. The values are then that filter's own,
                and `error` is their true error. Leave it out for the most accurate result.
            rtol: Relative accuracy asked for: error <= rtol size + atol. Default: `1e-06`.
            atol: Absolute accuracy (V/m and A/m). Left out, it is 1e-23 V/m and 1e-20 A/m for a unit source. Give 0 to
                resolve weaker fields.
            jacobian: The parameters whose derivatives are wanted, with the layer as last axis. Default: `[]`.
            job: Whether it runs as a job, with a progress bar. Left out, long work does.
        """
        _fields = {
            "model": model,
            "source": source,
            "receivers": receivers,
            "frequencies": frequencies,
            "components": components,
            "filter": filter,
            "rtol": rtol,
            "atol": atol,
            "jacobian": jacobian,
        }
        return self._calls.compute("csem/forward", given, _fields, job)

    def batch(
        self,
        *given: Input,
        models: Mapping[Any, Any] | None = None,
        source: Mapping[Any, Any] | None = None,
        receivers: Mapping[Any, Any] | None = None,
        frequencies: ArrayLike | Mapping[Any, Any] | None = None,
        components: Sequence[Literal["ex", "ey", "ez", "hx", "hy", "hz", "e", "h"]] | None = None,
        filter: str | Mapping[Any, Any] | None = None,
        rtol: float | None = None,
        atol: float | None = None,
        jacobian: Sequence[Literal["resistivity", "thickness"]] | None = None,
        job: bool | None = None,
    ) -> Result:
        """The same for many earths.

        The fields of one survey over many earths, on every core.

        Args:
            models: The earths. Every result gains them as its first axis.
            source: The source.
            receivers: The receivers. Its fields broadcast: one for each index.
            frequencies: Frequencies (Hz).
            components: The components of E (V/m) and H (A/m) to return. `e` and `h` lie along each receiver. Default:
                `["ex", "ey", "ez", "hx", "hy", "hz"]`.
            filter: Forces a filter: a name from `/v1/filters`, or its weights. The values are then that filter's own,
                and `error` is their true error. Leave it out for the most accurate result.
            rtol: Relative accuracy asked for: error <= rtol size + atol. Default: `1e-06`.
            atol: Absolute accuracy (V/m and A/m). Left out, it is 1e-23 V/m and 1e-20 A/m for a unit source. Give 0 to
                resolve weaker fields.
            jacobian: The parameters whose derivatives are wanted, with the layer as last axis. Default: `[]`.
            job: Whether it runs as a job, with a progress bar. Left out, long work does.
        """
        _fields = {
            "models": models,
            "source": source,
            "receivers": receivers,
            "frequencies": frequencies,
            "components": components,
            "filter": filter,
            "rtol": rtol,
            "atol": atol,
            "jacobian": jacobian,
        }
        return self._calls.compute("csem/batch", given, _fields, job)

    def transient(
        self,
        *given: Input,
        model: Mapping[Any, Any] | None = None,
        source: Mapping[Any, Any] | None = None,
        receivers: Mapping[Any, Any] | None = None,
        components: Sequence[Literal["ex", "ey", "ez", "hx", "hy", "hz", "e", "h"]] | None = None,
        filter: str | Mapping[Any, Any] | None = None,
        rtol: float | None = None,
        atol: float | None = None,
        jacobian: Sequence[Literal["resistivity", "thickness"]] | None = None,
        waveform: Mapping[Any, Any] | None = None,
        times: ArrayLike | Mapping[Any, Any] | None = None,
        gates: Mapping[Any, Any] | None = None,
        job: bool | None = None,
    ) -> Result:
        """The same in time.

        The total electric and magnetic field of a dipole or a wire against time, for any waveform.

        Args:
            model: The earth.
            source: The source.
            receivers: The receivers. Its fields broadcast: one for each index.
            components: The components of E (V/m) and H (A/m) to return. `e` and `h` lie along each receiver. Default:
                `["ex", "ey", "ez", "hx", "hy", "hz"]`.
            filter: Forces a filter: a name from `/v1/filters`, or its weights. The values are then that filter's own,
                and `error` is their true error. Leave it out for the most accurate result.
            rtol: Relative accuracy asked for. Beside a change of sign it is of the neighbouring reading. Default:
                `0.0001`.
            atol: Absolute accuracy (V/m and A/m). Left out, it is 1e-23 V/m and 1e-20 A/m for a unit source. Give 0 to
                resolve weaker fields.
            jacobian: The parameters whose derivatives are wanted, with the layer as last axis. Default: `[]`.
            waveform: Left out, a steady current is switched off at time zero.
            times: The instants (s) of the readings, rising.
            gates: Windows, in place of `times`.
            job: Whether it runs as a job, with a progress bar. Left out, long work does.
        """
        _fields = {
            "model": model,
            "source": source,
            "receivers": receivers,
            "components": components,
            "filter": filter,
            "rtol": rtol,
            "atol": atol,
            "jacobian": jacobian,
            "waveform": waveform,
            "times": times,
            "gates": gates,
        }
        return self._calls.compute("csem/transient", given, _fields, job)

    def invert(
        self,
        *given: Input,
        source: Mapping[Any, Any] | None = None,
        receivers: Mapping[Any, Any] | None = None,
        frequencies: ArrayLike | Mapping[Any, Any] | None = None,
        name: str | None = None,
        position: ArrayLike | None = None,
        line: str | int | None = None,
        elevation: float | None = None,
        crs: str | None = None,
        relative_error: ArrayLike | None = None,
        absolute_error: ArrayLike | None = None,
        layers: int | Literal["auto", "smooth", "fixed"] | Sequence[Mapping[Any, Any]] | None = None,
        bounds: Mapping[Any, Any] | None = None,
        overburden: Sequence[Mapping[Any, Any]] | None = None,
        above: Mapping[Any, Any] | None = None,
        start: Mapping[Any, Any] | None = None,
        exclude: ArrayLike | None = None,
        robust: bool | None = None,
        seed: int | None = None,
        fields: Mapping[Any, Any] | None = None,
        soundings: Sequence[Any] | None = None,
        lateral: bool | Mapping[Any, Any] | None = None,
        calibrate: bool | None = None,
        job: bool | None = None,
    ) -> Result:
        """Layers from a source's fields.

        The layers that fit a source's fields, by least squares, and how well each is known.

        The body may also be `{"soundings": [...]}`, and the response then has one entry for each.

        Args:
            source: The source.
            receivers: The receivers. Its fields broadcast: one for each index.
            frequencies: Frequencies (Hz).
            name: A label, which is echoed.
            position: [x, y] (m) of the sounding, which is echoed.
            line: The name or number of the sounding's survey line.
            elevation: The ground's (m) at the sounding, which is echoed.
            crs: The coordinate system of the positions, such as `EPSG:32614`. x is then east, and y north.
            relative_error: The data's standard deviation over their size, such as 0.03: one, or one for each.
            absolute_error: A standard deviation in the unit of the data, which adds to that in squares.
            layers: How many layers, with the half-space; `auto` for the fewest that the data support; `smooth` for
                Occam's inversion; `fixed` for the misfit of `start` as it stands; or a list of layers, in which any
                parameter can be fixed or bounded. Default: `"auto"`.
            bounds: Bounds for every layer that has none of its own.
            overburden: Known layers on top, such as the sea. `layers` omits them. Default: `[]`.
            above: The half-space above; air if left out.
            start: A model to descend from in place of the search, overburden included, as a response gives it. `smooth`
                keeps its thicknesses.
            exclude: Readings to leave out, by index. They are still predicted. Default: `[]`.
            robust: Find the outliers, name them, and fit the rest. Default: `false`.
            seed: The same seed gives the same search. Default: `0`.
            fields: The data (V/m or A/m) of each component, as `re` and `im` of [frequency][receiver].
            soundings: The bodies. Each takes the fields that it lacks from beside this list, and from the query.
            lateral: For layers: `true` ties each sounding to its neighbours by `position`, with strengths chosen from
                the data. An object sets those, and sharp or smooth changes. Default: `false`.
            calibrate: For loops, with `lateral`: fit a gain and an offset for each pair of coils. Default: `false`.
            job: Whether it runs as a job, with a progress bar. Left out, long work does.
        """
        _fields = {
            "source": source,
            "receivers": receivers,
            "frequencies": frequencies,
            "name": name,
            "position": position,
            "line": line,
            "elevation": elevation,
            "crs": crs,
            "relative_error": relative_error,
            "absolute_error": absolute_error,
            "layers": layers,
            "bounds": bounds,
            "overburden": overburden,
            "above": above,
            "start": start,
            "exclude": exclude,
            "robust": robust,
            "seed": seed,
            "fields": fields,
            "soundings": soundings,
            "lateral": lateral,
            "calibrate": calibrate,
        }
        return self._calls.compute("csem/invert", given, _fields, job)


class Joint(_Method):
    def invert(
        self,
        *given: Input,
        name: str | None = None,
        position: ArrayLike | None = None,
        line: str | int | None = None,
        elevation: float | None = None,
        crs: str | None = None,
        relative_error: ArrayLike | None = None,
        absolute_error: ArrayLike | None = None,
        layers: int | Literal["auto", "smooth", "fixed"] | Sequence[Mapping[Any, Any]] | str | None = None,
        bounds: Mapping[Any, Any] | None = None,
        overburden: Sequence[Mapping[Any, Any]] | None = None,
        above: Mapping[Any, Any] | None = None,
        start: Mapping[Any, Any] | None = None,
        exclude: ArrayLike | None = None,
        robust: bool | str | None = None,
        seed: int | None = None,
        resistivity: Mapping[Any, Any] | None = None,
        loops: Mapping[Any, Any] | None = None,
        tem: Mapping[Any, Any] | None = None,
        csem: Mapping[Any, Any] | None = None,
        static_shift: bool | str | None = None,
        anisotropy: bool | str | None = None,
        soundings: Sequence[Any] | None = None,
        lateral: bool | Mapping[Any, Any] | str | None = None,
        calibrate: bool | str | None = None,
        methods: str | None = None,
        pick: str | None = None,
        resistivity_options: str | None = None,
        loops_options: str | None = None,
        tem_options: str | None = None,
        job: bool | None = None,
    ) -> Result:
        """One earth from several methods.

        One layered earth from two or more methods, with each method's misfit.

        The body may also be `{"soundings": [...]}`, and the response then has one entry for each.

        The body may be the files that `/v1/joint/read` takes, with any of its other fields in the query.

        Args:
            name: A label, which is echoed.
            position: [x, y] (m) of the sounding, which is echoed.
            line: The name or number of the sounding's survey line.
            elevation: The ground's (m) at the sounding, which is echoed.
            crs: The coordinate system of the positions, such as `EPSG:32614`. x is then east, and y north.
            relative_error: The data's standard deviation over their size, such as 0.03: one, or one for each.
            absolute_error: A standard deviation in the unit of the data, which adds to that in squares.
            layers: How many layers, with the half-space; `auto` for the fewest that the data support; `smooth` for
                Occam's inversion; `fixed` for the misfit of `start` as it stands; or a list of layers, in which any
                parameter can be fixed or bounded. Default: `"auto"`.
            bounds: Bounds for every layer that has none of its own.
            overburden: Known layers on top, such as the sea. `layers` omits them. Default: `[]`.
            above: The half-space above; air if left out.
            start: A model to descend from in place of the search, overburden included, as a response gives it. `smooth`
                keeps its thicknesses.
            exclude: Readings to leave out, by index. They are still predicted. Default: `[]`.
            robust: Find the outliers, name them, and fit the rest. Default: `false`.
            seed: The same seed gives the same search. Default: `0`.
            resistivity: A resistivity sounding's survey, data and errors, as its own `/invert` takes them. The options
                of the model stand outside it.
            loops: A loop-loop sounding's survey, data and errors, as its own `/invert` takes them. The options of the
                model stand outside it.
            tem: A time-domain sounding's survey, data and errors, as its own `/invert` takes them. The options of the
                model stand outside it.
            csem: A controlled source's survey, data and errors, as its own `/invert` takes them. The options of the
                model stand outside it.
            static_shift: Fit one factor for all the resistivity readings, as ground beside the electrodes makes.
                Default: `false`.
            anisotropy: Fit one anisotropy for all the layers. Electrodes feel it, and loops do not. Default: `false`.
            soundings: The bodies. Each takes the fields that it lacks from beside this list, and from the query.
            lateral: For layers: `true` ties each sounding to its neighbours by `position`, with strengths chosen from
                the data. An object sets those, and sharp or smooth changes. Default: `false`.
            calibrate: For loops, with `lateral`: fit a gain and an offset for each pair of coils. Default: `false`.
            methods: `resistivity`, `loops` or `tem` for each file in order, parted by commas. Left out, each file goes
                to the first of these that can read it.
            pick: The names of the soundings to use, parted by commas, of files with several.
            resistivity_options: The options of `/v1/resistivity/read` for its files, as a JSON object.
            loops_options: The options of `/v1/loops/read` for its files, as a JSON object.
            tem_options: The options of `/v1/tem/read` for its files, as a JSON object.
            job: Whether it runs as a job, with a progress bar. Left out, long work does.
        """
        _fields = {
            "name": name,
            "position": position,
            "line": line,
            "elevation": elevation,
            "crs": crs,
            "relative_error": relative_error,
            "absolute_error": absolute_error,
            "layers": layers,
            "bounds": bounds,
            "overburden": overburden,
            "above": above,
            "start": start,
            "exclude": exclude,
            "robust": robust,
            "seed": seed,
            "resistivity": resistivity,
            "loops": loops,
            "tem": tem,
            "csem": csem,
            "static_shift": static_shift,
            "anisotropy": anisotropy,
            "soundings": soundings,
            "lateral": lateral,
            "calibrate": calibrate,
            "methods": methods,
            "pick": pick,
            "resistivity_options": resistivity_options,
            "loops_options": loops_options,
            "tem_options": tem_options,
        }
        return self._calls.compute("joint/invert", given, _fields, job)

    def read(
        self,
        *given: Input,
        name: str | None = None,
        methods: str | None = None,
        pick: str | None = None,
        relative_error: float | None = None,
        resistivity_options: str | None = None,
        loops_options: str | None = None,
        tem_options: str | None = None,
        job: bool | None = None,
    ) -> Result:
        """Read the files of several methods.

        The soundings in the files of two or three methods, paired for a joint inversion.

        Args:
            name: The sounding's name, or a prefix if there are several.
            methods: `resistivity`, `loops` or `tem` for each file in order, parted by commas. Left out, each file goes
                to the first of these that can read it.
            pick: The names of the soundings to use, parted by commas, of files with several.
            relative_error: For the files that state no errors. It also adds in squares to a TEM file's noise.
            resistivity_options: The options of `/v1/resistivity/read` for its files, as a JSON object.
            loops_options: The options of `/v1/loops/read` for its files, as a JSON object.
            tem_options: The options of `/v1/tem/read` for its files, as a JSON object.
            job: Whether it runs as a job, with a progress bar. Left out, long work does.
        """
        _fields = {
            "name": name,
            "methods": methods,
            "pick": pick,
            "relative_error": relative_error,
            "resistivity_options": resistivity_options,
            "loops_options": loops_options,
            "tem_options": tem_options,
        }
        return self._calls.compute("joint/read", given, _fields, job)


class Acoustics(_Method):
    def reflection(
        self,
        *given: Input,
        frequency: float | None = None,
        time_convention: Literal["exp(-iwt)", "exp(+iwt)"] | None = None,
        model: Mapping[Any, Any] | None = None,
        rtol: float | str | None = None,
        atol: float | None = None,
        frequencies: ArrayLike | Mapping[Any, Any] | None = None,
        grazing_angles: ArrayLike | Mapping[Any, Any] | None = None,
        wavenumbers: ArrayLike | Mapping[Any, Any] | None = None,
        program: Literal["kraken", "bounce"] | None = None,
        job: bool | None = None,
    ) -> Result:
        """Reflection coefficient.

        The reflection coefficient of any stack of fluid and elastic layers, at real angles and beyond them.

        The body may be the files that `/v1/acoustics/environment` takes, with any of its other fields in the query.

        Args:
            frequency: Frequency (Hz).
            time_convention: `exp(+iwt)` conjugates everything complex that goes in and comes out. Default:
                `"exp(-iwt)"`.
            model: The water and the bottom.
            rtol: Relative accuracy asked for: error <= rtol size + atol. Default: `1e-06`.
            atol: Absolute accuracy, in the unit of the result. Default: `0`.
            frequencies: Several (Hz), in place of `frequency`. They add a first axis to the result.
            grazing_angles: Angles (degrees) from the horizontal.
            wavenumbers: Horizontal wavenumbers (1/m): an axis, or `re` and `im`. Evanescent ones too.
            program: `bounce` takes all the media as the bottom, and `kraken` serves SCOOTER too. Left out, a file with
                no depths of sources is taken as BOUNCE's.
            job: Whether it runs as a job, with a progress bar. Left out, long work does.
        """
        _fields = {
            "frequency": frequency,
            "time_convention": time_convention,
            "model": model,
            "rtol": rtol,
            "atol": atol,
            "frequencies": frequencies,
            "grazing_angles": grazing_angles,
            "wavenumbers": wavenumbers,
            "program": program,
        }
        return self._calls.compute("acoustics/reflection", given, _fields, job)

    def modes(
        self,
        *given: Input,
        frequency: float | None = None,
        time_convention: Literal["exp(-iwt)", "exp(+iwt)"] | None = None,
        model: Mapping[Any, Any] | None = None,
        rtol: float | str | None = None,
        atol: float | None = None,
        frequencies: ArrayLike | Mapping[Any, Any] | None = None,
        leaky: bool | None = None,
        max_decay: float | None = None,
        depths: ArrayLike | Mapping[Any, Any] | None = None,
        heights: ArrayLike | Mapping[Any, Any] | None = None,
        program: Literal["kraken", "bounce"] | None = None,
        job: bool | None = None,
    ) -> Result:
        """Trapped and leaky modes.

        Every trapped mode, counted by the argument principle so that none is missed or invented.

        The body may be the files that `/v1/acoustics/environment` takes, with any of its other fields in the query.

        Args:
            frequency: Frequency (Hz).
            time_convention: `exp(+iwt)` conjugates everything complex that goes in and comes out. Default:
                `"exp(-iwt)"`.
            model: The water and the bottom.
            rtol: Relative accuracy asked for: error <= rtol size + atol. Default: `1e-06`.
            atol: Absolute accuracy, in the unit of the result. Default: `0`.
            frequencies: Several (Hz), in place of `frequency`. They add a first axis to the result.
            leaky: Also find the leaky modes. Default: `false`.
            max_decay: The largest imaginary part (1/m) of a leaky mode. Left out, a tenth of the water's wavenumber.
            depths: The depths (m) at which the modes' `shapes` are wanted.
            heights: Heights (m) above the bottom, in place of `depths`.
            program: `bounce` takes all the media as the bottom, and `kraken` serves SCOOTER too. Left out, a file with
                no depths of sources is taken as BOUNCE's.
            job: Whether it runs as a job, with a progress bar. Left out, long work does.
        """
        _fields = {
            "frequency": frequency,
            "time_convention": time_convention,
            "model": model,
            "rtol": rtol,
            "atol": atol,
            "frequencies": frequencies,
            "leaky": leaky,
            "max_decay": max_decay,
            "depths": depths,
            "heights": heights,
            "program": program,
        }
        return self._calls.compute("acoustics/modes", given, _fields, job)

    def field(
        self,
        *given: Input,
        frequency: float | None = None,
        time_convention: Literal["exp(-iwt)", "exp(+iwt)"] | None = None,
        model: Mapping[Any, Any] | None = None,
        rtol: float | str | None = None,
        atol: float | None = None,
        frequencies: ArrayLike | Mapping[Any, Any] | None = None,
        source_height: ArrayLike | Mapping[Any, Any] | None = None,
        source_depth: ArrayLike | Mapping[Any, Any] | None = None,
        receiver_heights: ArrayLike | Mapping[Any, Any] | None = None,
        receiver_depths: ArrayLike | Mapping[Any, Any] | None = None,
        part: Literal["total", "reflected"] | None = None,
        source_depths: ArrayLike | Mapping[Any, Any] | None = None,
        ranges: ArrayLike | Mapping[Any, Any] | str | None = None,
        method: Literal["auto", "hybrid"] | str | None = None,
        noise: Mapping[Any, Any] | None = None,
        incoherent: bool | None = None,
        program: Literal["kraken", "bounce"] | None = None,
        job: bool | None = None,
    ) -> Result:
        """Field of a point source.

        The pressure and transmission loss of a point source, from range zero to thousands of wavelengths.

        The body may be the files that `/v1/acoustics/environment` takes, with any of its other fields in the query.

        Args:
            frequency: Frequency (Hz).
            time_convention: `exp(+iwt)` conjugates everything complex that goes in and comes out. Default:
                `"exp(-iwt)"`.
            model: The water and the bottom.
            rtol: Relative accuracy asked for: error <= rtol size + atol. Default: `1e-06`.
            atol: Absolute accuracy, in the unit of the result. Default: `0`.
            frequencies: Several (Hz), in place of `frequency`. They add a first axis to the result.
            source_height: The source's height (m) above the bottom: one or, for a field, one for each range.
            source_depth: Its depth (m), in place of `source_height`.
            receiver_heights: The receivers' heights (m) above the bottom.
            receiver_depths: Their depths (m), in place of `receiver_heights`.
            part: `reflected` is the total less the source's free field. Default: `"total"`.
            source_depths: Several sources' depths (m), in place of `source_depth`. They add an axis before the
                receivers'.
            ranges: Horizontal distances (m) from the source.
            method: `hybrid` takes the source singularity and the poles out analytically, and returns `parts`. Default:
                `"auto"`.
            noise: Noise to add, to simulate an experiment.
            incoherent: Also give `incoherent_loss`, from the trapped modes. Default: `false`.
            program: `bounce` takes all the media as the bottom, and `kraken` serves SCOOTER too. Left out, a file with
                no depths of sources is taken as BOUNCE's.
            job: Whether it runs as a job, with a progress bar. Left out, long work does.
        """
        _fields = {
            "frequency": frequency,
            "time_convention": time_convention,
            "model": model,
            "rtol": rtol,
            "atol": atol,
            "frequencies": frequencies,
            "source_height": source_height,
            "source_depth": source_depth,
            "receiver_heights": receiver_heights,
            "receiver_depths": receiver_depths,
            "part": part,
            "source_depths": source_depths,
            "ranges": ranges,
            "method": method,
            "noise": noise,
            "incoherent": incoherent,
            "program": program,
        }
        return self._calls.compute("acoustics/field", given, _fields, job)

    def pulse(
        self,
        *given: Input,
        model: Mapping[Any, Any] | None = None,
        source_height: ArrayLike | Mapping[Any, Any] | None = None,
        source_depth: ArrayLike | Mapping[Any, Any] | None = None,
        receiver_heights: ArrayLike | Mapping[Any, Any] | None = None,
        receiver_depths: ArrayLike | Mapping[Any, Any] | None = None,
        part: Literal["total", "reflected"] | None = None,
        ranges: ArrayLike | Mapping[Any, Any] | str | None = None,
        pulse: Mapping[Any, Any] | str | None = None,
        rtol: float | str | None = None,
        program: Literal["kraken", "bounce"] | None = None,
        job: bool | None = None,
    ) -> Result:
        """Time series of a pulse.

        The pressure against time at each receiver. The series lengthen until their late arrivals have died away.

        The body may be the files that `/v1/acoustics/environment` takes, with any of its other fields in the query.

        Args:
            model: The water and the bottom.
            source_height: The source's height (m) above the bottom: one or, for a field, one for each range.
            source_depth: Its depth (m), in place of `source_height`.
            receiver_heights: The receivers' heights (m) above the bottom.
            receiver_depths: Their depths (m), in place of `receiver_heights`.
            part: `reflected` is the total less the source's free field. Default: `"total"`.
            ranges: Horizontal distances (m) from the source.
            pulse: The source's signal.
            rtol: The accuracy asked for, as a share (dimensionless) of each time series' peak. Default: `0.001`.
            program: `bounce` takes all the media as the bottom, and `kraken` serves SCOOTER too. Left out, a file with
                no depths of sources is taken as BOUNCE's.
            job: Whether it runs as a job, with a progress bar. Left out, long work does.
        """
        _fields = {
            "model": model,
            "source_height": source_height,
            "source_depth": source_depth,
            "receiver_heights": receiver_heights,
            "receiver_depths": receiver_depths,
            "part": part,
            "ranges": ranges,
            "pulse": pulse,
            "rtol": rtol,
            "program": program,
        }
        return self._calls.compute("acoustics/pulse", given, _fields, job)

    def green(
        self,
        *given: Input,
        frequency: float | None = None,
        time_convention: Literal["exp(-iwt)", "exp(+iwt)"] | None = None,
        model: Mapping[Any, Any] | None = None,
        rtol: float | None = None,
        atol: float | None = None,
        source_height: ArrayLike | Mapping[Any, Any] | None = None,
        source_depth: ArrayLike | Mapping[Any, Any] | None = None,
        receiver_heights: ArrayLike | Mapping[Any, Any] | None = None,
        receiver_depths: ArrayLike | Mapping[Any, Any] | None = None,
        part: Literal["total", "reflected"] | None = None,
        grazing_angles: ArrayLike | Mapping[Any, Any] | None = None,
        wavenumbers: ArrayLike | Mapping[Any, Any] | None = None,
        job: bool | None = None,
    ) -> Result:
        """Depth-dependent Green's function.

        The depth-dependent Green's function, whose Hankel transform is the field. Mook (1983), IV.3 eq. 1.

        Args:
            frequency: Frequency (Hz).
            time_convention: `exp(+iwt)` conjugates everything complex that goes in and comes out. Default:
                `"exp(-iwt)"`.
            model: The water and the bottom.
            rtol: Relative accuracy asked for: error <= rtol size + atol. Default: `1e-06`.
            atol: Absolute accuracy, in the unit of the result. Default: `0`.
            source_height: The source's height (m) above the bottom: one or, for a field, one for each range.
            source_depth: Its depth (m), in place of `source_height`.
            receiver_heights: The receivers' heights (m) above the bottom.
            receiver_depths: Their depths (m), in place of `receiver_heights`.
            part: `reflected` is the total less the source's free field. Default: `"total"`.
            grazing_angles: Angles (degrees) from the horizontal.
            wavenumbers: Horizontal wavenumbers (1/m): an axis, or `re` and `im`. Evanescent ones too.
            job: Whether it runs as a job, with a progress bar. Left out, long work does.
        """
        _fields = {
            "frequency": frequency,
            "time_convention": time_convention,
            "model": model,
            "rtol": rtol,
            "atol": atol,
            "source_height": source_height,
            "source_depth": source_depth,
            "receiver_heights": receiver_heights,
            "receiver_depths": receiver_depths,
            "part": part,
            "grazing_angles": grazing_angles,
            "wavenumbers": wavenumbers,
        }
        return self._calls.compute("acoustics/green", given, _fields, job)

    def environment(
        self,
        *given: Input,
        program: Literal["kraken", "bounce"] | None = None,
        job: bool | None = None,
    ) -> Result:
        """Read an environment file of the Acoustics Toolbox.

        Turn an `.env` file of KRAKEN, SCOOTER or BOUNCE into a request.

        The body is the file itself. If its bottom is tabulated, send it with its `.brc` in a form, as parts named
        `file`.

        Args:
            program: `bounce` takes all the media as the bottom, and `kraken` serves SCOOTER too. Left out, a file with
                no depths of sources is taken as BOUNCE's.
            job: Whether it runs as a job, with a progress bar. Left out, long work does.
        """
        _fields = {
            "program": program,
        }
        return self._calls.compute("acoustics/environment", given, _fields, job)

    def read(
        self,
        *given: Input,
        encoding: str | None = None,
        separator: Literal["tab", "semicolon", "bar", "comma", "space"] | None = None,
        decimal: Literal["point", "comma"] | None = None,
        sheet: str | None = None,
        columns: str | None = None,
        missing_value: float | None = None,
        name: str | None = None,
        frequency: float | None = None,
        water_speed: float | None = None,
        source_height: float | None = None,
        receiver_height: float | None = None,
        uncertainty: str | None = None,
        time_convention: Literal["exp(-iwt)", "exp(+iwt)"] | None = None,
        range_type: Literal["horizontal", "slant"] | None = None,
        range_unit: Literal["m", "km", "ft"] | None = None,
        height_unit: Literal["m", "km", "ft"] | None = None,
        phase_unit: Literal["deg", "rad"] | None = None,
        decibels: Literal["level", "loss"] | None = None,
        job: bool | None = None,
    ) -> Result:
        """Read a table of measured pressure.

        Read a table of pressure against range into bodies for `/v1/acoustics/invert`.

        The body is the file itself: CSV, TSV, a whitespace table, xlsx or xls. Options in the query add what the file
        lacks, and settle what it leaves in doubt. Several files go in a form, as parts named `file`.

        Args:
            encoding: A text file's encoding, such as `cp1251`.
            separator: What parts the columns. `space` is any run of blanks.
            decimal: The decimal mark. The other mark may group thousands.
            sheet: The name of the one sheet of a workbook to read.
            columns: A header for each column, parted by commas, in place of the file's own or where it has none.
            missing_value: A number that stands for an empty cell, such as -999.
            name: The sounding's name, in place of its sheet's.
            frequency: Frequency (Hz).
            water_speed: Speed of sound (m/s).
            source_height: The source's height (m) above the bottom.
            receiver_height: The receiver's height (m) above the bottom.
            uncertainty: That of the geometry, as JSON such as {"source_height": 3}. It is copied into each body.
            time_convention: The sign of time in the file. It is copied into each body, and no value is conjugated.
            range_type: Whether ranges are horizontal or along the direct path.
            range_unit: The unit of the range column.
            height_unit: The unit of the height columns.
            phase_unit: The unit of the phase column.
            decibels: What a column in dB holds: `level` is 20 log10 |p|, and `loss` is its negative.
            job: Whether it runs as a job, with a progress bar. Left out, long work does.
        """
        _fields = {
            "encoding": encoding,
            "separator": separator,
            "decimal": decimal,
            "sheet": sheet,
            "columns": columns,
            "missing_value": missing_value,
            "name": name,
            "frequency": frequency,
            "water_speed": water_speed,
            "source_height": source_height,
            "receiver_height": receiver_height,
            "uncertainty": uncertainty,
            "time_convention": time_convention,
            "range_type": range_type,
            "range_unit": range_unit,
            "height_unit": height_unit,
            "phase_unit": phase_unit,
            "decibels": decibels,
        }
        return self._calls.compute("acoustics/read", given, _fields, job)

    def invert(
        self,
        *given: Input,
        frequency: float | None = None,
        time_convention: Literal["exp(-iwt)", "exp(+iwt)"] | None = None,
        name: str | None = None,
        water_speed: float | None = None,
        ranges: ArrayLike | Mapping[Any, Any] | None = None,
        range_type: Literal["horizontal", "slant"] | None = None,
        pressure: ArrayLike | Mapping[Any, Any] | None = None,
        source_height: ArrayLike | Mapping[Any, Any] | None = None,
        receiver_height: ArrayLike | Mapping[Any, Any] | None = None,
        source_strength: Mapping[Any, Any] | float | None = None,
        noise: ArrayLike | Mapping[Any, Any] | None = None,
        uncertainty: Mapping[Any, Any] | None = None,
        grazing_angles: ArrayLike | Mapping[Any, Any] | None = None,
        wavenumbers: ArrayLike | Mapping[Any, Any] | None = None,
        method: Literal["auto", "hankel", "least_squares", "specular"] | str | None = None,
        window: Literal["tukey", "hann", "none"] | None = None,
        soundings: Sequence[Any] | None = None,
        lateral: bool | Mapping[Any, Any] | None = None,
        calibrate: bool | None = None,
        encoding: str | None = None,
        separator: Literal["tab", "semicolon", "bar", "comma", "space"] | None = None,
        decimal: Literal["point", "comma"] | None = None,
        sheet: str | None = None,
        columns: str | None = None,
        missing_value: float | None = None,
        range_unit: Literal["m", "km", "ft"] | None = None,
        height_unit: Literal["m", "km", "ft"] | None = None,
        phase_unit: Literal["deg", "rad"] | None = None,
        decibels: Literal["level", "loss"] | None = None,
        job: bool | None = None,
    ) -> Result:
        """Reflection coefficient from a field.

        The plane-wave reflection coefficient from a measured field, even when the source's track is not known.

        The body may also be `{"soundings": [...]}`, and the response then has one entry for each.

        The body may be the files that `/v1/acoustics/read` takes, with any of its other fields in the query.

        Args:
            frequency: Frequency (Hz).
            time_convention: `exp(+iwt)` conjugates everything complex that goes in and comes out. Default:
                `"exp(-iwt)"`.
            name: A label, which is echoed.
            water_speed: The speed of sound (m/s) in the water.
            ranges: Each sample's distance (m) from the source, in any order.
            range_type: How `ranges` are measured. Default: `"horizontal"`.
            pressure: The total field at each range, as `re` and `im`, in the unit of the source.
            source_height: The source's height (m) above the bottom: one, or one for each sample.
            receiver_height: The receiver's height (m): one, or one for each sample.
            source_strength: S in the source's free field S exp(ikR) / R (pressure x m). Default: `1`.
            noise: The noise's rms, in the unit of `pressure`: one, or one for each sample. Estimated if left out.
            uncertainty: How well the geometry is known. It is fitted within that. `{}` says that it is exact.
            grazing_angles: Angles (degrees) from the horizontal. Left out, every half degree that the ranges cover.
            wavenumbers: Real horizontal wavenumbers (1/m), in place of angles.
            method: `hankel` is the thesis's procedure, and needs a level source. `auto` takes the better. Default:
                `"auto"`.
            window: For `hankel`: `tukey` tapers the last third of the ranges, and `hann` all of them. Default:
                `"tukey"`.
            soundings: The bodies. Each takes the fields that it lacks from beside this list, and from the query.
            lateral: For layers: `true` ties each sounding to its neighbours by `position`, with strengths chosen from
                the data. An object sets those, and sharp or smooth changes. Default: `false`.
            calibrate: For loops, with `lateral`: fit a gain and an offset for each pair of coils. Default: `false`.
            encoding: A text file's encoding, such as `cp1251`.
            separator: What parts the columns. `space` is any run of blanks.
            decimal: The decimal mark. The other mark may group thousands.
            sheet: The name of the one sheet of a workbook to read.
            columns: A header for each column, parted by commas, in place of the file's own or where it has none.
            missing_value: A number that stands for an empty cell, such as -999.
            range_unit: The unit of the range column.
            height_unit: The unit of the height columns.
            phase_unit: The unit of the phase column.
            decibels: What a column in dB holds: `level` is 20 log10 |p|, and `loss` is its negative.
            job: Whether it runs as a job, with a progress bar. Left out, long work does.
        """
        _fields = {
            "frequency": frequency,
            "time_convention": time_convention,
            "name": name,
            "water_speed": water_speed,
            "ranges": ranges,
            "range_type": range_type,
            "pressure": pressure,
            "source_height": source_height,
            "receiver_height": receiver_height,
            "source_strength": source_strength,
            "noise": noise,
            "uncertainty": uncertainty,
            "grazing_angles": grazing_angles,
            "wavenumbers": wavenumbers,
            "method": method,
            "window": window,
            "soundings": soundings,
            "lateral": lateral,
            "calibrate": calibrate,
            "encoding": encoding,
            "separator": separator,
            "decimal": decimal,
            "sheet": sheet,
            "columns": columns,
            "missing_value": missing_value,
            "range_unit": range_unit,
            "height_unit": height_unit,
            "phase_unit": phase_unit,
            "decibels": decibels,
        }
        return self._calls.compute("acoustics/invert", given, _fields, job)

    def fit(
        self,
        *given: Input,
        estimate: Mapping[Any, Any] | None = None,
        model: Mapping[Any, Any] | None = None,
        absolute_error: float | None = None,
        start: Mapping[Any, Any] | None = None,
        seed: int | None = None,
        job: bool | None = None,
    ) -> Result:
        """Layers from a reflection coefficient.

        The speeds, densities, thicknesses and attenuations, within their bounds, that fit a reflection coefficient.

        Args:
            estimate: A response of `/invert`, or the same fields from elsewhere.
            model: The layers, with bounds on their free parameters.
            absolute_error: A standard deviation (dimensionless) that adds in squares to the estimate's own. Default:
                `0.001`.
            start: A model to descend from, in place of the global search.
            seed: The same seed gives the same search. Default: `0`.
            job: Whether it runs as a job, with a progress bar. Left out, long work does.
        """
        _fields = {
            "estimate": estimate,
            "model": model,
            "absolute_error": absolute_error,
            "start": start,
            "seed": seed,
        }
        return self._calls.compute("acoustics/fit", given, _fields, job)

    def plan(
        self,
        *given: Input,
        frequency: float | None = None,
        water_speed: float | None = None,
        source_height: float | None = None,
        receiver_height: float | None = None,
        grazing_angles: ArrayLike | Mapping[Any, Any] | None = None,
        slowest_speed: float | None = None,
        tolerance: float | None = None,
        job: bool | None = None,
    ) -> Result:
        """What such a survey needs.

        The range spacing, the aperture, and how well the geometry must be known. Mook (1983), V.3 to V.5.

        Args:
            frequency: Frequency (Hz).
            water_speed: The speed of sound (m/s) in the water.
            source_height: The source's height (m) above the bottom.
            receiver_height: The receiver's height (m) above the bottom.
            grazing_angles: The angles (degrees) wanted. The least and the greatest count.
            slowest_speed: The lowest speed (m/s) of a mode that the bottom may trap.
            tolerance: The error (dimensionless) that a varying height, or an uncertain geometry, may cause. Default:
                `0.1`.
            job: Whether it runs as a job, with a progress bar. Left out, long work does.
        """
        _fields = {
            "frequency": frequency,
            "water_speed": water_speed,
            "source_height": source_height,
            "receiver_height": receiver_height,
            "grazing_angles": grazing_angles,
            "slowest_speed": slowest_speed,
            "tolerance": tolerance,
        }
        return self._calls.compute("acoustics/plan", given, _fields, job)


class Transforms(_Method):
    def hankel(
        self,
        *given: Input,
        expression: str | None = None,
        samples: Mapping[Any, Any] | None = None,
        extent: float | None = None,
        at: ArrayLike | Mapping[Any, Any] | None = None,
        points: int | None = None,
        rtol: float | None = None,
        atol: float | None = None,
        order: float | None = None,
        convention: Literal["watson", "bracewell", "bateman", "plain"] | None = None,
        method: Literal["auto", "filter", "adaptive", "quadrature", "fourier_bessel", "backsmear", "asymptotic", "combined", "fftlog", "projection_slice"] | None = None,
        domain: Literal["auto", "j0", "j1"] | None = None,
        window: Literal["none", "hann", "hamming", "blackman"] | None = None,
        corrections: int | None = None,
        filter: str | Mapping[Any, Any] | None = None,
        job: bool | None = None,
    ) -> Result:
        """Hankel transform.

        The Hankel transform of a formula or of samples. Left to itself it is right, and says how right.

        Args:
            expression: A formula in x, such as `exp(-x^2/2) * j0(3*x)`. Write `1j` for the imaginary unit.
            samples: Samples, in place of `expression`.
            extent: The function is zero beyond this x, in the unit of x.
            at: Wavenumbers (1 / unit of x) for a Hankel transform; radii for an Abel transform.
            points: How many samples a classical method takes. Left out, they double until `rtol` is met.
            rtol: Relative accuracy asked for: error <= rtol size + atol. Default: `1e-06`.
            atol: Absolute accuracy, in the unit of the transform. Default: `0`.
            order: The order of the Bessel function (dimensionless). Default: `0`.
            convention: The integral over x of: `watson`, f J(kx) x; `bracewell`, 2 pi f J(2 pi kx) x; `bateman`, f
                J(kx) sqrt(kx); `plain`, f J(kx). Default: `"watson"`.
            method: A classical method gives its own values with their true error. Default: `"auto"`.
            domain: `j1` turns a J0 integral into a J1 integral. Default: `"auto"`.
            window: A taper from 1 at x = 0 to its least at the function's end. Default: `"none"`.
            corrections: For `asymptotic`: how many terms follow the leading one. The thesis, and the default, has 2.
            filter: Forces a filter: a name from `/v1/filters`, or its weights. The values are then that filter's own,
                and `error` is their true error. Leave it out for the most accurate result.
            job: Whether it runs as a job, with a progress bar. Left out, long work does.
        """
        _fields = {
            "expression": expression,
            "samples": samples,
            "extent": extent,
            "at": at,
            "points": points,
            "rtol": rtol,
            "atol": atol,
            "order": order,
            "convention": convention,
            "method": method,
            "domain": domain,
            "window": window,
            "corrections": corrections,
            "filter": filter,
        }
        return self._calls.compute("transforms/hankel", given, _fields, job)

    def abel(
        self,
        *given: Input,
        expression: str | None = None,
        samples: Mapping[Any, Any] | None = None,
        extent: float | None = None,
        at: ArrayLike | Mapping[Any, Any] | None = None,
        points: int | None = None,
        rtol: float | None = None,
        atol: float | None = None,
        direction: Literal["forward", "inverse"] | None = None,
        method: Literal["auto", "square_root"] | None = None,
        job: bool | None = None,
    ) -> Result:
        """Abel transform and its inverse.

        The projection of a circularly symmetric function, or the function from its projection.

        With `noise`, the inverse is regularised.

        Args:
            expression: A formula in x, such as `exp(-x^2/2) * j0(3*x)`. Write `1j` for the imaginary unit.
            samples: Samples, in place of `expression`.
            extent: The function is zero beyond this x, in the unit of x.
            at: Wavenumbers (1 / unit of x) for a Hankel transform; radii for an Abel transform.
            points: How many samples a classical method takes. Left out, they double until `rtol` is met.
            rtol: Relative accuracy asked for: error <= rtol size + atol. Default: `1e-06`.
            atol: Absolute accuracy, in the unit of the transform. Default: `0`.
            direction: `forward` is 2 times the integral of f(r) r / sqrt(r^2 - x^2) dr from x on. Default: `"forward"`.
            method: `square_root` is Mook's convolution on a square-root grid, with its true error. Default: `"auto"`.
            job: Whether it runs as a job, with a progress bar. Left out, long work does.
        """
        _fields = {
            "expression": expression,
            "samples": samples,
            "extent": extent,
            "at": at,
            "points": points,
            "rtol": rtol,
            "atol": atol,
            "direction": direction,
            "method": method,
        }
        return self._calls.compute("transforms/abel", given, _fields, job)

    def grid(
        self,
        *given: Input,
        kind: Literal["bessel_zeros", "square_root", "logarithmic", "even"] | None = None,
        extent: float | None = None,
        bandwidth: float | None = None,
        order: float | None = None,
        start: float | None = None,
        job: bool | None = None,
    ) -> Result:
        """Where to sample a function.

        The points that cover a range without aliasing below a bandwidth. Mook (1983), II.7 and III.

        Args:
            kind: The kind of grid.
            extent: The largest x to cover, in any unit of length.
            bandwidth: The highest wavenumber (radians / unit of x).
            order: The order of the Bessel function (dimensionless). Default: `0`.
            start: The first x of a logarithmic grid, in the unit of x. Left out, it is 0.001 / bandwidth.
            job: Whether it runs as a job, with a progress bar. Left out, long work does.
        """
        _fields = {
            "kind": kind,
            "extent": extent,
            "bandwidth": bandwidth,
            "order": order,
            "start": start,
        }
        return self._calls.compute("transforms/grid", given, _fields, job)


class Filters(_Method):
    def design(
        self,
        *given: Input,
        target: Mapping[Any, Any] | None = None,
        relative_error: float | None = None,
        length: int | None = None,
        method: Literal["kong", "fit"] | None = None,
        spacing: ArrayLike | Mapping[Any, Any] | None = None,
        shift: ArrayLike | Mapping[Any, Any] | None = None,
        asymmetry: ArrayLike | Mapping[Any, Any] | None = None,
        c: ArrayLike | Mapping[Any, Any] | None = None,
        criterion: Literal["field_at_error", "smallest_field"] | None = None,
        job: bool | None = None,
    ) -> Result:
        """Design a digital filter.

        Design J0 and J1 filters on one base, by Kong's (2007) direct inversion or by a least-squares fit.

        Args:
            target: The integrals to judge by. Kong's by default: 3.2 S/m, 1 Hz, 50 m.
            relative_error: The relative error at which a filter's reach ends (dimensionless). Default: `0.01`.
            length: The number of abscissae, odd or even.
            method: `kong` inverts the convolution of a Gaussian pair directly. `fit` fits the weights to the target's
                family of kernels by least squares. Default: `"fit"`.
            spacing: The steps in ln(base) to try (dimensionless). By default Kong's 0.005 to 0.4, or for `fit` a few
                that suit the length and the target.
            shift: The shifts of ln(base) to try (dimensionless). By default 0, or for `fit` a few that suit the target.
            asymmetry: The numbers of abscissae to move from the low end of the base to the high end; 0 by default.
            c: For `kong`: the values of c in the kernel exp(-c k^2) to try (m^2); 3 by default.
            criterion: The curve of `search` whose minimum is chosen. That of `field_at_error` is the longest reach.
                Default: `"field_at_error"`.
            job: Whether it runs as a job, with a progress bar. Left out, long work does.
        """
        _fields = {
            "target": target,
            "relative_error": relative_error,
            "length": length,
            "method": method,
            "spacing": spacing,
            "shift": shift,
            "asymmetry": asymmetry,
            "c": c,
            "criterion": criterion,
        }
        return self._calls.compute("filters/design", given, _fields, job)

    def compare(
        self,
        *given: Input,
        target: Mapping[Any, Any] | None = None,
        relative_error: float | None = None,
        filters: Sequence[str | Mapping[Any, Any]] | None = None,
        job: bool | None = None,
    ) -> Result:
        """Compare digital filters.

        Each filter's field and relative error against offset, for J0 and J1, and how far it stays accurate.

        Args:
            target: The integrals to judge by. Kong's by default: 3.2 S/m, 1 Hz, 50 m.
            relative_error: The relative error at which a filter's reach ends (dimensionless). Default: `0.01`.
            filters: Each a name from `/v1/filters`, or weights.
            job: Whether it runs as a job, with a progress bar. Left out, long work does.
        """
        _fields = {
            "target": target,
            "relative_error": relative_error,
            "filters": filters,
        }
        return self._calls.compute("filters/compare", given, _fields, job)

    def list(self) -> Result:
        """The bank of filters."""
        return self._calls.look_up("filters")

    def get(self, name: str) -> Result:
        """One filter's weights."""
        return self._calls.look_up("filters/{name}", name)


class Methods:
    def __init__(self, calls: Calls) -> None:
        self.resistivity = Resistivity(calls)
        self.loops = Loops(calls)
        self.tem = Tem(calls)
        self.csem = Csem(calls)
        self.joint = Joint(calls)
        self.acoustics = Acoustics(calls)
        self.transforms = Transforms(calls)
        self.filters = Filters(calls)
