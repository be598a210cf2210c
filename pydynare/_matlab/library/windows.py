"""Figure windows"""

from __future__ import annotations

from pydynare._matlab.library import builtin
from pydynare._matlab.values import Value


@builtin("close")
def close(*figures: Value) -> None:
    """A run opens no windows, so there are none to close."""
