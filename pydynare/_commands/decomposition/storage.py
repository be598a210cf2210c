"""Where decompositions stand in `oo_`.

`oo_.shock_decomposition_info` has the sample's `dates`, and the variables that are left in the `rows` of
each squeezed decomposition.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from pydynare._commands.session import Session
from pydynare._errors import ModelFileError

# In the order of `realtime_decompositions`.
REALTIME = ("realtime", "realtime_forecast", "conditional", "realtime_conditional")

_INFO = "shock_decomposition_info"


def store_decompositions(session: Session, fields: Mapping[str, Any], dates: Sequence[str] | None) -> None:
    session.oo.update(fields)
    for stale in ("i_var", "dates", *(f"rows.{field}" for field in fields)):
        session.oo.remove(f"{_INFO}.{stale}")
    if dates:
        session.oo.set(f"{_INFO}.dates", list(dates))


def stored_dates(session: Session) -> tuple[str, ...]:
    return session.oo.names(f"{_INFO}.dates")


def rows_of(session: Session, field: str, positions: np.ndarray) -> np.ndarray:
    """The rows of `oo_.FIELD` that hold the variables at `positions`."""
    if not session.oo.has(path := f"{_INFO}.rows.{field}"):
        return positions
    left = (session.oo.vector(path) - 1).tolist()
    if lost := [session.model.endogenous[position] for position in positions if position not in left]:
        raise ModelFileError(
            f"`squeeze_shock_decomposition` has dropped the decomposition of {', '.join(lost)}",
            hint="list it there, or compute the decomposition again",
        )
    return np.array([left.index(position) for position in positions], dtype=int)
