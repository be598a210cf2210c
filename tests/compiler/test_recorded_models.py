import pytest
from harness import assert_matches_dynare, run_file


@pytest.mark.parametrize(
    ("name", "tolerance"),
    [
        ("leads_and_lags", 1e-8),
        ("builtins", 1e-7),
        ("trends", 1e-7),
    ],
)
def test_language_features_match_dynare(tmp_path, name, tolerance):
    run = run_file(tmp_path, f"language/{name}")
    assert_matches_dynare(run, f"language/{name}", tolerance)


def test_external_functions_match_dynare(tmp_path):
    run = run_file(tmp_path, "language/external")
    # The risk correction is zero, where Dynare's numerical Hessian leaves 1e-6.
    assert_matches_dynare(run, "language/external", 1e-3, skip=["dr.ghs2"])
    assert run.oo.vector("dr.ghs2") == pytest.approx(0, abs=1e-7)
