"""Run Dynare's .mod files without MATLAB.

    results = pydynare.run("rbc.mod")
    results.irf("y", "e")

The names in `__all__` are the public API. Everything else is private.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from pydynare._errors import (
    BlanchardKahnError,
    ModelFileError,
    PydynareError,
    SolutionError,
    SteadyStateError,
    UnsupportedError,
)
from pydynare._version import __version__

if TYPE_CHECKING:
    from pydynare._api.comparison import Comparison, compare
    from pydynare._api.model import Model, load, run
    from pydynare._api.results import Results

__all__ = [
    "BlanchardKahnError",
    "Comparison",
    "Model",
    "ModelFileError",
    "PydynareError",
    "Results",
    "SolutionError",
    "SteadyStateError",
    "UnsupportedError",
    "__version__",
    "compare",
    "load",
    "run",
]

# Loaded on first use, so that the command and worker processes start without them.
_LAZY = {
    "Model": "model",
    "load": "model",
    "run": "model",
    "Results": "results",
    "Comparison": "comparison",
    "compare": "comparison",
}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'pydynare' has no attribute {name!r}")
    return getattr(import_module(f"pydynare._api.{_LAZY[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
