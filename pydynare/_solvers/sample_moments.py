"""Moments of samples, with Dynare's divisors. Time runs down the first axis."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class SampleMoments:
    """`kurtosis` is the excess over 3. A constant series has NaN for each ratio."""

    covariance: np.ndarray
    correlation: np.ndarray
    skewness: np.ndarray
    kurtosis: np.ndarray


def demeaned(series: np.ndarray) -> np.ndarray:
    """Deviations from the mean: exactly zero for a constant series, whatever the rounding of its sum."""
    shifted = series - series[0]
    return shifted - shifted.mean(axis=0)


def sample_moments(cycles: np.ndarray) -> SampleMoments:
    """Moments about zero of (T, n) demeaned or filtered series, with divisor T."""
    covariance = cycles.T @ cycles / len(cycles)
    deviations = _nonzero(np.sqrt(np.diag(covariance)))
    standard = cycles / deviations
    squares = standard * standard
    return SampleMoments(
        covariance,
        covariance / np.outer(deviations, deviations),
        (squares * standard).mean(axis=0),
        (squares * squares).mean(axis=0) - 3,
    )


def sample_autocorrelations(cycles: np.ndarray, lags: int) -> np.ndarray:
    """(lags, n, n): Corr(y(t), y(t-k)) for k = 1 to `lags`, each over the last T - lags dates.

    Products have divisor T - lags, and standard deviations T - lags - 1.
    """
    length, size = len(cycles) - lags, cycles.shape[1]
    correlations = np.empty((lags, size, size))
    current = cycles[lags:] / _nonzero(cycles[lags:].std(axis=0, ddof=1))
    for lag in range(1, lags + 1):
        past = cycles[lags - lag : -lag]
        correlations[lag - 1] = current.T @ past / (length * _nonzero(past.std(axis=0, ddof=1)))
    return correlations


def _nonzero(deviations: np.ndarray) -> np.ndarray:
    return np.where(deviations > 0, deviations, np.nan)
