import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, structural_rank

from pydynare._solvers.blocks import UNMATCHED, decompose


@pytest.mark.parametrize("seed", range(60))
def test_random_patterns_become_block_triangular_with_irreducible_blocks(seed):
    random = np.random.default_rng(seed)
    rows = int(random.integers(1, 25))
    columns = rows if seed % 3 else int(random.integers(1, 25))
    incidence = random.random((rows, columns)) < random.uniform(0.5, 3) / columns
    if seed % 3 == 1:
        incidence[np.arange(rows), random.permutation(rows)] = True
    parts = decompose(incidence)
    ordered = [parts.overdetermined, *parts.square, parts.underdetermined]

    assert (parts.equation_of != UNMATCHED).sum() == structural_rank(csr_array(incidence))
    assert sorted(np.concatenate([part.equations for part in ordered])) == list(range(rows))
    assert sorted(np.concatenate([part.variables for part in ordered])) == list(range(columns))
    known = set()
    for part in ordered:
        known |= set(part.variables)
        assert set(np.flatnonzero(incidence[part.equations].any(axis=0))) <= known
    for block in parts.square:
        pattern = incidence[np.ix_(block.equations, block.variables)]
        assert pattern.diagonal().all()
        assert connected_components(pattern, connection="strong")[0] == 1


def test_competing_equations_and_free_variables_are_named():
    parts = decompose(np.array([[0, 1, 0, 0], [0, 1, 0, 0], [1, 0, 1, 1], [0, 0, 0, 1]]))
    assert (list(parts.overdetermined.equations), list(parts.overdetermined.variables)) == ([0, 1], [1])
    assert (list(parts.underdetermined.equations), list(parts.underdetermined.variables)) == ([2], [0, 2])
    assert [list(block.variables) for block in parts.square] == [[3]]


def test_a_chain_longer_than_the_recursion_limit():
    size = 1500
    parts = decompose(np.eye(size, dtype=bool) | np.eye(size, k=1, dtype=bool))
    assert [block.variables[0] for block in parts.square] == list(range(size))[::-1]
