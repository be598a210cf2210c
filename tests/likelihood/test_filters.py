"""Every filter against the joint Gaussian density of the whole sample."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import linalg, stats

from pydynare._inference import kalman
from pydynare._inference.initial_covariance import InitialCovariance, Start
from pydynare._inference.kernels.filtering import filter_likelihood
from pydynare._inference.kernels.solving import stationary_covariance
from pydynare._inference.state_space import StateSpace

EXACT = kalman.FilterSettings(gain_tolerance=0.0)


def random_space(random, states, observables, start=Start.STATIONARY, *, errors=True, unit_roots=0):
    """The observables follow the states, as the kernel wants them."""
    size, shocks = states + observables, observables + 1
    transition = np.zeros((size, size))
    transition[:, :states] = random.standard_normal((size, states))
    if states:
        transition *= 0.9 / np.abs(np.linalg.eigvals(transition)).max()
    transition[:unit_roots] = np.eye(size)[:unit_roots]
    transition[:states, :unit_roots] = np.eye(states)[:, :unit_roots]
    if unit_roots:
        rest = transition[unit_roots:states, unit_roots:states]
        rest *= 0.8 / np.abs(np.linalg.eigvals(rest)).max()
    loading = random.standard_normal((size, shocks))
    covariance, measurement = (np.atleast_2d(np.cov(random.random((k, 30)))) for k in (shocks, observables))
    observed, noise = np.arange(states, size), loading @ covariance @ loading.T
    return StateSpace(
        transition,
        loading,
        covariance,
        observed,
        measurement * errors,
        random.standard_normal(observables),
        0.1 * random.standard_normal(observables),
        random.standard_normal(size),
        *InitialCovariance(start)(transition, noise, observed, measurement * errors),
    )


def joint_density(space, data, initial=None):
    periods, size = len(data), len(space.transition)
    powers = [np.linalg.matrix_power(space.transition, t) for t in range(periods)]
    blank = np.zeros((size, size))
    sums = np.block([[powers[t - s] if s <= t else blank for s in range(periods)] for t in range(periods)])
    sums = np.kron(np.eye(periods), np.eye(size)[space.observed]) @ sums
    noises = [space.loading @ space.shock_covariance_at(t) @ space.loading.T for t in range(1, periods)]
    covariance = sums @ linalg.block_diag(space.p_star if initial is None else initial, *noises) @ sums.T
    covariance += np.kron(np.eye(periods), space.measurement_covariance)
    errors = space.deviations(data).ravel() - sums[:, :size] @ space.initial_mean
    seen = ~np.isnan(errors)
    factor = np.linalg.cholesky(covariance[np.ix_(seen, seen)])
    return stats.norm.logpdf(np.linalg.solve(factor, errors[seen])).sum() - np.log(factor.diagonal()).sum()


def by_kernel(space, data, settings=EXACT, may_factor=True):
    states = len(space.transition) - len(space.observed)
    return filter_likelihood(
        np.hstack([space.transition[:, :states], space.loading]),
        space.shock_covariances_from(0),
        space.measurement_covariance,
        space.initial_mean,
        np.ascontiguousarray(space.p_star),
        space.deviations(data),
        settings.presample,
        kalman.first_regular_period(~np.isnan(data), space.shock_variances is not None),
        (settings.tolerance, settings.gain_tolerance),
        settings.univariate,
        settings.skip_redundant,
        may_factor,
    )


@pytest.mark.parametrize("seed", range(24))
def test_filters_give_the_joint_density(seed):
    random = np.random.default_rng(seed)
    states, observables = [(0, 2), (1, 1), (4, 3), (12, 2), (17, 5), (9, 9)][seed % 6]
    start = [Start.STATIONARY, Start.WIDE, Start.RICCATI][seed // 6 % 3]
    space = random_space(random, states, observables, start, errors=seed % 5 > 1)
    data = random.standard_normal((24, observables))
    if seed % 4 == 1:
        data[:8][random.random((8, observables)) < 0.3] = data[3] = np.nan
    if seed % 7 == 2:
        space = replace(space, shock_variances=random.random((20, observables + 1))[np.arange(24) % 20])
    expected = joint_density(space, data)
    assert kalman.log_likelihood(space, data, EXACT) == pytest.approx(expected, rel=1e-8)
    assert by_kernel(space, data, may_factor=False) == pytest.approx(expected, rel=1e-8)
    assert by_kernel(space, data) == pytest.approx(expected, rel=1e-8)


def test_presample_conditions_on_the_first_periods():
    random = np.random.default_rng(1)
    space, data = random_space(random, 3, 2), random.standard_normal((15, 2))
    expected, settings = (
        joint_density(space, data) - joint_density(space, data[:4]),
        replace(EXACT, presample=4),
    )
    assert kalman.log_likelihood(space, data, settings) == pytest.approx(expected)
    assert by_kernel(space, data, settings) == pytest.approx(expected)


def test_both_filters_freeze_the_gain_in_the_same_period():
    random = np.random.default_rng(2)
    space, data = random_space(random, 14, 3), random.standard_normal((150, 3))
    settings = kalman.FilterSettings(gain_tolerance=1e-3)
    frozen = kalman.log_likelihood(space, data, settings)
    assert by_kernel(space, data, settings) == pytest.approx(frozen, rel=1e-11)
    assert 1e-9 < abs(frozen / kalman.log_likelihood(space, data, EXACT) - 1) < 1e-2


@pytest.mark.parametrize("seed", range(6))
def test_the_diffuse_filter_is_the_limit_of_wide_starts(seed):
    random, roots, wide = np.random.default_rng(seed), 1 + seed % 3, 1e8
    space = random_space(random, 5, 2, Start.DIFFUSE, unit_roots=roots)
    data = random.standard_normal((12, 2))
    data[0, 0] = np.nan if seed % 2 else 0.0
    # Two observables cannot tell three random walks apart.
    expected = joint_density(space, data, space.p_star + wide * space.p_inf) + min(roots, 2) / 2 * np.log(
        wide
    )
    assert kalman.log_likelihood(space, data, EXACT) == pytest.approx(expected, rel=1e-4)


def test_a_redundant_observation_is_skipped_or_refused():
    random = np.random.default_rng(3)
    space, data = random_space(random, 3, 3, errors=False), random.standard_normal((10, 3))
    rows = [0, 1, 2, 3, 4, 3]
    space = replace(
        space,
        transition=space.transition[rows],
        loading=space.loading[rows],
        p_star=space.p_star[rows][:, rows],
    )
    expected = joint_density(space, np.where([True, True, False], data, np.nan))
    assert kalman.log_likelihood(space, data, EXACT) == pytest.approx(expected)
    assert by_kernel(space, data) == pytest.approx(expected)
    strict = replace(EXACT, skip_redundant=False)
    assert np.isnan(by_kernel(space, data, strict))
    with pytest.raises(kalman.SingularForecast):
        kalman.log_likelihood(space, data, strict)


def test_a_wide_start_for_unit_roots_only():
    transition = np.array([[0.5, 0, 0], [1, 1, 0], [0, 2, 0]])
    p_star, _ = InitialCovariance(Start.WIDE_WHERE_UNIT_ROOTS)(transition, np.eye(3), [2], np.zeros((1, 1)))
    assert p_star == pytest.approx(np.diag([4 / 3, 10, 10]))


def test_the_stationary_covariance_kernel():
    space = random_space(np.random.default_rng(4), 11, 2)
    rule, covariance = np.hstack([space.transition[:, :11], space.loading]), np.empty((13, 13))
    assert stationary_covariance(rule, space.shock_covariance, covariance)
    assert covariance == pytest.approx(space.p_star)
    assert not stationary_covariance(1.2 * rule, space.shock_covariance, covariance)
