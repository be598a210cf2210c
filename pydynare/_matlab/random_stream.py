"""The one stream of random numbers that MATLAB code and Dynare's commands share."""

from __future__ import annotations

import numpy as np


class RandomStream:
    """Kept in `Interpreter.state`. `variant` is the user's `--seed`, mixed into every seed a file sets."""

    def __init__(self) -> None:
        self.variant: int | None = None
        self.seed(0)

    def seed(self, seed: int | None) -> None:
        """None seeds from the clock, unless `--seed` asks for a repeatable run."""
        unpredictable = seed is None and self.variant is None
        self.generator = np.random.default_rng(None if unpredictable else [seed or 0, self.variant or 0])
