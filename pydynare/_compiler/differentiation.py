"""Derivatives as terms, for equations that the compiler itself writes."""

from __future__ import annotations

import math
from collections.abc import Callable

from pydynare._compiler.functions import COMPARISONS
from pydynare._compiler.terms import Term, Terms
from pydynare._errors import UnsupportedError


def differentiator(terms: Terms, variable: Term) -> Callable[[Term], Term]:
    """A function that gives a term's derivative by `variable`, a symbol at one date."""

    def rule(term: Term) -> Term:
        if not (term.varies and term.arguments) or term.operation == "steady_state":
            return terms.one if term is variable else terms.zero
        changes = [derivative(argument) for argument in term.arguments]
        return terms.add(
            terms.apply("*", _partial(terms, term, index), change)
            for index, change in enumerate(changes)
            if change is not terms.zero
        )

    derivative = terms.rewriter(rule)
    return derivative


def _partial(terms: Terms, term: Term, index: int) -> Term:
    """The derivative of a term by its own argument number `index`."""

    def of(operation: str, *parts: Term | float) -> Term:
        return terms.apply(operation, *(p if isinstance(p, Term) else terms.number(float(p)) for p in parts))

    x, y = term.arguments[0], term.arguments[-1]
    square = of("*", x, x)
    match term.operation:
        case "sum":
            return terms.one
        case "neg":
            return terms.number(-1.0)
        case "*":
            return term.arguments[1 - index]
        case "/":
            return of("neg", of("/", term, y)) if index else of("/", 1, y)
        case "^":
            return of("*", term, of("log", x)) if index else of("*", y, of("^", x, of("sum", y, -1)))
        case "exp":
            return term
        case "log" | "log10":
            return of("/", 1 if term.operation == "log" else 1 / math.log(10), x)
        case "sqrt":
            return of("/", 0.5, term)
        case "cbrt":
            return of("/", 1 / 3, of("*", term, term))
        case "abs":
            return of("sign", x)
        case "sin" | "sinh" | "cosh":
            return of({"sin": "cos", "sinh": "cosh", "cosh": "sinh"}[term.operation], x)
        case "cos":
            return of("neg", of("sin", x))
        case "tan" | "tanh":
            return of("^", of(term.operation.replace("tan", "cos"), x), -2)
        case "asin" | "acos":
            return of("/", 1 if term.operation == "asin" else -1, of("sqrt", of("sum", 1, of("neg", square))))
        case "asinh" | "acosh":
            return of("^", of("sum", square, 1 if term.operation == "asinh" else -1), -0.5)
        case "atan" | "atanh":
            return of("/", 1, of("sum", 1, square if term.operation == "atan" else of("neg", square)))
        case "erf" | "erfc":
            return of(
                "*", (2 if term.operation == "erf" else -2) / math.sqrt(math.pi), of("exp", of("neg", square))
            )
        case "max" | "min":
            return of({"max": (">", "<="), "min": ("<", ">=")}[term.operation][index], x, y)
        case "normcdf" | "normpdf":
            mean, deviation = term.arguments[1:] or (terms.zero, terms.one)
            z, density = of("/", terms.subtract(x, mean), deviation), of("normpdf", *term.arguments)
            if term.operation == "normcdf":
                return of("*", density, (1, -1, of("neg", z))[index])
            return of(
                "*", of("/", density, deviation), (of("neg", z), z, of("sum", of("*", z, z), -1))[index]
            )
        case operation if operation == "sign" or operation in COMPARISONS:
            return terms.zero
    raise UnsupportedError(f"optimal policy cannot differentiate `{term.name or term.operation}`")
