import math

import numpy as np
import pytest
from scipy import integrate, stats

from pydynare._errors import ModelFileError
from pydynare._inference.priors import JointPrior, Prior, Shape

NAN, INF = math.nan, math.inf
PRIORS = [
    Prior.from_moments(*arguments)
    for arguments in [
        (Shape.BETA, 0.7, 0.1),
        (Shape.BETA, 0.2, 0.3, -1, 2),
        (Shape.GAMMA, 2, 0.5),
        (Shape.GAMMA, 2, 0.5, 0.5),
        (Shape.NORMAL, -1, 0.3),
        (Shape.INVERSE_GAMMA_1, 0.5, 0.1),
        (Shape.INVERSE_GAMMA_1, 1, 0.002),
        (Shape.INVERSE_GAMMA_2, 0.5, 0.1),
        (Shape.UNIFORM, 1, 0.2),
        (Shape.UNIFORM, NAN, NAN, -1, 3),
        (Shape.WEIBULL, 1, 0.3, 0.2),
    ]
]


@pytest.mark.parametrize("prior", PRIORS)
def test_density_has_the_stated_moments_and_quantiles(prior):
    low, high = prior.bounds(1e-13)

    def integral(function, end=high):
        inner = [x for x in prior.quantile([0.01, 0.5, 0.999]) if x < end]
        return integrate.quad(lambda x: function(x) * prior.density(x), low, end, points=inner)[0]

    assert integral(lambda x: 1) == pytest.approx(1)
    assert integral(lambda x: x) == pytest.approx(prior.mean)
    assert integral(lambda x: (x - prior.mean) ** 2) == pytest.approx(prior.std**2, rel=1e-5)
    assert integral(lambda x: 1, prior.quantile(0.3)) == pytest.approx(0.3)
    if prior.shape is not Shape.UNIFORM:
        assert prior.log_density(prior.mode + np.array([-1e-4, 0, 1e-4])).argmax() == 1


def test_draws_follow_the_priors():
    draws = JointPrior(PRIORS).draw(np.random.default_rng(0), 4000)
    for prior, column in zip(PRIORS, draws.T, strict=True):
        assert column.mean() == pytest.approx(prior.mean, abs=0.07 * prior.std)


def test_infinite_variance():
    second = Prior.from_moments(Shape.INVERSE_GAMMA_2, 0.4, INF)
    assert second.log_density(0.3) == pytest.approx(stats.invgamma(2, scale=0.4).logpdf(0.3))
    first = Prior.from_moments(Shape.INVERSE_GAMMA_1, 0.4, INF)
    assert integrate.quad(lambda x: x * first.density(x), 0, INF)[0] == pytest.approx(0.4)


def test_a_bounded_normal_is_cut_off():
    prior = Prior.from_moments(Shape.NORMAL, 0, 1, 0, 2)
    assert prior.bounds(1e-10) == (0, 2)
    assert prior.log_density([-0.1, 1, 2.1]) == pytest.approx([-INF, stats.norm.logpdf(1), -INF])
    draws = prior.draw(np.random.default_rng(0), 4000)
    assert draws.mean() == pytest.approx(stats.truncnorm(0, 2).mean(), abs=0.03)


def test_no_density_outside_the_support_or_at_a_pole():
    prior = Prior.from_moments(Shape.BETA, 0.1, 0.2)
    assert prior.is_unbounded
    assert (prior.log_density([-1, 0, 2, NAN]) == -INF).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((Shape.BETA, 0.9, 0.5), "below 0.3"),
        ((Shape.BETA, 1.5, 0.1), "not inside"),
        ((Shape.GAMMA, 1, INF), "only an inverse gamma"),
        ((Shape.NORMAL, 1, 0), "positive standard deviation"),
        ((Shape.UNIFORM, 0.5, 0.1, 0, 1), "not both"),
        ((Shape.UNIFORM, NAN, NAN, 1, 0), "in order"),
    ],
)
def test_impossible_priors(arguments, message):
    with pytest.raises(ModelFileError, match=message):
        Prior.from_moments(*arguments)
