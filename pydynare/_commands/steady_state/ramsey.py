"""What a Ramsey planner's steady state needs besides: its multipliers and its instruments."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from pydynare._compiler.model import CompiledModel
from pydynare._errors import SteadyStateError
from pydynare._solvers import nonlinear

_STEP = 1e-6
_ITERATIONS = 200


def with_multipliers(
    model: CompiledModel, y: np.ndarray, x: np.ndarray, parameters: np.ndarray
) -> np.ndarray:
    """`y` with the multipliers that best fit the planner's conditions, which are linear in them."""

    def completed(multipliers: np.ndarray) -> np.ndarray:
        values = y.copy()
        values[list(model.multipliers)] = multipliers
        return model.with_auxiliaries(values, x, parameters)

    count = len(model.multipliers)
    trials = np.array([completed(row) for row in np.eye(count + 1, count)])
    fixed = np.tile(np.concatenate([x, parameters]), (count + 1, 1))
    *with_one, without = model.static.residuals(np.hstack([trials, fixed]))
    slopes = (np.array(with_one) - without).T
    if not np.isfinite(slopes).all():
        return trials[-1]
    return completed(np.linalg.lstsq(slopes, -without, rcond=None)[0])


def best_instruments(
    residuals: Callable[[np.ndarray], np.ndarray], start: np.ndarray, tolerance: float
) -> np.ndarray:
    """The instruments at which the user's conditional steady state solves the planner's conditions."""
    first = residuals(start)
    if nonlinear.largest(first) <= tolerance:
        return start

    def guarded(values: np.ndarray) -> np.ndarray:
        try:
            return residuals(values)
        except SteadyStateError:
            return np.full(len(first), np.nan)

    def jacobian(values: np.ndarray) -> np.ndarray:
        steps = np.diag(_STEP * np.maximum(np.abs(values), 0.1))
        return np.array([guarded(values + step) - guarded(values - step) for step in steps]).T / (
            2 * steps.diagonal()
        )

    system = nonlinear.System(guarded, jacobian)
    root = nonlinear.trust_region(system, start, tolerance, _ITERATIONS)
    return (root if root.found else nonlinear.levenberg_marquardt(system, start, tolerance, _ITERATIONS)).x
