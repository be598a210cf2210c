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


@dataclass(frozen=True)
class Tempering:
    """The powers are (k / steps)^bend, with more stages between them wherever the weights would degenerate.

    A stage makes `moves` random-walk steps, whose scale starts at `scale` and aims at accepting `target`.
    """

    particles: int = 20000
    steps: int = 25
    bend: float = 2.0
    target: float = 0.25
    scale: float = 0.5
    moves: int = 2


@dataclass(frozen=True, eq=False)
class Swarm:
    """Equally weighted particles `theta` (particles, n) and their `values`, as `Evaluate` gives them.

    `log_evidence` estimates the log of the integral of p(theta) L(theta)^power.
    """

    theta: np.ndarray
    values: np.ndarray
    scale: float
    log_evidence: float
    power: float = 0.0
    stage: int = 0
    acceptance: float = 0.0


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
    random, (count, size) = stream(*key, swarm.stage + 1), swarm.theta.shape
    best = swarm.values[:, 1].max()
    gaps = swarm.values[:, 1] - best
    power = _next_power(swarm.power, gaps, plan)
    weights = np.exp((power - swarm.power) * gaps)
    log_evidence = swarm.log_evidence + (power - swarm.power) * best + math.log(weights.mean())

    roots, axes = np.linalg.eigh(np.atleast_2d(np.cov(swarm.theta.T, aweights=weights, ddof=0)))
    factor = swarm.scale * (axes * np.sqrt(np.maximum(roots, 0))) @ axes.T
    marks = (random.random() + np.arange(count)) / count * weights.sum()
    chosen = random.permutation(np.minimum(np.searchsorted(np.cumsum(weights), marks), count - 1))
    theta, values, acceptance = swarm.theta[chosen], swarm.values[chosen], 0.0
    for _ in range(plan.moves):
        proposals = theta + random.standard_normal((count, size)) @ factor
        proposed = evaluate(proposals)
        gains = proposed[:, 0] - values[:, 0] + power * (proposed[:, 1] - values[:, 1])
        accepted = gains > -random.standard_exponential(count)
        theta[accepted], values[accepted] = proposals[accepted], proposed[accepted]
        acceptance += float(accepted.mean()) / plan.moves
    scale = swarm.scale * math.exp(acceptance - plan.target)
    return Swarm(theta, values, scale, float(log_evidence), power, swarm.stage + 1, acceptance)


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
