"""Exact proofs, beside the two exact solvers that are open."""

import shutil
from functools import partial
from pathlib import Path

from common import PERIGEE, Times, best_of, models_in, time_process, uncompressed
from profiles import summarise

SOPLEX_IN_RATIONALS = (
    "--readmode=1",
    "--solvemode=2",
    "--int:syncmode=1",
    "--int:checkmode=2",
    "-f0",
    "-o0",
)


def exact_commands(model: str) -> dict[str, tuple[list[str], str]]:
    """Each with the pattern of its success. None is asked to print its vectors."""
    commands = {
        "perigee": ([PERIGEE, model, "--exact", "--summary", "--threads", "1"], r"\nexact  "),
        "QSopt_ex": (["esolver", model], "Problem Solved Exactly"),
    }
    if shutil.which("soplex"):
        commands["SoPlex"] = (["soplex", *SOPLEX_IN_RATIONALS, model], r"is solved \[optimal\]")
    else:
        print("SoPlex is left out, as it is not on PATH; conda-forge has it.\n")
    return commands


def compare_exact(folder: Path, scratch: Path, output: Path) -> None:
    commands = exact_commands(str(scratch / "model.mps"))
    times: Times = {solver: {} for solver in commands}
    better: dict[str, float] = {}
    for name, path in models_in(folder).items():
        uncompressed(path, scratch / "model.mps")
        for solver, command in commands.items():
            times[solver][name] = best_of(partial(time_process, *command))
        better[name] = min(times[solver][name] for solver in commands if solver != "perigee")
    summarise(times | {"the better on each": better}, "exact", output)
