import contextlib
import random

import numpy as np
import pytest
from scipy import special

from schemas.base import RefusalError
from services.numerics.elementary import FUNCTIONS
from services.numerics.expression import parse_expression
from tests.fuzzing import EFFORT, SEED

X = np.array([0.3, 0.8])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1", 1),
        ("-x^2", -(X**2)),
        ("2^-x**2", 2 ** -(X**2)),
        ("2^3^2 - 8/4/2 - 1 - .5e1", 505),
        ("2*-x + x^-1*3", -2 * X + 3 / X),
        ("exp(1j*(0.9+0.01i)*pi*x)", np.exp(1j * (0.9 + 0.01j) * np.pi * X)),
        ("sqrt(-x + 0j)", 1j * np.sqrt(X)),
        ("J0(x) + besselk(1/2, 2*x)", special.j0(X) + special.kv(0.5, 2 * X)),
        ("step(0.5 - x)", [1, 0]),
    ],
)
def test_values(text, expected):
    np.testing.assert_allclose(parse_expression(text, "f")(X), expected, rtol=1e-14)


@pytest.mark.parametrize("name", FUNCTIONS)
@pytest.mark.parametrize("factor", ["1", "(1+0.2j)"])
def test_every_derivative_against_differences(name, factor):
    argument = f"{'1.5, ' * FUNCTIONS[name].ordered}{factor}*x^1.5{' + 1' * (name == 'acosh')}"
    expression = parse_expression(f"x^x * {name}({argument}) / (2 - x)", "f")
    np.testing.assert_allclose(expression.slope(X), (expression(X + 1e-6) - expression(X - 1e-6)) / 2e-6, rtol=1e-7)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "character 1: found the end"),
        ("2x", r"character 2: .*write \*"),
        ("exp(x", "character 6"),
        ("x + sinn(x)", "character 5: .*Did you mean sin"),
        ("x.real", "character 2"),
        ("__import__('os')", "character 1: .*not known"),
        ("x + ٣", "character 5"),
        ("9^9^9^9", "not finite"),
        ("1e999", "not finite"),
        ("jv(x, 2)", "order first"),
        ("(" * 400 + "x" + ")" * 400, "nested too deeply"),
        ("-" * 900 + "x", "nested too deeply"),
        ("x+" * 499 + "x", "too costly"),
        ("j0(x)+" * 20 + "x", "too costly"),
        ("x" * 1001, "too long"),
    ],
    ids=lambda text: text[:12],
)
def test_a_fault_is_pointed_at(text, message):
    with pytest.raises(RefusalError, match=message):
        parse_expression(text, "f")


def test_any_string_of_tokens_is_parsed_or_refused():
    rng, parsed = np.random.default_rng(0), 0
    tokens = [*"xx()(+-*/^,. 12e", "**", "1j", "exp(", "jv(", "abs(", "pi", "é", "\0"]
    for _ in range(20_000):
        with contextlib.suppress(RefusalError):
            expression = parse_expression("".join(rng.choice(tokens, rng.integers(1, 8))), "f")
            assert expression(X).shape == expression.slope(X).shape == X.shape
            parsed += 1
    assert parsed > 500


def formula(chance, depth):
    if not depth:
        return chance.choice(["x", "x", "0", "1j", "0.5", "100", "1e-320", "1e18", "1e308", "1e300j"])
    first, second = formula(chance, depth - 1), formula(chance, chance.randrange(depth))
    name = chance.choice(list(FUNCTIONS))
    order = chance.choice(["0,", "-100,", "99.5,", "1e-300,"]) * FUNCTIONS[name].ordered
    return chance.choice([f"{name}({order}{first})", f"(-{first}{chance.choice('+-*/^')}{second})"])


def test_any_formula_is_evaluated_at_any_argument_without_an_error_or_a_warning():
    chance, x, parsed = random.Random(SEED), np.array([0, 5e-324, 1e-15, 0.5, 1, 800, 1e9, 1e300]), 0
    for _ in range(2000 * EFFORT):
        with contextlib.suppress(RefusalError):
            expression = parse_expression(formula(chance, chance.randint(1, 4)), "f")
            assert expression(x).shape == expression.slope(x).shape == x.shape
            assert np.iscomplexobj(expression(x)) == expression.is_complex
            assert not np.isnan(expression.landmarks).any()
            parsed += 1
    assert parsed > 1000
