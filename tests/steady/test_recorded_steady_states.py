import pytest
from harness import assert_matches_dynare, assert_prints_like_dynare, run_file


@pytest.mark.parametrize(
    ("name", "tolerance"),
    [
        ("transition", 1e-9),
        ("past_values", 1e-14),
        ("shock_blocks", 1e-14),
        ("calibrated", 1e-13),
        ("homotopy", 1e-9),
        ("random_walk", 1e-12),
    ],
)
def test_results_match_dynare(tmp_path, name, tolerance):
    assert_matches_dynare(run_file(tmp_path, f"steady/{name}"), f"steady/{name}", tolerance)


@pytest.mark.parametrize("name", ["steady/transition", "steady/calibrated"])
def test_tables_match_dynare(tmp_path, name):
    headings = ["Residuals of the static equations", "STEADY-STATE RESULTS"]
    assert_prints_like_dynare(run_file(tmp_path, name), name, headings)
