"""Write MATLAB's level-5 format.

Every run ends by saving its results. SciPy's `savemat` needs 0.03 s to load and 0.34 s for the 20,000
impulse responses of a large model, about as long as all the rest of a small run; this needs 0.07 s.
"""

from __future__ import annotations

import struct
from collections.abc import Mapping, Sequence
from typing import BinaryIO

import numpy as np

from pydynare._errors import DataError
from pydynare._files import mat5_format as mat
from pydynare._limits import NESTING
from pydynare._matlab.values import StructArray, Value, empty, from_python

_LARGEST_VARIABLE = 2**31 - 1
_TAG = struct.Struct("<II")


def write_variables(file: BinaryIO, variables: Mapping[str, Value]) -> list[str]:
    """Write a whole file. Returns the places of the values that the format cannot hold, saved as `[]`."""
    description = b"MATLAB 5.0 MAT-file, written by pydynare".ljust(116)
    file.write(description + bytes(8) + struct.pack("<H", mat.VERSION) + b"IM")
    encoder = _Encoder()
    for name, value in variables.items():
        file.write(encoder.matrix(value, (name,), _checked_name(name)))
    return encoder.unsaved


class _Encoder:
    def __init__(self) -> None:
        self.unsaved: list[str] = []
        self._headings: dict[tuple[int, tuple[int, ...], bytes], bytes] = {}

    def matrix(self, value: Value, place: tuple[str, ...], name: bytes = b"") -> bytes:
        if len(place) > NESTING:
            raise DataError(f"cannot save {place[0]}: it is nested more than {NESTING} deep")
        flags, shape, body = self._contents(value, place)
        heading = self._headings.get((flags, shape, name))
        if heading is None:
            heading = self._headings[flags, shape, name] = (
                _element(mat.UINT32, _TAG.pack(flags, 0))
                + _element(mat.INT32, struct.pack(f"<{len(shape)}i", *shape))
                + _element(mat.INT8, name)
            )
        return _element(mat.MATRIX, heading + body)

    def _contents(self, value: Value, place: tuple[str, ...]) -> tuple[int, tuple[int, ...], bytes]:
        if isinstance(value, np.ndarray):
            return self._array(value if value.ndim > 1 else value.reshape(-1, 1), place)
        if isinstance(value, str):
            return mat.CHAR_CLASS, (1, len(value)) if value else (0, 0), _characters(value)
        if isinstance(value, float | int | complex | np.number | np.bool_):
            return self._array(np.array(value, ndmin=2), place)
        if isinstance(value, Mapping):
            return mat.STRUCT_CLASS, (1, 1), self._structs(tuple(value), [value], place)
        if isinstance(value, StructArray):
            elements = value.elements.ravel(order="F").tolist()
            return mat.STRUCT_CLASS, value.elements.shape, self._structs(value.fields, elements, place)
        if value is None or type(value) in (list, tuple):
            return self._contents(from_python(value), place)
        self.unsaved.append("".join(place))
        return self._array(empty(), place)

    def _array(self, array: np.ndarray, place: tuple[str, ...]) -> tuple[int, tuple[int, ...], bytes]:
        kind = array.dtype.kind
        if kind in "fiu":
            return mat.DOUBLE_CLASS, array.shape, _doubles(array)
        if kind == "c":
            body = _doubles(array.real) + _doubles(array.imag)
            return mat.DOUBLE_CLASS | mat.COMPLEX_FLAG, array.shape, body
        if kind == "b":
            return mat.UINT8_CLASS | mat.LOGICAL_FLAG, array.shape, _element(mat.UINT8, array.tobytes("F"))
        items = np.asarray(array).ravel(order="F").tolist()
        if array.dtype == "U1":
            return mat.CHAR_CLASS, array.shape, _characters("".join(item or "\x00" for item in items))
        cells = [self.matrix(item, (*place, f"{{{index}}}")) for index, item in enumerate(items, 1)]
        return mat.CELL_CLASS, array.shape, b"".join(cells)

    def _structs(
        self, fields: Sequence[str], elements: Sequence[Mapping[str, Value]], place: tuple[str, ...]
    ) -> bytes:
        # MATLAB cuts longer names too; it is an error only if two of them become one.
        names = [field.encode()[: mat.LONGEST_NAME] for field in fields]
        if len(set(names)) < len(names):
            raise DataError(
                f"cannot save {''.join(place)}: two of its fields have the same first "
                f"{mat.LONGEST_NAME} characters, which is all that a .mat file keeps"
            )
        # Octave expects one of MATLAB's two widths.
        width = 32 if all(len(name) < 32 for name in names) else 64
        parts = [
            struct.pack("<HHi", mat.INT32, 4, width),
            _element(mat.INT8, b"".join([name.ljust(width, b"\x00") for name in names])),
        ]
        for element in elements:
            parts += [self.matrix(element[field], (*place, "." + field)) for field in fields]
        return b"".join(parts)


def _checked_name(name: str) -> bytes:
    if not (name.isascii() and name.isidentifier() and len(name) <= mat.LONGEST_NAME):
        raise DataError(f"cannot save '{name}': it is not a valid name for a MATLAB variable")
    return name.encode()


def _element(kind: int, data: bytes) -> bytes:
    if len(data) > _LARGEST_VARIABLE:
        raise DataError("cannot save a variable larger than 2 GB in a .mat file")
    return _TAG.pack(kind, len(data)) + data + bytes(-len(data) % 8)


def _doubles(array: np.ndarray) -> bytes:
    return _element(mat.DOUBLE, array.astype("<f8", copy=False).tobytes("F"))


def _characters(text: str) -> bytes:
    if text.isascii():
        return _element(mat.UTF8, text.encode())
    # UTF-16 is the one form that MATLAB, Octave and SciPy all read, and they disagree on surrogate pairs.
    plain = "".join("\ufffd" if c > "\uffff" or "\ud800" <= c <= "\udfff" else c for c in text)
    return _element(mat.UTF16, plain.encode("utf-16-le"))
