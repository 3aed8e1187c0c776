"""The other solvers, each with its default settings and one thread.

Run as a program, this times one Python peer on one model and prints the seconds, so that a peer
which hangs or crashes can be stopped from outside.
"""

import ctypes
import os
import re
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")

import clarabel
import daqp
import highsbox
import numpy as np
import piqp
import quadprog
from common import LIMIT, PERIGEE, best_of
from numpy.typing import NDArray
from scipy import optimize, sparse

Vector = NDArray[np.float64]
HIGHS = str(highsbox.highs_bin_path())
# The program in the wheel does not know where its own library is.
os.environ["LD_LIBRARY_PATH"] = os.pathsep.join(
    filter(None, [str(highsbox.highs_lib_dir()), os.environ.get("LD_LIBRARY_PATH")])
)


def lp_commands(model: Path) -> dict[str, tuple[list[str], str]]:
    """Each program's command line for an LP, and what it prints when it has an optimum."""
    options = model.with_name("highs-options.txt")
    options.write_text(f"threads=1\nlog_file={options.with_suffix('.log')}\n")
    return {
        "perigee": ([PERIGEE, str(model)], "status     optimal"),
        "Clp": (["clp", str(model), "-solve"], "Optimal objective"),
        "GLPK": (["glpsol", "--mps", str(model)], "OPTIMAL"),
        "HiGHS": ([HIGHS, "--options_file", str(options), str(model)], ": Optimal"),
    }


def reported_seconds(command: list[str], pattern: str) -> float:
    """The solve time that a program prints, which leaves out its reading."""
    output = subprocess.run(command, capture_output=True, text=True, check=False).stdout
    found = re.search(pattern, output, re.DOTALL)
    return float(found[1]) if found else LIMIT


def clp_solve_seconds(model: Path) -> float:
    pattern = r"Optimal objective \S+ - \d+ iterations time ([\d.]+)"
    return reported_seconds(lp_commands(model)["Clp"][0], pattern)


def highs_solve_seconds(model: Path) -> float:
    return reported_seconds(
        lp_commands(model)["HiGHS"][0], r": Optimal.*HiGHS run time *: *([\d.]+)"
    )


def scipy_nnls_seconds(a: Vector, b: Vector) -> float:
    start = time.perf_counter()
    for column in b.T:
        optimize.nnls(a, column, maxiter=50 * a.shape[1])
    return time.perf_counter() - start


@dataclass
class Qp:
    """min c'x + x'Hx/2, with the bounds of the columns and then those of the rows."""

    h: sparse.csc_matrix
    c: Vector
    a: sparse.csr_matrix
    lower: Vector
    upper: Vector


def read_qp(path: Path) -> Qp:
    """Reads a model through `perigee convert`, whose MPS is of one simple form."""
    text = subprocess.run([PERIGEE, "convert", "-q", path, "-"], capture_output=True, check=True)
    sections: dict[str, list[list[str]]] = {}
    for line in text.stdout.decode().splitlines():
        if line[0] not in " *":
            lines = sections.setdefault(line.split()[0], [])
        elif line[0] == " " and "~constant" not in line:
            lines.append(line.split())
    (_, objective), *rows = sections["ROWS"]
    row = {name: i for i, (_, name) in enumerate([*rows, ("N", objective)])}
    column = {name: j for j, name in enumerate(dict.fromkeys(w[0] for w in sections["COLUMNS"]))}
    m, n = len(rows), len(column)

    def matrix(section: str, index: dict[str, int]) -> sparse.csr_matrix:
        words = sections.get(section, [])
        places = [index[w[1]] for w in words], [column[w[0]] for w in words]
        return sparse.csr_matrix(([float(w[2]) for w in words], places), shape=(len(index), n))

    rhs = {name: float(value) for _, name, value in sections["RHS"]}
    ranges = {name: float(value) for _, name, value in sections.get("RANGES", [])}
    lower, upper = np.zeros(n + m), np.full(n + m, np.inf)
    for i, (kind, name) in enumerate(rows):
        side, width = rhs.get(name, 0.0), ranges.get(name, np.inf)
        lower[n + i] = side - width if kind == "L" else side
        upper[n + i] = side + width if kind == "G" else side
    for kind, _, name, *value in sections["BOUNDS"]:
        if kind in ("LO", "FX", "MI", "FR"):
            lower[column[name]] = float(value[0]) if value else -np.inf
        if kind in ("UP", "FX"):
            upper[column[name]] = float(value[0])
    lower[lower <= -1e20], upper[upper >= 1e20] = -np.inf, np.inf
    sense = -1 if "OBJSENSE" in sections else 1
    entries, triangle = matrix("COLUMNS", row), matrix("QUADOBJ", column)
    h = sense * (triangle + sparse.tril(triangle, -1).T)
    return Qp(h.tocsc(), sense * entries[m].toarray().ravel(), entries[:m], lower, upper)


def one_sided(qp: Qp) -> tuple[sparse.csr_matrix, Vector, int]:
    """All constraints as Gx >= g, with the equations first, and their count."""
    every = sparse.vstack([sparse.identity(len(qp.c)), qp.a]).tocsr()
    equal = qp.lower == qp.upper
    below, above = np.isfinite(qp.lower) & ~equal, np.isfinite(qp.upper) & ~equal
    g = sparse.vstack([every[equal], every[below], -every[above]]).tocsr()
    return g, np.concatenate([qp.lower[equal], qp.lower[below], -qp.upper[above]]), int(equal.sum())


# Each of these puts the data in its solver's form, which is not timed, and returns what is.


def prepare_piqp(qp: Qp) -> Callable[[], bool]:
    n = len(qp.c)
    low, high = qp.lower[n:], qp.upper[n:]
    equal, other = low == high, (low < high) & (np.isfinite(low) | np.isfinite(high))
    rows = qp.a[equal].tocsc(), low[equal], qp.a[other].tocsc(), low[other], high[other]

    def solve() -> bool:
        solver = piqp.SparseSolver()
        solver.setup(qp.h, qp.c, *rows, qp.lower[:n], qp.upper[:n])
        return bool(solver.solve() == piqp.PIQP_SOLVED)

    return solve


def prepare_clarabel(qp: Qp) -> Callable[[], bool]:
    g, side, equations = one_sided(qp)
    cones = [clarabel.ZeroConeT(equations), clarabel.NonnegativeConeT(len(side) - equations)]
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    data = sparse.triu(qp.h).tocsc(), qp.c, -g.tocsc(), -side, cones, settings
    return lambda: str(clarabel.DefaultSolver(*data).solve().status) == "Solved"


def prepare_daqp(qp: Qp) -> Callable[[], bool]:
    h, a = qp.h.toarray(order="C"), qp.a.toarray(order="C")
    kinds = np.where(qp.lower == qp.upper, 5, 0).astype(ctypes.c_int)
    upper, lower = np.minimum(qp.upper, 1e30), np.maximum(qp.lower, -1e30)
    return lambda: bool(daqp.solve(h, qp.c, a, upper, lower, kinds.copy())[2] == 1)


def prepare_quadprog(qp: Qp) -> Callable[[], bool]:
    g, side, equations = one_sided(qp)
    data = qp.h.toarray(), -qp.c, g.T.toarray(), side, equations

    def solve() -> bool:
        try:
            quadprog.solve_qp(*data)
        except ValueError:
            return False
        return True

    return solve


QP_PEERS = {
    "PIQP": prepare_piqp,
    "Clarabel": prepare_clarabel,
    "DAQP": prepare_daqp,
    "quadprog": prepare_quadprog,
}


def qp_solve_seconds(peer: str, model: Path) -> float:
    command = [sys.executable, __file__, peer, str(model)]
    try:
        run = subprocess.run(command, capture_output=True, timeout=LIMIT + 10, check=False)
    except subprocess.TimeoutExpired:
        return LIMIT
    return LIMIT if run.returncode else float(run.stdout.split()[-1])


def main() -> None:
    solve = QP_PEERS[sys.argv[1]](read_qp(Path(sys.argv[2])))

    def measure() -> float:
        start = time.perf_counter()
        return time.perf_counter() - start if solve() else LIMIT

    print(best_of(measure))


if __name__ == "__main__":
    main()
