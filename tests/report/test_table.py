import numpy as np
import pytest

from pydynare._report.table import Table


def text(values, label_width, value_width, decimals, title="T"):
    values = np.array(values, dtype=float)
    return Table(title, ["h", "a", "bb"], ["x", "yy"], values, decimals, value_width, label_width).text()


# Each expected line is what Dynare 5.3's dyntable printed for the same arguments.
@pytest.mark.parametrize(
    ("values", "widths", "lines"),
    [
        ([[1, -2], [3, 4]], (0, 5, 2), ["h         a     bb", "x      1.00  -2.00", "yy     3.00   4.00"]),
        (
            [[100, 10], [0, 1]],
            (1, 2, 3),
            ["h          a      bb", "x    100.000  10.000", "yy     0.000   1.000"],
        ),
        ([[5, 1], [1, 1]], (1, 2, 0), ["h      a  bb", "x      5   1", "yy     1   1"]),
        ([[np.nan] * 2] * 2, (1, 2, 3), ["h        a    bb", "x      NaN   NaN", "yy     NaN   NaN"]),
        (
            [[-0.001, 0.002], [0, -np.inf]],
            (6, 2, 3),
            ["h            a      bb", "x       -0.001   0.002", "yy       0.000    -Inf"],
        ),
    ],
)
def test_widths_follow_dynare(values, widths, lines):
    assert text(values, *widths) == "\n\nT\n" + "\n".join(lines) + "\n"


def test_a_table_without_a_title_has_no_blank_lines():
    assert text([[1, 2], [3, 4]], 0, 0, 1, title="").startswith("h ")


def test_fixed_layout_shows_zero_bare_and_never_joins_cells():
    table = Table("", ["", "a", "b"], ["x"], np.array([[0.0, -123456.0]]), 2, 6, 3, layout="fixed")
    assert table.text().splitlines() == ["        a     b", "x       0 -123456.00"]


def test_fitted_layout_mixes_text_and_numbers():
    values = np.array([["beta", 0.5, 12.0]], dtype=object)
    table = Table("", ["", "prior", "m", "n"], ["rho"], values, (0, 3, 0), layout="fitted", notes=["End"])
    assert table.text().splitlines() == ["       prior      m   n", "rho     beta  0.500  12", "End"]


def test_values_must_fit_the_labels():
    with pytest.raises(ValueError, match="labels"):
        Table("", ["", "a"], ["x"], np.zeros((2, 1)))
