"""The codes of MATLAB's level-5 files, from MathWorks' "MAT-File Format"."""

from __future__ import annotations

HEADER_BYTES = 128
VERSION = 0x0100
HDF5_VERSION = 0x0200

# How the bytes of a data element are stored.
INT8, UINT8, UINT16, INT32, UINT32, DOUBLE = 1, 2, 4, 5, 6, 9
MATRIX, COMPRESSED, UTF8, UTF16, UTF32 = 14, 15, 16, 17, 18
NUMBER_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}

# The class of an array, and the flags that share its word.
CELL_CLASS, STRUCT_CLASS, OBJECT_CLASS, CHAR_CLASS, SPARSE_CLASS, DOUBLE_CLASS = 1, 2, 3, 4, 5, 6
UINT8_CLASS, FUNCTION_CLASS, OPAQUE_CLASS = 9, 16, 17
LOGICAL_FLAG, COMPLEX_FLAG = 0x0200, 0x0800

LONGEST_NAME = 63
