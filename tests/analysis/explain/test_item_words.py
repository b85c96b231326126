"""How many digits an item's words show."""

import pytest

from blastnet.analysis.explain.item_words import with_fewer_digits


@pytest.mark.parametrize(
    ("lines", "shown"),
    [
        (["7.58423302249 bar", "6.89475729317 bar"], ["7.58423 bar", "6.89476 bar"]),
        (["7.58423302249 bar", "7.58423402249 bar"], ["7.584233 bar", "7.584234 bar"]),
        (["7.58423302249 bar", "7.58423302248 bar"], ["7.58423302249 bar", "7.58423302248 bar"]),
        (["7.00000000001 bar", "7 bar"], ["7.00000000001 bar", "7 bar"]),
        (["works 0.999999912346", "rate 1.23456789012e-05 /h"], ["works 0.999999912346", "rate 1.23457e-05 /h"]),
        (["512345.678, -365.760000012", "p1.23456789012"], ["512345.678, -365.76", "p1.23456789012"]),
    ],
)
def test_long_numbers_are_rounded_but_a_change_still_shows(lines, shown):
    assert with_fewer_digits(*lines) == shown
