"""The forms of a model that can be typeset, each as a list of equations."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from pydynare._compiler.draft import Equation
from pydynare._compiler.model import CompiledModel
from pydynare._compiler.terms import Term
from pydynare._language import syntax
from pydynare._report.formulas import Formula, Notation, TermWriter


class Typeset(NamedTuple):
    """An equation in TeX, in pieces between which a line may break. A definition has no `number`."""

    pieces: tuple[str, ...]
    number: int | None = None
    tags: tuple[tuple[str, str], ...] = ()


def original_model(
    model: CompiledModel, program: syntax.Program, accepts: Callable[[str], bool] = bool
) -> list[Typeset]:
    """The `#` variables and the equations as written. `accepts` is that of `Notation`."""
    dynamic, static = (Notation(model.symbols, dated=dated, accepts=accepts) for dated in (True, False))
    typeset = [
        _equation(dynamic.name(item.name), dynamic.written(item.value))
        for block in program.find("model", "model_replace")
        for item in block.items
        if isinstance(item, syntax.Local)
    ]
    for notation, equations in ((dynamic, model.written), (static, model.static_only)):
        for equation in equations:
            if written := equation.written:
                number = equation.number if notation is dynamic else None
                left, right = notation.written(written.left), notation.written(written.right)
                if written.complement:
                    condition = rf"\quad\perp\quad {notation.written(written.complement).tex}"
                    right = right._replace(pieces=(*right.pieces, condition))
                typeset.append(_equation(left, right, number, equation.tags))
    return typeset


def dynamic_model(model: CompiledModel) -> list[Typeset]:
    named = {term: name for name, term in model.locals.items()}
    return _compiled(model.equations, Notation(model.symbols), named)


def static_model(model: CompiledModel) -> list[Typeset]:
    static = model.terms.static_rewriter()
    named = {static(term): name for name, term in model.locals.items()}
    return _compiled(model.static_equations, Notation(model.symbols, dated=False), named)


def steady_state_model(model: CompiledModel, program: syntax.Program) -> list[Typeset]:
    notation, typeset = Notation(model.symbols, dated=False), list[Typeset]()
    for block in program.find("steady_state_model"):
        for line in block.items:
            if isinstance(line, syntax.Assignment):
                targets = [notation.name(target.name) for target in line.targets]
                listed = ", ".join(target.tex for target in targets)
                left = targets[0]._replace(pieces=(listed if len(targets) == 1 else f"({listed})",))
                typeset.append(_equation(left, notation.written(line.value), len(typeset) + 1))
    return typeset


def _compiled(equations: Sequence[Equation], notation: Notation, named: dict[Term, str]) -> list[Typeset]:
    write = TermWriter(notation, [side for each in equations for side in (each.left, each.right)], named)
    typeset = [
        _equation(write(each.left), write(each.right), number, () if each.defines else each.tags)
        for number, each in enumerate(equations, 1)
    ]
    return [_equation(*definition) for definition in write.definitions] + typeset


def _equation(
    left: Formula, right: Formula, number: int | None = None, tags: tuple[tuple[str, str], ...] = ()
) -> Typeset:
    first, *rest = right.pieces
    # The braces keep a leading minus sign from being spaced as a subtraction.
    first = "{-}" + first[1:] if first.startswith("-") else first
    return Typeset((*left.pieces, f"= {first}", *rest), number, tags)
