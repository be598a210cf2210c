import pytest
from harness import assert_matches_dynare, run_file


@pytest.mark.parametrize(
    "model", ["everything", "prefilter", "realtime", "unit_root", "conditional", "dated", "announced"]
)
def test_matches_dynare(tmp_path, model):
    assert_matches_dynare(run_file(tmp_path, f"smoother/{model}"), f"smoother/{model}", 1e-7)
