"""Sequential Monte Carlo by likelihood tempering (Herbst and Schorfheide, 2014).

Particles move from the prior to the posterior through p(theta) L(theta)^power. All random numbers are drawn
here, from the key and the stage's number, so it does not matter who evaluates which particle.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from pydynare._inference.markov_chains import Key, stream

# (particles, n) to (particles, 2): the log prior and the log likelihood, either -inf outside the support.
Evaluate: TypeAlias = Callable[[np.ndarray], np.ndarray]
DrawPrior: TypeAlias = Callable[[np.random.Generator, int], np.ndarray]

_MOST_PRIOR_ROUNDS = 100
_LEAST_EFFECTIVE_SHARE = 0.7
_FREEDOM = 10.0
# The correlation with their places before a stage's moves that particles are to lose, and may at worst keep.
_MEMORY, _WORST_MEMORY = 0.7, 0.9


@dataclass(frozen=True)
class Tempering:
    """The powers are (k / steps)^bend, with more stages between them wherever the weights would degenerate.

    A stage makes Metropolis-Hastings moves until the particles have mixed, but at most `moves`. Their
    scale starts at `scale`, is at most 1, and aims at accepting the share `target`.
    """

    particles: int = 20000
    steps: int = 25
    bend: float = 2.0
    target: float = 0.25
    scale: float = 0.5
    moves: int = 15


@dataclass(frozen=True, eq=False)
class Swarm:
    """Equally weighted particles `theta` (particles, n) and their `values`, as `Evaluate` gives them.

    `log_evidence` estimates the log of the integral of p(theta) L(theta)^power. `moves` and `acceptance`
    are the last stage's. `is_mixed` says that every stage had moves enough.
    """

    theta: np.ndarray
    values: np.ndarray
    scale: float
    log_evidence: float
    power: float = 0.0
    stage: int = 0
    moves: int = 0
    acceptance: float = 0.0
    is_mixed: bool = True


def initial_swarm(draw: DrawPrior, evaluate: Evaluate, plan: Tempering, key: Key) -> Swarm | None:
    """Prior draws that have a likelihood; None if hardly any has. Their share counts in the evidence."""
    points, values, found = [], [], 0
    for attempt in range(_MOST_PRIOR_ROUNDS):
        theta = draw(stream(*key, 0, attempt), plan.particles if attempt == 0 else -(-plan.particles // 4))
        value = evaluate(theta)
        points.append(theta)
        values.append(value)
        found += int(np.isfinite(value).all(axis=1).sum())
        if found >= plan.particles:
            theta, value = np.concatenate(points), np.concatenate(values)
            kept = np.flatnonzero(np.isfinite(value).all(axis=1))[: plan.particles]
            return Swarm(theta[kept], value[kept], plan.scale, math.log(found / len(theta)))
    return None


def next_stage(swarm: Swarm, evaluate: Evaluate, plan: Tempering, key: Key) -> Swarm:
    """Reweight to the next power, resample, and move. The posterior is reached at `power` 1."""
    random, count = stream(*key, swarm.stage + 1), len(swarm.theta)
    best = swarm.values[:, 1].max()
    gaps = swarm.values[:, 1] - best
    power = _next_power(swarm.power, gaps, plan)
    weights = np.exp((power - swarm.power) * gaps)
    log_evidence = swarm.log_evidence + (power - swarm.power) * best + math.log(weights.mean())

    marks = (random.random() + np.arange(count)) / count * weights.sum()
    chosen = random.permutation(np.minimum(np.searchsorted(np.cumsum(weights), marks), count - 1))
    start = swarm.theta[chosen]
    fitted = _Student.of(start)
    theta, values, scale = start.copy(), swarm.values[chosen], min(swarm.scale, 1.0)
    moves, acceptance, memory = 0, 0.0, 1.0
    while moves < plan.moves and memory > _MEMORY:
        proposals, correction = fitted.propose(theta, scale, random)
        proposed = evaluate(proposals)
        gains = proposed[:, 0] - values[:, 0] + power * (proposed[:, 1] - values[:, 1]) + correction
        accepted = gains > -random.standard_exponential(count)
        theta[accepted], values[accepted] = proposals[accepted], proposed[accepted]
        moves, acceptance, memory = moves + 1, float(accepted.mean()), _largest_correlation(start, theta)
        scale = min(scale * math.exp(acceptance - plan.target), 1.0)
    stage, is_mixed = swarm.stage + 1, swarm.is_mixed and memory <= _WORST_MEMORY
    return Swarm(theta, values, scale, float(log_evidence), power, stage, moves, acceptance, is_mixed)


@dataclass(frozen=True, eq=False)
class _Student:
    """A multivariate Student distribution like that of the particles."""

    centre: np.ndarray
    factor: np.ndarray

    @classmethod
    def of(cls, theta: np.ndarray) -> _Student:
        covariance = np.atleast_2d(np.cov(theta.T))
        ridge = np.diag(1e-10 * covariance.diagonal() + 1e-100)
        return cls(theta.mean(axis=0), np.linalg.cholesky((covariance + ridge) * (1 - 2 / _FREEDOM)))

    def propose(
        self, theta: np.ndarray, scale: float, random: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray]:
        """Crank-Nicolson proposals, which are reversible for this distribution t, and log t(x) / t(y).

        In standardised terms, y = sqrt(1 - scale^2) x + scale sqrt(v) z, where v is drawn given x in the
        Student's normal mixture. Unlike a random walk's, its steps need not shrink with the dimension.
        """
        (count, size), x = theta.shape, np.linalg.solve(self.factor, (theta - self.centre).T).T
        before = _FREEDOM + (x**2).sum(axis=1)
        spread = np.sqrt(before / random.chisquare(_FREEDOM + size, count))
        y = math.sqrt(1 - scale**2) * x + scale * spread[:, None] * random.standard_normal(x.shape)
        after = _FREEDOM + (y**2).sum(axis=1)
        return self.centre + y @ self.factor.T, (_FREEDOM + size) / 2 * np.log(after / before)


def _largest_correlation(before: np.ndarray, after: np.ndarray) -> float:
    """Of any one parameter with its earlier value, across particles."""
    first, second = before - before.mean(axis=0), after - after.mean(axis=0)
    sizes = np.sqrt((first**2).sum(axis=0) * (second**2).sum(axis=0))
    return float(np.where(sizes > 0, (first * second).sum(axis=0) / np.maximum(sizes, 1e-300), 1).max())


def _next_power(power: float, gaps: np.ndarray, plan: Tempering) -> float:
    def effective_share(candidate: float) -> float:
        weights = np.exp((candidate - power) * gaps)
        return weights.mean() ** 2 / (weights**2).mean()

    schedule = (np.arange(1, plan.steps + 1) / plan.steps) ** plan.bend
    low, high = power, float(schedule[schedule > power][0])
    if effective_share(high) >= _LEAST_EFFECTIVE_SHARE:
        return high
    while high - low > 1e-3 * (high - power) and low < (middle := (low + high) / 2) < high:
        low, high = (middle, high) if effective_share(middle) >= _LEAST_EFFECTIVE_SHARE else (low, middle)
    return high
