"""Bounds on input, all far above what real files need."""

from __future__ import annotations

from pydynare._errors import LimitError, Location

SOURCE_BYTES = 50_000_000
SOURCE_LINES = 2_000_000
EXPANDED_CHARACTERS = 50_000_000
MACRO_STEPS = 2_000_000
INCLUDE_DEPTH = 50
NESTING = 200
LEAD_OR_LAG = 1_000
# SymEngine recurses on the C stack, of which Python has 2 MB on Windows.
EQUATION_NESTING = 500
EQUATION_SIZE = 2_000_000
AUXILIARIES = 20_000
WHOLE_NUMBER = 10**15
DRAWS = 1_000_000_000
CHAINS = 1_000
MATLAB_RECURSION = 256
ARRAY_BYTES = 8_000_000_000

# Past these the search for more mistakes ends, since each costs a pass over the file or its names.
ERRORS_SHOWN = 30
SPELLING_CHECKS = 200


def require_memory(entries: float, what: str, location: Location | None = None) -> None:
    """Refuse work that would hold more than `ARRAY_BYTES` of doubles."""
    if 8 * entries > ARRAY_BYTES:
        needed = f"{8 * entries / 1e9:,.0f}" if 8 * entries < 1e18 else "over a billion"
        message = f"{what} would need {needed} GB of memory; the limit is {ARRAY_BYTES / 1e9:.0f} GB"
        raise LimitError(message, location)
