"""Symmetric tensors stored once: a column for each non-decreasing index tuple, in lexicographic order."""

from __future__ import annotations

from itertools import combinations_with_replacement, permutations
from math import factorial

import numpy as np

from pydynare._solvers.decision_rule import DecisionRule


def index_tuples(size: int, degree: int) -> np.ndarray:
    """The (degree, columns) indices behind the folded columns."""
    if degree > 3:
        # The full tensor would be too large.
        return np.array(list(combinations_with_replacement(range(size), degree))).reshape(-1, degree).T
    grid = np.indices((size,) * degree, sparse=True)
    ascending = np.ones((size,) * degree, dtype=bool)
    for axis in range(1, degree):
        ascending &= grid[axis - 1] <= grid[axis]
    return np.array(np.nonzero(ascending))


def multiplicities(tuples: np.ndarray) -> np.ndarray:
    """How many entries of the full tensor each folded column stands for."""
    run = np.ones(tuples.shape[1])
    count = run * factorial(len(tuples))
    for axis in range(1, len(tuples)):
        run = np.where(tuples[axis] == tuples[axis - 1], run + 1, 1)
        count /= run
    return count


def folded_columns(size: int, degree: int) -> np.ndarray:
    """For each entry of the full tensor, its folded column."""
    tuples = index_tuples(size, degree)
    columns = np.empty((size,) * degree, dtype=np.intp)
    for permuted in permutations(tuples):
        columns[permuted] = np.arange(tuples.shape[1])
    return columns


def folded_derivatives(rule: DecisionRule, degree: int) -> np.ndarray:
    """The rule's derivatives of one degree with respect to z = (states, shocks), folded."""
    states, shocks = rule.timing.nspred, rule.timing.shocks
    tuples = index_tuples(states + shocks, degree)
    is_shock = tuples >= states
    folded = np.empty((len(rule.ghx), tuples.shape[1]))
    for count in range(degree + 1):
        chosen = np.flatnonzero(is_shock.sum(axis=0) == count)
        if chosen.size:
            shape = (states,) * (degree - count) + (shocks,) * count
            columns = np.ravel_multi_index(tuple((tuples - states * is_shock)[:, chosen]), shape)
            folded[:, chosen] = rule.matrix("gh" + "x" * (degree - count) + "u" * count)[:, columns]
    return folded


def full_derivatives(rule: DecisionRule, degree: int) -> np.ndarray:
    """The same derivatives as an (n, nz, ..., nz) tensor."""
    size = rule.timing.nspred + rule.timing.shocks
    return folded_derivatives(rule, degree).take(folded_columns(size, degree), axis=1)


def taylor_coefficients(rule: DecisionRule) -> list[np.ndarray]:
    """Dynare's g_0, ..., g_order, folded: y = ys + g_0 + g_1 z + g_2 z⊗z + g_3 z⊗z⊗z."""
    if rule.order > 3:
        return list(rule.taylor)
    constant = rule.matrix("ghs2") / 2 if rule.order > 1 else np.zeros(len(rule.ghx))
    terms = [folded_derivatives(rule, degree) / factorial(degree) for degree in range(1, rule.order + 1)]
    if rule.order == 3:
        terms[0] += risk_slope(rule)
    return [constant[:, None], *terms]


def risk_slope(rule: DecisionRule) -> np.ndarray:
    """What uncertainty adds to the coefficients of z at third order."""
    return np.hstack([rule.matrix("ghxss"), rule.matrix("ghuss")]) / 2
