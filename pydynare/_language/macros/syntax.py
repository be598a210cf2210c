"""Macro expressions as trees. An `offset` counts characters from the start of the parsed text."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

from pydynare._language.macros.values import as_text


class Literal(NamedTuple):
    value: float | str


class Variable(NamedTuple):
    name: str
    offset: int


class Call(NamedTuple):
    name: str
    arguments: tuple[Expression, ...]
    offset: int


class Prefixed(NamedTuple):
    """`symbol` is a sign, `!`, or the type of a cast."""

    symbol: str
    operand: Expression
    offset: int


class Link(NamedTuple):
    symbol: str
    operand: Expression
    offset: int


class Chain(NamedTuple):
    """Binary operators of one precedence, applied from the left."""

    first: Expression
    links: tuple[Link, ...]


class Range(NamedTuple):
    first: Expression
    step: Expression
    last: Expression


class Index(NamedTuple):
    target: Expression
    indices: tuple[Expression, ...]


class Listing(NamedTuple):
    items: tuple[Expression, ...]
    is_array: bool


class Loop(NamedTuple):
    """`targets in source when condition`."""

    targets: tuple[str, ...]
    source: Expression
    condition: Expression | None


class Comprehension(NamedTuple):
    """Without a `result`, it keeps the elements themselves."""

    result: Expression | None
    loop: Loop


class Definition(NamedTuple):
    """A variable has no `parameters`, and may have no `body`."""

    name: str
    parameters: tuple[str, ...] | None
    body: Expression | None


Expression: TypeAlias = Literal | Variable | Call | Prefixed | Chain | Range | Index | Listing | Comprehension


def unparse(node: Expression | None, depth: int = 40) -> str:
    """The text that `@#echomacrovars` shows for a function, cut off below `depth`."""

    def show(*nodes: Expression | None) -> str:
        return ", ".join(unparse(inner, depth - 1) for inner in nodes)

    match node if depth else None:
        case Literal(value):
            return as_text(value, quote='"')
        case Variable(name):
            return name
        case Call(name, arguments):
            return f"{name}({show(*arguments)})"
        case Prefixed(symbol, operand):
            return (f"({symbol})" if symbol.isalpha() else symbol) + show(operand)
        case Chain(first, links):
            return "(" * len(links) + show(first) + "".join(f" {k.symbol} {show(k.operand)})" for k in links)
        case Range(first, step, last):
            return ":".join(map(show, (first, last) if step == Literal(1.0) else (first, step, last)))
        case Index(target, indices):
            return f"{show(target)}[{show(*indices)}]"
        case Listing(items, is_array):
            return f"[{show(*items)}]" if is_array else f"({show(*items)})"
        case Comprehension(result, Loop(targets, source, condition)):
            names = targets[0] if len(targets) == 1 else f"({', '.join(targets)})"
            mapping = "" if result is None else f"{show(result)} for "
            filtering = "" if condition is None else f" when {show(condition)}"
            return f"[{mapping}{names} in {show(source)}{filtering}]"
    return "..."
