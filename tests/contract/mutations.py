"""Small changes to a valid request, guided by its schema. Requests made from nothing seldom get past validation."""

import math
import random
from dataclasses import dataclass

from tests.contract.breaks import forms_of

_TYPES = {dict: {"object"}, list: {"array"}, int: {"integer", "number"}, float: {"number"}}
_NUMBERS = (0, 1, -1, 0.5, 2, 90, 1e-6, 1e6, 1e-30, 1e30, 5e-324, 1e-300, 1e300, -1e300)
_TEXTS = (
    *("", "x", "0", "1/x", "1j", "log(x)", "exp(x)", "tan(x)", "exp(-x)", "x^-300", "1e300*exp(-x^2)", "sqrt(1-x)"),
    *("kong_61_2007b", "key_201_2009", "$\\frac{$", "=1+1", "<b>&", "a\x00\r\nb", "\u4e95\U0001f30d", "W" * 100),
)


@dataclass(frozen=True)
class Mutator:
    document: dict
    chance: random.Random

    def changed(self, value, schema):
        """The value with one part changed, added or removed."""
        alike = [form for form in forms_of(self.document, schema) if _fits(value, form)]
        if not alike or self.chance.random() < (0.02 if isinstance(value, dict) else 0.25):
            return self.made(schema)
        if isinstance(value, dict):
            return self._changed_object(value, alike[0])
        if isinstance(value, list):
            return self._changed_list(value, alike[0].get("items", {}))
        if alike[0]["type"] == "integer" or self.chance.random() < 0.5:
            return self.made(alike[0])
        return self._scaled(value)

    def made(self, schema):
        """A small value whose numbers are mostly at or between their bounds."""
        form = self.chance.choice(forms_of(self.document, schema))
        if "const" in form or "enum" in form:
            return self.chance.choice(form.get("enum") or [form["const"]])
        match form.get("type", "number"):
            case "object":
                return {name: self.made(form["properties"][name]) for name in form.get("required", [])}
            case "array":
                count = min(form.get("minItems", 0) + self.chance.randrange(3), form.get("maxItems", math.inf))
                return [self.made(form.get("items", {})) for _ in range(count)]
            case "number" | "integer":
                return self._number(form)
            case kind:
                return self.chance.choice({"string": _TEXTS, "boolean": (True, False), "null": (None,)}[kind])

    def _changed_object(self, value, form):
        fields = form.get("properties", {})
        name = self.chance.choice([*fields, *value, *value] or [""])
        if name not in value:
            return value | {name: self.made(fields.get(name, {}))}
        if name not in form.get("required", []) and self.chance.random() < 0.1:
            return {key: each for key, each in value.items() if key != name}
        return value | {name: self.changed(value[name], fields.get(name, {}))}

    def _changed_list(self, values, items):
        if not values:
            return [self.made(items)]
        index = self.chance.randrange(len(values))
        other = self.changed(values[index], items)
        if self.chance.random() < 0.65:
            return [*values[:index], other, *values[index + 1 :]]
        return self.chance.choice(([other] * len(values), values[::-1], values[: index + 1], values + values))

    def _scaled(self, number):
        scaled = number * 10 ** self.chance.uniform(-5, 5)
        return scaled if math.isfinite(scaled) else number

    def _number(self, form):
        least = form.get("minimum", math.nextafter(form.get("exclusiveMinimum", -math.inf), math.inf))
        most = form.get("maximum", math.nextafter(form.get("exclusiveMaximum", math.inf), -math.inf))
        between = [each for each in (*_NUMBERS, self._scaled(1)) if least <= each <= most]
        number = self.chance.choice([least, most, self.chance.choice(between or [least]), self._scaled(1)])
        return int(number) if form.get("type") == "integer" else number


def _fits(value, form):
    if form.get("type") not in _TYPES.get(type(value), ()):
        return False
    if not isinstance(value, dict) or "properties" not in form:
        return True
    tag = form["properties"].get("type", {})
    kinds = tag.get("enum", [tag.get("const")])
    return set(value) <= set(form["properties"]) and value.get("type", kinds[0]) in kinds
