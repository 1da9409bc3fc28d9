"""A fit's figures, for a person to read."""

import pytest

from app.cli.report import _interval


@pytest.mark.parametrize(
    ("low", "high", "text"),
    [(1549.96, 1550.03, "1549.96 to 1550.03"), (16.043, 19.512, "16.04 to 19.51"), (0, 0, "0 to 0")],
)
def test_the_ends_of_an_interval_differ_if_they_can(low, high, text):
    assert _interval(low, high, True) == text
