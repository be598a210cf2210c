"""A bound on the work of one expansion, so that a runaway loop is refused within seconds."""

from __future__ import annotations

from pydynare._errors import LimitError
from pydynare._limits import MACRO_STEPS


class Budget:
    """A step is about a microsecond: an operation, a turn of a loop or a line of output."""

    def __init__(self) -> None:
        self._left: float = MACRO_STEPS

    def spend(self, steps: float = 1) -> None:
        self._left -= steps
        if self._left < 0:
            raise LimitError(
                f"expanding the macros takes more than the limit of {MACRO_STEPS:,} steps",
                hint="check the bounds of the loops and ranges",
            )
