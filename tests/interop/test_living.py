"""A Solver whose model is read, edited, copied and solved again."""

import copy
import pickle
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, sparse

import perigee

DIET = Path(__file__).resolve().parents[2] / "data" / "diet.mps"
VECTORS = ("c", "lower", "upper", "row_lower", "row_upper")


def state(solver):
    h = solver.H
    vectors = [getattr(solver, name).tolist() for name in VECTORS]
    matrices = [solver.A.toarray().tolist(), None if h is None else h.toarray().tolist()]
    return *vectors, *matrices, solver.constant, solver.sense, solver.column_names, solver.row_names


def packing(rows=60, columns=90, **options):
    random = np.random.default_rng(1)
    a = sparse.random(rows, columns, 0.2, random_state=1)
    return perigee.Solver(-random.random(columns), a, row_upper=1, upper=2, **options)


def plan():
    return perigee.Solver(
        [3, 2],
        [[1, 1], [1, 3]],
        row_upper=[4, 9],
        upper=[3, np.inf],
        constant=1,
        column_names=["tables", "chairs"],
        row_names=["wood", "labour"],
        sense="maximize",
    )


def test_edits_by_name_and_index():
    solver = plan()
    assert solver.solve().objective == 12
    solver.update(row_upper={"wood": 5}, upper={0: 4}, c={-1: 1})
    assert solver.solve().objective == 14
    solver.add_columns(9, [1, 2], 0, 1, names="desks")
    solver.add_rows([[1, 0, 1]], upper=4, names=["space"])
    assert solver.solve().x.tolist() == [3, 1, 1]
    solver.remove_rows("wood")
    solver.remove_columns([False, True, False])
    assert (solver.row_names, solver.column_names) == (["labour", "space"], ["tables", "desks"])
    assert solver.A.toarray().tolist() == [[1, 2], [1, 1]]
    assert solver.solve().objective == 19


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda s: s.update(c={"tables": 1, "stools": 2}), "no column called 'stools'"),
        (lambda s: s.update(c=[1, 1], row_upper={2: 1}), "there is no row 2"),
        (lambda s: s.update(c=[1, 1], upper=[1, np.nan]), "value 1 of upper"),
        (lambda s: s.update(A=np.eye(2), c={0: np.inf}), "c cannot be inf"),
        (lambda s: s.update(c=[1, 1], A=np.eye(2), H=[[1, 1], [0, 1]]), "not symmetric"),
        (lambda s: s.update(lower=1, A=np.eye(3)), "A is 3 x 3"),
        (lambda s: s.update(lower=1, constant=np.nan), "constant must be finite"),
        (lambda s: s.add_rows([[1, 1]], 0, 1, ["wood"]), "two rows would be called 'wood'"),
        (lambda s: s.add_rows([[1, 1, 1]], 0, 1), "have 3 columns"),
        (lambda s: s.add_columns([1], [[np.nan], [1]], 0, 1), "nan"),
        (lambda s: s.add_columns([1], [[1], [1]], 0, 1, ["a", "b"]), "must have 1 names"),
        (lambda s: s.remove_rows(["wood", "glue"]), "no row called 'glue'"),
        (lambda s: s.remove_columns([True]), "mask must have 2"),
        (lambda s: s.write("model.txt"), "cannot tell a format"),
    ],
)
def test_a_faulty_edit_changes_nothing(edit, cause):
    solver = plan()
    solver.solve()
    before = state(solver)
    with pytest.raises(ValueError, match=cause):
        edit(solver)
    assert state(solver) == before
    assert solver.solve().iterations == 0


@pytest.mark.parametrize("name", ["m.mps", "m.lp", "m.mps.gz"])
def test_a_written_model_reads_back(name, tmp_path):
    solver = plan()
    solver.update(H=[[-2, 1], [1, -2]])
    solver.write(tmp_path / name)
    assert state(perigee.Solver.read(tmp_path / name)) == state(solver)


@pytest.mark.parametrize(
    "duplicate", [copy.copy, copy.deepcopy, lambda solver: pickle.loads(pickle.dumps(solver))]
)
def test_a_copy_has_the_basis_and_options_and_a_life_of_its_own(duplicate):
    solver = perigee.Solver.read(DIET, sensitivity=True)
    first, before = solver.solve(), state(solver)
    other = duplicate(solver)
    assert state(other) == before
    assert other.solve().iterations == 0
    assert "cost_low" in other.report()["columns"]
    other.update(c=1)
    other.remove_rows(0)
    assert state(solver) == before
    assert pickle.loads(pickle.dumps(first)).x.tolist() == first.x.tolist()


def test_a_pickle_keeps_integers(tmp_path):
    (tmp_path / "m.lp").write_text("max\n x\nst\n 2 x <= 5\ngeneral\n x\nend")
    solver = pickle.loads(pickle.dumps(perigee.Solver.read(tmp_path / "m.lp")))
    with pytest.raises(perigee.PerigeeError, match="integer"):
        solver.solve()
    solver.update(lower=2, upper=2)
    assert solver.solve().z.tolist() == [1]


@pytest.mark.parametrize("is_warm", [False, True])
def test_a_solve_goes_on_from_its_limit(is_warm):
    solver = packing()
    if is_warm:
        solver.solve()
    solver.update(row_upper=np.linspace(0.2, 2, 60))
    best = copy.copy(solver).solve()
    solver.set_options(iteration_limit=2)
    results = [solver.solve() for _ in range(60)]
    assert results[0].status == "iteration_limit"
    assert results[-1].objective == pytest.approx(best.objective, 1e-8)
    bounds = [each.bound for each in results if each.bound is not None]
    assert bounds and max(bounds) <= best.objective + 1e-7


def test_a_cutoff_ends_a_solve_only_if_it_cannot_be_reached():
    solver = packing()
    first = solver.solve()
    solver.update(row_upper=np.linspace(0.01, 1, 60))
    best = copy.copy(solver).solve()
    cutoff = 0.8 * first.objective + 0.2 * best.objective
    solver.set_options(cutoff=cutoff)
    result = solver.solve()
    assert (result.status, result.iterations < best.iterations) == ("cutoff", True)
    assert cutoff < result.bound <= best.objective
    solver.set_options(cutoff=best.objective + 1)
    assert solver.solve().status == "optimal"


def test_a_solve_that_is_not_warm_repeats_the_first():
    solver = packing()
    first = solver.solve()
    assert (solver.solve().iterations, solver.solve(warm=False).iterations) == (0, first.iterations)


def test_a_conflict_is_part_of_the_result():
    solver = plan()
    solver.set_options(iis=True)
    solver.update(lower={"chairs": 3.5})
    assert solver.solve().conflict == perigee.Conflict(
        ((1, "upper"),), ((0, "lower"), (1, "lower"))
    )


def test_lcp_and_ldp_agree_with_nnls():
    random = np.random.default_rng(1)
    a, b = random.normal(size=(12, 8)), random.normal(size=12)
    x, _ = optimize.nnls(a, b)
    result = perigee.lcp(a.T @ a, -a.T @ b)
    assert result.x == pytest.approx(x, abs=1e-9)
    assert result.z == pytest.approx(a.T @ (a @ x - b), abs=1e-9)
    result = perigee.ldp(sparse.csr_array(a.T), 0, point=b)  # the polar cone
    assert result.x == pytest.approx(b - a @ x, abs=1e-9)
    assert result.objective == pytest.approx(np.linalg.norm(a @ x))
    assert perigee.ldp([[1], [-1]], [-1, -1]).status == "infeasible"
    assert perigee.lcp([[0]], [-1]).ray.tolist() == [1]


def test_the_old_point_of_a_changed_qp_saves_iterations(tmp_path):
    path = tmp_path / "m.mps"
    subprocess.run(["perigee", "generate", "banded-qp", "--cols", "2000", "-o", path], check=True)
    solver = perigee.Solver.read(path)
    old = solver.solve()
    solver.update(c=solver.c * np.random.default_rng(0).uniform(0.95, 1.05, solver.shape[1]))
    cold = solver.solve(warm=False)
    for start in {"x": old.x}, {"x": old.x, "y": old.y}:
        warm = solver.solve(**start)
        assert warm.objective == pytest.approx(cold.objective)
        assert warm.iterations < cold.iterations


def test_single_entries_of_a_are_changed_added_and_removed():
    solver = perigee.Solver([1, 1], [[1, 0], [2, 3]], 1, row_names=["r", "s"])
    solver.update(A={("r", 1): 4, ("s", 0): 0, (1, "x2"): 5})
    assert solver.A.toarray().tolist() == [[1, 4], [0, 5]] and solver.A.nnz == 3
    for faulty in {(0, 0): 9, (0, 2): 1}, {(0, 0): 9, (1, 1): np.nan}:
        with pytest.raises(ValueError):
            solver.update(c=[7, 7], A=faulty)
    assert solver.A[0, 0] == 1 and solver.solve().objective == 0.25


def test_a_basis_goes_through_a_file(tmp_path):
    first, second = (perigee.Solver([1, 2], [[1, 1], [1, -1]], [1, 0]) for _ in range(2))
    with pytest.raises(ValueError, match="no vertex"):
        first.write_basis(tmp_path / "start.bas")
    first.solve()
    first.write_basis(tmp_path / "start.bas")
    assert second.solve(start=tmp_path / "start.bas").iterations == 0
    with pytest.raises(perigee.PerigeeError, match="absent"):
        second.solve(start=tmp_path / "absent")
