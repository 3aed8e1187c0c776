"""perigee by name in qpsolvers, judged by the measures of qpsolvers itself."""

import numpy as np
import pytest
import qpsolvers
from qpsolvers import problems
from scipy import sparse

import perigee

perigee.qpsolvers.register()
SAMPLES = [name for name in dir(problems) if name.startswith("get_qp")]


@pytest.mark.parametrize("name", SAMPLES)
def test_its_sample_problems(name):
    sample = getattr(problems, name)()
    problem = sample[0] if isinstance(sample, tuple) else sample
    solution = qpsolvers.solve_problem(problem, "perigee")
    assert solution.found
    assert solution.is_optimal(1e-6 * max(1, abs(solution.obj)))


@pytest.mark.parametrize("form", [np.asarray, sparse.csc_matrix])
def test_every_kind_of_constraint(form):
    random = np.random.default_rng(1)
    m = random.normal(size=(9, 9))
    g, a = random.normal(size=(6, 9)), random.normal(size=(2, 9))
    parts = form(m @ m.T), 9 * random.normal(size=9), form(g), np.ones(6), form(a), np.ones(2)
    solution = qpsolvers.solve_problem(
        qpsolvers.Problem(*parts, -np.ones(9), np.ones(9)), "perigee"
    )
    assert solution.is_optimal(1e-7)
    assert solution.z.any() and solution.y.any() and solution.z_box.any()


def test_failures_are_told_in_its_own_way():
    one = np.ones(1)
    assert qpsolvers.solve_qp(np.eye(1), one, np.eye(1), -one, lb=one, solver="perigee") is None
    with pytest.raises(qpsolvers.ProblemError, match="nonconvex"):
        qpsolvers.solve_qp(-np.eye(1), one, solver="perigee")
    perigee.qpsolvers.register()
    assert qpsolvers.available_solvers.count("perigee") == 1
