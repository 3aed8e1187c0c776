"""Stacks of small problems, and fits from a start."""

import numpy as np
import pytest
from scipy import optimize

import perigee

RANDOM = np.random.default_rng(1)
COUNT, M, N = 50, 8, 3
A = RANDOM.normal(size=(COUNT, M, N))
B = RANDOM.uniform(0.1, 1, (COUNT, M))
P = A.swapaxes(1, 2) @ A
Q = RANDOM.normal(size=(COUNT, N))


def test_fits_are_those_of_scipy():
    x, norms = perigee.nnls(A, B)
    for k in range(COUNT):
        theirs, norm = optimize.nnls(A[k], B[k])
        assert np.allclose(x[k], theirs) and np.isclose(norms[k], norm)
    assert np.allclose(perigee.nnls(A, B, start=x)[0], x)
    assert np.allclose(perigee.nnls(A[0], B.T, start=x.T)[0], perigee.nnls(A[0], B.T)[0])


def test_each_fit_has_its_own_bounds_and_all_share_the_rest():
    upper = RANDOM.uniform(0.01, 0.1, (COUNT, N))
    x, _ = perigee.nnls(A, B[0], lower=-1, upper=upper, intercept=True)
    for k in range(COUNT):
        alone, _ = perigee.nnls(A[k], B[0], lower=-1, upper=upper[k], intercept=True)
        assert np.allclose(x[k], alone)


@pytest.mark.parametrize(
    ("solve", "stacked", "shared"),
    [
        (perigee.solve_qp, (P, Q, A, B), (np.ones(N), [0])),
        (perigee.lcp, (P, Q), ()),
        (perigee.ldp, (A, B), (Q[0],)),
    ],
)
def test_a_result_of_a_stack_is_that_of_a_single_call(solve, stacked, shared):
    results = solve(*stacked, *shared)
    assert len(results) == COUNT and set(results.status) == {"optimal"}
    for k, result in enumerate(results):
        alone = solve(*(array[k] for array in stacked), *shared)
        assert np.allclose(result.x, alone.x) and np.allclose(results.z[k], alone.z)
        assert np.isclose(results.objective[k], alone.objective)


def test_each_problem_has_its_own_status():
    sides = np.array([[1, 1], [1, -2], [1, 0]])
    results = perigee.solve_qp(np.ones((3, 1, 1)), [1], G=[[1], [-1]], h=sides)
    assert results.status.tolist() == ["optimal", "infeasible", "optimal"]
    assert list(results.rays) == [1] and results[1].ray @ sides[1] > 0


def test_faults_are_named():
    with pytest.raises(ValueError, match=r"q must have the shape \(3,\), or \(50, 3\)"):
        perigee.lcp(P, Q[:7])
    with pytest.raises(perigee.PerigeeError, match="problem 0"):
        perigee.solve_qp(-P, Q)
    with pytest.raises(ValueError, match="one problem at a time"):
        perigee.solve_qp(P, Q, iis=True)
    assert len(perigee.lcp(P[:0], Q[:0])) == 0
