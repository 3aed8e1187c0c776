"""The Python package's own interface."""

import os
import re
import signal
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, sparse

import perigee

SOURCE = Path(__file__).resolve().parents[2]


def test_the_versions_agree():
    assert f'\nversion = "{perigee.__version__}"\n' in (SOURCE / "pyproject.toml").read_text()


def test_the_examples_in_the_docs_run(monkeypatch, capsys):
    monkeypatch.chdir(SOURCE)
    page = (SOURCE / "docs" / "python.md").read_text()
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
    assert ours.keys() >= {key for key in theirs if not key.startswith("mip")}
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
