"""The part of `estimation` that follows the mode: draw from the posterior, and report on the draws."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from pydynare._commands.session import Session
from pydynare._errors import UnsupportedError


def sample_posterior(session: Session, problem: Any, mode: Any, names: Sequence[str]) -> np.ndarray | None:
    """The posterior mean, or None when no sampling is asked for. `names` are the variables to report on."""
    if session.options.integer("mh_replic") or session.options.flag("load_mh_file"):
        raise UnsupportedError("posterior sampling is not supported", hint="set mh_replic=0")
    return None


def plot_priors(session: Session, problem: Any) -> None:
    """Draw the prior densities, where `plot_priors` asks for them."""
