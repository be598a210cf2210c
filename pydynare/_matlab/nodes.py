"""The syntax tree of MATLAB code.

Nodes are named tuples: they are frozen, and twenty classes of them cost no start-up time.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

Node: TypeAlias = Any
Block: TypeAlias = tuple[Node, ...]
Position: TypeAlias = tuple[int, int]


class Constant(NamedTuple):
    value: Any


class Name(NamedTuple):
    name: str
    position: Position


class Last(NamedTuple):
    """`end` in an index."""


class Ignored(NamedTuple):
    """`~` among outputs."""


class Group(NamedTuple):
    inner: Node


class Unary(NamedTuple):
    operator: str
    operand: Node


class Binary(NamedTuple):
    operator: str
    left: Node
    right: Node


class Range(NamedTuple):
    start: Node
    step: Node | None
    stop: Node


class Call(NamedTuple):
    """`base(arguments)`: an index or a call, which only running can tell."""

    base: Node
    arguments: tuple[Node, ...]


class Content(NamedTuple):
    """`base{arguments}`."""

    base: Node
    arguments: tuple[Node, ...]


class Field(NamedTuple):
    """`base.name`, where `name` is a `Constant`, or `base.(name)`."""

    base: Node
    name: Node


class Matrix(NamedTuple):
    rows: tuple[tuple[Node, ...], ...]


class Cell(NamedTuple):
    rows: tuple[tuple[Node, ...], ...]


class Handle(NamedTuple):
    name: str


class Anonymous(NamedTuple):
    parameters: tuple[str, ...]
    body: Node


class Evaluation(NamedTuple):
    position: Position
    expression: Node
    shown: bool


class Assignment(NamedTuple):
    """`target` is a `Matrix` of one row where there are several outputs."""

    position: Position
    target: Node
    value: Node
    shown: bool


class Command(NamedTuple):
    """`name word word`."""

    position: Position
    name: str
    words: tuple[str, ...]
    shown: bool


class Declaration(NamedTuple):
    position: Position
    kind: str
    names: tuple[str, ...]


class Argument(NamedTuple):
    """A line of an `arguments` block: `name.field (size) class_name {validators} = default`."""

    position: Position
    name: str
    field: str
    size: str
    class_name: str
    validators: str
    default: Node | None


class Arguments(NamedTuple):
    position: Position
    items: tuple[Argument, ...]


class Jump(NamedTuple):
    position: Position
    kind: str


class Branch(NamedTuple):
    position: Position
    test: Node
    body: Block


class If(NamedTuple):
    position: Position
    branches: tuple[Branch, ...]
    otherwise: Block


class For(NamedTuple):
    position: Position
    variable: str
    values: Node
    body: Block


class While(NamedTuple):
    position: Position
    test: Node
    body: Block


class Switch(NamedTuple):
    position: Position
    subject: Node
    cases: tuple[Branch, ...]
    otherwise: Block


class Try(NamedTuple):
    position: Position
    body: Block
    caught: str | None
    handler: Block


class Function(NamedTuple):
    position: Position
    name: str
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    body: Block = ()
    nested: tuple[Function, ...] = ()


class Program(NamedTuple):
    """A script with its local functions or, where `body` is empty, a function file."""

    body: Block
    functions: tuple[Function, ...]


def walk(root: Node) -> Iterator[Node]:
    """Every node and tuple of nodes under `root`, in no particular order."""
    pending = [root]
    while pending:
        node = pending.pop()
        yield node
        pending.extend(child for child in node if isinstance(child, tuple))


def names_in(root: Node) -> frozenset[str]:
    """The names that `root` reads or assigns."""
    found: set[str] = set()
    for node in walk(root):
        if isinstance(node, Name | Handle):
            found.add(node.name)
        elif isinstance(node, For):
            found.add(node.variable)
        elif isinstance(node, Declaration):
            found.update(node.names)
    return frozenset(found)


def source_text(node: Node) -> str:
    """An expression as `func2str` spells it."""
    match node:
        case Constant(value):
            return _constant_text(value)
        case Name(name):
            return name
        case Group(inner):
            return f"({source_text(inner)})"
        case Unary(operator, operand):
            return source_text(operand) + operator if "'" in operator else operator + source_text(operand)
        case Binary(operator, left, right):
            return source_text(left) + operator + source_text(right)
        case Range():
            return ":".join(source_text(part) for part in node if part is not None)
        case Call(base, arguments):
            return f"{source_text(base)}({_listed(arguments)})"
        case Content(base, arguments):
            return f"{source_text(base)}{{{_listed(arguments)}}}"
        case Field(base, Constant(str(name))):
            return f"{source_text(base)}.{name}"
        case Field(base, name):
            return f"{source_text(base)}.({source_text(name)})"
        case Matrix(rows):
            return f"[{';'.join(map(_listed, rows))}]"
        case Cell(rows):
            return f"{{{';'.join(map(_listed, rows))}}}"
        case Handle(name):
            return "@" + name
        case Anonymous(parameters, body):
            return f"@({','.join(parameters)}){source_text(body)}"
    return "end" if isinstance(node, Last) else "~"


def _listed(items: tuple[Node, ...]) -> str:
    return ",".join(":" if _is_colon(item) else source_text(item) for item in items)


def _is_colon(node: Node) -> bool:
    return isinstance(node, Constant) and isinstance(node.value, str) and node.value == ":"


def _constant_text(value: Any) -> str:
    if isinstance(value, str):
        return "'" + value.replace("'", "''") + "'"
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, complex):
        return _constant_text(value.imag) + "i"
    if hasattr(value, "elements"):
        return '"' + value.elements.item().replace('"', '""') + '"'
    return "[" + ";".join(",".join(map(_constant_text, row)) for row in value.tolist()) + "]"
