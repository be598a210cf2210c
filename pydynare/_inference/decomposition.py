"""Historical decompositions of y(t) = T y(t-1) + R e(t), in deviations from the steady state.

A decomposition is an array (variables, parts + 2, periods): each part's contribution, then what the parts
leave unexplained, then the total.
"""

from __future__ import annotations

import numpy as np

from pydynare._inference.forecasts import project


def by_shock(
    transition: np.ndarray,
    impact: np.ndarray,
    states: np.ndarray,
    shocks: np.ndarray,
    *,
    given_first: bool = False,
    horizon: int = 0,
) -> np.ndarray:
    """Split `states` (periods, n) among `shocks` (periods, k); the rest is due to the initial state.

    With `given_first` the initial state is that of period 1, not 0. `horizon` forecasts are added.
    """
    states = np.vstack([states, project(transition, states[-1], horizon)])
    parts = np.zeros((len(states), *impact.shape))
    parts[given_first : len(shocks)] = impact * shocks[given_first:, None]
    carried = np.flatnonzero(transition.any(axis=0))
    moving = transition[:, carried]
    for time in range(1, len(states)):
        parts[time] += moving @ parts[time - 1, carried]
    return completed(parts.transpose(1, 2, 0), states.T)


def by_initial_value(transition: np.ndarray, states: np.ndarray) -> np.ndarray:
    """Split `states` (periods, n) among each variable's value in period 1; the rest is due to shocks."""
    first = np.diag(states[0])
    parts = np.concatenate([first[None], project(transition, first, len(states) - 1)])
    return completed(parts.transpose(1, 2, 0), states.T)


def of_updates(
    impact: np.ndarray,
    shock_covariance: np.ndarray,
    loading: np.ndarray,
    covariance: np.ndarray,
    shocks: np.ndarray,
) -> np.ndarray:
    """Split one period's revision of the state, P Z' F^-1 v, among shocks: (n, k).

    `shocks` are Q R' Z' F^-1 v, so that shock j's share of F^-1 v is (Z R Q R' Z')^-1 Z R[:, j] shocks[j].
    """
    seen = loading @ impact
    return covariance @ loading.T @ np.linalg.pinv(seen @ shock_covariance @ seen.T) @ (seen * shocks)


def completed(parts: np.ndarray, total: np.ndarray) -> np.ndarray:
    """The decomposition of `total` (variables, periods) into `parts` (variables, parts, periods)."""
    return np.concatenate([parts, (total - parts.sum(axis=1))[:, None], total[:, None]], axis=1)
