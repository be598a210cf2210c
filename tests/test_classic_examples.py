import numpy as np
import pytest
from harness import assert_matches_dynare, assert_prints_like_dynare, run_file

COMMON_TABLES = [
    "STEADY-STATE RESULTS",
    "MODEL SUMMARY",
    "MATRIX OF COVARIANCE OF EXOGENOUS SHOCKS",
    "THEORETICAL MOMENTS",
    "MATRIX OF CORRELATIONS",
    "COEFFICIENTS OF AUTOCORRELATION",
]
FIRST_ORDER_TABLES = ["POLICY AND TRANSITION FUNCTIONS", "VARIANCE DECOMPOSITION"]


@pytest.mark.parametrize(
    ("name", "tables"),
    [
        ("mod_examples/rbc", FIRST_ORDER_TABLES),
        ("mod_examples/new_keynesian_basic", [*FIRST_ORDER_TABLES, "CONDITIONAL VARIANCE DECOMPOSITION"]),
        ("mod_examples/third_order", []),
    ],
)
def test_results_and_tables_are_dynares(tmp_path, name, tables):
    run = run_file(tmp_path, name)
    assert_matches_dynare(run, name, 1e-7)
    assert_prints_like_dynare(run, name, [*COMMON_TABLES, *tables])
    assert run.warnings == []


def test_the_new_keynesian_model_without_smoothing_has_its_closed_form(tmp_path):
    run = run_file(tmp_path, "mod_examples/new_keynesian_basic", defines={"smoothing": "false"})
    beta, theta, rho, phi_pi, phi_x = 0.99, 0.75, 0.5, 1.5, 0.125
    kappa = 2 * (1 - theta) * (1 - beta * theta) / theta
    # By undetermined coefficients, inflation is proportional to the policy disturbance.
    slope = -kappa / ((1 - beta * rho) * (1 - rho + phi_x) + kappa * (phi_pi - rho))
    np.testing.assert_allclose(run.oo.get("irfs.pi_e_v")[0], slope * 0.15 * rho ** np.arange(16), atol=1e-12)
