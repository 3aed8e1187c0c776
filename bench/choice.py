"""The time of `auto` over that of the best named method, on the shapes where the papers differ."""

import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from common import LIMIT, milliseconds, print_table
from peers import Vector
from scipy import sparse

import perigee

Case = tuple[str, Callable[[str], float]]


def random_matrix(random: np.random.Generator, m: int, n: int, share: float) -> Vector:
    return random.normal(size=(m, n)) * (random.random((m, n)) < share)


def time_lp(model: dict[str, Any], method: str) -> float:
    """Every method has to end on a vertex, as auto does."""
    solver = perigee.Solver(**model, method=method, crossover="on", threads=1, time_limit=LIMIT)
    start = time.perf_counter()
    return time.perf_counter() - start if solver.solve().status == "optimal" else LIMIT


def tall_lp(random: np.random.Generator, m: int, n: int, share: float) -> dict[str, Any]:
    a = sparse.csc_array(random_matrix(random, m, n, share))
    return {"c": random.normal(size=n), "A": a, "row_upper": 1 + random.random(m), "lower": -np.inf}


def wide_lp(random: np.random.Generator, m: int, n: int, share: float) -> dict[str, Any]:
    a = sparse.csc_array(random_matrix(random, m, n, share))
    b = a @ random.random(n)
    return {"c": 1 + random.random(n), "A": a, "row_lower": b, "row_upper": b}


def lps() -> Iterator[Case]:
    random = np.random.default_rng(1)
    for short, long in (20, 1000), (20, 20_000), (50, 20_000), (100, 5000), (200, 10_000):
        for share in 1.0, 0.2:
            for kind, model, shape in (
                ("tall", tall_lp(random, long, short, share), f"{long} x {short}"),
                ("wide", wide_lp(random, short, long, share), f"{short} x {long}"),
            ):
                yield f"{kind}, {shape}, {share:.0%} full", partial(time_lp, model)


def time_fit(a: Vector, b: Vector, method: str) -> float:
    start = time.perf_counter()
    perigee.nnls(a, b, method=method, threads=1, time_limit=LIMIT)
    return time.perf_counter() - start


def fits() -> Iterator[Case]:
    """Half of the coefficients of a random fit are positive, and few of those of a mixture."""
    random = np.random.default_rng(1)
    for m, n in (500, 300), (2000, 1000), (3000, 2000):
        a = random.normal(size=(m, n))
        yield f"random, {m} x {n}", partial(time_fit, a, random.normal(size=m))
        amounts = random.random(n) * (random.random(n) < 0.03)
        peaks = np.exp(-((np.linspace(0, n, m)[:, None] - np.arange(n)) ** 2) / 50)
        for kind, a in ("peaks", peaks), ("positive", random.random((m, n))):
            b = a @ amounts + 0.01 * random.normal(size=m)
            yield f"mixture of {kind}, {m} x {n}", partial(time_fit, a, b)


def compare(title: str, cases: Iterator[Case], methods: list[str]) -> None:
    rows = []
    for name, measure in cases:
        runs = [[measure(method) for method in ["auto", *methods]] for _ in range(3)]
        auto, *named = np.min(runs, axis=0)
        rows.append([name, *map(milliseconds, (auto, *named)), f"{auto / min(named):.2f}"])
    print(f"## The choice of auto: {title}, in ms\n")
    print_table(["Problem", "auto", *methods, "auto / best"], rows)


def measure_choice() -> None:
    warnings.filterwarnings("ignore", "column .* is so near a combination")
    compare("dense LPs", lps(), ["qlppf", "gravity", "ldp-cut", "critical-index", "simplex"])
    compare("fits", fits(), ["penalty", "critical-index"])
