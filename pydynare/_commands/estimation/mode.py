"""Find the posterior mode or the maximum of the likelihood, and report it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from pydynare._commands.session import Session
from pydynare._errors import UnsupportedError


@dataclass(frozen=True, eq=False)
class Mode:
    """`hessian` is that of minus the log posterior, as found. `covariance` is its inverse, repaired to be
    positive definite. Both are None without a search or a mode file, or with `cova_compute=0`.
    """

    theta: np.ndarray
    log_posterior: float
    hessian: np.ndarray | None = None
    covariance: np.ndarray | None = None


def starting_point(session: Session, problem: Any) -> np.ndarray:
    """The values in `mode_file`, or else those of `estimated_params`: where the initial value is printed."""
    return np.array(problem.parameters.start, float)


def find_mode(session: Session, problem: Any) -> Mode:
    if session.options.get("mode_compute") != 0:
        raise UnsupportedError("only mode_compute=0 is supported")
    theta = starting_point(session, problem)
    return Mode(theta, problem.log_posterior(theta))
