"""Dense QPs with few columns between their bounds: portfolios, a backtest and a kernel SVM."""

import subprocess
import sys
from functools import partial
from pathlib import Path

import daqp
import numpy as np
import piqp
from common import best_of, milliseconds, print_table, seconds_of
from peers import Vector
from scipy import linalg

import perigee

FACTORS, AGREEMENT = 20, 1e-6


def market(n: int, random: np.random.Generator) -> tuple[Vector, Vector, Vector]:
    """The assets' loadings on a market and other factors, their own risks and their returns."""
    loadings = 0.05 * random.normal(size=(n, FACTORS))
    loadings[:, 0] = 0.15 * random.uniform(0.5, 1.5, n)
    return loadings, random.uniform(0.1, 0.4, n) ** 2, random.normal(0.08, 0.03, n)


def covariance(loadings: Vector, own: Vector) -> Vector:
    h = loadings @ loadings.T
    h[np.diag_indices_from(h)] += own
    return h


def portfolio(n: int) -> tuple[Vector, Vector]:
    """H and c of a long-only portfolio with a budget of 1."""
    loadings, own, returns = market(n, np.random.default_rng(1))
    return covariance(loadings, own), -0.05 * returns


def budgeted(h: Vector, c: Vector) -> perigee.Solver:
    return perigee.Solver(c, np.ones((1, c.size)), 1, 1, H=h, threads=1)


def by_perigee(h: Vector, c: Vector) -> Vector:
    result = budgeted(h, c).solve()
    assert result.status == "optimal" and result.x is not None
    return result.x


def by_piqp(h: Vector, c: Vector) -> Vector:
    solver = piqp.DenseSolver()
    solver.setup(h.T, c, np.ones((1, c.size), order="F"), np.ones(1), x_l=np.zeros(c.size))
    solver.solve()
    return np.asarray(solver.result.x)


def by_daqp(h: Vector, c: Vector) -> Vector:
    equality, n = 5, c.size
    upper, lower = np.append(np.full(n, 1e30), 1), np.append(np.zeros(n), 1)
    sense = np.append(np.zeros(n), equality).astype(np.intc)
    return np.asarray(daqp.solve(h, c, np.ones((1, n)), upper, lower, sense, iter_limit=10 * n)[0])


def compare_portfolios() -> None:
    rows, ratios = [], []
    for n in 500, 1000, 2000:
        h, c = portfolio(n)
        ways = [partial(way, h, c) for way in (by_perigee, by_piqp, by_daqp)]
        points = [way() for way in ways]
        assert np.ptp([c @ x + x @ h @ x / 2 for x in points]) < AGREEMENT
        ours, *theirs = (best_of(partial(seconds_of, way)) for way in ways)
        ratios.append(ours / min(theirs))
        held = np.count_nonzero(points[0])
        rows.append([n, held, *map(milliseconds, (ours, *theirs)), f"{ratios[-1]:.3f}"])
    print("## Long-only portfolios: ms from NumPy's arrays to the answer\n")
    print_table(["Assets", "Held", "perigee", "PIQP", "DAQP", "Over the faster"], rows)
    print(f"The geometric mean is {np.exp(np.mean(np.log(ratios))):.3f}.\n")


def kibibytes(key: str) -> int:
    """From Linux's account of this process. The peak of getrusage would be that of its parent."""
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(key))


def measure_large_portfolio(n: int = 5000) -> None:
    """The peak has the caller's H in it, but not what Python and the peers took before."""
    script = (
        f"import sys; sys.path[:] = {sys.path!r}; import dense; before = dense.kibibytes('VmRSS'); "
        f"dense.by_perigee(*dense.portfolio({n})); print(dense.kibibytes('VmHWM') - before)"
    )
    memory = 1024 * int(subprocess.check_output([sys.executable, "-B", "-c", script]))
    h, c = portfolio(n)
    ours = best_of(partial(seconds_of, partial(by_perigee, h, c)))

    def factor() -> float:
        copy = h.copy().T
        return seconds_of(partial(linalg.lapack.dpotrf, copy, 1, clean=0, overwrite_a=1))

    print(
        f"{n} assets take {ours:.2f} s, which is {ours / best_of(factor):.2f} of one Cholesky "
        f"factorisation by SciPy, and {memory / h.nbytes:.2f} times the memory of H.\n"
    )


def measure_backtest(n: int = 1000, days: int = 20) -> None:
    """Each day the loadings and the returns move by 2% of their spread."""
    random = np.random.default_rng(1)
    loadings, own, returns = market(n, random)
    solver = budgeted(covariance(loadings, own), -0.05 * returns)
    solver.solve()
    warm = cold = 0
    for _ in range(days):
        loadings += 0.02 * 0.05 * random.normal(size=loadings.shape)
        returns += 0.02 * 0.03 * random.normal(size=n)
        solver.update(H=covariance(loadings, own), c=-0.05 * returns)
        solver.solve()
        warm += solver.report()["pivots"]
        solver.solve(warm=False)
        cold += solver.report()["pivots"]
    print(f"A backtest takes {warm} exchanges warm and {cold} cold: {warm / cold:.3f}.\n")


def compare_svm() -> None:
    """Odd digits against even ones, with scikit-learn's default kernel and C."""
    from sklearn.datasets import load_digits
    from sklearn.metrics.pairwise import rbf_kernel
    from sklearn.svm import SVC

    images, digits = load_digits(return_X_y=True)
    labels = 2.0 * (digits % 2) - 1
    kernel = rbf_kernel(images, gamma=1 / (images.shape[1] * images.var()))
    h = kernel * np.outer(labels, labels)

    def solve() -> perigee.Result:
        return perigee.Solver(
            -np.ones(labels.size), labels[None], 0, 0, 0, 1, H=h, threads=1
        ).solve()

    fit = partial(SVC(kernel="precomputed").fit, kernel, labels)
    weights, machine = solve().x, fit()
    assert weights is not None
    assert np.abs(weights[machine.support_] - abs(machine.dual_coef_[0])).mean() < 0.01
    ours, theirs = (best_of(partial(seconds_of, way)) for way in (solve, fit))
    print(
        f"An SVM on {labels.size} digits takes {milliseconds(ours)} ms, and libsvm "
        f"{milliseconds(theirs)}: {ours / theirs:.2f}.\n"
    )


def measure_dense_qps() -> None:
    compare_portfolios()
    measure_large_portfolio()
    measure_backtest()
    compare_svm()
