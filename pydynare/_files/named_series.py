"""Series taken by name from a data file, and the errors that all formats share."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from pydynare._errors import DataError
from pydynare._spelling import quoted, suggestion


@dataclass(frozen=True, eq=False)
class Series:
    """`values` is (periods, names), with NaN where missing. `dates` are in Dynare's spelling.

    `doubts` are (message, hint) for each choice that the reader made and the user should know of.
    """

    source: str
    names: tuple[str, ...]
    values: np.ndarray
    dates: tuple[str, ...] | None = None
    doubts: tuple[tuple[str, str], ...] = ()


def names_to_read(
    source: str, wanted: Sequence[str], present: Iterable[str], partial: bool, hint: str = ""
) -> tuple[str, ...]:
    """`wanted`, or with `partial` those of them that are present, of which there must be one."""
    present = [name for name in dict.fromkeys(present) if name]
    found = tuple(name for name in wanted if name in present)
    if found and (partial or len(found) == len(wanted)):
        return found
    absent = [name for name in wanted if name not in found]
    others = [name for name in present if name not in found]
    if guess := next(filter(None, (suggestion(name, others) for name in absent)), ""):
        hint = f"names must match exactly, capitals too; {guess}"
    has = f"; it has {quoted(present)}" if present else ""
    raise DataError(f"{source} has no series named {quoted(absent)}{has}", hint=hint)
