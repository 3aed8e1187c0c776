"""The other solvers, each with its default settings and one thread.

Run as a program, this times one Python peer on one model and prints the seconds, so that a peer
which hangs or crashes can be stopped from outside.
"""

import ctypes
import os
import re
import resource
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from subprocess import CompletedProcess

os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")

import clarabel
import daqp
import highsbox
import highspy
import numpy as np
import piqp
import quadprog
from common import LIMIT, PERIGEE, best_of
from numpy.typing import NDArray
from scipy import optimize, sparse

Vector = NDArray[np.float64]
HIGHS = str(highsbox.highs_bin_path())
LIBRARY_PATH = os.environ.get("LD_LIBRARY_PATH", "")
OUR_VERTEX = r"\A(?!.*no basis).*status     (optimal|infeasible)"


def find_highs_library() -> None:
    """The program in the wheel does not know where its own library is. highspy has another."""
    os.environ["LD_LIBRARY_PATH"] = os.pathsep.join(
        filter(None, [str(highsbox.highs_lib_dir()), LIBRARY_PATH])
    )


def glpk_format(model: Path) -> str:
    """GLPK must be told whether a file is in fixed or in free format."""
    check = subprocess.run(["glpsol", "--check", "--mps", model], capture_output=True, check=False)
    return "--freemps" if check.returncode else "--mps"


def lp_commands(model: Path, solvers: list[str]) -> dict[str, tuple[list[str], str]]:
    """Each program's command line for an LP, and a pattern that it prints when it has an answer."""
    find_highs_library()
    options = model.with_name("highs-options.txt")
    options.write_text(f"threads=1\nlog_file={options.with_suffix('.log')}\n")
    commands = {
        "perigee": ([PERIGEE, "--threads", "1", str(model)], OUR_VERTEX),
        "Clp": (["clp", str(model), "-solve"], "Optimal objective"),
        "HiGHS": ([HIGHS, "--options_file", str(options), str(model)], ": (Optimal|Infeasible)"),
    }
    if "GLPK" in solvers:
        commands["GLPK"] = ["glpsol", glpk_format(model), str(model)], "OPTIMAL"
    return {solver: commands[solver] for solver in solvers}


def vertex_commands(model: Path, threads: int) -> dict[str, tuple[list[str], str]]:
    """As lp_commands, with each way in which Clp and HiGHS reach a vertex."""
    defaults = lp_commands(model, ["Clp", "HiGHS"])
    (clp, clp_answer), (highs, highs_answer) = defaults.values()
    Path(highs[2]).write_text(Path(highs[2]).read_text().replace("threads=1", f"threads={threads}"))
    return defaults | {
        "Clp's dual": ([*clp[:2], "-dualsimplex"], clp_answer),
        "Clp's primal": ([*clp[:2], "-primalsimplex"], clp_answer),
        "HiGHS's IPX": ([*highs, "--solver", "ipm"], highs_answer),
    }


def reported_seconds(command: list[str], pattern: str) -> float:
    """The solve time that a program prints, which leaves out its reading."""
    output = subprocess.run(command, capture_output=True, text=True, check=False).stdout
    found = re.search(pattern, output, re.DOTALL)
    return float(found[1]) if found else LIMIT


def clp_solve_seconds(model: Path) -> float:
    pattern = r"Optimal objective \S+ - \d+ iterations time ([\d.]+)"
    return reported_seconds(lp_commands(model, ["Clp"])["Clp"][0], pattern)


def highs_solve_seconds(model: Path) -> float:
    return reported_seconds(
        lp_commands(model, ["HiGHS"])["HiGHS"][0], r": Optimal.*HiGHS run time *: *([\d.]+)"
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


def read_into_highs(path: Path) -> highspy.Highs:
    """Reads a model through `perigee convert`, so that every solver gets the same one."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder) / "model.mps"
        subprocess.run([PERIGEE, "convert", "-q", "--relax", path, plain], check=True)
        highs.readModel(str(plain))
    return highs


def read_qp(path: Path) -> Qp:
    model = read_into_highs(path).getModel()
    lp, hessian = model.lp_, model.hessian_
    m, n = lp.num_row_, lp.num_col_
    a = sparse.csc_matrix((lp.a_matrix_.value_, lp.a_matrix_.index_, lp.a_matrix_.start_), (m, n))
    h = sparse.csc_matrix((n, n))
    if hessian.dim_:
        triangle = sparse.csc_matrix((hessian.value_, hessian.index_, hessian.start_), (n, n))
        h = triangle + sparse.tril(triangle, -1).T
    h.eliminate_zeros()
    sense = int(lp.sense_)
    n -= lp.col_names_[-1] == "~constant"
    return Qp(
        (sense * h[:n, :n]).tocsc(),
        sense * np.array(lp.col_cost_[:n]),
        a[:, :n].tocsr(),
        np.concatenate([lp.col_lower_[:n], lp.row_lower_]),
        np.concatenate([lp.col_upper_[:n], lp.row_upper_]),
    )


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
        return solver.solve() in (piqp.PIQP_SOLVED, piqp.PIQP_PRIMAL_INFEASIBLE)

    return solve


def prepare_clarabel(qp: Qp) -> Callable[[], bool]:
    g, side, equations = one_sided(qp)
    cones = [clarabel.ZeroConeT(equations), clarabel.NonnegativeConeT(len(side) - equations)]
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    data = sparse.triu(qp.h).tocsc(), qp.c, -g.tocsc(), -side, cones, settings
    answers = "Solved", "PrimalInfeasible"
    return lambda: str(clarabel.DefaultSolver(*data).solve().status) in answers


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


def prepare_highs(solver: str, path: Path) -> Callable[[], bool]:
    highs = read_into_highs(path)
    for option, value in ("threads", 1), ("solver", solver), ("run_crossover", "off"):
        highs.setOptionValue(option, value)
    answers = highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible

    def solve() -> bool:
        highs.clearSolver()
        highs.run()
        return highs.getModelStatus() in answers

    return solve


QP_PEERS = {
    "PIQP": prepare_piqp,
    "Clarabel": prepare_clarabel,
    "DAQP": prepare_daqp,
    "quadprog": prepare_quadprog,
}
HIGHS_PEERS = {"HiGHS simplex": "simplex", "HiGHS IPX": "ipx", "HiGHS HiPO": "hipo"}


def run_peer(peer: str, model: Path, limit: float, *wrapper: str) -> CompletedProcess[str]:
    """In a process of its own that is stopped at the limit."""
    command = [*wrapper, sys.executable, __file__, peer, str(model), str(limit)]
    environment = os.environ | {"LD_LIBRARY_PATH": LIBRARY_PATH}
    run = subprocess.run(command, capture_output=True, text=True, env=environment, check=False)
    if not run.stdout:
        raise SystemExit(f"{peer} could not be run on {model}:\n{run.stderr}")
    return run


def time_peer(peer: str, model: Path, limit: float = LIMIT) -> float:
    """The seconds of the peer's solve. Without an answer, the larger of `limit` and LIMIT."""
    run = run_peer(peer, model, limit)
    return max(limit, LIMIT) if run.returncode else float(run.stdout.split()[-1])


def peer_megabytes(peer: str, model: Path, limit: float) -> float:
    """The peak beyond what Python and its packages take; by GNU time, like peak_megabytes."""
    run = run_peer(peer, model, limit, "time", "-f", "%M")
    return int(run.stderr.split()[-1]) / 1024 - float(run.stdout.split()[0])


def main() -> None:
    peer, model, limit = sys.argv[1], Path(sys.argv[2]), float(sys.argv[3])
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, flush=True)
    if peer in HIGHS_PEERS:
        solve = prepare_highs(HIGHS_PEERS[peer], model)
    else:
        solve = QP_PEERS[peer](read_qp(model))

    timings: list[float] = []

    def measure() -> float:
        # The alarm ends the process. It is for the first run: a repeat may be a little slower.
        signal.setitimer(signal.ITIMER_REAL, LIMIT if timings else limit)
        start = time.perf_counter()
        solved = solve()
        timings.append(time.perf_counter() - start if solved else max(limit, LIMIT))
        return timings[-1]

    best_of(measure)
    print(min(timings))


if __name__ == "__main__":
    main()
