"""Block triangular form of a system of equations, from which variables each equation uses.

Dulmage and Mendelsohn (1958); Pothen and Fan (1990), "Computing the block triangular form
of a sparse matrix". Nothing here recurses, so a chain of any length can be ordered.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

UNMATCHED = -1
Adjacency = Sequence[Sequence[int]]


@dataclass(frozen=True, eq=False)
class Block:
    """Row and column numbers. In a square block, `equations[i]` is matched with `variables[i]`."""

    equations: np.ndarray
    variables: np.ndarray

    @classmethod
    def of(cls, equations: Iterable[int], variables: Iterable[int]) -> Block:
        return cls(np.array(list(equations), dtype=int), np.array(list(variables), dtype=int))

    def __bool__(self) -> bool:
        return bool(self.equations.size or self.variables.size)


@dataclass(frozen=True, eq=False)
class Decomposition:
    """The parts of a system. Each uses only its own variables and those of the parts before it.

    `overdetermined` has more equations than variables, and `underdetermined` fewer; both are
    empty unless the system is singular whatever its coefficients. `equation_of[j]` is the
    equation matched with variable j, or `UNMATCHED`.
    """

    overdetermined: Block
    square: tuple[Block, ...]
    underdetermined: Block
    equation_of: np.ndarray


def decompose(incidence: np.ndarray) -> Decomposition:
    """Split the system in which equation i uses variable j where `incidence[i, j]` is not zero."""
    variables_in = [np.flatnonzero(row).tolist() for row in incidence]
    equations_with = [np.flatnonzero(column).tolist() for column in incidence.T]
    variable_of, equation_of = maximum_matching(variables_in, len(equations_with))
    spare_equations, their_variables = _alternating_reach(variables_in, variable_of, equation_of)
    free_variables, their_equations = _alternating_reach(equations_with, equation_of, variable_of)

    square = set(range(len(variables_in))) - spare_equations - their_equations
    needs = [[equation_of[j] for j in used if equation_of[j] in square] for used in variables_in]
    blocks = (sorted(component) for component in strong_components(needs, sorted(square)))
    return Decomposition(
        Block.of(sorted(spare_equations), sorted(their_variables)),
        tuple(Block.of(rows, (variable_of[i] for i in rows)) for rows in blocks),
        Block.of(sorted(their_equations), sorted(free_variables)),
        np.array(equation_of, dtype=int),
    )


def maximum_matching(variables_in: Adjacency, variable_count: int) -> tuple[list[int], list[int]]:
    """Each equation's variable and each variable's equation, by augmenting paths (Duff 1981)."""
    variable_of = [UNMATCHED] * len(variables_in)
    equation_of = [UNMATCHED] * variable_count
    for root in range(len(variables_in)):
        seen = {root}
        path = [(root, iter(variables_in[root]))]
        while path:
            equation, untried = path[-1]
            free = next((j for j in variables_in[equation] if equation_of[j] == UNMATCHED), UNMATCHED)
            if free != UNMATCHED:
                for equation, _ in reversed(path):
                    equation_of[free] = equation
                    variable_of[equation], free = free, variable_of[equation]
                break
            holder = next((equation_of[j] for j in untried if equation_of[j] not in seen), None)
            if holder is None:
                path.pop()
            else:
                seen.add(holder)
                path.append((holder, iter(variables_in[holder])))
    return variable_of, equation_of


def strong_components(successors: Adjacency, nodes: Iterable[int]) -> Iterator[list[int]]:
    """Strongly connected components, each after all those that it reaches (Tarjan 1972)."""
    position: dict[int, int] = {}
    lowest: dict[int, int] = {}
    finished: set[int] = set()
    waiting: list[int] = []
    path: list[tuple[int, Iterator[int]]] = []

    def enter(node: int) -> None:
        position[node] = lowest[node] = len(waiting)
        waiting.append(node)
        path.append((node, iter(successors[node])))

    for root in nodes:
        if root not in position:
            enter(root)
        while path:
            node, untried = path[-1]
            successor = next(untried, None)
            if successor is None:
                path.pop()
                if lowest[node] < position[node]:
                    parent = path[-1][0]
                    lowest[parent] = min(lowest[parent], lowest[node])
                    continue
                component = waiting[position[node] :]
                del waiting[position[node] :]
                finished.update(component)
                yield component
            elif successor not in position:
                enter(successor)
            elif successor not in finished:
                lowest[node] = min(lowest[node], position[successor])


def _alternating_reach(
    neighbours: Adjacency, partner: Sequence[int], partner_back: Sequence[int]
) -> tuple[set[int], set[int]]:
    """The nodes of this side, and of the other, on alternating paths from this side's unmatched ones."""
    pending = [node for node, match in enumerate(partner) if match == UNMATCHED]
    here, there = set(pending), set()
    while pending:
        for other in neighbours[pending.pop()]:
            if other not in there:
                there.add(other)
                here.add(partner_back[other])
                pending.append(partner_back[other])
    return here, there
