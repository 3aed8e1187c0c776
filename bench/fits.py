"""Fits with bounds, sparse right-hand sides, an image, and a dense lcp."""

import time
from functools import partial
from pathlib import Path

import numpy as np
from common import (
    PERIGEE,
    best_of,
    milliseconds,
    peak_megabytes,
    print_table,
    seconds_of,
    solve_seconds,
)
from peers import Vector
from scipy import optimize, sparse

import perigee

SAMPLES = 1000


def fit_each_by_scipy(a: Vector, b: Vector, method: str) -> None:
    n = a.shape[1]
    extended = np.column_stack([a, np.ones(len(a))])
    bounds = np.append(np.zeros(n), -np.inf), np.append(np.ones(n), np.inf)
    for sample in b.T:
        optimize.lsq_linear(extended, sample, bounds, method)


def compare_bounded_fits() -> None:
    """Each coefficient is between 0 and 1. lsq_linear gets the faster of its two methods."""
    random, rows = np.random.default_rng(1), []
    for m, n in (200, 10), (200, 80):
        a = random.random((m, n))
        b = a @ random.uniform(-0.5, 1.5, (n, SAMPLES)) + random.normal(3, 0.1, (m, SAMPLES))
        fit = partial(perigee.nnls, a, b, upper=1, intercept=True, threads=1)
        ours = best_of(partial(seconds_of, fit))
        theirs = min(seconds_of(partial(fit_each_by_scipy, a, b, way)) for way in ("bvls", "trf"))
        rows.append([f"{m} x {n}", *map(milliseconds, (ours, theirs)), f"{ours / theirs:.3f}"])
    print(f"## {SAMPLES} fits with bounds and an intercept\n")
    print_table(["A", "perigee, ms", "lsq_linear, ms", "Ratio"], rows)


def measure_sparse_sides() -> None:
    random = np.random.default_rng(1)
    a = random.random((20_000, 20)) ** 3
    b = sparse.random_array((20_000, 3000), density=0.002, format="csc", rng=random)
    as_sparse, as_dense = (
        best_of(partial(seconds_of, partial(perigee.nnls, a, sides, threads=1)))
        for sides in (b, b.toarray())
    )
    print(f"3000 sparse sides take {as_sparse:.3f} s, and as a dense array {as_dense:.3f} s.\n")


def measure_image(scratch: Path) -> None:
    random = np.random.default_rng(1)
    files = [scratch / name for name in ("A.npy", "image.npy", "coefficients.npy")]
    a = random.random((100, 8), np.float32)
    np.save(files[0], a)
    np.save(files[1], (random.random((1000, 1000, 8), np.float32) - 0.2) @ a.T)
    command = [PERIGEE, "nnls", str(files[0]), str(files[1]), "-q", "-o", str(files[2])]
    start = time.perf_counter()
    peak = peak_megabytes(command)
    seconds = time.perf_counter() - start
    size = sum(path.stat().st_size for path in files[1:]) / 2**20
    print(f"A million pixels take {seconds:.1f} s and {peak:.0f} MB; the files {size:.0f} MB.\n")


def compare_lcp_methods(scratch: Path) -> None:
    random, files = np.random.default_rng(1), [scratch / "M.npy", scratch / "q.npy"]
    root = random.normal(size=(3100, 3000))
    np.save(files[0], root.T @ root)
    np.save(files[1], random.normal(size=3000))
    rows = [
        [method, milliseconds(best_of(partial(solve_seconds, "lcp", *files, "--method", method)))]
        for method in ("auto", "critical-index", "penalty", "qlppf")
    ]
    print("## a dense lcp of 3000 unknowns\n")
    print_table(["Method", "ms"], rows)


def compare_stack(count: int = 10_000) -> None:
    random = np.random.default_rng(1)
    a, b = random.random((count, 32, 3)), random.random((count, 32))

    def by_scipy() -> list[float]:
        return [optimize.nnls(*fit)[1] for fit in zip(a, b, strict=True)]

    ours = partial(perigee.nnls, a, b, threads=1)
    assert np.allclose(ours()[1], by_scipy())
    ratio = best_of(partial(seconds_of, ours)) / best_of(partial(seconds_of, by_scipy))
    print(f"A stack of {count} fits of 32 x 3 takes {ratio:.2f} of a loop of SciPy's nnls.\n")


def measure_fits(scratch: Path) -> None:
    compare_bounded_fits()
    compare_stack()
    measure_sparse_sides()
    measure_image(scratch)
    compare_lcp_methods(scratch)
