"""Kernels that solve the model: a Newton step for the steady state, the first-order rule, its variance."""

from __future__ import annotations

import numpy as np

from pydynare._inference.kernels.matrices import (
    assign,
    copied,
    equilibrate,
    invert,
    largest,
    set_identity,
    zeros,
)
from pydynare._inference.kernels.products import add_product, set_product, subtract_product
from pydynare._jit import helper, kernel

LAGGED, CURRENT, LED, SHOCK = range(4)

_MOST_DOUBLINGS = 34
_MOST_ATTEMPTS = 4
_SOUND_PIVOT = 1e-8
_DIED_OUT = 1e-7
_ACCEPTED_RESIDUAL = 1e-13


@kernel
def newton_step(
    entries: np.ndarray, places: np.ndarray, residuals: np.ndarray, y: np.ndarray, step: np.ndarray
) -> float:
    """Set `step` to -J^-1 residuals, where J has `entries` at the rows and columns `places`.

    Returns the step's size relative to y, or infinity if J is singular.
    """
    size = len(step)
    scales, inverse = zeros(2, size), zeros(size, size)
    equilibrate(entries, places[0], places[1], scales)
    for i in range(len(entries)):
        inverse[places[0, i], places[1, i]] = entries[i] * scales[0, places[0, i]] * scales[1, places[1, i]]
    if not invert(inverse, zeros(3, size), 1e-11):
        return np.inf
    relative = 0.0
    for i in range(size):
        total = 0.0
        for j in range(size):
            total -= inverse[i, j] * scales[0, j] * residuals[j]
        step[i] = total * scales[1, i]
        relative += abs(step[i]) / (abs(y[i]) + 1e-4)
    return relative


@kernel
def first_order_rule(
    entries: np.ndarray, places: np.ndarray, counts: np.ndarray, criterium: float, rule: np.ndarray
) -> bool:
    """Set `rule` to [ghx ghu], and say whether it is the model's one stable solution, to rounding error.

    `places` has three rows: each entry's equation, its variable in decision-rule order (shocks follow the
    variables), and its date, such as LAGGED. `counts` are the numbers of static variables, of states, and of
    variables with a lead. The method is that of `_solvers.cyclic_reduction`.
    """
    size, width = rule.shape
    static, states, forward = counts[0], counts[1], counts[2]
    first_forward = size - forward
    scales = zeros(2, size + width - states)
    equilibrate(entries, places[0], places[1], scales)
    # current y = given [s(-1); u] + lead f(+1)
    current, given, lead = zeros(size, size), zeros(size, width), zeros(size, forward)
    for i in range(len(entries)):
        row, variable, date = places[0, i], places[1, i], places[2, i]
        entry = entries[i] * scales[0, row] * scales[1, variable]
        if date == CURRENT:
            current[row, variable] = entry
        elif date == LED:
            lead[row, variable - first_forward] = -entry
        else:
            given[row, variable - (static if date == LAGGED else size - states)] = -entry

    guess, solution, expected = zeros(forward, states), zeros(size, width), zeros(forward, width)
    for attempt in range(_MOST_ATTEMPTS):
        if not _solve_from(guess, current, given, lead, static, criterium, solution):
            if attempt:
                return False
            # Zero is a special guess, at which many models break down. Almost any other will do.
            for i in range(forward):
                for j in range(states):
                    guess[i, j] = ((i * 7919 + j * 104729 + 77) ** 2 % 1009 / 504.5 - 1) / np.sqrt(size)
            continue
        assign(guess, solution[first_forward:, :states])
        residual = copied(given)
        set_product(expected, guess, solution[static : static + states])
        add_product(residual, lead, expected)
        subtract_product(residual, current, solution)
        if largest(residual) <= _ACCEPTED_RESIDUAL * max(largest(solution), 1.0) < np.inf:
            for i in range(size):
                for j in range(width):
                    unit = scales[1, static + j if j < states else size - states + j]
                    rule[i, j] = solution[i, j] * scales[1, i] / unit
            return True
    return False


@helper
def _solve_from(
    guess: np.ndarray,
    current: np.ndarray,
    given: np.ndarray,
    lead: np.ndarray,
    static: int,
    criterium: float,
    solution: np.ndarray,
) -> bool:
    """Set `solution` by solving for the gap g = f - guess s(-1). A good guess leaves less rounding error."""
    (size, width), (forward, states) = solution.shape, guess.shape
    impact, anticipated, scratch = copied(current), zeros(size, states), zeros(3, size)
    set_product(anticipated, lead, guess)
    for i in range(size):
        for j in range(states):
            impact[i, static + j] -= anticipated[i, j]
    if not invert(impact, scratch, _SOUND_PIVOT):
        return False
    to_news = zeros(size, forward)
    set_product(solution, impact, given)
    set_product(to_news, impact, lead)
    on_states, news_on_states = solution[static : static + states], to_news[static : static + states]
    gap = copied(solution[size - forward :, :states])
    for i in range(forward):
        for j in range(states):
            gap[i, j] -= guess[i, j]
    e, y, f = copied(on_states[:, :states]), copied(news_on_states), copied(to_news[size - forward :])
    if not _reduce(e, y, gap, f, criterium, scratch):
        return False

    feedback, next_states, expected = zeros(states, states), zeros(states, width), zeros(forward, width)
    set_identity(feedback)
    subtract_product(feedback, news_on_states, gap)
    if not invert(feedback, scratch, _SOUND_PIVOT):
        return False
    set_product(next_states, feedback, on_states)
    set_product(expected, gap, next_states)
    add_product(solution, to_news, expected)
    return True


@helper
def _reduce(
    e: np.ndarray, y: np.ndarray, x: np.ndarray, f: np.ndarray, criterium: float, scratch: np.ndarray
) -> bool:
    """Double N in s(N-1) = e s(-1) + y g(N) and g = x s(-1) + f g(N), until e and f have died out.

    They grow like the N-th powers of the backward roots and of the forward roots' reciprocals, here in
    units of `criterium`. That both die out is the Blanchard-Kahn condition, so no eigenvalue is needed.
    """
    states, forward = y.shape
    for i in range(states):
        for j in range(states):
            e[i, j] /= criterium
    for i in range(forward):
        for j in range(forward):
            f[i, j] *= criterium
    middle, from_gap, next_f = zeros(forward, forward), zeros(forward, forward), zeros(forward, forward)
    xe, from_states = zeros(forward, states), zeros(forward, states)
    ey, next_e = zeros(states, forward), zeros(states, states)
    for _ in range(_MOST_DOUBLINGS):
        set_identity(middle)
        subtract_product(middle, x, y)
        if not invert(middle, scratch, 0.0):
            return False
        set_product(xe, x, e)
        set_product(from_states, middle, xe)
        set_product(from_gap, middle, f)
        set_product(ey, e, y)
        add_product(x, f, from_states)
        add_product(y, ey, from_gap)
        set_product(next_e, e, e)
        add_product(next_e, ey, from_states)
        set_product(next_f, f, from_gap)
        e, next_e, f, next_f = next_e, e, next_f, f
        remaining = max(largest(e), largest(f))
        if not _DIED_OUT < remaining < 1e60:
            return remaining <= _DIED_OUT
    return False


@kernel
def stationary_covariance(rule: np.ndarray, shocks: np.ndarray, covariance: np.ndarray) -> bool:
    """Set `covariance` to that of x = rule [s(-1); u], whose first rows are s, by doubling (Smith 1968).

    Says whether the Lyapunov equation holds to rounding error.
    """
    size, states = len(rule), rule.shape[1] - len(shocks)
    transition, loading = copied(rule[:, :states]), copied(rule[:, states:])
    total, weighted = zeros(size, size), zeros(size, len(shocks))
    set_product(weighted, loading, copied(shocks[:, :]))
    set_product(total, weighted, copied(loading.T))
    variance, power = copied(total[:states, :states]), copied(transition[:states])
    transposed, half = zeros(states, states), zeros(states, states)
    for _ in range(_MOST_DOUBLINGS):
        assign(transposed, power.T)
        set_product(half, power, variance)
        add_product(variance, half, transposed)
        set_product(half, power, power)
        power, half = half, power
        if largest(power) < 1e-10:
            break
    spread = zeros(size, states)
    set_product(spread, transition, variance)
    add_product(total, spread, copied(transition.T))
    scale = largest(variance)
    for i in range(states):
        for j in range(states):
            bound = 1e-11 * np.sqrt(abs(variance[i, i] * variance[j, j])) + 1e-16 * scale
            if not abs(total[i, j] - variance[i, j]) <= bound:
                return False
    assign(covariance[:, :], total)
    return True
