import io
from pathlib import Path

import numpy as np
import pytest

from pydynare._matlab.data_files import read_series
from pydynare._matlab.interpreter import Interpreter
from pydynare._report.console import Console


@pytest.mark.parametrize(
    "options", [{"sheet": "données"}, {"sheet": 2}, {"sheet": 2, "cell_range": "A3:C6"}], ids=str
)
def test_a_binary_workbook_with_a_title_dates_and_a_gap(options):
    matlab = Interpreter(Console(out=io.StringIO()), Path(__file__).with_name("samples"))
    series = read_series(matlab, "excel97", ("y", "r"), **options)
    np.testing.assert_array_equal(series.values, [[0.5, 1200.25], [-1.25, np.nan], [2.0, 3.5]])
    assert series.dates == ("1990Q3", "1990Q4", "1991Q1")
