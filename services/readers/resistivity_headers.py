"""What a resistivity sheet's headers mean, in English, Spanish, French and German."""

import re

from services.readers.account import LENGTHS, Units, holds_units
from services.readers.header_rows import Vocabulary
from services.readers.headers import Header, parse_header
from services.readers.stations import place_meaning

RESISTIVITIES = {"ohmm": 1.0, "ohmft": 0.3048, "ohmcm": 0.01, "kohmm": 1000.0}
RESISTANCES = {"ohm": 1.0, "mohm": 1e-3, "kohm": 1000.0, "v/a": 1.0, "mv/ma": 1.0, "mv/a": 1e-3, "v/ma": 1000.0}
VOLTAGES = {"v": 1.0, "mv": 1e-3, "uv": 1e-6}
CURRENTS = {"a": 1.0, "ma": 1e-3, "ua": 1e-6}
FRACTIONS = {"%": 0.01, "fraction": 1.0}
SPACINGS = ("ab2", "ab", "a", "spacing")
GEOMETRY = (*SPACINGS, "mn2", "mn", "n")

_SPACING = (
    "(?:electrodes?|electrodos?|elektroden|current|potential|half|demi|semi|halbe|of|de|des|spacing|separation|"
    "distance|length|spread|distancia|separacion|espaciamiento|abertura|apertura|ecartement|espacement|longueur|"
    "abstand|auslage|dipole)"
)
_APPARENT = "(?:apparente?|aparente|appt?|apar|ap|a|scheinbarer?|scheinb|schein|s)"
_SPECIFIC = "(?:spezifischer|spezif|spez)(?:elektrischer|el)?widerstand"
_RHO = f"(?:rho|ro|resistivity|resistivities|resistividad|resistivite|resistivitat|{_SPECIFIC})"
_SOUNDING = r"(?:ves|sev|se|sv|s|sounding|sondeo|sondage|sondierung|station|stn|site|p)(?:no)?\.?\d+[a-z]?"
_LABEL = rf"(?:{_SOUNDING}|\.?\d+)?"
_MEASURED = "(?:observed|obs|measured|meas|field|medida|mesuree|gemessener)?"
_ERROR = "(?:errors?|err|erreur|fehler|std|stdev|stddev|sd|dev|deviation|standarddeviation|uncertainty|desviacion|"
_ERROR += "ecarttype|incertitude|standardabweichung)"
_RELATIVE = "(?:rel|relative?|relativo|relativer)"


def _half(pair: str) -> str:
    return f"(?:1/2{pair}|0\\.5{pair}|(?:half|demi|semi){pair}|{pair}(?:/?2|half|halbe|medios?|over2|sur2))"


def _length(names: str) -> str:
    return f"{_SPACING}{{0,4}}(?:{names}){_SPACING}{{0,3}}"


# In order of precedence. Each has the units that may be run into its name, as in `ImA`.
_NAMES: dict[str, tuple[str, Units]] = {
    "ab2": (_length(f"{_half('ab')}|{_half('c1c2')}|l/2|oa|ao") + f"|(?:half|demi|semi){_length('ab')}", LENGTHS),
    "mn2": (_length(f"{_half('mn')}|{_half('p1p2')}|om") + f"|(?:half|demi|semi){_length('mn')}", LENGTHS),
    "ab": (_length("ab|c1c2"), LENGTHS),
    "mn": (_length("mn|p1p2"), LENGTHS),
    "a": (f"(?:wenner)?{_length('a|ab/3')}|wennerspacing", {}),
    "spacing": (f"{_SPACING}{{0,3}}(?:spacing|separation|separacion|espaciamiento|ecartement|abstand|auslage)", {}),
    "n": ("n|nlevel|nfactor|nspacing", {}),
    "geometric_factor": (
        "k|g|kfactor|kfaktor|k?(?:(?:geometric(?:al)?|geom|geometrie|konfigurations)?(?:factor|faktor|facteur|"
        "constante?|coefficient|coeficiente)(?:geometric[oa]|geometrique)?)k?",
        {},
    ),
    "apparent_resistivity": (
        f"(?:{_SOUNDING})?{_MEASURED}(?:{_APPARENT}?{_RHO}{_APPARENT}?(?:rhoa|rhos|pa)?|pa|ra|"
        f"{_APPARENT}(?:res|resist|widerstand)|(?:res|resist|r){_APPARENT}){_MEASURED}{_LABEL}",
        RESISTIVITIES,
    ),
    "resistance": (f"(?:r|(?:resistance|resistencia|widerstand)r?|r?d?[vu]i|deltavi){_LABEL}", RESISTANCES),
    "voltage": (
        "(?:voltage|potential(?:difference)?|voltaje|potencial|diferenciadepotencial|tension|potentiel|ddp|spannung)"
        "(?:d?[vu])?|(?:d|delta)?[vu](?:mn|p)?",
        VOLTAGES,
    ),
    "current": ("(?:current|corriente|intensidad|courant|intensite|strom|stromstarke)i?|i(?:ab|n)?", CURRENTS),
    "relative_error": (f"{_RELATIVE}{_ERROR}|{_ERROR}{_RELATIVE}", {}),
    "error": (f"(?:{_SOUNDING}|{_APPARENT}?{_RHO}a?)?{_ERROR}(?:{_APPARENT}?{_RHO}a?)?{_LABEL}", {}),
    "readings": (f"{_SOUNDING}|res|resist", {}),
    "other": (
        r"no?|nr|num|numero|number|ndeg|index|row|unnamed\d*|s[ln]?no|sn|serial|reading(?:no|number)|date|fecha|datum|"
        "time|hora|heure|zeit|z|elev|elevation|altitude|cota|hohe|depth|profundidad|profondeur|tiefe|lat|latitude?|"
        "lon|long|longitude?|sp|pn|pi|ip|m|chargeability|stacks?|cycles|temp|temperature|notes?|remarks?|comments?",
        {},
    ),
}
_PATTERNS = {meaning: re.compile(names) for meaning, (names, _) in _NAMES.items()}
# Any other column in ohm m is a sounding under its own name. Short words are left out, since `Devon` has `dev`.
_OF_AN_ERROR = re.compile("(?:error|erreur|fehler|stdd?ev|deviation|uncertainty|incertitude|desviacion)|std$")
# A lone V or A is left out, or `rho a` and `delta V` would lose their last word.
_UNITS = {*LENGTHS, *RESISTIVITIES, *RESISTANCES, *VOLTAGES, *CURRENTS, *FRACTIONS} - {"v", "a"}


def understand(header: Header) -> tuple[str | None, Header]:
    """A header's meaning, and the header with its true unit."""
    if header.unit and header.unit not in {*_UNITS, "v", "a"}:
        # The brackets hold a symbol or a word, as in `Spacing (AB/2)` or `Resistance (R)`.
        inner = parse_header(header.unit, ()).name
        if found := _named(header.name + inner):
            return found, header._replace(unit=None)
    if header.unit == "a" and _named(header.name) == "spacing":
        return "a", header._replace(unit=None)
    meaning = _named(header.name) or place_meaning(header) or ("unit" if holds_units(header) else None)
    if meaning is None and header.unit is None:
        return _with_joined_unit(header)
    if header.unit in RESISTIVITIES and meaning is None and _OF_AN_ERROR.search(header.name):
        return "error", header
    if header.unit in RESISTIVITIES and meaning in (None, "readings", "resistance"):
        return "apparent_resistivity", header
    if header.unit in RESISTANCES and meaning == "readings":
        return "resistance", header
    return meaning, header


def _named(name: str) -> str | None:
    return next((meaning for meaning, pattern in _PATTERNS.items() if pattern.fullmatch(name)), None)


def _with_joined_unit(header: Header) -> tuple[str | None, Header]:
    for meaning, (_, units) in _NAMES.items():
        for unit in units:
            if header.name.endswith(unit) and _PATTERNS[meaning].fullmatch(name := header.name.removesuffix(unit)):
                return meaning, Header(header.text, name, unit)
    return None, header


VOCABULARY = Vocabulary(
    knows=lambda header: understand(header)[0] not in (None, "other"),
    units=_UNITS,
    example="AB/2,MN/2,rhoa",
    needs=lambda header: understand(header)[0] in SPACINGS,
)
