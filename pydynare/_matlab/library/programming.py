"""Linear and quadratic programmes"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from pydynare._errors import MatlabError
from pydynare._matlab.conversions import as_reals, as_vector
from pydynare._matlab.library import builtin
from pydynare._matlab.library._arguments import as_matrix, as_square, given, or_default
from pydynare._matlab.library.minimization import bounds_of, minimize
from pydynare._matlab.operators import solve
from pydynare._matlab.values import Value, empty


def _limits(arguments: Sequence[Value], count: int) -> tuple[np.ndarray, ...]:
    """A, b, Aeq, beq and the (2, count) bounds."""
    a, b, a_equal, b_equal, low, high = (*arguments, *[empty()] * 6)[:6]
    unequal, equal = (as_reals(each).reshape(-1, count) for each in (a, a_equal))
    return unequal, as_reals(b).ravel(), equal, as_reals(b_equal).ravel(), bounds_of(low, high, count)


@builtin("linprog")
def linear_programme(costs: Value, *arguments: Value) -> Value:
    from scipy.optimize import linprog

    *rows, bounds = _limits(arguments, len(as_vector(costs)))
    found = linprog(as_reals(costs).ravel(), *rows, bounds=bounds.T)
    flag = {0: 1, 1: 0, 2: -2, 3: -3}.get(found.status, -4)
    report = {"iterations": float(found.nit), "message": found.message}
    return (found.x, found.fun, flag, report) if flag == 1 else (empty(), empty(), flag, report)


@builtin("quadprog")
def quadratic_programme(curvature: Value, slope: Value, *arguments: Value) -> Value:
    """The least x'Hx/2 + f'x."""
    h = as_reals(as_square(curvature) + as_square(curvature).T) / 2
    f = as_reals(or_default(slope, np.zeros(len(h)))).ravel()
    a, b, a_equal, b_equal, bounds = _limits(arguments, len(h))
    constraints = [
        {"type": kind, "fun": lambda x, m=m, v=v: v - m @ x, "jac": lambda x, m=m: -m}
        for kind, m, v in (("ineq", a, b), ("eq", a_equal, b_equal))
        if len(m)
    ]
    scale = max(np.abs(h).max(), np.abs(f).max()) or 1.0
    found = minimize(
        lambda x: x @ (h @ x / 2 + f) / scale,
        np.clip(0.0, *bounds),
        "SLSQP",
        jac=lambda x: (h @ x + f) / scale,
        bounds=bounds.T,
        constraints=constraints,
        options={"ftol": 1e-16, "maxiter": 1000},
    )
    violation = np.concatenate([[0], a @ found.x - b, np.abs(a_equal @ found.x - b_equal)]).max()
    flag = -2 if violation > 1e-8 else 1 if found.status in (0, 8) else 0
    return found.x, found.fun * scale, flag, {"iterations": float(found.nit), "message": found.message}


@builtin("lsqlin")
def constrained_least_squares(matrix: Value, target: Value, *arguments: Value) -> Value:
    c, d = as_matrix(matrix), as_vector(target)
    x, _, flag, report = quadratic_programme(c.T @ c, -c.T @ d, *arguments)
    return x, ((c @ x - d) ** 2).sum(), c @ x - d, flag, report


@builtin("lsqnonneg")
def nonnegative_least_squares(matrix: Value, target: Value, options: Value = None) -> Value:
    from scipy.optimize import nnls

    # SciPy's routine crashes the process on an empty matrix.
    if not given(matrix):
        raise MatlabError("expected a matrix that is not empty")
    x, distance = nnls(as_reals(matrix), as_reals(target).ravel())
    return x, distance**2, as_vector(target) - as_matrix(matrix) @ x, 1


@builtin("lscov")
def weighted_least_squares(matrix: Value, target: Value, weights: Value = None) -> Value:
    """`weights` is a vector of weights, or the covariance of the errors up to a factor."""
    a, b = as_matrix(matrix), as_matrix(target)
    if given(weights):
        w = as_matrix(weights)
        root = np.diag(as_vector(w) ** -0.5) if 1 in w.shape else np.linalg.cholesky(w)
        a, b = solve(root, a), solve(root, b)
    x = solve(a, b)
    noise, inverse = ((b - a @ x) ** 2).sum(axis=0) / (len(a) - a.shape[1]), np.linalg.pinv(a)
    spread = inverse @ inverse.T
    return x, np.sqrt(np.outer(spread.diagonal(), noise)), noise[None, :], spread * noise[0]
