"""Where `estimation` writes, and what it does without a mode."""

import pytest
from harness import run_text

from pydynare._errors import DataError
from pydynare._files.matfile import read_mat

FILES = {"waves.m": "y = sin((1:30)'.^2);"}
MODEL = """var y; varexo e; parameters a; a = 0.5; model; y = a*y(-1) + e; end; shocks; var e = 1; end;
varobs y; estimated_params; a, beta_pdf, 0.3, 0.1; end;
"""


def run(folder, options, before=""):
    return run_text(folder, f"{MODEL}{before}\nestimation(datafile=waves, {options});", FILES)


def test_without_a_mode_nothing_is_drawn_and_a_warning_says_so(tmp_path):
    result = run(tmp_path, "mode_compute=0, smoother, forecast=2")
    assert "nothing is estimated" in result.output + str(result.warnings)
    assert result.oo.has("SmoothedShocks.e") and result.oo.has("forecast.Mean.y")
    assert not result.oo.has("posterior_mean")


def test_the_search_can_start_at_the_prior_mode(tmp_path):
    before = "options_.initialize_estimated_parameters_with_the_prior_mode = 1;"
    assert run(tmp_path, "mode_compute=0, mh_replic=0", before).M.number("params") == pytest.approx(5 / 18)


def test_each_sample_has_its_folder_and_is_in_the_results_file(tmp_path):
    run(tmp_path, "mh_replic=0, nobs=[20 25], dirname=runs")
    samples = read_mat(tmp_path / "model" / "Output" / "model_results.mat")["oo_recursive_"].ravel()
    modes = [read_mat(tmp_path / f"runs_{n}" / "Output" / "model_mode.mat")["xparam1"] for n in (20, 25)]
    assert modes == [samples[n - 1]["posterior_mode"]["parameters"]["a"] for n in (20, 25)]
    assert modes[0] != modes[1]


def test_dirname_stays_in_the_models_folder(tmp_path):
    with pytest.raises(DataError, match="refused"):
        run(tmp_path / "inner", "mh_replic=0, dirname='../outside'")
    assert not (tmp_path / "outside").exists()
