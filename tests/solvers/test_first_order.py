import numpy as np
import pytest

from pydynare._errors import BlanchardKahnError, SolutionError
from pydynare._solvers.cyclic_reduction import solve_by_reduction
from pydynare._solvers.first_order import FirstOrderSettings, solve_first_order
from pydynare._solvers.linearization import Linearization
from pydynare._solvers.timing import Timing

METHODS = pytest.mark.parametrize("reduction", [False, True], ids=["qz", "reduction"])


def linear_model(lag, current, lead, shocks):
    """lag y(-1) + current y + lead y(+1) + shocks u = 0, as a timing and a Jacobian."""
    blocks = np.array([lag, current, lead], dtype=float)
    incidence = (blocks != 0).any(axis=1)
    shocks = np.array(shocks, dtype=float).reshape(len(current), -1)
    jacobian = np.hstack([*(b[:, used] for b, used in zip(blocks, incidence, strict=True)), shocks])
    return Timing.from_incidence(incidence, shocks.shape[1]), jacobian


def solve(*matrices, **settings):
    """The square transition matrix and the impact of shocks, in declaration order, and the eigenvalues."""
    timing, jacobian = linear_model(*matrices)
    rule = solve_first_order(timing, jacobian, np.zeros(timing.variables), FirstOrderSettings(**settings))
    transition = np.zeros((timing.variables,) * 2)
    transition[:, timing.state_var] = rule.ghx[timing.inv_order_var]
    return transition, rule.ghu[timing.inv_order_var], rule.eigenvalues


def planted_model(seed, n):
    """A model made from its solution, with variables of all four classes."""
    rng = np.random.default_rng(seed)
    transition, anticipation = rng.normal(size=(2, n, n)) * (rng.random((2, 1, n)) < 0.6)
    for matrix in (transition, anticipation):
        matrix *= 0.95 / max(np.abs(np.linalg.eigvals(matrix)).max(), 0.1)
    impact, mix = rng.normal(size=(n, 2)), np.linalg.qr(rng.normal(size=(n, n)))[0]
    matrices = [-transition, np.eye(n) + anticipation @ transition, -anticipation, -impact]
    return [mix @ matrix for matrix in matrices], transition, impact


def test_variables_are_ordered_static_backward_mixed_forward():
    timing = Timing.from_incidence([[0, 1, 0, 1, 1], [1, 1, 1, 1, 1], [1, 1, 0, 0, 0]], shocks=1)
    assert timing.order_var.tolist() == [2, 3, 4, 1, 0]
    assert timing.state_var.tolist() == [3, 4, 1]
    assert timing.lead_lag_incidence.tolist() == [[0, 1, 0, 2, 3], [4, 5, 6, 7, 8], [9, 10, 0, 0, 0]]


@METHODS
@pytest.mark.parametrize("n", [1, 2, 3, 4, 5, 6, 8, 13, 30, 240])
def test_finds_a_planted_solution(n, reduction):
    matrices, transition, impact = planted_model(n, n)
    found = solve(*matrices, prefer_reduction=reduction)
    np.testing.assert_allclose(found[0], transition, atol=1e-9)
    np.testing.assert_allclose(found[1], impact, atol=1e-9)


@METHODS
@pytest.mark.parametrize("seed", range(5))
def test_units_of_variables_and_equations_do_not_matter(seed, reduction):
    (*blocks, shocks), transition, _ = planted_model(seed, 8)
    rng = np.random.default_rng(seed)
    rows, units = 10 ** rng.uniform(-7, 7, (8, 1)), 10 ** rng.uniform(-3, 3, 8)
    found = solve(*(rows * b / units for b in blocks), rows * shocks, prefer_reduction=reduction)[0]
    np.testing.assert_allclose(found / units[:, None] * units, transition, atol=1e-8)


def test_both_methods_give_the_same_eigenvalues():
    matrices = planted_model(1, 12)[0]
    by_qz, by_reduction = (np.sort(abs(solve(*matrices, prefer_reduction=r)[2])) for r in (False, True))
    np.testing.assert_allclose(by_qz, by_reduction, rtol=1e-8)


def test_reduction_needs_no_help_with_a_unit_root():
    # z = z(-1) and x(+1) - 2.25 x + x(-1) / 2 + z = 0
    model = linear_model([[-1, 0], [0, 0.5]], [[1, 0], [1, -2.25]], [[0, 0], [0, 1]], [])
    rule, roots = solve_by_reduction(Linearization.from_jacobian(*model), 1.000001)
    np.testing.assert_allclose(rule, [[1, 0.25]])
    np.testing.assert_allclose(np.sort(abs(roots)), [0.25, 1, 2])


def test_reduction_needs_no_help_when_current_coefficients_are_singular():
    # k + c = 2.5 k(-1) and c(+1) = 2 k + 2 c - 4 k(-1), which c = 2 k(-1) solves
    model = linear_model([[-2.5, 0], [4, 0]], [[1, 1], [-2, -2]], [[0, 0], [0, 1]], [])
    rule, _ = solve_by_reduction(Linearization.from_jacobian(*model), 1.000001)
    np.testing.assert_allclose(rule, [[2]])


@METHODS
def test_backward_forward_and_static_models(reduction):
    backward = solve([[-0.9]], [[1]], [[0]], [-2], prefer_reduction=reduction)
    forward = solve([[0]], [[1]], [[-0.5]], [-2], prefer_reduction=reduction)
    static = solve([[0]], [[1]], [[0]], [-2], prefer_reduction=reduction)
    assert [x.item() for x in backward] == pytest.approx([0.9, 2, 0.9])
    assert [x.item() for x in forward] == pytest.approx([0, 2, 2])
    assert (static[1].item(), static[2].size) == (2, 0)


def test_a_model_without_shocks():
    assert solve([[-0.9]], [[1]], [[0]], [])[1].shape == (1, 0)


def test_qz_criterium_decides_on_a_unit_root():
    assert solve([[-1]], [[1]], [[0]], [-1])[0].item() == 1
    with pytest.raises(BlanchardKahnError):
        solve([[-1]], [[1]], [[0]], [-1], qz_criterium=0.999999)


@METHODS
@pytest.mark.parametrize(
    ("root", "discount", "link", "info", "words"),
    [(1.5, 0.5, 1, 3, "no stable equilibrium"), (0.5, 2, 1, 4, "indeterminacy"), (1.5, 2, 0, 5, "rank")],
)
def test_blanchard_kahn_failures(root, discount, link, info, words, reduction):
    matrices = [[-root, 0], [0, 0]], [[1, 0], [-link, 1]], [[0, 0], [0, -discount]], [-1, 0]
    with pytest.raises(BlanchardKahnError, match=words) as caught:
        solve(*matrices, prefer_reduction=reduction)
    assert (caught.value.info, caught.value.forward) == (info, 1)
    assert caught.value.distance > 0
    np.testing.assert_allclose(np.sort(abs(caught.value.eigenvalues)), sorted([root, 1 / discount]))


@METHODS
@pytest.mark.parametrize(
    "matrices",
    [
        ([[0, -0.2], [0, -0.4]], [[1, 1], [2, 2]], [[-0.5, 0], [-1, 0]], [1, 2]),
        ([[0, 0], [0, 0]], [[1, 1], [2, 2]], [[0, 0], [0, 0]], [1, 2]),
    ],
    ids=["dynamic", "static"],
)
def test_a_redundant_equation_is_reported(matrices, reduction):
    with pytest.raises(SolutionError, match="singular"):
        solve(*matrices, prefer_reduction=reduction)
