"""Room for the recursion that long equations and nested MATLAB calls need."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager

# Since Python 3.11, calls between Python functions take no C stack, so a high limit is safe.
_FRAMES = 30_000


@contextmanager
def deep_stack() -> Iterator[None]:
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(max(before, _FRAMES))
    try:
        yield
    finally:
        sys.setrecursionlimit(before)
