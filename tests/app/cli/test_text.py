"""Tables, and the service's messages in the command's words."""

import random

import pytest
from rich.cells import cell_len

from app.cli import tables, terminal
from app.cli.wording import Wording
from tests.app.cli.support import tables_in


@pytest.mark.parametrize("width", [None, 10, 40, 61, 80])
def test_no_width_cuts_a_number(capsys, monkeypatch, width):
    monkeypatch.setattr(terminal, "width", lambda: width)
    draw = random.Random(1)
    values = {
        f"field {name} (V/m)": [draw.gauss() * 10 ** draw.uniform(-20, 12) for _ in range(9)] for name in "abcdefg"
    }
    tables.show([*values], [[*map(repr, row)] for row in zip(*values.values(), strict=True)])
    text = capsys.readouterr().out
    shown = {header: [*map(float, cells)] for table in tables_in(text) for header, cells in table.items()}
    assert shown == {header: pytest.approx(each, rel=5e-6, abs=0) for header, each in values.items()}
    # Two columns are the least that a block can have.
    assert width is None or max(map(len, text.splitlines())) <= max(width, 26)


def test_wide_letters_line_up_and_a_northing_keeps_its_digits(capsys):
    tables.show(["name", "y (m)"], [["測点一", "4200041.0"], ["1.10", "4200042.0"]])
    *_, first, second = capsys.readouterr().out.splitlines()
    assert (first.split(), second.split()) == (["測点一", "4200041"], ["1.10", "4200042"])
    assert cell_len(first) == cell_len(second)


def test_a_long_table_keeps_both_ends_and_says_so(capsys):
    tables.show(["n"], [[str(each)] for each in range(100)], all_rows=False)
    out, err = capsys.readouterr()
    assert tables_in(out)[0]["n"] == [*map(str, range(20)), "...", *map(str, range(80, 100))]
    assert "Only 40 of 100 rows" in err


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ("Give unit=ppm, or give columns.", "Give --unit ppm, or give --columns."),
        ("Give both, or give in_phase=ignore.", "Give both, or give --set in_phase=ignore."),
        ("If not, give in_phase.", "If not, give --set in_phase=use|ignore."),
        ("Use `layers`, or `auto`.", "Use --layers, or `auto`."),
        ("The columns have no unit. Allow more layers.", "The columns have no unit. Allow more layers."),
        (
            "The sheet's column 'give unit=x' is odd. Give unit.",
            "The sheet's column 'give unit=x' is odd. Give --unit.",
        ),
    ],
)
def test_only_what_is_meant_as_an_option_becomes_a_flag(message, expected):
    wording = Wording(
        "loops/invert", "a.csv", frozenset(["unit", "columns", "layers"]), {"in_phase": ["use", "ignore"]}
    )
    assert wording.message(message) == expected
