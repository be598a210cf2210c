"""Write a term as a modeller would."""

from __future__ import annotations

from collections.abc import Mapping

from pydynare._compiler.functions import COMPARISONS
from pydynare._compiler.terms import Term

_PRECEDENCE = {**dict.fromkeys(COMPARISONS, 0), "sum": 1, "neg": 1, "*": 2, "/": 2, "^": 3}
ATOM = 4


def precedence(term: Term) -> int:
    """How tightly a term binds, from 0 for comparisons to `ATOM`."""
    return 1 if term.operation == "number" and term.value < 0 else _PRECEDENCE.get(term.operation, ATOM)


def term_text(term: Term, meanings: Mapping[str, Term] | None = None, shift: int = 0, room: int = 400) -> str:
    """`meanings` replaces auxiliary variables by what they stand for. Text past `room` is cut."""
    if room <= 0:
        return "..."
    operation = term.operation
    if operation == "number":
        return f"{term.value:.15g}"
    if term.kind:
        dated = term.shift + shift if term.kind.name != "PARAMETER" else 0
        if meanings and term.name in meanings:
            meaning = meanings[term.name]
            text = term_text(meaning, meanings, dated, room)
            return text if precedence(meaning) == ATOM else f"({text})"
        return f"{term.name}({dated:+d})" if dated else term.name

    own = precedence(term)
    parts: list[str] = []
    for index, argument in enumerate(term.arguments):
        text = term_text(argument, meanings, 0 if operation == "steady_state" else shift, room - 1)
        binds = precedence(argument)
        loose = binds < own or (binds == own and operation != "sum" and (index > 0 or operation not in "*/"))
        parts.append(f"({text})" if own < ATOM and loose else text)
        room -= len(text)
    if operation == "sum":
        return parts[0] + "".join(part if part.startswith("-") else f"+{part}" for part in parts[1:])
    if operation == "neg":
        return f"-{parts[0]}"
    if own < ATOM:
        return operation.join(parts)
    names = {
        "steady_state": "STEADY_STATE",
        "expectation": f"EXPECTATION({term.shift})",
        "external": term.name,
    }
    return f"{names.get(operation, operation)}({','.join(parts)})"
