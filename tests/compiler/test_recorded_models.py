import pytest
from harness import assert_matches_dynare, run_file


@pytest.mark.parametrize(
    ("name", "tolerance"),
    [("leads_and_lags", 1e-8), ("builtins", 1e-7), ("trends", 1e-7), ("external", 1e-3)],
)
def test_language_features_match_dynare(tmp_path, name, tolerance):
    run = run_file(tmp_path, f"language/{name}")
    assert_matches_dynare(run, f"language/{name}", tolerance)
