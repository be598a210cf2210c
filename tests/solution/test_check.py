import numpy as np
import pytest
from harness import RECORDED, assert_matches_dynare, run_file, run_text

from pydynare._errors import SolutionError


def test_prints_and_stores_what_dynare_does(tmp_path):
    run = run_file(tmp_path, "solution/eigenvalues")
    printed = (RECORDED / "solution" / "eigenvalues.txt").read_text(encoding="utf-8")
    table = printed[printed.index("EIGENVALUES") : printed.index("verified")]
    # The order within a conjugate pair is an accident of rounding.
    assert sorted(
        line.rstrip() for line in run.output[1 : run.output.index("verified")].splitlines()
    ) == sorted(line.rstrip() for line in table.splitlines())
    assert_matches_dynare(run, "solution/eigenvalues", fields=["dr.eigval"])


@pytest.mark.parametrize(
    ("equations", "explosive", "roots"),
    [
        ("x = 2*x(+1) + z; z = 0.4*z(-1) + e;", 0, [0.4, 0.5]),
        ("x = x(+1)/2 + z; z = 1.5*z(-1) + e;", 2, [1.5, 2]),
        ("x = 2*x(+1); z = 1.5*z(-1) + e;", 1, [0.5, 1.5]),
    ],
    ids=["indeterminate", "explosive", "rank"],
)
def test_a_failed_condition_is_reported_and_the_run_goes_on(tmp_path, equations, explosive, roots):
    run = run_text(tmp_path, f"var x z; varexo e; model; {equations} end; check;")
    assert f"There are {explosive} eigenvalue(s)" in run.output
    assert "The rank condition ISN'T verified!" in run.output
    assert np.sort(run.oo.vector("dr.eigval")) == pytest.approx(roots)


def test_a_unit_root_does_not_count_as_explosive(tmp_path):
    run = run_text(tmp_path, "var x; varexo e; model; x = x(-1) + e; end; check;")
    assert "There are 0 eigenvalue(s)" in run.output
    assert "The rank condition is verified." in run.output


def test_a_redundant_equation_stops_the_run(tmp_path):
    model = "x + z = x(+1)/2 + z(-1)/5 + e; 2*x + 2*z = x(+1) + 0.4*z(-1) + 2*e;"
    with pytest.raises(SolutionError, match="singular"):
        run_text(tmp_path, f"var x z; varexo e; model; {model} end; check;")
