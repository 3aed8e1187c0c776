"""What a basis costs on large LPs, and what it saves when a model is solved again."""

import random
import subprocess
from functools import partial
from pathlib import Path

import peers
from common import (
    LIMIT,
    PERIGEE,
    best_of,
    models_in,
    perigee,
    print_table,
    shifted_mean,
    time_process,
)
from modern import SHIFT, problem_class

CHANGED_SHARE = 0.01
LARGEST_CHANGE = 0.1
SLOW_SECONDS = 1.0
CLEARLY_BEHIND = 1.25


def compare_large_processes(folder: Path, scratch: Path) -> None:
    """Both programs read the same relaxed MPS file, and run at their defaults."""
    model, rows = scratch / "model.mps", []
    for name, path in models_in(folder).items():
        if problem_class(path) != "lp":
            continue
        subprocess.run([PERIGEE, "convert", "-q", "--relax", path, model], check=True)
        commands = peers.lp_commands(model, ["perigee", "HiGHS"]).values()
        ours, theirs = (best_of(partial(time_process, *command)) for command in commands)
        rows.append((name, ours, theirs))
    _, *columns = zip(*rows, strict=True)
    solved = [sum(seconds < LIMIT for seconds in column) for column in columns]
    ours, theirs = (shifted_mean(column, SHIFT) for column in columns)
    print("## modern LPs with the vertex\n")
    print_table(
        ["Model", "perigee, s", "HiGHS, s", "Ratio"],
        (
            [name, *(f"{figure:.2f}" for figure in (one, other, one / other))]
            for name, one, other in [*rows, ("shifted mean", ours, theirs)]
        ),
    )
    print(f"Of {len(rows)}, perigee solves {solved[0]} and HiGHS {solved[1]}.\n")


def compare_slowest(folders: list[Path], scratch: Path, threads: int) -> None:
    """The LPs that take perigee over a second. A peer is stopped when it is clearly behind."""
    model, rows = scratch / "model.mps", []
    for folder in folders:
        for name, path in models_in(folder).items():
            if problem_class(path) != "lp":
                continue
            subprocess.run([PERIGEE, "convert", "-q", "--relax", path, model], check=True)
            command = [PERIGEE, "--threads", str(threads), str(model)]
            ours = best_of(partial(time_process, command, peers.OUR_VERTEX))
            if ours < SLOW_SECONDS:
                continue
            best, fastest = min(CLEARLY_BEHIND * ours, LIMIT), "none in that time"
            for peer, (theirs, answer) in peers.vertex_commands(model, threads).items():
                seconds = time_process(theirs, answer, best)
                if seconds < best:
                    best, fastest = seconds, peer
            rows.append([f"{folder.name}/{name}", f"{ours:.2f}", fastest, f"{ours / best:.2f}"])
    print("## the slowest LPs\n")
    print_table(["Model", "perigee, s", "Fastest peer", "Ratio, at most"], rows)


def write_changed(model: Path, what: str, target: Path) -> None:
    """Changes one in a hundred of the costs, or of the sides, among those that are not 0."""
    highs, chance = peers.read_into_highs(model), random.Random(1)
    lp = highs.getLp()
    cost, lower, upper = lp.col_cost_, lp.row_lower_, lp.row_upper_
    lines = [[c] for c in cost] if what == "costs" else zip(lower, upper, strict=True)
    nonzero = [k for k, line in enumerate(lines) if any(0 < abs(v) < 1e20 for v in line)]
    total = len(cost if what == "costs" else lower)
    for k in chance.sample(nonzero, min(len(nonzero), max(1, round(CHANGED_SHARE * total)))):
        factor = 1 + chance.uniform(-LARGEST_CHANGE, LARGEST_CHANGE)
        if what == "costs":
            highs.changeColCost(k, factor * cost[k])
        else:
            highs.changeRowBounds(k, factor * lower[k], factor * upper[k])
    highs.writeModel(str(target))


def answer_seconds(*arguments: object) -> float:
    """A change may leave a model without an optimum, and a proof of that is an answer."""
    (result,) = perigee(*arguments)
    answered = result["status"] in ("optimal", "infeasible", "unbounded")
    return float(result["seconds"]["solve"]) if answered else LIMIT


def measure_solving_again(folder: Path, scratch: Path) -> None:
    model, basis, changed = (scratch / name for name in ("old.mps", "old.bas", "new.mps"))
    ratios: dict[str, dict[str, float]] = {"costs": {}, "sides": {}}
    for name, path in models_in(folder).items():
        peers.read_into_highs(path).writeModel(str(model))
        perigee(model, "-o", basis)
        for what, each in ratios.items():
            write_changed(model, what, changed)
            cold, warm = (
                best_of(partial(answer_seconds, changed, *start), 3)
                for start in ([], ["--start", basis])
            )
            each[name] = warm / cold
    print("## solving again\n")
    print_table(
        ["Changed", "From the basis, over cold", "Slower than cold"],
        (
            [
                what,
                f"{shifted_mean(each.values(), 0):.2f}",
                ", ".join(f"{name} {ratio:.1f}" for name, ratio in each.items() if ratio > 1),
            ]
            for what, each in ratios.items()
        ),
    )
