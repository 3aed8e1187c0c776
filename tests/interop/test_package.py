"""The Python package's own interface."""

import os
import re
import signal
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, sparse

import perigee

SOURCE = Path(__file__).resolve().parents[2]


def test_the_versions_agree():
    assert f'\nversion = "{perigee.__version__}"\n' in (SOURCE / "pyproject.toml").read_text()


@pytest.mark.parametrize("name", ["python.md", "editing.md", "python-tools.md", "sweeps.md"])
def test_the_examples_in_the_docs_run(name, monkeypatch, capsys):
    monkeypatch.chdir(SOURCE)
    page = (SOURCE / "docs" / name).read_text()
    exec("".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), {})
    assert capsys.readouterr().out.splitlines() == re.findall(
        r"^ *print\(.*\)  # (.*)$", page, re.MULTILINE
    )


@pytest.mark.parametrize("seed", range(30))
def test_linprog_agrees_with_scipy_in_every_field(seed):
    random = np.random.default_rng(seed)
    form = sparse.coo_array if seed % 2 else np.asarray
    problem = {
        "c": random.normal(size=8),
        "A_ub": form(random.normal(size=(6, 8))),
        "b_ub": random.normal(size=6) + 1,
        "A_eq": random.normal(size=(2, 8)),
        "b_eq": random.normal(size=2),
        "bounds": [(None, 2), (-1, 1), (0, None), (None, None)] * 2,
    }
    ours, theirs = perigee.linprog(**problem), optimize.linprog(**problem)
    assert (ours.status, ours.success) == (theirs.status, theirs.success)
    assert ours.keys() >= theirs.keys()
    for key in ("x", "fun", "slack", "con") if theirs.success else ():
        assert ours[key] == pytest.approx(theirs[key], abs=1e-7)
    for key in ("ineqlin", "eqlin", "lower", "upper") if theirs.success else ():
        assert ours[key].marginals == pytest.approx(theirs[key].marginals, abs=1e-7)
        assert ours[key].residual == pytest.approx(theirs[key].residual, abs=1e-7)


def test_nnls_takes_many_sides_and_leaves_its_input_alone():
    random = np.random.default_rng(1)
    a, b = np.asfortranarray(9 * random.uniform(size=(30, 8))), random.normal(size=(30, 200))
    before = a.copy()
    x, norms = perigee.nnls(a, b)
    assert (a == before).all()
    assert perigee.nnls(sparse.csr_array(a), b)[0] == pytest.approx(x, abs=1e-10)
    for k in 0, 199:
        theirs = optimize.nnls(a, b[:, k])
        assert x[:, k] == pytest.approx(theirs[0], abs=1e-10)
        assert norms[k] == pytest.approx(theirs[1])


def test_nnls_with_all_its_terms_is_the_qp():
    random = np.random.default_rng(2)
    a, b, w = random.uniform(size=(30, 8)), random.normal(size=30), random.uniform(size=30)
    x, norm = perigee.nnls(a, b, sum=1, upper=0.3, ridge=2, weights=w)
    p = a.T @ (w[:, None] * a) + 2 * np.eye(8)
    result = perigee.solve_qp(p, -a.T @ (w * b), A=np.ones(8), b=1, lb=0, ub=0.3)
    assert x == pytest.approx(result.x, abs=1e-10)
    assert norm**2 == pytest.approx(2 * result.objective + w @ b**2)


def test_a_file_is_solved_changed_and_explained():
    solver = perigee.Solver.read(SOURCE / "data" / "diet.mps", sensitivity=True, iis=True)
    first = solver.solve()
    assert first.status == "optimal"
    assert (first.basis == 1).sum() == solver.shape[0]
    assert "oats" in solver.report()["columns"]["name"]
    assert "cost_low" in solver.report()["columns"]
    solver.update(upper=0.01)
    second = solver.solve()
    assert (second.status, second.x, second.ray.size) == ("infeasible", None, solver.shape[0])
    assert solver.report()["iis"]["rows"]["name"]


@pytest.mark.parametrize(
    ("call", "kind", "message"),
    [
        (lambda: perigee.Solver([1, np.nan]), ValueError, "value 1 of c is nan"),
        (lambda: perigee.Solver([1, 1], [[1, 1, 1]]), ValueError, "c must have 3 values"),
        (lambda: perigee.Solver([1j]), TypeError, "must be real"),
        (lambda: perigee.Solver([1], time_limt=1), ValueError, "did you mean 'time-limit'"),
        (lambda: perigee.Solver([1, 1], H=[[1, 1], [0, 1]]), ValueError, "not symmetric"),
        (lambda: perigee.solve_qp([[-1]], [0]), perigee.PerigeeError, "nonconvex"),
        (lambda: perigee.solve_qp([[1]], [0], G=[[1]]), ValueError, "given together"),
        (lambda: perigee.Solver.read("absent.mps"), perigee.PerigeeError, "cannot open"),
        (lambda: perigee.linprog([1], integrality=[1]), ValueError, "continuous models only"),
        (lambda: perigee.nnls([[1]], [1], weights=[-1]), ValueError, "none may be negative"),
    ],
)
def test_a_fault_is_an_exception_that_names_it(call, kind, message):
    with pytest.raises(kind, match=message):
        call()


@pytest.fixture(scope="module")
def endless(tmp_path_factory):
    """A solver whose solve would go on far longer than any test."""
    path = tmp_path_factory.mktemp("models") / "large.mps"
    subprocess.run(
        ["perigee", "generate", "staircase-lp", "--cols", "20000", "-o", path], check=True
    )
    return lambda **options: perigee.Solver.read(
        path, method="penalty", variant="paper", set={"version": 3}, time_limit=60, **options
    )


def test_ctrl_c_ends_a_solve_and_other_threads_run_meanwhile(endless):
    solver = endless()
    # A shell starts a background job with SIGINT ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        solver.solve()
    assert solver.report()["status"] == "interrupted"
    solver.set_options(iteration_limit=1)
    assert solver.solve().status == "iteration_limit"


def test_an_exception_in_the_log_ends_the_solve(endless):
    solver = endless(log=lambda line: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        solver.solve()
    assert solver.report()["iterations"] == 0  # the first line is the model's size


def test_solvers_run_side_by_side():
    def least(seed):
        random = np.random.default_rng(seed)
        return perigee.linprog(
            random.normal(size=60), random.uniform(size=(40, 60)), np.ones(40)
        ).fun

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(least, range(16))) == [least(seed) for seed in range(16)]


def is_exact_proof(proof, status, c, a, row_lower, row_upper, lower, upper):
    """The conditions of docs/exact.md, in Python's own fractions."""
    c, a = [Fraction(v) for v in c], np.array([[Fraction(v) for v in row] for row in a])
    low, high = [*lower, *row_lower], [*upper, *row_upper]

    def facing(k, sign):
        bound = (low if sign > 0 else high)[k]
        return Fraction(bound) if np.isfinite(bound) else None

    if status == "infeasible":
        terms = [(w, facing(k, w)) for k, w in enumerate([*-(a.T @ proof.ray), *proof.ray]) if w]
        return all(b is not None for _, b in terms) and sum(w * b for w, b in terms) > 0
    values = [*proof.x, *(a @ proof.x)]
    if not all(float(lo) <= v <= float(hi) for lo, v, hi in zip(low, values, high, strict=True)):
        return False
    if status == "unbounded":
        rates = enumerate([*proof.ray, *(a @ proof.ray)])
        return all(facing(k, -d) is None for k, d in rates if d) and np.dot(c, proof.ray) < 0
    duals = enumerate([*(c - a.T @ proof.y), *proof.y])
    is_complementary = all(values[k] == facing(k, z) for k, z in duals if z)
    return is_complementary and proof.objective == np.dot(c, proof.x)


def test_exact_proofs_hold_in_fractions():
    seen = set()
    for seed in range(150):
        rng = np.random.default_rng(seed)
        m, n = rng.integers(1, 9, 2)
        a = rng.integers(-9, 10, (m, n)) * 10.0 ** rng.integers(-3, 2, (m, n))
        a[-1] = 0.1 * a[0]  # parallel, but for rounding
        row_lower = np.where(rng.random(m) < 0.5, -np.inf, rng.normal(size=m))
        row_upper = np.where(rng.random(m) < 0.5, np.inf, np.maximum(row_lower, 0.3))
        bounds = np.where(rng.random(n) < 0.3, -np.inf, 0), np.where(rng.random(n) < 0.5, np.inf, 7)
        model = rng.normal(size=n), a, row_lower, row_upper, *bounds
        result = perigee.Solver(*model, exact=True).solve()
        assert is_exact_proof(result.exact, result.status, *model), seed
        seen.add(result.status)
    assert seen == {"optimal", "infeasible", "unbounded"}


def test_a_fraction_may_be_longer_than_python_converts_at_once():
    n = 400  # x[k + 1] = 0.9 x[k], as a double
    a = sparse.eye(n - 1, n, 1) - 0.9 * sparse.eye(n - 1, n)
    result = perigee.Solver(np.eye(n)[-1], a, 0, 0, np.eye(n)[0], exact=True).solve()
    assert result.exact.objective == Fraction(0.9) ** (n - 1)


def test_a_file_keeps_its_decimals_where_it_is_not_changed(tmp_path):
    path = tmp_path / "m.lp"
    path.write_text("min\n x + y\nst\n x >= 0.1\n y >= 0.2\nend")
    solver = perigee.Solver.read(path, exact=True)
    solver.update(row_lower=[0.1, 0.3])
    assert solver.solve().exact.x == (Fraction(1, 10), Fraction(0.3))
    solver = perigee.Solver.read(path)
    solver.set_options(exact=True)
    assert "after the file was read" in solver.solve().warnings[0]


@pytest.mark.parametrize("rounded", [lambda v: v.round(8), np.float32])
def test_linprog_admits_rounded_shares(rounded):
    for seed in range(40):
        rng = np.random.default_rng(seed)
        flow = rng.random((4, 5))
        flow /= flow.sum()
        model = {
            "c": rng.integers(1, 10, 20),
            "A_eq": np.vstack([np.kron(np.eye(4), np.ones(5)), np.tile(np.eye(5), 4)]),
            "b_eq": np.r_[flow.sum(1), flow.sum(0)],
        }
        best = optimize.linprog(**model).fun
        model["b_eq"] = rounded(model["b_eq"])
        assert perigee.linprog(**model).fun == pytest.approx(best, 1e-6)


def test_linprog_honours_the_feasibility_tolerance():
    model = {"c": [1, 1], "A_ub": [[1, 1], [-1, -1]], "b_ub": [1, -1.00002]}
    assert perigee.linprog(**model).status == 2
    assert perigee.linprog(**model, options={"primal_feasibility_tolerance": 1e-4}).status == 0


def test_h_may_be_symmetric_only_to_single_precision():
    h = np.array([[2, 1 / 3], [np.float32(1 / 3), 1]])
    assert "single precision" in perigee.solve_qp(h, [1, 1]).warnings[0]
    with pytest.raises(ValueError, match=r"H\[1, 0\] is 0.5 and H\[0, 1\] is 0.25"):
        perigee.solve_qp([[2, 0.25], [0.5, 1]], [1, 1])
