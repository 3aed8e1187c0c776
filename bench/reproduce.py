"""Runs the paper variants on the papers' own experiments, and prints our figures beside theirs."""

import argparse
import contextlib
import json
import random
import tempfile
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from statistics import mean

from common import ROOT, Result, generate, models_in, perigee, print_table

# Tseng (1992), Table 2: iterations.
TSENG = {
    "afiro": 29, "adlittle": 37, "scagr7": 43, "sc205": 36, "share2b": 33, "share1b": 38,
    "scagr25": 62, "sctap1": 40, "brandy": 35, "scsd1": 37, "israel": 44, "bandm": 37,
    "scfxm1": 36, "e226": 43, "scrs8": 48, "beaconfd": 29, "scsd6": 39, "ship04s": 35,
    "scfxm2": 36, "ship04l": 35, "ship08s": 40, "sctap2": 45, "scfxm3": 36, "ship12s": 38,
    "scsd8": 38,
}  # fmt: skip

# Al-Sultan and Murty (1991), Table 1: mean iterations of Version 1 for r = 2, 3 and 4.
PENALTY_NEWTON = {
    10: (5.80, 37.40, 69.50), 20: (6.01, 38.00, 70.10), 30: (6.03, 38.10, 70.50),
    40: (6.04, 38.13, 70.60), 50: (6.04, 38.40, 70.79), 100: (6.08, 39.10, 71.20), 700: (7.00,),
}  # fmt: skip

# The same, Table 2: omega and the mean iterations of Version 1 with SOR.
PENALTY_SOR = {
    10: (1.02, 6.0), 50: (1.05, 6.0), 100: (1.25, 6.0), 200: (1.3, 6.1), 300: (1.3, 6.3),
    400: (1.3, 6.3),
}  # fmt: skip

# The same, Table 3: rho and the mean iterations of Version 3.
PENALTY_DESCENT = {
    10: (0.1, 12), 20: (0.1, 12), 30: (0.5, 35), 40: (0.5, 36), 50: (0.5, 36), 100: (0.5, 36),
    250: (0.5, 37),
}  # fmt: skip

# Al-Sultan and Murty (1990), Table 2: mean two-ray and subspace projections.
CRITICAL_INDEX = {
    (50, 70): (52.8, 3.5), (100, 150): (116.4, 4.5), (200, 250): (177.6, 3.7),
    (300, 400): (303.4, 4.2), (400, 500): (351.6, 3.9), (500, 550): (357.2, 3.4),
    (600, 800): (587.0, 4.67),
}  # fmt: skip

# Chang and Murty (1988), Table 2: steps in the first stage, on two problems of each size.
HEIGHTS = (1e9, 1e6, 1e3, 1.0)
GRAVITY = {
    (30, 50): ((52, 97, 101, 102), (54, 90, 90, 82)),
    (50, 100): ((111, 205, 252, 272), (99, 193, 237, 233)),
    (75, 100): ((136, 208, 249, 268), (115, 221, 258, 262)),
    (100, 200): ((182, 458, 643, 660), (177, 460, 618, 672)),
    (150, 300): ((295, 770, 1099, 1144), (282, 713, 948, 1100)),
}


def as_published(
    method: str, *arguments: object, **settings: object
) -> tuple[Result, list[Result]]:
    """The result of a paper variant, and its log. The files are in the current folder."""
    options = [f"--set={key.replace('_', '-')}={value}" for key, value in settings.items()]
    result = perigee(
        *arguments, "--method", method, "--variant", "paper", "--log", "log.jsonl", *options
    )
    return result[0], [json.loads(line) for line in Path("log.jsonl").read_text().splitlines()]


def tsengs_stop(log: list[Result], optimum: float) -> tuple[int | None, str]:
    """Where his tests (4.4) to (4.6) hold; or else where he stopped the problems that fail them."""
    for line in log:
        if line["event"]:
            return line["iteration"], "tests"
    for line in log:
        if line["primal"] <= 1e-7 and abs(line["objective"] - optimum) < 5e-7 * abs(optimum):
            return line["iteration"], "objective"
    return None, "neither"


def qlppf(folder: Path) -> None:
    models, rows, close = models_in(folder), [], 0
    for name in filter(models.__contains__, TSENG):
        optimum = perigee(models[name])[0]["objective"]
        options = (models[name], "--tol", 1e-10, "--iteration-limit", 200)
        stop, rule = tsengs_stop(as_published("qlppf", *options)[1], optimum)
        higher = tsengs_stop(as_published("qlppf", *options, gamma=1e6)[1], optimum)[0]
        status = as_published("qlppf", models[name], "--tol", 1e-6)[0]["status"]
        close += stop is not None and abs(stop - TSENG[name]) <= 5
        rows.append([name, TSENG[name], stop or "-", rule, higher or "-", status])
    print("## qlppf: Tseng's Table 2\n")
    print_table(
        ["Problem", "His iterations", "Ours", "Stopped by", "With gamma=1e6", "At --tol 1e-6"], rows
    )
    print(f"{close} of {len(rows)} stop within 5 iterations of his count.\n")


def penalty_runs(n: int, **settings: object) -> str:
    """Mean iterations to where the paper's rule stops, and then to a verified answer."""
    stops, ends = [], []
    seeds = range(1, 21 if n <= 100 else 3)
    for seed in seeds:
        generate("simplicial", "A.mtx", "b.mtx", "--cols", n, "--seed", seed)
        result, log = as_published("penalty", "nnls", "A.mtx", "b.mtx", **settings)
        stops.append(next((line["iteration"] for line in log if line["event"]), len(log)))
        ends += [len(log)] * (result["status"] == "optimal")
    verified = f"{mean(ends):.1f}" if ends else "-"
    return f"{mean(stops):.1f} / {verified}" + f" ({len(ends)} of {len(seeds)})" * (
        len(ends) < len(seeds)
    )


def penalty() -> None:
    legend = "Ours are: where the paper's rule stops / where the checker agrees (and how often).\n"
    print(f"## penalty: Table 1, Version 1\n\n{legend}")
    rows = [
        [n, r, theirs, penalty_runs(n, power=r)]
        for n, figures in PENALTY_NEWTON.items()
        for r, theirs in enumerate(figures, 2)
    ]
    print_table(["n", "r", "Their iterations", "Ours"], sorted(rows, key=lambda row: str(row[1])))
    print(f"## penalty: Table 2, Version 1 with SOR\n\n{legend}")
    print_table(
        ["n", "omega", "Their iterations", "Ours, with sqrt(n) sweeps", "Ours, until SOR settles"],
        (
            [
                n,
                omega,
                theirs,
                penalty_runs(n, solver="sor", omega=omega, accuracy=1e-7, sweeps=round(n**0.5)),
                penalty_runs(n, solver="sor", omega=omega, accuracy=1e-7),
            ]
            for n, (omega, theirs) in PENALTY_SOR.items()
        ),
    )
    print(
        f"## penalty: Version 2, which the paper finds a little faster than Version 1\n\n{legend}"
    )
    print_table(
        ["n", "Version 1", "Version 2"],
        ([n, penalty_runs(n), penalty_runs(n, version=2)] for n in (10, 50, 100, 200)),
    )
    print(f"## penalty: Table 3, Version 3\n\n{legend}")
    print_table(
        ["n", "rho", "Their iterations", "Ours, to the printed accuracy 1e-3", "Ours, to 1e-10"],
        (
            [
                n,
                rho,
                theirs,
                *(
                    penalty_runs(n, version=3, rho=rho, accuracy=accuracy)
                    for accuracy in (1e-3, 1e-10)
                ),
            ]
            for n, (rho, theirs) in PENALTY_DESCENT.items()
        ),
    )


def critical_index() -> None:
    rows, seeds = [], range(1, 6)
    for (m, n), (two_ray, subspace) in CRITICAL_INDEX.items():
        events: Counter[str] = Counter()
        for seed in seeds:
            generate("cone", "A.mtx", "b.mtx", "--rows", m, "--cols", n, "--seed", seed)
            events.update(
                line["event"]
                for line in as_published("critical-index", "nnls", "A.mtx", "b.mtx")[1]
            )
        ours = [f"{events[kind] / len(seeds):.1f}" for kind in ("two-ray", "subspace", "reduction")]
        rows.append([f"{m} x {n}", two_ray, ours[0], subspace, *ours[1:]])
    print("## critical-index: Table 2\n\nA subspace projection is one run of Steps 5 and 6.\n")
    print_table(["Q", "Their two-ray", "Ours", "Their subspace", "Ours", "Reductions"], rows)


def first_stage_steps(height: float) -> int:
    log = as_published("gravity", "model.lp", height=height)[1]
    return next((k for k, line in enumerate(log) if k > 0 and line["event"]), len(log))


def dot(a: Iterable[float], b: Iterable[float]) -> float:
    return sum(p * q for p, q in zip(a, b, strict=True))


def write_standard_lp(m: int, n: int, dual_size: float, seed: int) -> None:
    """The paper gives A, and says of b and c only that the primal and the dual are feasible."""
    uniform = random.Random(seed).uniform
    a = [[uniform(-50, 50) for _ in range(n)] for _ in range(m)]
    x = [uniform(0, 50) for _ in range(n)]
    y = [uniform(-dual_size, dual_size) for _ in range(m)]
    costs = [dot(column, y) + uniform(0, dual_size) for column in zip(*a, strict=True)]

    def expression(row: list[float]) -> str:
        return " ".join(f"{value:+} x{j}" for j, value in enumerate(row))

    equations = "".join(f"{expression(row)} = {dot(row, x)}\n" for row in a)
    Path("model.lp").write_text(f"min\n{expression(costs)}\nst\n{equations}end\n")


def gravity(dual_size: float) -> None:
    rows = []
    for (m, n), problems in GRAVITY.items():
        for seed, theirs in enumerate(problems, 1):
            write_standard_lp(m, n, dual_size, seed)
            steps = zip(theirs, map(first_stage_steps, HEIGHTS), strict=True)
            rows.append([f"{m} x {n}", *(f"{a} / {b}" for a, b in steps)])
    print(f"## gravity: Table 2, with duals of size {dual_size:g}\n")
    print("Steps in the first stage by the starting height: theirs / ours.\n")
    print_table(["Problem", *(f"{height:g}" for height in HEIGHTS)], rows)


def ldp_cut_examples() -> None:
    """Shariq (1974), sections 5.5 and 4.5."""
    Path("B.txt").write_text("-1 0\n-1 -1\n")
    Path("c.txt").write_text("-1\n-4\n")
    first = [ROOT / "data" / "thesis-B.txt", ROOT / "data" / "thesis-c.txt"]
    examples: list[tuple[list[Path], tuple[float, float], list[str]]] = [
        (first, (1.1, -1.4), ["0.7778, -0.9899", "0.3340, -0.7906", "-0.1247, -0.6759"]),
        ([Path("B.txt"), Path("c.txt")], (2, 6), ["1, 3"]),
    ]
    rows: list[list[object]] = []
    for number, (files, start, printed) in enumerate(examples, 1):
        Path("start.sol").write_text(f"y1 {start[0]}\ny2 {start[1]}\n")
        result, log = as_published("ldp-cut", "ldp", *files, "--start", "start.sol")
        for theirs, line in zip(printed, log, strict=False):
            rows.append([number, line["iteration"], theirs, f"{line['x1']:.4f}, {line['x2']:.4f}"])
        rows.append(
            [number, len(log), "", f"{result['status']}, distance {result['objective']:.6f}"]
        )
    more, less = (3**0.5 + 1) / 4, (3**0.5 - 1) / 4
    Path("B.txt").write_text(f"1 0 0\n0 {more} {-less}\n0 {-more} {less}\n")
    Path("c.txt").write_text("-1\n1\n1\n")
    result, log = as_published("ldp-cut", "ldp", "B.txt", "c.txt", route="dual")
    rows.append(
        ["4.5", len(log), "-1, 0, 0", f"{result['status']}, distance {result['objective']:.6f}"]
    )
    print("## ldp-cut: the worked examples\n")
    print_table(["Example", "Iteration", "His iterate", "Ours"], rows)


def ldp_is_solved(*options: object, **settings: object) -> bool:
    result = as_published("ldp-cut", "ldp", "B.mtx", "c.mtx", *options, **settings)[0]
    return bool(result["status"] == "optimal")


def last_iterate_is_optimal() -> bool:
    """Without the closed form that perigee adds at the end."""
    result, log = as_published("ldp-cut", "ldp", "B.mtx", "c.mtx")
    if not log:  # one of the thesis's own closed forms applied, or no interior point was found
        return bool(result["status"] == "optimal")
    optimum = perigee("ldp", "B.mtx", "c.mtx")[0]["objective"]
    return bool(abs(log[-1]["objective"] - optimum) <= 1e-8 * optimum)


def ldp_cut_jamming() -> None:
    rows, seeds = [], range(1, 21)
    for n in (2, 3, 5, 10, 30):
        alone = published = near = near_by_thesis = 0
        for seed in seeds:
            generate("polyhedron", "B.mtx", "c.mtx", "--cols", n, "--seed", seed)
            alone += last_iterate_is_optimal()
            published += ldp_is_solved()
            near += ldp_is_solved("--tol", 1e-6, active="near")
            near_by_thesis += ldp_is_solved("--tol", 1e-6, active="near", inverse="thesis")
        rows.append([n, alone, published, near, near_by_thesis])
    print(f"## ldp-cut: how many of {len(seeds)} random problems are solved\n")
    print_table(
        ["Dimensions", "As published", "With the closed form", "active=near", "and inverse=thesis"],
        rows,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--netlib", type=lambda name: Path(name).resolve(), help="a folder of its files"
    )
    netlib = parser.parse_args().netlib
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        if netlib:
            qlppf(netlib)
        else:
            print("Tseng's table needs the Netlib files: make reproduce NETLIB=FOLDER\n")
        penalty()
        critical_index()
        gravity(dual_size=1)
        gravity(dual_size=1e6)
        ldp_cut_examples()
        ldp_cut_jamming()


if __name__ == "__main__":
    main()
