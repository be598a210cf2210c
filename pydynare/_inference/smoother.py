"""The Kalman smoother, with missing values, singular prediction errors and exact diffuse starts.

    a(t) = T a(t-1) + R e(t),   e ~ N(0, Q)
    y(t) = a(t)[observed] + u(t),   u ~ N(0, H)
    a(1) ~ N(mean, P + k D),   k -> infinity

A period's observations are taken together where their covariance is regular, and otherwise one at a time
(Durbin and Koopman 2012, sections 4.4, 4.5 and 6.4; Koopman and Durbin 2000 and 2003 for the diffuse part).
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotrs

_CANCELLATION = 1e-3


@dataclass(frozen=True, eq=False)
class LinearModel:
    """The matrices above. T, R, Q and H may have a first axis of periods, for a model that changes.

    `intercept` (periods, states) is then added to each period's state; its first row is not used.
    """

    transition: np.ndarray
    impact: np.ndarray
    shock_covariance: np.ndarray
    observed: np.ndarray
    error_covariance: np.ndarray
    intercept: np.ndarray | None = None


@dataclass(frozen=True, eq=False)
class Start:
    """The first period's state before its data are seen. `diffuse` is D, or None."""

    mean: np.ndarray
    covariance: np.ndarray
    diffuse: np.ndarray | None = None


@dataclass(frozen=True, eq=False)
class Smoothed:
    """Periods run along the first axis. `predicted` and its covariance have one more, beyond the sample.

    `errors` are NaN where the data are. In the first `diffuse_periods`, the covariances of predicted and
    updated states are only their finite part. `updated_shocks` are each period's, given the data until then.
    """

    states: np.ndarray
    shocks: np.ndarray
    errors: np.ndarray
    updated: np.ndarray
    predicted: np.ndarray
    diffuse_periods: int = 0
    predicted_covariance: np.ndarray | None = None
    updated_covariance: np.ndarray | None = None
    state_covariance: np.ndarray | None = None
    updated_shocks: np.ndarray | None = None


class _Update(NamedTuple):
    """The use of observations `loading @ state`. A diffuse one expands gain and precision in 1/k."""

    loading: np.ndarray
    innovation: np.ndarray
    precision: np.ndarray
    gain: np.ndarray
    second_gain: np.ndarray | None = None
    second_precision: np.ndarray | None = None


@dataclass
class _Period:
    mean: np.ndarray
    covariance: np.ndarray
    diffuse: np.ndarray | None
    updates: list[_Update] = field(default_factory=list)


def smooth(
    model: LinearModel,
    start: Start,
    data: np.ndarray,
    *,
    tolerance: float = 1e-10,
    diffuse_tolerance: float = 1e-6,
    filter_covariances: bool = False,
    state_covariance: bool = False,
    updated_shocks: bool = False,
) -> Smoothed:
    """Expectations given `data` (periods, observables), which are deviations from their mean or NaN.

    An observation whose prediction variance is below `tolerance` tells nothing new and is passed over. That
    bound shrinks with the states' variances where they are all below 1.
    """
    belief = _Filter(model, start, tolerance, diffuse_tolerance)
    periods, updated, updated_covariance = [], [], []
    for time, row in enumerate(data):
        periods.append(belief.observe(time, row))
        updated.append(belief.mean)
        if filter_covariances:
            updated_covariance.append(belief.covariance)
        belief.advance(time + 1)
    states, shocks = _smoothed_means(model, periods)
    return Smoothed(
        states,
        shocks,
        data - states[:, model.observed],
        np.array(updated),
        np.array([*(period.mean for period in periods), belief.mean]),
        sum(period.diffuse is not None for period in periods),
        np.array([*(p.covariance for p in periods), belief.covariance]) if filter_covariances else None,
        np.array(updated_covariance) if filter_covariances else None,
        _smoothed_covariances(model, periods) if state_covariance else None,
        _smoothed_means(model, periods, look_ahead=False)[1] if updated_shocks else None,
    )


def in_period(matrix: np.ndarray, time: int) -> np.ndarray:
    """A matrix that may change over time. The last one given holds from then on."""
    return matrix if matrix.ndim == 2 else matrix[min(time, len(matrix) - 1)]


class _Filter:
    def __init__(self, model: LinearModel, start: Start, tolerance: float, diffuse_tolerance: float) -> None:
        self.model, self.tolerance, self.diffuse_tolerance = model, tolerance, diffuse_tolerance
        self.mean, self.covariance = start.mean, start.covariance
        self.diffuse = self._unless_spent(start.diffuse)
        self._selection = np.eye(len(start.mean))[model.observed]
        constant = model.impact.ndim == model.shock_covariance.ndim == 2
        self._noise = self._shock_variance(0) if constant else None
        # Only the states that carry over need to be multiplied.
        self._carried = np.flatnonzero(model.transition.reshape(-1, len(start.mean)).any(axis=0))

    def observe(self, time: int, row: np.ndarray) -> _Period:
        period = _Period(self.mean, self.covariance, self.diffuse)
        loading, errors = self._selection, in_period(self.model.error_covariance, time)
        if not (present := ~np.isnan(row)).all():
            row, loading, errors = row[present], loading[present], errors[np.ix_(present, present)]
        if not len(row):
            return period
        scale = min(1.0, self.covariance.diagonal().max())
        if self.diffuse is None and (joint := self._update_jointly(row, loading, errors, scale)):
            period.updates.append(joint)
            return period
        unmixing, variances = _decorrelation(errors)
        row, loading = unmixing @ row, unmixing @ loading
        floors = self._floors(((loading @ self.covariance) * loading).sum(axis=1), scale)
        pending = list(range(len(row)))
        while pending:
            i = pending.pop(self._most_diffuse(loading[pending]))
            if single := self._update_singly(row[i], loading[i], variances[i], floors[i]):
                period.updates.append(single)
        return period

    def advance(self, time: int) -> None:
        carried, intercept = self._carried, self.model.intercept
        transition = in_period(self.model.transition, time)[:, carried]
        self.mean = transition @ self.mean[carried]
        if intercept is not None:
            self.mean = self.mean + intercept[min(time, len(intercept) - 1)]
        moved = transition @ self.covariance[carried][:, carried] @ transition.T
        moved += self._shock_variance(time) if self._noise is None else self._noise
        self.covariance = (moved + moved.T) / 2
        if self.diffuse is not None:
            self.diffuse = self._unless_spent(transition @ self.diffuse[carried][:, carried] @ transition.T)

    def _shock_variance(self, time: int) -> np.ndarray:
        impact = in_period(self.model.impact, time)
        return impact @ in_period(self.model.shock_covariance, time) @ impact.T

    def _unless_spent(self, diffuse: np.ndarray | None) -> np.ndarray | None:
        return None if diffuse is None or np.abs(diffuse).max() <= self.diffuse_tolerance else diffuse

    def _floors(self, variances: np.ndarray, scale: float) -> np.ndarray:
        """Below these, what is left of each observation's variance is rounding error."""
        return self.tolerance * np.maximum(_CANCELLATION * variances, scale)

    def _most_diffuse(self, loading: np.ndarray) -> int:
        """Taking it first avoids dividing by a small diffuse variance; without any, the order stands."""
        if self.diffuse is None:
            return 0
        sizes = ((loading @ self.diffuse) * loading).sum(axis=1)
        return int(sizes.argmax()) if sizes.max() > self.diffuse_tolerance else 0

    def _update_jointly(
        self, row: np.ndarray, loading: np.ndarray, errors: np.ndarray, scale: float
    ) -> _Update | None:
        moved = loading @ self.covariance
        variance = moved @ loading.T + errors
        factor, failed = dpotrf(variance)
        # The squared pivots are the variances that single updates would meet.
        if failed or (factor.diagonal() ** 2 <= self._floors(variance.diagonal(), scale)).any():
            return None
        precision = dpotrs(factor, np.eye(len(row)))[0]
        gain = dpotrs(factor, moved)[0].T
        innovation = row - loading @ self.mean
        self.mean = self.mean + gain @ innovation
        self.covariance = self.covariance - gain @ moved
        return _Update(loading, innovation, precision, gain)

    def _update_singly(
        self, value: float, weights: np.ndarray, error_variance: float, floor: float
    ) -> _Update | None:
        moved = self.covariance @ weights
        variance = weights @ moved + error_variance
        innovation = np.array([value - weights @ self.mean])
        if self.diffuse is not None:
            unbounded = self.diffuse @ weights
            if (size := weights @ unbounded) > self.diffuse_tolerance:
                gain = unbounded / size
                second = (moved - gain * variance) / size
                self.mean = self.mean + gain * innovation
                self.covariance = self.covariance - np.outer(gain, moved) - np.outer(second, unbounded)
                self.diffuse = self.diffuse - np.outer(gain, unbounded)
                first_precision, second_precision = np.array([[[1 / size]], [[-variance / size**2]]])
                return _Update(
                    weights[None],
                    innovation,
                    first_precision,
                    gain[:, None],
                    second[:, None],
                    second_precision,
                )
        if variance <= floor:
            return None
        gain = moved / variance
        self.mean = self.mean + gain * innovation
        self.covariance = self.covariance - np.outer(gain, moved)
        return _Update(weights[None], innovation, np.array([[1 / variance]]), gain[:, None])


def _decorrelation(covariance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A unit lower-triangular W and the diagonal of W C W', for a C that may be singular."""
    unmixing, rest = np.eye(len(covariance)), covariance.astype(float)
    for i in range(len(covariance) - 1):
        if rest[i, i] > 1e-14 * covariance[i, i]:
            shares = rest[i + 1 :, i] / rest[i, i]
            unmixing[i + 1 :] -= np.outer(shares, unmixing[i])
            rest[i + 1 :] -= np.outer(shares, rest[i])
    return unmixing, np.maximum(rest.diagonal(), 0)


def _smoothed_means(
    model: LinearModel, periods: list[_Period], *, look_ahead: bool = True
) -> tuple[np.ndarray, np.ndarray]:
    """Run the weighted sum of later innovations, r0 + r1/k, backwards."""
    size = len(periods[0].mean)
    states, shocks = np.empty((len(periods), size)), np.empty((len(periods), model.impact.shape[-1]))
    r0, r1 = np.zeros(size), np.zeros(size)
    for time, period in reversed(list(enumerate(periods))):
        for loading, innovation, precision, gain, second_gain, _ in reversed(period.updates):
            if second_gain is None:
                r0 = r0 + (precision @ innovation - r0 @ gain) @ loading
            else:
                r1 = r1 + (precision @ innovation - r1 @ gain - r0 @ second_gain) @ loading
                r0 = r0 - r0 @ gain @ loading
        transition = in_period(model.transition, time)
        states[time] = period.mean + period.covariance @ r0
        shocks[time] = r0 @ in_period(model.impact, time) @ in_period(model.shock_covariance, time)
        r0 = r0 @ transition
        if period.diffuse is not None:
            states[time] += period.diffuse @ r1
            r1 = r1 @ transition
        if not look_ahead:
            r0, r1 = np.zeros(size), np.zeros(size)
    return states, shocks


def _smoothed_covariances(model: LinearModel, periods: list[_Period]) -> np.ndarray:
    """Run the variance of that sum, N0 + N1/k + N2/k^2, backwards."""
    size = len(periods[0].mean)
    covariances = np.empty((len(periods), size, size))
    n0 = n1 = n2 = np.zeros((size, size))
    for time, period in reversed(list(enumerate(periods))):
        for loading, _, precision, gain, second_gain, second_precision in reversed(period.updates):
            kept, news = np.eye(size) - gain @ loading, loading.T @ precision @ loading
            if second_gain is not None:
                lost = -second_gain @ loading
                mixed, cross = lost.T @ n1 @ kept, lost.T @ n0 @ kept
                n2 = kept.T @ n2 @ kept + mixed + mixed.T + lost.T @ n0 @ lost
                n2 += loading.T @ second_precision @ loading
                n1 = news + kept.T @ n1 @ kept + cross + cross.T
                n0 = kept.T @ n0 @ kept
                continue
            n0 = news + kept.T @ n0 @ kept
            if period.diffuse is not None:
                n1, n2 = kept.T @ n1 @ kept, kept.T @ n2 @ kept
        finite, diffuse, transition = period.covariance, period.diffuse, in_period(model.transition, time)
        covariances[time] = finite - finite @ n0 @ finite
        n0 = transition.T @ n0 @ transition
        if diffuse is not None:
            cross = diffuse @ n1 @ finite
            covariances[time] -= cross + cross.T + diffuse @ n2 @ diffuse
            n1, n2 = transition.T @ n1 @ transition, transition.T @ n2 @ transition
    return covariances
