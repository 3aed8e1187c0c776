"""Whole curves of an optimum: a frontier, a lasso's path, and one side of each LP of a folder."""

from functools import partial
from pathlib import Path

import numpy as np
from common import best_of, milliseconds, models_in, seconds_of, solve_seconds
from common import perigee as run_perigee
from dense import covariance, market

import perigee


def compare_frontier(n: int = 2000) -> None:
    """From the least variance to the greatest return, as the return's weight grows."""
    from cvxcla import CLA

    loadings, own, returns = market(n, np.random.default_rng(1))
    h, ones = covariance(loadings, own), np.ones((1, n))
    trace = partial(CLA, returns, h, np.zeros(n), np.ones(n), ones, np.ones(1))
    corners = trace().turning_points
    last = 1.1 * max(corner.lamb for corner in corners if np.isfinite(corner.lamb))

    def sweep() -> list[perigee.Result]:
        solver = perigee.Solver(np.zeros(n), ones, 1, 1, H=h, threads=1)
        return list(solver.sweep(c=-last * returns))

    points = np.array([result.x for result in sweep()])
    assert all(np.abs(points - corner.weights).max(axis=1).min() < 1e-6 for corner in corners)
    ours, theirs = (best_of(partial(seconds_of, way)) for way in (sweep, trace))
    print(
        f"The frontier of {n} assets has {len(points)} results and takes {milliseconds(ours)} ms, "
        f"and cvxcla {milliseconds(theirs)}: {ours / theirs:.3f}.\n"
    )


def compare_lasso(m: int = 200, n: int = 1000) -> None:
    """The coefficients are the duals of: minimise |r - y|^2 / 2 with |X'r| <= penalty."""
    from sklearn.linear_model import lars_path

    random = np.random.default_rng(1)
    x = random.normal(size=(m, n))
    y = x[:, :20] @ random.normal(size=20) + random.normal(size=m)
    first = np.abs(x.T @ y).max()
    last = 1e-3 * first
    trace = partial(lars_path, x, y, method="lasso", alpha_min=last / m, max_iter=10 * n)

    def sweep() -> list[perigee.Result]:
        solver = perigee.Solver(-y, x.T, -first, first, -np.inf, np.inf, H=np.eye(m), threads=1)
        return list(solver.sweep(row_lower=-last, row_upper=last))

    results, coefficients = sweep(), trace()[2]
    assert np.abs(results[-1].y + coefficients[:, -1]).max() < 1e-6
    ours, theirs = (best_of(partial(seconds_of, way)) for way in (sweep, trace))
    print(
        f"A lasso path on {m} x {n} data has {len(results)} results and takes "
        f"{milliseconds(ours)} ms. lars_path has {coefficients.shape[1]} and takes "
        f"{milliseconds(theirs)}: {ours / theirs:.2f}.\n"
    )


def compare_sweeps() -> None:
    print("## Sweeps\n")
    compare_frontier()
    compare_lasso()


def write_ends(model: perigee.Solver, near: Path, far: Path) -> bool:
    """Halves and doubles the side that is largest times its price. False if all sides are 0."""
    result = model.solve()
    assert result.x is not None and result.y is not None
    activity, lower, upper = model.A @ result.x, model.row_lower, model.row_upper
    sides = np.where(activity - lower <= upper - activity, lower, upper)
    rows = np.flatnonzero(np.isfinite(sides) & (sides != 0))
    if rows.size == 0:
        return False
    i = rows[np.argmax(np.abs(sides[rows] * result.y[rows]))]
    for factor, path in (0.5, near), (2, far):
        low, high = (factor * it if it == sides[i] else it for it in (lower[i], upper[i]))
        model.update(row_lower={i: low}, row_upper={i: high})
        model.write(path)
    return True


def measure_sides(folder: Path, scratch: Path) -> None:
    ratios, counts = {}, []
    near, far = scratch / "near.lp", scratch / "far.lp"
    curve = partial(run_perigee, "sweep", near, "--towards", far)
    for name, path in models_in(folder).items():
        if not write_ends(perigee.Solver.read(path, threads=1), near, far):
            continue
        results = curve()
        assert {result["status"] for result in results} - {"infeasible"} == {"optimal"}, name
        counts.append(len(results))
        whole = best_of(lambda: sum(result["seconds"]["solve"] for result in curve()))
        ratios[name] = whole / best_of(partial(solve_seconds, path))
    values, worst = list(ratios.values()), sorted(ratios, key=ratios.__getitem__)[:-4:-1]
    print(
        f"One side of each of {len(ratios)} LPs gives {min(counts)} to {max(counts)} results, in a "
        f"mean of {np.exp(np.mean(np.log(values))):.2f} cold solves ({np.mean(values):.2f} "
        f"arithmetically). The most: {', '.join(f'{name} {ratios[name]:.1f}' for name in worst)}.\n"
    )
