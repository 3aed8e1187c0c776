"""CVXPY's standard tests of a solver, from its installed package, and what they leave out."""

import pickle

import cvxpy as cp
import numpy as np
import pytest
from cvxpy.tests import solver_test_helpers as standard

from perigee.cvxpy import PERIGEE, conflict, register

NOT_FOR_US = {"test_lp_7": "it needs the extended precision of the solver SDPA, which it imports"}
STANDARD = [
    getattr(group, name)
    for group in (
        standard.StandardTestLPs,
        standard.StandardTestQPs,
        standard.StandardTestInfeasibleProblems,
    )
    for name in vars(group)
    if name.startswith(("test_lp", "test_qp")) and name not in NOT_FOR_US
]


@pytest.mark.parametrize("test", STANDARD, ids=lambda test: test.__name__)
def test_standard(test):
    test(solver=PERIGEE())


def test_integers_are_refused():
    x = cp.Variable(integer=True)
    with pytest.raises(cp.SolverError):
        cp.Problem(cp.Minimize(x), [x >= 0.5]).solve(solver=PERIGEE())


@pytest.mark.parametrize("penalty", [cp.norm1, cp.sum_squares])
def test_a_warm_start_saves_iterations_and_changes_no_answer(penalty):
    random = np.random.default_rng(1)
    x, b = cp.Variable(80, bounds=[-1, 1]), cp.Parameter(120, value=3 * random.normal(size=120))
    problem = cp.Problem(
        cp.Minimize(penalty(random.normal(size=(120, 80)) @ x - b)), [cp.sum(x) == 9]
    )
    problem.solve(solver=PERIGEE())
    b.value = b.value + 1e-5 * random.normal(size=120)
    warm, warm_iterations = problem.solve(solver=PERIGEE()), problem.solver_stats.num_iters
    assert problem.solve(solver=PERIGEE(), warm_start=False) == pytest.approx(warm, rel=1e-7)
    assert warm_iterations < problem.solver_stats.num_iters
    assert pickle.loads(pickle.dumps(problem)).solve(solver=PERIGEE()) == pytest.approx(
        warm, rel=1e-7
    )


@pytest.mark.parametrize("condition", [1e6, 1e8])
@pytest.mark.parametrize("noise", [1e-2, 1e-7])
def test_an_ill_conditioned_fit_has_the_best_residual(condition, noise):
    random = np.random.default_rng(0)
    left, right = (np.linalg.qr(random.normal(size=(rows, 30)))[0] for rows in (200, 30))
    a = left * np.geomspace(1, 1 / condition, 30) @ right.T
    b = a @ random.uniform(0, 10, 30) + noise * random.normal(size=200)
    x = cp.Variable(30)
    cp.Problem(cp.Minimize(cp.sum_squares(a @ x - b))).solve(solver=PERIGEE())
    assert np.linalg.norm(a @ x.value - b) <= 1.001 * np.linalg.norm(b - left @ (left.T @ b))


def test_a_changed_matrix_is_seen():
    x, slope = cp.Variable(), cp.Parameter(value=2.0)
    problem = cp.Problem(cp.Maximize(x + 1), [slope * x <= 8])
    assert problem.solve(solver=PERIGEE()) == 5
    slope.value = 4.0
    assert problem.solve(solver=PERIGEE()) == 3
    assert problem.constraints[0].dual_value == 0.25


def test_options_reach_the_solver(capsys):
    x = cp.Variable(30)
    problem = cp.Problem(cp.Minimize(cp.sum_squares(x - np.arange(30))), [cp.diff(x) <= 0.5])
    with pytest.warns(UserWarning, match="inaccurate"):
        problem.solve(solver=PERIGEE(), algorithm="qlppf", iteration_limit=2, verbose=True)
    assert problem.status == cp.USER_LIMIT
    assert "    2  qlppf" in capsys.readouterr().out


def test_it_is_taken_by_name():
    register()
    x = cp.Variable()
    assert cp.Problem(cp.Minimize((x - 2) ** 2), [x <= 1]).solve(solver="PERIGEE") == 1
    assert "PERIGEE" in cp.installed_solvers()


def test_a_conflict_names_constraints_variables_and_their_elements():
    x, y = cp.Variable((2, 3), nonneg=True), cp.Variable(2, bounds=[-5, 5])
    sums, link = cp.sum(x, axis=1) + y <= [9, -1], cp.abs(y - np.array([0, 3])) <= 2
    problem = cp.Problem(cp.Minimize(cp.sum(x)), [x <= 4, sums, link])
    found = {each.id: mask.tolist() for each, mask in conflict(problem)}
    second = [False, True]
    assert found == {sums.id: second, link.id: second, x.id: [[False] * 3, [True] * 3]}
    assert conflict(cp.Problem(problem.objective, [sums])) == []
