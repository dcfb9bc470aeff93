import numpy as np

from estimation.formats.table.writer import csv_text, decimal_cells


def test_formulae_become_text_and_numbers_stay_numbers():
    text = csv_text(["=name", "value"], [["=1+1", -1.5], [" @x", "-2e3"], ["-A1", "a,b"]])
    assert text == "'=name,value\n'=1+1,-1.5\n' @x,-2e3\n'-A1,\"a,b\"\n"


def test_missing_numbers_are_empty_cells():
    assert (
        csv_text(["a", "b", "c"], [decimal_cells(np.array([1.26, np.nan, -0.01]), 1)]) == "a,b,c\n1.3,,0.0\n"
    )
