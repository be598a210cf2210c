"""Rules against the Taylor coefficients of models that have an exact solution."""

from itertools import combinations_with_replacement, product

import numpy as np
import pytest
import symengine as se

from pydynare import _limits
from pydynare._errors import LimitError
from pydynare._solvers.anticipated import add_anticipated_terms
from pydynare._solvers.derivatives import SparseDerivatives
from pydynare._solvers.first_order import solve_first_order
from pydynare._solvers.higher_order import solve_higher_order
from pydynare._solvers.timing import Timing

a, a_, a1, b, b_, b1, c, c1, k, k_, y, y1, e, u, d, s = se.symbols("a a_ a1 b b_ b1 c c1 k k_ y y1 e u d s")


def differentiate(equations, steady, shocks, known=()):
    """A trailing _ marks a lag and a trailing 1 a lead."""
    dated = [[se.Symbol(f"{v}{mark}") for v in steady] for mark in ("_", "", "1")]
    used = set().union(*(equation.free_symbols for equation in equations))
    columns = [v for row in dated for v in row if v in used] + [*shocks, *known]
    point = dict.fromkeys(columns, 0) | {
        v: x for row in dated for v, x in zip(row, steady.values(), strict=True)
    }

    def sparse(order):
        entries = list(
            product(range(len(equations)), combinations_with_replacement(range(len(columns)), order))
        )
        values = [float(equations[i].diff(*(columns[j] for j in js)).subs(point)) for i, js in entries]
        return SparseDerivatives(*map(np.array, zip(*entries, strict=True)), np.array(values))

    timing = Timing.from_incidence([[v in used for v in row] for row in dated], len(shocks))
    return timing, sparse(1).values.reshape(len(equations), -1), sparse(2), sparse(3)


def solve(equations, steady, shocks, covariance):
    timing, jacobian, second, third = differentiate(equations, steady, shocks)
    first = solve_first_order(timing, jacobian, np.array(list(steady.values())))
    return solve_higher_order(
        first, jacobian, np.array(covariance).reshape(len(shocks), len(shocks)), second, third
    )


def assert_expands(rule, exact, steady, shocks, rtol=1e-9, atol=1e-10):
    """`exact` gives each variable in terms of lags, shocks and the scale s of future shocks."""
    names = list(steady)
    point = {se.Symbol(f"{v}_"): x for v, x in steady.items()} | dict.fromkeys([*shocks, s], 0)
    groups = {"x": [se.Symbol(f"{names[i]}_") for i in rule.timing.state_var], "u": shocks, "s": [s]}
    for name in ("x", "u", "xx", "xu", "uu", "ss", "xxx", "xxu", "xuu", "uuu", "xss", "uss"):
        expected = [
            [float(exact[names[i]].diff(*by).subs(point)) for by in product(*map(groups.get, name))]
            for i in rule.timing.order_var
        ]
        found = rule.ghs2[:, None] if name == "ss" else rule.matrix(f"gh{name}")
        np.testing.assert_allclose(found, expected, rtol=rtol, atol=atol, err_msg=name)


def test_brock_mirman_growth_model():
    alpha, beta = 0.3, 0.95
    equations = [
        1 / c - beta / c1 * alpha * se.exp(a1) * k ** (alpha - 1),
        c + k - y,
        y - se.exp(a) * k_**alpha,
        a - 0.8 * a_ - e - u * se.exp(a_),
    ]
    capital = (alpha * beta) ** (1 / (1 - alpha))
    steady = {c: capital**alpha - capital, k: capital, y: capital**alpha, a: 0}
    technology = 0.8 * a_ + e + u * se.exp(a_)
    output = se.exp(technology) * k_**alpha
    exact = {c: (1 - alpha * beta) * output, k: alpha * beta * output, y: output, a: technology}
    assert_expands(solve(equations, steady, [e, u], [[0.04, 0.01], [0.01, 0.09]]), exact, steady, [e, u])


def test_burnside_asset_prices():
    beta, theta, rho, variance = 0.7, -1.5, 0.4, 0.05
    equations = [y - beta * se.exp(theta * a1) * (1 + y1), a - rho * a_ - e]
    steady, growth = {y: beta / (1 - beta), a: 0}, rho * a_ + e
    price, risk = 0, 0
    for i in range(1, 110):
        weight = theta * (1 - rho**i) / (1 - rho)
        risk += weight**2 * variance / 2
        price += beta**i * se.exp(rho * weight * growth + risk * s**2)
    assert_expands(solve(equations, steady, [e], [variance]), {y: price, a: growth}, steady, [e])


def test_stochastic_volatility_moves_prices_at_third_order():
    equations = [y - se.exp(a1), a - se.exp(b_) * e, b - 0.9 * b_ - u]
    steady, volatility = {y: 1, a: 0, b: 0}, 0.9 * b_ + u
    exact = {y: se.exp(se.exp(2 * volatility) * 0.04 * s**2 / 2), a: se.exp(b_) * e, b: volatility}
    assert_expands(solve(equations, steady, [e, u], [[0.04, 0], [0, 0.01]]), exact, steady, [e, u])


def test_a_transition_whose_entries_dwarf_its_roots():
    # Only one combination of the states matters, and it has root 1/4.
    level = 4096.25 * a_ - 4096 * b_ + e
    equations, steady = [a - level, b - level, y - y1 / 2 - a**3], {a: 0, b: 0, y: 0}
    rho, variance = 0.25, 0.04
    risk = sum(3 * 0.5**i * rho**i * variance * (1 - rho ** (2 * i)) / (1 - rho**2) for i in range(40))
    exact = {a: level, b: level, y: level**3 / (1 - rho**3 / 2) + risk * level * s**2}
    assert_expands(solve(equations, steady, [e], [0.04]), exact, steady, [e], rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize(
    ("equation", "exact", "shocks"),
    [
        (a - se.sin(a_ / 2 + e) - a_**2, se.sin(a_ / 2 + e) + a_**2, [e]),
        (a - a1 / 2 - se.exp(e) + 1, se.exp(e) - 1 + 0.05 * s**2, [e]),
        (se.exp(a) - 1 - e, se.log(1 + e), [e]),
        (se.exp(a) - 1 - a_ / 2, se.log(1 + a_ / 2), []),
        (a - a_ / 2 - e, a_ / 2 + e, [e]),
    ],
    ids=["backward", "forward", "static", "no shocks", "linear"],
)
def test_degenerate_models(equation, exact, shocks):
    assert_expands(solve([equation], {a: 0}, shocks, [0.1] * len(shocks)), {a: exact}, {a: 0}, shocks)


def test_announced_values_act_like_news_kept_in_states():
    equations = [y - y1 / 2 - a * se.exp(d) - y1**2 / 5 - a1 * y1, a - a_ / 2 - e * se.exp(d) - d - y / 10]
    timing, jacobian, second, _ = differentiate(equations, {y: 0, a: 0}, [e], [d])
    rule = solve_higher_order(solve_first_order(timing, jacobian, np.zeros(2)), jacobian, np.eye(1), second)
    rule = add_anticipated_terms(rule, jacobian, 3, second)

    # d is b(-1), next period's d is k(-1), and the one after is the shock u.
    news = [equation.subs({d: b_}) for equation in equations] + [b - k_, k - u]
    full = solve(news, {y: 0, a: 0, b: 0, k: 0}, [e, u], np.eye(2))
    rows = full.timing.inv_order_var[timing.order_var]
    order = [*np.argsort(full.timing.state_var), 3, 4]  # a, b, k, e, u
    xu = full.ghxu.reshape(4, 3, 2)
    hessian = np.block(
        [[full.ghxx.reshape(4, 3, 3), xu], [xu.transpose(0, 2, 1), full.ghuu.reshape(4, 2, 2)]]
    )
    slope, hessian = np.hstack([full.ghx, full.ghu])[rows][:, order], hessian[np.ix_(rows, order, order)]
    ahead = [1, 2, 4]
    np.testing.assert_allclose(np.hstack(rule.ghud), slope[:, ahead])
    np.testing.assert_allclose(np.hstack(rule.ghxud), hessian[:, 0, ahead])
    np.testing.assert_allclose(np.hstack(rule.ghuud), hessian[:, 3, ahead])
    for i, j in combinations_with_replacement(range(3), 2):
        np.testing.assert_allclose(rule.ghudud[i][j][:, 0], hessian[:, ahead[i], ahead[j]])


def test_a_rule_too_large_for_memory_is_refused(monkeypatch):
    monkeypatch.setattr(_limits, "ARRAY_BYTES", 100)
    with pytest.raises(LimitError, match="order 3"):
        solve([a - a_ / 2 - e], {a: 0}, [e], [1.0])
