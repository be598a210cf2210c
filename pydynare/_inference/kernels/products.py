"""Products of small matrices inside kernels.

At the size of a DSGE model a call of BLAS costs as much as the product, and LLVM does not vectorise loops so
short. So the product is written in LLVM's portable vector type: tiles of 4 by 8 are summed in registers.
The result and the right factor must be made by `matrices.zeros`, or be rows of such a matrix, because whole
tiles are read and written. The left factor may be any view. The result must not overlap a factor.
"""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

TILE_COLUMNS = 8
_TILE_ROWS = 4

_INDEX, _NUMBER = ir.IntType(64), ir.DoubleType()
_VECTOR = ir.VectorType(_NUMBER, TILE_COLUMNS)
_FUSED = ("contract",)


def _define(module: Any, operation: str) -> Any:
    """The LLVM function for c = a b, c += a b or c -= a b. Strides count numbers, not bytes."""
    name = f"pydynare_product_{operation}"
    if name in module.globals:
        return module.globals[name]
    signature = ir.FunctionType(ir.VoidType(), [_NUMBER.as_pointer()] * 3 + [_INDEX] * 7)
    function = ir.Function(module, signature, name)
    function.linkage = "internal"
    function.attributes.add("noinline")
    c, a, b, c_stride, a_stride, a_step, b_stride, rows, inner, columns = function.args
    code = ir.IRBuilder(function.append_basic_block())

    def place(base: Any, row: Any, stride: Any, column: Any) -> Any:
        return code.gep(base, [code.add(code.mul(row, stride), column)])

    def vector_at(pointer: Any) -> Any:
        return code.bitcast(pointer, _VECTOR.as_pointer())

    def spread(number: Any) -> Any:
        first = code.insert_element(_VECTOR(None), number, ir.IntType(32)(0))
        return code.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), TILE_COLUMNS)(None))

    sums = [code.alloca(_VECTOR) for _ in range(_TILE_ROWS)]
    last = code.sub(rows, _INDEX(1))
    with cgutils.for_range_slice(code, _INDEX(0), rows, _INDEX(_TILE_ROWS)) as (top, _):
        # A tile that hangs over the edge repeats the last row.
        below = [code.add(top, _INDEX(offset)) for offset in range(_TILE_ROWS)]
        tile_rows = [code.select(code.icmp_signed("<", row, last), row, last) for row in below]
        with cgutils.for_range_slice(code, _INDEX(0), columns, _INDEX(TILE_COLUMNS)) as (left, _):
            targets = [vector_at(place(c, row, c_stride, left)) for row in tile_rows]
            for total, target in zip(sums, targets, strict=True):
                code.store(_VECTOR(None) if operation == "set" else code.load(target, align=8), total)
            with cgutils.for_range(code, inner) as loop:
                right = code.load(vector_at(place(b, loop.index, b_stride, left)), align=8)
                column = code.mul(loop.index, a_step)
                for total, row in zip(sums, tile_rows, strict=True):
                    term = code.fmul(spread(code.load(place(a, row, a_stride, column))), right, flags=_FUSED)
                    combine = code.fsub if operation == "subtract" else code.fadd
                    code.store(combine(code.load(total), term, flags=_FUSED), total)
            for total, target in zip(sums, targets, strict=True):
                code.store(code.load(total), target, align=8)
    code.ret_void()
    return function


def _product(operation: str) -> Any:
    def generate(context: Any, code: Any, signature: Any, values: Any) -> Any:
        c, a, b = (
            context.make_array(kind)(context, code, value)
            for kind, value in zip(signature.args, values, strict=True)
        )
        steps = [(c, 0), (a, 0), (a, 1), (b, 0)]
        strides = [code.ashr(code.extract_value(array.strides, axis), _INDEX(3)) for array, axis in steps]
        sizes = [code.extract_value(array.shape, axis) for array, axis in ((c, 0), (b, 0), (c, 1))]
        code.call(_define(code.module, operation), [c.data, a.data, b.data, *strides, *sizes])
        return context.get_dummy_value()

    def typed(typing_context: Any, out: Any, left: Any, right: Any) -> Any:
        return types.void(out, left, right), generate

    return intrinsic(typed)


set_product = _product("set")
add_product = _product("add")
subtract_product = _product("subtract")
