"""The two labour-market papers: Dynare's numbers, identities that the files do not state, and findings."""

from types import SimpleNamespace

import numpy as np
from harness import model_path, run_text

PAPERS = ["financial_shocks", "labour_participation"]
# Responses are scaled down to where the second-order terms of an identity vanish.
SCALE = 1e-4


def solve(tmp_path, paper, **parameters):
    """The paper's model without its estimation, with every variable's response to every shock."""
    text = model_path(f"mod_examples/papers/{paper}").read_text(encoding="utf-8")
    text = text[: text.index("\nsteady;")] + "\nstoch_simul(order=1, irf=40, noprint, nomoments);\n"
    return run_text(tmp_path, text, parameters=parameters)


def names(run, kind):
    return [str(name) for name in np.ravel(run.M.get(f"{kind}_names"))]


def response(run, variable, shock):
    return np.ravel(run.oo.get(f"irfs.{variable}_{shock}"))


def parameter_values(run):
    return SimpleNamespace(**dict(zip(names(run, "param"), np.ravel(run.M.get("params")), strict=True)))


def paths(run, shock):
    """The levels of all variables after a tiny shock, and their levels a quarter earlier."""
    steady = zip(names(run, "endo"), np.ravel(run.oo.get("dr.ys")), strict=True)
    levels = {name: level + SCALE * np.r_[0, response(run, name, shock)] for name, level in steady}
    now = SimpleNamespace(**{name: path[1:] for name, path in levels.items()})
    before = SimpleNamespace(**{name: path[:-1] for name, path in levels.items()})
    return now, before


def test_financial_shocks_implies_the_households_budget(tmp_path):
    run = solve(tmp_path, "financial_shocks")
    p = parameter_values(run)
    for shock in names(run, "exo"):
        now, before = paths(run, shock)
        lent = now.pk * now.k - now.nw
        repaid = before.s * before.rn / now.pi * (before.pk * before.k - before.nw)
        retailers = (1 - now.pw) * now.y
        agencies = (now.pl - now.w - p.kappa / 2 * now.x**2) * before.n
        capital_producers = (now.pk * now.tau - 1) * now.i
        from_entrepreneurs = (1 - now.gam) * p.eta_e * now.equity
        income = now.w * before.n + retailers + agencies + capital_producers + from_entrepreneurs - now.tax
        np.testing.assert_allclose(now.c + lent, income + repaid, rtol=0, atol=1e-9)


def test_labour_participation_implies_the_households_budget(tmp_path):
    run = solve(tmp_path, "labour_participation")
    p = parameter_values(run)
    for shock in names(run, "exo"):
        now, before = paths(run, shock)
        profits = now.y - now.w * now.lp - now.rk * before.k - p.kappa * now.v
        benefits = p.ben * (before.ui + now.uo + now.mig)
        income = now.w * before.e + now.rk * before.k + benefits + profits - now.tax
        wealth = (before.m + before.rn * before.b) / (now.pi * p.zeta_n)
        np.testing.assert_allclose(now.c + now.i + now.m + now.b, income + wealth, rtol=0, atol=1e-9)


def test_without_staggering_the_bargain_gives_the_textbook_wage(tmp_path):
    run = solve(tmp_path, "financial_shocks", **{"lambda": 0.0})
    p, (now, _) = parameter_values(run), paths(run, "e_z")
    contribution = now.pl + p.kappa / 2 * now.x**2 + now.sl * p.kappa * now.x
    np.testing.assert_allclose(now.w, p.eta * contribution + (1 - p.eta) * p.b_bar, rtol=0, atol=1e-9)


def test_the_nash_wage_shares_the_surplus(tmp_path):
    run = solve(tmp_path, "labour_participation", lambda_n=0.0)
    p, (now, _) = parameter_values(run), paths(run, "e_lg")
    np.testing.assert_allclose(p.vartheta * now.VE, (1 - p.vartheta) * now.VF, rtol=0, atol=1e-9)


def test_the_financial_friction_amplifies_a_loss_of_net_worth(tmp_path):
    runs = [solve(tmp_path, "financial_shocks", chi=chi) for chi in (0.091, 0.045)]
    for variable, sign in {"nw_hat": -1, "s_hat": 1, "i_hat": -1, "pk_hat": -1, "u_hat": 1}.items():
        estimated, halved = (sign * response(run, variable, "e_gam")[2:8] for run in runs)
        assert np.all(estimated > halved), variable
        assert np.all(halved > 0), variable
