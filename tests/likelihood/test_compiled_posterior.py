"""The machine code must agree with the plain method, draw by draw, and reject the same draws."""

import subprocess
import sys

import numpy as np
import pytest
from harness import MODELS, copy_model, run_text

from pydynare._commands.estimation.fast_likelihood import jacobian_places
from pydynare._commands.estimation.problem import estimation_problem
from pydynare._errors import SolutionError
from pydynare._inference.kernels.solving import first_order_rule
from pydynare._solvers.first_order import solve_first_order
from pydynare._solvers.timing import Timing

FOLDER = MODELS / "likelihood"
FILES = {path.name: path.read_text() for path in FOLDER.iterdir() if path.suffix in (".m", ".inc")}
GROWTH = (FOLDER / "growth.mod").read_text()
FORMULAS = """
technology = 1;
capital = (alpha/(1/beta - 1 + delta))^(1/(1 - alpha));
output = capital^alpha;
consumption = output - delta*capital;
"""
STEADY_STATE_FILE = f"""function [ys, params, check] = model_steadystate(ys, exo, M_, options_)
params = M_.params; check = 0; alpha = params(1); delta = params(3);
beta = 1/(1.01 + delta/10); params(2) = beta;
{FORMULAS}
ys = [output; consumption; capital; technology];
"""
PLANNER = """
var y p u; varexo e; parameters kappa rho; kappa = 0.2; rho = 0.5;
model(linear); p = 0.99*p(+1) + kappa*y + u; u = rho*u(-1) + e; end;
shocks; var e = 1; end;
planner_objective p^2 + 0.5*y^2;
POLICY
varobs p; estimated_params; kappa, 0.3; rho, 0.6; end;
estimation(datafile=waves, mode_compute=0);
"""


def problems(tmp_path, text, files=None):
    session = run_text(tmp_path, text, FILES | (files or {})).session
    plain, compiled = estimation_problem(session), estimation_problem(session)
    compiled.compiled = True
    assert not plain.compiled
    return plain, compiled


def assert_agree(plain, compiled, spread=0.1):
    start = plain.parameters.start
    draws = start * (1 + spread * np.random.default_rng(0).standard_normal((8, len(start))))
    values = [compiled.log_posterior(theta) for theta in draws]
    assert np.isfinite(values).sum() > 2
    assert values == pytest.approx([plain.log_posterior(theta) for theta in draws], rel=1e-9)
    assert [compiled.log_posterior(theta) for theta in draws[::-1]] == values[::-1]


@pytest.mark.parametrize(
    "name", ["priors", "stationary", "initial_state", "heteroskedastic", "unit_roots", "growth"]
)
def test_on_the_recorded_models(tmp_path, name):
    assert_agree(*problems(tmp_path, (FOLDER / f"{name}.mod").read_text()))


@pytest.mark.parametrize("source", ["search", "block", "block with a call", "file"])
def test_every_source_of_the_steady_state(tmp_path, monkeypatch, source):
    first = "beta = 1/(1.01 + delta/10);" if source == "block" else "beta = patience(delta);"
    block = f"steady_state_model; {first} {FORMULAS} end;" if "block" in source else ""
    files = {"patience.m": "function b = patience(d)\nb = 1/(1.01 + d/10);"}
    files |= {"model_steadystate.m": STEADY_STATE_FILE} if source == "file" else {}
    text = GROWTH.replace("initval;", block + "initval;").replace("technology(-1)", "technology(-2)")
    plain, compiled = problems(tmp_path, text, files)
    for slow in ("steady_state", "solve_around"):
        monkeypatch.setattr(compiled, slow, None)
    assert_agree(plain, compiled, 0.05)


@pytest.mark.parametrize("policy", ["ramsey_model", "discretionary_policy"])
def test_under_optimal_policy(tmp_path, policy):
    assert_agree(
        *problems(tmp_path, PLANNER.replace("POLICY", f"{policy}(planner_discount=0.99, instruments=(y));"))
    )


def test_draws_are_rejected_for_economic_reasons_only(tmp_path):
    text = """
    @#include "inflation.inc"
    shocks; var e_g = 1; var e_u = 1; var e_r = 1; end;
    estimated_params; phi, 1.5, -5, 5; rho_u, 0.5; corr e_g, e_u, 0; corr e_g, e_r, 0; end;
    estimation(datafile=waves, mode_compute=0);
    """
    plain, compiled = problems(tmp_path, text)
    for theta, info in [
        ([0, 0, 0, 0.5], 4),
        ([0, 0, 1.5, 1], 3),
        ([0.9, 0.9, 1.5, 0.5], 43),
        ([0, 0, 6, 0], 42),
    ]:
        assert plain.log_posterior(np.array(theta)) == compiled.log_posterior(np.array(theta)) == -np.inf
        with pytest.raises(SolutionError) as failure:
            compiled.explain(np.array(theta))
        assert failure.value.info == info


def test_the_rule_kernel_accepts_what_qz_accepts():
    random, solved = np.random.default_rng(0), 0
    for _ in range(300):
        size = random.integers(1, 12)
        incidence = random.random((3, size)) < [[0.5], [2], [0.4]]
        timing = Timing.from_incidence(incidence, 2)
        jacobian = random.standard_normal((size, incidence.sum() + 2))
        jacobian *= random.random(jacobian.shape) < 0.6
        first = incidence[0].sum()
        jacobian[:, first : first + size] += random.uniform(0, 5) * np.eye(size)
        jacobian *= 10.0 ** random.integers(-3, 4, (size, 1))
        rows, columns = np.nonzero(jacobian)
        counts = np.array([timing.nstatic, timing.nspred, timing.nsfwrd], dtype=np.int64)
        rule, places = np.empty((size, timing.nspred + 2)), jacobian_places(timing, rows, columns)
        accepted = first_order_rule(jacobian[rows, columns], places, counts, 1.000001, rule)
        try:
            expected = solve_first_order(timing, jacobian, np.zeros(size))
        except SolutionError:
            assert not accepted
            continue
        assert accepted
        assert rule == pytest.approx(np.hstack([expected.ghx, expected.ghu]), rel=1e-8, abs=1e-9)
        solved += 1
    assert 100 < solved < 280


def test_a_few_evaluations_never_load_numba(tmp_path):
    model = copy_model(FOLDER / "growth.mod", tmp_path)
    script = (
        "import runpy, sys\n"
        "try: runpy.run_module('pydynare', run_name='__main__')\n"
        "finally: print('numba' in sys.modules)"
    )
    run = subprocess.run(
        [sys.executable, "-c", script, str(model), "nograph"], capture_output=True, text=True
    )
    assert (run.returncode, run.stdout.split()[-1]) == (0, "False")
