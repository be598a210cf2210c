"""Keep a right-to-left label in one piece inside English text."""

from __future__ import annotations

import re

RIGHT_TO_LEFT = "\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc"
HAS_RIGHT_TO_LEFT = re.compile(f"[{RIGHT_TO_LEFT}]")

# Unicode's marks: first strong isolate, and pop directional isolate.
_START, _END = "\u2068", "\u2069"
_ISOLATED = re.compile(f"{_START}([^{_START}{_END}]*){_END}")


def isolated(label: str) -> str:
    """Marked so that a Latin word or a bracket at its end stays with it, whatever text surrounds it."""
    if not HAS_RIGHT_TO_LEFT.search(label) or _ISOLATED.search(label):
        return label
    return _START + label + _END


def split_isolated(text: str) -> list[str]:
    """The text around and inside the marks in turn, so that labels have the odd places."""
    return _ISOLATED.split(text)
