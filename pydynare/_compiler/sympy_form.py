"""The user's equations as SymPy objects, for algebra by people."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import sympy

from pydynare._compiler.draft import Equation
from pydynare._compiler.functions import COMPARISONS
from pydynare._compiler.terms import VARIABLES, Term

_TIME = sympy.Symbol("t")


def _standard(x: Any, mean: Any = 0, deviation: Any = 1) -> Any:
    return (x - mean) / deviation


_OPERATIONS: dict[str, Callable[..., Any]] = {
    "sum": sympy.Add,
    "neg": lambda x: -x,
    "*": sympy.Mul,
    "/": lambda x, y: x / y,
    "^": sympy.Pow,
    "log10": lambda x: sympy.log(x, 10),
    "cbrt": lambda x: sympy.real_root(x, 3),
    "abs": sympy.Abs,
    "max": sympy.Max,
    "min": sympy.Min,
    "normcdf": lambda *arguments: sympy.erfc(-_standard(*arguments) / sympy.sqrt(2)) / 2,
    "normpdf": lambda x, mean=0, deviation=1: (
        sympy.exp(-(_standard(x, mean, deviation) ** 2) / 2) / (deviation * sympy.sqrt(2 * sympy.pi))
    ),
    "steady_state": sympy.Function("STEADY_STATE"),
    "diff": lambda x: x - x.subs(_TIME, _TIME - 1),
}


def sympy_equations(equations: Sequence[Equation], *, static: bool) -> list[sympy.Eq]:
    """A variable is a function of `t`, as in `k(t - 1)`, or with `static` a plain symbol."""

    @cache
    def convert(term: Term) -> Any:
        if term.kind:
            dated = term.kind in VARIABLES and not static
            return sympy.Function(term.name)(_TIME + term.shift) if dated else sympy.Symbol(term.name)
        if term.operation == "number":
            return sympy.Integer(int(term.value)) if term.value.is_integer() else sympy.Float(term.value)
        arguments = [convert(argument) for argument in term.arguments]
        if term.operation in COMPARISONS:
            return sympy.Piecewise((1, sympy.Rel(*arguments, term.operation)), (0, True))
        if term.operation == "expectation":
            return sympy.Function("EXPECTATION")(_TIME + term.shift, *arguments)
        if term.operation == "external":
            return sympy.Function(term.name)(*arguments)
        return (_OPERATIONS.get(term.operation) or getattr(sympy, term.operation))(*arguments)

    return [
        sympy.Eq(convert(equation.left), convert(equation.right), evaluate=False) for equation in equations
    ]
