import numpy as np
import pytest
from harness import run_text

from pydynare._errors import PydynareError, UnsupportedError

TINY = "var y; varexo e; model; y = e; end;\nts = dseries([1 2; 3 4; 5 6], 1990Q4, {'a1', 'a2'});\n"
FROM_FILE = "gaps;\nts = dseries([dy p_obs], 1990Q1, {'dy', 'p_obs'});\n"


@pytest.mark.parametrize(
    "statements",
    [
        "set_time(1990Q1);\ndata(file=gaps, first_obs=1990Q3, nobs=8);",
        "set_time(1990Q1);\ndata(file='gaps.m', first_obs=1990Q3, last_obs=1992Q2);",
        FROM_FILE + "data(series=ts, last_obs=1992Q2, nobs=8);",
        FROM_FILE + "start = 1990Q1;\nts.save('kept', 'csv');\ndata(file=kept, first_obs=start+2, nobs=8);",
    ],
)
def test_the_data_statement_chooses_periods_by_date(economy, statements):
    plain = economy("calib_smoother(datafile=gaps, first_obs=3, nobs=8);")
    run = economy(statements + "\nshock_decomposition;")
    np.testing.assert_allclose(run.oo.vector("SmoothedShocks.e_g"), plain.oo.vector("SmoothedShocks.e_g"))
    assert run.oo.names("shock_decomposition_info.dates")[::7] == ("1990Q3", "1992Q2")


@pytest.mark.parametrize(
    ("statements", "message"),
    [
        ("data(nobs=3);", "either `file` or `series`"),
        ("data(series=nothing);", "is not a dseries"),
        ("data(file=gaps, first_obs=1990Q5);", "is not a date"),
        ("data(file=gaps, first_obs=1990Q1);", "runs from 1Y to 12Y"),
        ("data(file=gaps, first_obs=2Y, last_obs=5Y, nobs=3);", "do not fit together"),
    ],
)
def test_mistakes_in_the_data_statement(economy, statements, message):
    with pytest.raises(PydynareError, match=message):
        economy(statements + "\ncalib_smoother;")


def test_patterns_copies_and_changes_in_place(tmp_path):
    run = run_text(
        tmp_path,
        TINY + "before = ts.copy(); other = ts; other.a1(1991Q1) = 0; ts.lag_();\n"
        "found = [before{'a[2-9]$'}.data, other.a1.data, ts.a1.data, ts.dates(end) - ts.dates];\n"
        "disp(before)",
    )
    expected = [[2, 1, np.nan, 2], [4, 0, 1, 1], [6, 5, 3, 0]]
    np.testing.assert_array_equal(run.session.matlab.get("found"), expected)
    assert "1991Q1 | 3  | 4" in run.output


def test_a_file_with_a_date_column(tmp_path):
    files = {"us.csv": "Quarterly data\ndate;gdp;cpi\n1999-10-01;1,5;2\n2000-01-01;2,5;\n2000-04-01;3,5;4\n"}
    run = run_text(tmp_path, TINY + "us = dseries('us.csv'); values = us.data; first = char(us.init);", files)
    np.testing.assert_array_equal(run.session.matlab.get("values"), [[1.5, 2], [2.5, np.nan], [3.5, 4]])
    assert run.session.matlab.get("first") == "1999Q4"


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("x = ts(1985Q1);", "1985Q1 is outside this dseries: 1990Q4 to 1991Q2"),
        ("x = ts.a3;", "no series 'a3'"),
        ("x = ts + dseries([1; 2], 1990M1);", "different frequencies"),
        ("x = ts + [1 2 3];", "cannot be combined"),
        ("x = [ts, ts];", "two series named 'a1'"),
        ("x = log(ts - 2);", "needs positive values"),
        ("x = ts.mdiff();", "no change over that span"),
        ("x = dates('1990Q5');", "is not a date"),
        ("x = dseries([1 2], 1990Q1, {'a'});", "as many names"),
    ],
)
def test_mistakes_with_dseries(tmp_path, code, message):
    with pytest.raises(PydynareError, match=message):
        run_text(tmp_path, TINY + code)


def test_a_method_that_is_not_built_says_so(tmp_path):
    with pytest.raises(UnsupportedError, match="backcast"):
        run_text(tmp_path, TINY + "x = ts.backcast(ts);")
