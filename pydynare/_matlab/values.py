"""How MATLAB values are held in Python.

| MATLAB                    | Python                                                  |
|---------------------------|---------------------------------------------------------|
| 1x1 double, logical       | `float`, `complex`, `bool`                              |
| numeric or logical array  | `ndarray` of two or more dimensions                     |
| char row                  | `str`                                                   |
| other char array          | `ndarray` of dtype `U1`                                 |
| cell array                | `ndarray` of dtype `object`; `NameList` for name lists  |
| 1x1 struct                | `dict`                                                  |
| other struct array        | `StructArray`                                           |

Values are shared freely, so nothing changes one in place once it is stored.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

Value: TypeAlias = Any


class NameList(np.ndarray):
    """A column cell of names that also answers to `(i,:)`, as Dynare's char matrices did up to 4.5."""


@dataclass(frozen=True, eq=False)
class StructArray:
    """`elements` is an object array of dicts, each with exactly `fields`, in that order."""

    fields: tuple[str, ...]
    elements: np.ndarray


def empty() -> np.ndarray:
    return np.zeros((0, 0))


def cell_column(items: Iterable[Value]) -> np.ndarray:
    listed = list(items)
    cell = np.empty((len(listed), 1), dtype=object)
    for index, item in enumerate(listed):
        cell[index, 0] = item
    return cell


def cell_row(items: Iterable[Value]) -> np.ndarray:
    return cell_column(items).T


def name_list(names: Iterable[str]) -> NameList:
    return cell_column(names).view(NameList)


def struct_row(elements: Iterable[Mapping[str, Value]]) -> Value:
    """A 1xN struct array; fields that an element lacks are empty."""
    listed = list(elements)
    fields = tuple(dict.fromkeys(field for element in listed for field in element))
    full = [{field: from_python(element.get(field)) for field in fields} for element in listed]
    return full[0] if len(full) == 1 else StructArray(fields, cell_row(full))


def from_python(value: Any) -> Value:
    """A MATLAB value: integers become doubles, vectors columns, lists column cells and None `[]`."""
    if value is None:
        return empty()
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, int) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, dict):
        return {field: from_python(member) for field, member in value.items()}
    if isinstance(value, list | tuple):
        return cell_column(map(from_python, value))
    if isinstance(value, np.ndarray):
        if value.dtype.kind in "iu":
            value = value.astype(float)
        if value.size == 1 and value.dtype.kind in "fcb":
            return value.item()
        return value.reshape(-1, 1) if value.ndim < 2 else value
    return value
