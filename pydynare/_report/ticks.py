"""The numbers along an axis. Importing this module is slow, so it is imported on demand."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.ticker import Formatter


class WholeLabels(Formatter):
    """Each label is the whole number, as in 2e-7: a factor above the axis would crowd the panel's title."""

    def __init__(self, longest: int) -> None:
        self._longest = longest

    def __call__(self, x: float, pos: int | None = None) -> str:
        return f"{x:.6g}"

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        return tick_labels(values, self._longest)


def tick_labels(values: Sequence[float], longest: int) -> list[str]:
    """For evenly spaced round values: decimals, unless they exceed `longest` and exponents are shorter."""
    step = abs(values[1] - values[0]) if len(values) > 1 else 0.0
    if not 0 < step < math.inf:
        return [f"{value:g}".replace("-", "−") for value in values]
    places = -math.floor(math.log10(step) + 0.01)
    rounded = [round(float(value), places) + 0.0 for value in values]
    labels = [f"{value:.{max(places, 0)}f}" for value in rounded]
    if _widest(labels) > longest:
        labels = min(labels, list(map(_with_exponent, rounded)), key=_widest)
    return [label.replace("-", "−") for label in labels]


def _widest(labels: list[str]) -> int:
    return max(len(label.lstrip("-")) for label in labels)


def _with_exponent(value: float) -> str:
    return np.format_float_scientific(value, trim="-", exp_digits=1).replace("+", "") if value else "0"
