import re

import numpy as np
import pytest
from harness import MODELS, run_text
from numpy.testing import assert_allclose

GROWTH = (MODELS / "stoch_simul" / "growth.inc").read_text(encoding="utf-8")
LOGNORMAL = """
var x y; varexo e;
model; x = 0.8*x(-1) + e; y = exp(x); end;
initval; y = 1; end;
shocks; var e; stderr 0.1; end;
"""
QUADRATIC = """
var x; varexo e;
model; x = 0.9*x(-1) + 0.5*x(-1)^2 + e; end;
shocks; var e; stderr 0.3; end;
"""


@pytest.mark.parametrize(
    ("options", "filtered"), [("order=1", ""), ("order=1", ", hp_filter=1600"), ("order=3, pruning", "")]
)
def test_simulated_moments_approach_the_theoretical_ones(tmp_path, options, filtered):
    command = f"stoch_simul({options}{filtered}, irf=0, ar=1, periods=%d) y c;"
    theory, sample = (run_text(tmp_path, GROWTH + command % periods).oo for periods in (0, 40000))
    assert_allclose(sample.vector("mean"), theory.vector("mean"), rtol=3e-3)
    assert_allclose(sample.matrix("var"), theory.matrix("var"), rtol=0.08)
    assert_allclose(np.diag(sample.get("autocorr")[0, 0]), np.diag(theory.get("autocorr")[0, 0]), atol=0.015)
    if options == "order=1":
        assert_allclose(
            sample.matrix("variance_decomposition"), theory.matrix("variance_decomposition"), atol=4
        )


def test_the_simulation_starts_from_histval_and_reaches_the_workspace(tmp_path):
    run = run_text(tmp_path, LOGNORMAL + "histval; x(0) = 2; end; stoch_simul(order=1, periods=150, irf=3);")
    x, shocks = run.oo.matrix("endo_simul")[0], run.oo.matrix("exo_simul")
    assert shocks.shape == (150, 1)
    assert_allclose(x, 0.8 * np.r_[2, x[:-1]] + shocks[:, 0], atol=1e-12)
    assert_allclose(run.session.matlab.get("x"), x[:, None])
    assert_allclose(run.session.matlab.get("x_e"), [[0.1], [0.08], [0.064]])
    assert_allclose(run.oo.vector("mean")[0], x[100:].mean())
    assert_allclose(run.oo.matrix("var")[0, 0], x[100:].var())


def test_loglinear_simulates_logarithms_from_levels_in_histval(tmp_path):
    text = """var y; varexo e; model; y = 2^0.5*y(-1)^0.5*exp(e); end; initval; y = 2; end;
    histval; y(0) = 8; end; stoch_simul(order=1, loglinear, periods=3, drop=0, nomoments);"""
    assert_allclose(run_text(tmp_path, text).oo.vector("endo_simul"), np.log(2) * np.array([2, 1.5, 1.25]))


def test_replications_go_to_a_binary_file(tmp_path):
    run = run_text(tmp_path, LOGNORMAL + "stoch_simul(periods=120, simul_replic=3, irf=0);")
    paths = np.fromfile(tmp_path / "model" / "Output" / "model_simul").reshape(3, 120, 2)
    assert_allclose(paths[0], run.oo.matrix("endo_simul").T)
    assert len(set(paths[:, 0, 0])) == 3


def test_a_seed_repeats_a_simulation(tmp_path):
    def path(seed):
        command = f"stoch_simul(periods=110, irf=0, simul_seed={seed});"
        return run_text(tmp_path, LOGNORMAL + command).oo.vector("exo_simul").tolist()

    assert path(1) == path(1) != path(2)


@pytest.mark.parametrize("options", ["order=2", "order=2, pruning"])
def test_second_order_responses_have_their_closed_form(tmp_path, options):
    run = run_text(tmp_path, LOGNORMAL + f"stoch_simul({options}, irf=5, replic=4000, drop=20);")
    x = 0.1 * 0.8 ** np.arange(5)
    assert_allclose(run.oo.vector("irfs.x_e"), x, rtol=1e-9)
    assert_allclose(run.oo.vector("irfs.y_e"), x + x**2 / 2, rtol=0.01)


def test_third_order_responses_include_the_effect_of_risk(tmp_path):
    run = run_text(tmp_path, LOGNORMAL + "stoch_simul(order=3, pruning, irf=3, replic=40000, drop=20);")
    x = 0.1 * 0.8 ** np.arange(3)
    assert_allclose(run.oo.vector("irfs.y_e"), x + x**2 / 2 + x**3 / 6 + x * 0.01 / 0.36 / 2, rtol=3e-3)


def test_relative_responses_above_first_order_are_to_a_hundredth(tmp_path):
    run = run_text(tmp_path, LOGNORMAL + "stoch_simul(order=2, irf=2, relative_irf);")
    assert_allclose(run.oo.vector("irfs.x_e"), [0.01, 0.008])


def test_an_explosion_is_dated_and_pruning_is_recommended(tmp_path):
    run = run_text(tmp_path, QUADRATIC + "stoch_simul(periods=500, irf=10);")
    simulation, responses = run.warnings
    first = np.flatnonzero(~np.isfinite(run.oo.vector("endo_simul")))[0] + 1
    assert re.search(rf"from period {first} on(.|\n)*add the option `pruning`", simulation)
    assert "responses to `e`" in responses
    assert not run_text(tmp_path, QUADRATIC + "stoch_simul(periods=500, irf=10, pruning);").warnings


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        ("periods=50", "periods=50 is not above drop=100"),
        ("periods=110, bandpass_filter", "they need 31 periods"),
        ("order=3", "only with pruning"),
    ],
)
def test_moments_are_never_left_out_in_silence(tmp_path, options, warning):
    run = run_text(tmp_path, LOGNORMAL + f"stoch_simul({options}, irf=0);")
    assert warning in run.warnings[0]
    assert not run.oo.has("var")


def test_the_old_periods_statement_asks_for_a_simulation(tmp_path):
    run = run_text(tmp_path, LOGNORMAL + "periods 130;\nstoch_simul(irf=0, one_sided_hp_filter=1600);")
    assert run.oo.matrix("endo_simul").shape == (2, 130)
    assert "MOMENTS OF SIMULATED VARIABLES (One-sided HP filter, lambda = 1600)" in run.output
