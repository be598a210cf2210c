"""What `estimation` computes from the smoother at one value of the parameters."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from pydynare._commands.session import Session
from pydynare._errors import UnsupportedError


def smooth_and_store(session: Session, problem: Any, theta: np.ndarray, names: Sequence[str]) -> None:
    """Do what the smoothing options ask at `theta`, if anything. `names` are those after `estimation`."""
    if session.options.flag("smoother"):
        raise UnsupportedError("the option `smoother` is not supported")
