"""Times perigee beside other solvers, and prints the tables of docs/benchmarks.md."""

import argparse
import csv
import gzip
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import median

import peers  # first, since it limits the threads of NumPy

# isort: split
import numpy as np
from choice import measure_choice
from common import (
    PERIGEE,
    ROOT,
    Times,
    best_of,
    generate,
    milliseconds,
    models_in,
    peak_megabytes,
    perigee,
    print_table,
    solve_seconds,
    time_process,
    uncompressed,
)
from control import compare_warm_loops
from dense import measure_dense_qps
from exact import compare_exact
from fits import measure_fits
from hosts import compare_pyomo
from large import compare_energy, compare_first_order, measure_tenfold
from library import compare_control, compare_linprog
from loops import compare_loops, compare_small_calls
from modern import compare_interior_memory, compare_modern, measure_thread_gain
from profiles import summarise
from scipy import io
from sweeps import compare_sweeps, measure_sides
from vertices import compare_large_processes, compare_slowest, measure_solving_again


def compare_processes(folder: Path, solvers: list[str], scratch: Path) -> Times:
    times: Times = {solver: {} for solver in solvers}
    for name, path in models_in(folder).items():
        commands = peers.lp_commands(uncompressed(path, scratch / "model.mps"), solvers)
        for solver in solvers:
            times[solver][name] = best_of(partial(time_process, *commands[solver]))
    return times


def compare_memory(folder: Path, scratch: Path) -> None:
    rows = []
    for name, path in models_in(folder).items():
        commands = peers.lp_commands(
            uncompressed(path, scratch / "model.mps"), ["perigee", "HiGHS"]
        )
        ours, theirs = (peak_megabytes(command) for command, _ in commands.values())
        rows.append([name, f"{ours:.0f}", f"{theirs:.0f}", f"{ours / theirs:.2f}"])
    print_table(["Peak memory", "perigee, MB", "HiGHS, MB", "Ratio"], rows)


def compare_qp_solves(
    models: dict[str, Path], solvers: list[str], ours: dict[str, list[str]]
) -> Times:
    """`ours` has the options of each way in which perigee is run."""
    times: Times = {solver: {} for solver in [*ours, *solvers]}
    for name, path in models.items():
        for way, options in ours.items():
            times[way][name] = best_of(partial(solve_seconds, path, *options))
        for solver in solvers:
            times[solver][name] = peers.time_peer(solver, path)
    return times


def small_definite_models(folders: list[Path]) -> dict[str, Path]:
    """Those with 50 to 1000 columns whose H is definite."""
    chosen = {}
    for folder in folders:
        for name, path in models_in(folder).items():
            h = peers.read_qp(path).h
            if 50 <= h.shape[0] <= 1000:
                eigenvalues = np.linalg.eigvalsh(h.toarray())
                if eigenvalues[0] > 1e-10 * eigenvalues[-1]:
                    chosen[name] = path
    return chosen


def read_labelled_csv(path: Path) -> peers.Vector:
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt") as lines:
        return np.array([row[1:] for row in csv.reader(lines)][1:], dtype=float)


def compare_threads(files: list[Path]) -> None:
    """Two separate processes show what the machine's second core is worth."""

    def two_processes() -> float:
        with ThreadPoolExecutor(2) as pool:
            runs = [pool.submit(solve_seconds, "nnls", *files) for _ in range(2)]
        return 1 / sum(1 / run.result() for run in runs)

    threads = [partial(solve_seconds, "nnls", *files, "--threads", t) for t in (1, 2)]
    rounds = [[*(measure() for measure in threads), two_processes()] for _ in range(25)]
    # Ratios within a round, since the machine's speed drifts between them.
    threaded, apart = (median(each[0] / each[k] for each in rounds) for k in (1, 2))
    print(f"On the last, two threads are {threaded:.2f} times as fast as one,", end=" ")
    print(f"and two processes side by side {apart:.2f} times.\n")


def compare_nnls(real: list[Path] | None, scratch: Path) -> None:
    def compare(label: str, files: list[Path], a: peers.Vector, b: peers.Vector) -> list[str]:
        ours = best_of(partial(solve_seconds, "nnls", *files))
        theirs = best_of(partial(peers.scipy_nnls_seconds, np.ascontiguousarray(a), b), 3)
        return [label, milliseconds(ours), milliseconds(theirs), f"{ours / theirs:.3f}"]

    rows, files = [], [scratch / "A.mtx", scratch / "B.mtx"]
    for m, n, sides in (1500, 1500, 1), (4000, 1000, 1), (200, 80, 2000):
        generate("cone", *files, "--rows", m, "--cols", n, "--sides", sides)
        rows.append(compare(f"{m} x {n}, {sides}", files, *map(io.mmread, files)))
    if real:
        a, b = map(read_labelled_csv, real)
        rows.append(
            compare(f"{a.shape[0]} x {a.shape[1]}, {b.shape[1]} ({real[0].name})", real, a, b)
        )
    print("## nnls\n")
    print_table(["A, right-hand sides", "perigee, ms", "SciPy, ms", "Ratio"], rows)
    if real:
        compare_threads(real)
    generate("banded-fit", *files, "--rows", 200_000, "--cols", 50_000)
    megabytes = peak_megabytes([PERIGEE, "nnls", *map(str, files)])
    seconds = solve_seconds("nnls", *files)
    print(f"A banded 200,000 x 50,000 fit: {seconds:.2f} s, {megabytes:.0f} MB.\n")


def compare_gravity(scratch: Path) -> None:
    rows, model = [], scratch / "tall.mps"
    for n, m in (20, 20_000), (50, 50_000):
        generate("tall-lp", "--cols", n, "--rows", m, "-o", model)
        ours = best_of(partial(solve_seconds, model, "--method", "gravity"))
        theirs = [
            best_of(partial(f, model), 3)
            for f in (peers.clp_solve_seconds, peers.highs_solve_seconds)
        ]
        rows.append(
            [f"{n} x {m}", *map(milliseconds, [ours, *theirs]), f"{ours / min(theirs):.3f}"]
        )
    print("## gravity\n")
    print_table(["Columns x rows", "perigee, ms", "Clp, ms", "HiGHS, ms", "Ratio"], rows)


def measure_growth(scratch: Path) -> None:
    rows, model = [], scratch / "large.mps"
    for family in "staircase-lp", "banded-qp":
        before = None
        for n in 10_000, 100_000, 1_000_000:
            generate(family, "--cols", n, "-o", model)
            command = [PERIGEE, "--threads", "1", str(model)]
            seconds = best_of(partial(time_process, command, "status     optimal"))
            megabytes = peak_megabytes(command)
            growth = (
                [f"{seconds / before[0]:.1f}", f"{megabytes / before[1]:.1f}"]
                if before
                else ["", ""]
            )
            rows.append(
                [
                    family,
                    n,
                    perigee(model)[0]["iterations"],
                    milliseconds(seconds),
                    f"{megabytes:.0f}",
                    *growth,
                ]
            )
            before = seconds, megabytes
    print("## growth\n")
    print_table(["Family", "Columns", "Iterations", "ms", "MB", "Time grew", "Memory grew"], rows)


def measure_reading(scratch: Path) -> None:
    model, a, b = scratch / "tall.mps", scratch / "A.csv", scratch / "b.csv"
    generate("tall-lp", "--cols", 20, "--rows", 20_000, "-o", model)
    generate("cone", a, b, "--rows", 4000, "--cols", 500)
    rows = []
    for label, path, arguments in ("MPS", model, [model]), ("CSV", a, ["nnls", a, b]):
        seconds = min(
            perigee(*arguments, "--iteration-limit", 0)[0]["seconds"]["read"] for _ in range(5)
        )
        rows.append([label, f"{path.stat().st_size / 1e6 / seconds:.0f}"])
    print("## reading\n")
    print_table(["Format", "MB/s"], rows)


def compare_factors(folder: Path, output: Path) -> None:
    times: Times = {"perigee": {}, "with CHOLMOD's factor": {}}
    for name, path in models_in(folder).items():
        for each, factor in zip(times.values(), ("ldl", "cholmod"), strict=True):
            each[name] = best_of(
                partial(solve_seconds, path, "--method", "qlppf", "--set", f"factor={factor}")
            )
    summarise(times, "factors", output)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--netlib", type=Path, help="a folder of LPs: whole processes")
    parser.add_argument("--kennington", type=Path, help="a folder of larger LPs: time and memory")
    parser.add_argument("--maros-meszaros", type=Path, help="a folder of QPs: the solve")
    parser.add_argument("--modern", type=Path, help="a folder of large LPs and QPs: five peers")
    parser.add_argument("--memory", type=Path, help="a folder of large LPs: peak memory")
    parser.add_argument("--large", type=Path, help="a folder of large LPs: whole processes")
    parser.add_argument("--slowest", type=Path, nargs="+", help="folders of LPs: those over 1 s")
    parser.add_argument("--again", type=Path, help="a folder of LPs: changed, from their bases")
    parser.add_argument("--sides", type=Path, help="a folder of LPs: a sweep of one side each")
    parser.add_argument("--linprog", type=Path, help="a folder of LPs: Python, beside SciPy")
    parser.add_argument("--exact", type=Path, help="a folder of LPs: exact proofs")
    parser.add_argument("--threaded", type=Path, nargs="+", help="models: two threads against one")
    parser.add_argument("--definite", type=Path, nargs="+", help="folders of QPs, for ldp-cut")
    parser.add_argument("--spectra", type=Path, nargs=2, help="A and B as labelled CSV, for nnls")
    parser.add_argument(
        "--factors", type=Path, help="a folder of LPs: our factor against CHOLMOD's"
    )
    parser.add_argument("--tenfold", nargs="+", help="each 'SMALL LARGE [OPTIONS]': growth")
    parser.add_argument("--first-order", type=Path, nargs="+", help="MPS files, beside PDLP")
    parser.add_argument("--energy", type=Path, nargs="+", help="large LPs, beside HiPO and IPX")
    parser.add_argument(
        "--threads", type=int, default=1, help="for --modern, --slowest, --first-order"
    )
    qp_peers = ["PIQP", "Clarabel"]
    parser.add_argument("--qp-peers", nargs="+", choices=qp_peers, default=qp_peers)
    generated = [
        "nnls",
        "fits",
        "gravity",
        "choice",
        "growth",
        "reading",
        "control",
        "loops",
        "dense",
        "pyomo",
        "sweeps",
    ]
    parser.add_argument("--generated", nargs="*", choices=generated, default=generated)
    parser.add_argument("--output", type=Path, default=ROOT / "build" / "bench")
    options = parser.parse_args()
    output = options.output
    output.mkdir(parents=True, exist_ok=True)

    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        if options.netlib:
            solvers = ["perigee", "Clp", "GLPK", "HiGHS"]
            summarise(compare_processes(options.netlib, solvers, scratch), "netlib", output)
        if options.kennington:
            solvers = ["perigee", "Clp", "HiGHS"]
            summarise(compare_processes(options.kennington, solvers, scratch), "kennington", output)
            compare_memory(options.kennington, scratch)
        if options.maros_meszaros:
            ours = {"perigee": [], "perigee without crossover": ["--crossover", "off"]}
            times = compare_qp_solves(models_in(options.maros_meszaros), options.qp_peers, ours)
            summarise(times, "maros-meszaros", output)
        if options.modern:
            compare_modern(options.modern, output, options.threads)
        if options.memory:
            compare_interior_memory(options.memory)
        if options.large:
            compare_large_processes(options.large, scratch)
        if options.slowest:
            compare_slowest(options.slowest, scratch, options.threads)
        if options.again:
            measure_solving_again(options.again, scratch)
        if options.sides:
            measure_sides(options.sides, scratch)
        if options.linprog:
            summarise(compare_linprog(options.linprog), "linprog", output)
        if options.exact:
            compare_exact(options.exact, scratch, output)
        if options.threaded:
            measure_thread_gain(options.threaded)
        if options.tenfold:
            measure_tenfold(options.tenfold)
        if options.first_order:
            compare_first_order(options.first_order, options.threads)
        if options.energy:
            compare_energy(options.energy)
        if options.definite:
            models = small_definite_models(options.definite)
            times = compare_qp_solves(
                models, ["DAQP", "quadprog"], {"perigee": ["--method", "ldp-cut"]}
            )
            summarise(times, "definite", output)
        if options.factors:
            compare_factors(options.factors, output)
        if "nnls" in options.generated:
            compare_nnls(options.spectra, scratch)
        if "fits" in options.generated:
            measure_fits(scratch)
        if "gravity" in options.generated:
            compare_gravity(scratch)
        if "choice" in options.generated:
            measure_choice()
        if "growth" in options.generated:
            measure_growth(scratch)
        if "control" in options.generated:
            compare_control()
            compare_warm_loops(scratch)
        if "dense" in options.generated:
            measure_dense_qps()
        if "pyomo" in options.generated:
            compare_pyomo()
        if "sweeps" in options.generated:
            compare_sweeps()
        if "loops" in options.generated:
            compare_loops(options.netlib)
            compare_small_calls()
        if "reading" in options.generated:
            measure_reading(scratch)


if __name__ == "__main__":
    main()
