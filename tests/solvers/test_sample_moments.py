from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pydynare._solvers.filters import band_pass_cycle, hp_cycle, one_sided_hp_cycle
from pydynare._solvers.linear_system import LinearSystem
from pydynare._solvers.moments import stationary_part
from pydynare._solvers.sample_moments import demeaned, sample_autocorrelations, sample_moments
from pydynare._solvers.spectrum import filtered_moments, hp_gain


def random_walks(length, seed=0):
    return np.random.default_rng(seed).normal(size=(length, 2)).cumsum(axis=0)


@pytest.mark.parametrize("length", [1, 2, 3, 4, 60])
def test_hp_cycle_solves_the_least_squares_problem(length):
    series = random_walks(length)
    second = np.diff(np.eye(length), 2, axis=0)
    trend = np.linalg.solve(np.eye(length) + 1600 * second.T @ second, series)
    assert_allclose(hp_cycle(series, 1600), series - trend, atol=1e-9)


def test_one_sided_hp_is_the_end_point_of_each_two_sided_one():
    series = random_walks(40)
    expected = [hp_cycle(series[: date + 1], 100)[-1] for date in range(40)]
    assert_allclose(one_sided_hp_cycle(series, 100), expected, atol=1e-10)


def test_band_pass_keeps_the_band_and_removes_the_rest():
    time = np.arange(400.0)
    inside = np.sin(2 * np.pi * time / 12)
    cycle = band_pass_cycle(inside + np.sin(2 * np.pi * time / 3) + 5 + time, 6, 32, reach=100)
    assert_allclose(cycle, inside[100:-100], atol=0.04)


def test_filtered_sample_agrees_with_the_filtered_spectrum():
    one = np.ones((1, 1))
    part = stationary_part(LinearSystem(one, one, one, one), detrended=True)
    theory = filtered_moments(part, one, partial(hp_gain, smoothing=1600), 2)
    cycle = hp_cycle(random_walks(200_000)[:, :1], 1600)
    assert_allclose(sample_moments(cycle).covariance, theory.covariance, rtol=0.02)
    assert_allclose(sample_autocorrelations(cycle, 2), theory.correlations()[1:], atol=0.01)


def test_shape_of_a_two_point_distribution():
    moments = sample_moments(demeaned(np.array([[0.0], [0.0], [0.0], [1.0]])))
    assert_allclose(moments.covariance, 3 / 16)
    assert_allclose([moments.skewness[0], moments.kurtosis[0]], [2 / np.sqrt(3), -2 / 3])


def test_a_constant_has_no_ratios():
    moments = sample_moments(demeaned(np.full((30, 1), 0.1)))
    assert moments.covariance[0, 0] == 0
    assert np.isnan([moments.skewness[0], moments.kurtosis[0], moments.correlation[0, 0]]).all()
