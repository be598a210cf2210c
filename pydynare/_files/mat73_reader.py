"""Read what MATLAB's `save -v7.3` writes: an HDF5 file whose arrays have their axes reversed."""

from __future__ import annotations

import io
import math
from typing import Any

import h5py
import numpy as np

from pydynare._files.mat_values import Damaged, cell_array, char_array, numeric_array, struct_array
from pydynare._limits import NESTING, require_memory
from pydynare._matlab.values import Value, empty

_NUMERIC = {"double", "single", "logical", *(f"{u}int{bits}" for u in ("", "u") for bits in (8, 16, 32, 64))}


def read_variables(data: bytes) -> dict[str, Value | None]:
    """The variables of a whole file; None for a function handle or an object."""
    try:
        with h5py.File(io.BytesIO(data), "r") as file:
            return {name: _value(_member(file, name), ()) for name in file if not name.startswith("#")}
    except (OSError, KeyError, ValueError, TypeError, IndexError, RuntimeError, OverflowError):
        # These are the ways in which h5py reports a structure that it cannot follow.
        raise Damaged("its version 7.3 (HDF5) contents are damaged") from None


def _member(group: Any, name: str) -> Any:
    if not isinstance(group.get(name, getlink=True), h5py.HardLink):
        raise Damaged("it links to data elsewhere")
    return group[name]


def _class(node: Any) -> str:
    name = node.attrs.get("MATLAB_class", "")
    return name.decode("ascii", "replace") if isinstance(name, bytes) else str(name)


def _entries(node: Any) -> np.ndarray:
    """In MATLAB's column-major order."""
    if not isinstance(node, h5py.Dataset) or node.external or node.is_virtual:
        raise Damaged("an array is absent, or stored elsewhere")
    require_memory(node.size, "an array in this file")
    return np.ravel(node[()])


def _shape(node: Any) -> tuple[int, ...]:
    return (*reversed(node.shape), 1, 1)[: max(node.ndim, 2)]


def _value(node: Any, parents: tuple[Any, ...]) -> Value | None:
    if len(parents) > NESTING or node in parents:
        raise Damaged("a variable contains itself")
    kind, parents = _class(node), (*parents, node)
    if isinstance(node, h5py.Group):
        if "MATLAB_sparse" in node.attrs:
            return _sparse(node, kind)
        return _struct(node, parents) if kind == "struct" else None
    if node.attrs.get("MATLAB_empty"):
        shape = tuple(int(size) for size in _entries(node))
        if kind == "char":
            return char_array("", shape)
        return cell_array([], shape) if kind == "cell" else numeric_array(np.zeros(0), shape)
    if kind == "cell":
        return cell_array(_referred(node, parents), _shape(node))
    if kind == "char":
        return char_array("".join(map(chr, _entries(node).tolist())), _shape(node))
    if kind in _NUMERIC or (not kind and node.dtype.kind in "biuf"):
        return numeric_array(_numbers(_entries(node), kind), _shape(node))
    return None


def _numbers(entries: np.ndarray, kind: str) -> np.ndarray:
    if entries.dtype.names:
        return entries["real"] + 1j * entries["imag"]
    return entries.astype(bool if kind == "logical" else float)


def _inner(node: Any, parents: tuple[Any, ...]) -> Value:
    value = _value(node, parents)
    return empty() if value is None else value


def _referred(node: Any, parents: tuple[Any, ...]) -> list[Value]:
    file = node.file
    return [_inner(file[reference], parents) for reference in _entries(node)]


def _struct(group: Any, parents: tuple[Any, ...]) -> Value:
    order = [letters.tobytes().decode() for letters in group.attrs.get("MATLAB_fields", ())]
    members = {field: _member(group, field) for field in order or group}
    first = next(iter(members.values()), None)
    # In a struct array each field is an array of references, which unlike a cell has no class.
    if not isinstance(first, h5py.Dataset) or _class(first) or not h5py.check_dtype(ref=first.dtype):
        return {field: _inner(member, parents) for field, member in members.items()}
    columns = [_referred(member, parents) for member in members.values()]
    elements = [dict(zip(members, values, strict=True)) for values in zip(*columns, strict=True)]
    return struct_array(list(members), elements, _shape(first))


def _sparse(group: Any, kind: str) -> Value:
    starts = _entries(_member(group, "jc")).astype(np.int64)
    shape = (int(group.attrs["MATLAB_sparse"]), len(starts) - 1)
    require_memory(math.prod(shape), "a sparse matrix in this file")
    entries = _numbers(_entries(_member(group, "data")) if "data" in group else np.zeros(0), kind)
    dense = np.zeros(shape, entries.dtype)
    if len(entries):
        if starts[-1] != len(entries):
            raise Damaged("a sparse matrix is inconsistent")
        dense[_entries(_member(group, "ir")), np.repeat(np.arange(shape[1]), np.diff(starts))] = entries
    return numeric_array(dense.ravel(order="F"), shape)
