import csv
import io
import math

import pytest

from rclife.results.as_csv import table_as_csv
from rclife.results.result import Table


@pytest.mark.parametrize(
    "columns",
    [
        {"a,b": ['say "x"', "two\nlines", " pad ", "", None], "n": [0.0, -0.0, 1e-300, 0.1, None]},
        {"mixed": [1, 1.0, 0, 0.0, -0.0]},
        {"alone": [None, "x", ""]},
    ],
)
def test_the_text_is_that_of_the_standard_writer(columns):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([columns, *zip(*columns.values(), strict=True)])
    assert table_as_csv(Table("", columns)) == text.getvalue()


def test_equal_cells_of_different_types_stay_apart():
    table = Table("", {"a": [True, 1, 1.0], "b": [False, True, None], "c": [math.inf, 0.0, 2.0]})
    assert table_as_csv(table) == "a,b,c\ntrue,false,\n1,true,0.0\n1.0,,2.0\n"
