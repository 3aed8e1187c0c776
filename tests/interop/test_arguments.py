"""Nothing that a caller passes is rounded, reordered or ignored in silence."""

import copy
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import perigee
from perigee import Solver

THIRD = Fraction(1, 3)
BIG = 2**60 + 1


def proved(solver):
    return solver.solve().exact.objective


@pytest.mark.parametrize(
    "number", [THIRD, Decimal("0.1"), BIG, np.int64(BIG), Fraction(3**2000, 3**2000 + 1)]
)
def test_every_place_takes_a_number_exactly(number):
    exact = Fraction(int(number)) if isinstance(number, np.integer) else Fraction(number)
    assert proved(Solver([number, 0.5], lower=[1, 0], exact=True)) == exact
    assert proved(Solver([1], lower=number, exact=True)) == exact
    assert proved(Solver([-1], [[1]], row_upper=[number], exact=True)) == -exact
    assert proved(Solver([1, 9], [[number, 0.0]], row_lower=1, exact=True)) == 1 / exact
    assert proved(Solver([0], constant=number, exact=True)) == exact
    options = {"exact": True}
    assert perigee.linprog([-1], [[1]], [number], options=options).exact.objective == -exact
    assert perigee.linprog([1], bounds=(number, None), options=options).exact.objective == exact

    solver = Solver([1], exact=True)
    solver.update(lower={0: number})
    assert proved(solver) == exact
    solver.add_columns([number], lower=1)
    solver.add_rows([[0, number]], lower=number * 2)
    solver.remove_columns([0])
    assert proved(solver) == 2 * exact


def test_large_integers_in_a_sparse_matrix_are_exact():
    a = sparse.csr_array(np.array([[0, BIG]]))
    assert proved(Solver([1, 1], a, row_lower=1, exact=True)) == Fraction(1, BIG)


def test_decimals_follow_a_model_through_any_chain_of_changes(tmp_path):
    path = tmp_path / "m.lp"
    path.write_text("min\n 0.1 x + 0.7 y + 0.3\nst\n a: 0.1 <= 0.3 x + 0.1 y + 0.2 y <= 0.9\nend\n")

    def rewritten(solver):
        solver.write(tmp_path / "again.mps")
        return Solver.read(tmp_path / "again.mps", exact=True)

    def edited(solver):
        a, c = solver.A, solver.c
        solver.update(A=2 * a, c=c + 1)
        solver.add_rows([[1, 1]], upper=0.5)
        solver.solve()
        solver.remove_rows([-1])
        solver.update(A=a, c=c)
        return solver

    changes = [rewritten, edited, copy.copy, lambda solver: pickle.loads(pickle.dumps(solver))]
    random = np.random.default_rng(1)
    for _ in range(20):
        solver = Solver.read(path, exact=True)
        for k in random.integers(len(changes), size=4):
            solver = changes[k](solver)
        assert proved(solver) == THIRD


def test_a_huge_bound_is_named_or_proved():
    assert "4.2e+20 is taken for infinite" in Solver([-1], upper=4.2e20).solve().warnings[0]
    assert proved(Solver([-1], upper=4.2e20, exact=True)) == -42 * 10**19


def test_labels_say_which_value_is_which():
    names, costs = ["a", "b", "c"], pd.Series({"c": 30.0, "a": 10.0, "b": 20.0})
    solver = Solver(costs, column_names=names)
    assert solver.c.tolist() == [10, 20, 30]
    solver.update(c=2 * costs, upper=pd.Series({"b": 5.0}))
    assert (solver.c.tolist(), solver.upper[1]) == ([20, 40, 60], 5)
    solver.add_rows(pd.DataFrame([[3, 1, 2]], columns=["c", "a", "b"]))
    assert solver.A.toarray().tolist() == [[1, 2, 3]]
    with pytest.raises(ValueError, match="only in part"):
        solver.update(c=pd.Series({"a": 1, "b": 2, "d": 3}))
    assert Solver(costs, upper=costs.sort_index()).upper.tolist() == [30, 10, 20]
    a = pd.DataFrame([[1, 0], [0, 1]], index=["p", "q"])
    assert perigee.nnls(a, pd.Series({"q": 2, "p": 1}))[0] == pytest.approx([1, 2])
    assert perigee.linprog([-1, -1], a, pd.Series({"q": 2, "p": 1})).x == pytest.approx([1, 2])


def test_a_mask_on_a_matrix_is_refused():
    with pytest.raises(ValueError, match="a mask hides some values of A"):
        perigee.nnls(np.ma.masked_equal([[1, 0], [-9999, 1]], -9999), [1, 2])


def test_warnings_reach_the_caller():
    with pytest.warns(RuntimeWarning, match="so alike"):
        perigee.nnls([[1, 1], [1, 1.000001], [2, 2]], [1.0, 2, 3])
    with pytest.warns(RuntimeWarning, match="exact does not apply to nnls"):
        perigee.nnls([[1]], [1], exact=True)
    assert "upper does not apply" in perigee.lcp([[2]], [-1], upper=0.1).warnings[0]
    assert "sum does not apply" in perigee.solve_qp([[1]], [0], sum=1).warnings[0]


def test_a_pickle_drops_the_parameters_of_an_earlier_method():
    solver = Solver([1], method="penalty", set={"step": "gradient"})
    solver.set_options(method="qlppf")
    assert pickle.loads(pickle.dumps(solver)).solve().status == "optimal"


def test_a_model_without_columns_has_its_ray():
    solver = Solver([1], [[1]], row_lower=1)
    solver.remove_columns([0])
    assert solver.solve().ray.tolist() == [1]


def test_a_log_may_read_the_model_and_not_change_it():
    solver, seen = Solver([1, 2], [[1, 1]], row_lower=1), []
    solver.set_options(log=lambda line: seen.append(solver.c.tolist()))
    solver.solve()
    assert seen[0] == [1, 2]
    solver.set_options(log=lambda line: solver.update(c=0))
    with pytest.raises(RuntimeError, match="a log may read"):
        solver.solve()


def test_noise_beside_a_zero_diagonal_is_no_asymmetry():
    h = np.diag([0.0, 1, 1])
    h[0, 2], h[2, 0] = 3e-17, -1e-17
    assert Solver([1, -1, -2], H=h).solve().x == pytest.approx([0, 1, 2])
