"""Times this build of perigee beside another, such as the last release, on a folder of models.

builds.py OTHER_PROGRAM FOLDER [--shift SECONDS] [--only lp|qp] [-- OPTIONS OF BOTH]
"""

import argparse
from pathlib import Path

from common import LIMIT, PERIGEE, SHIFT, models_in, perigee, print_table, shifted_mean

MOST_ROUNDS = 7
LEAST_ROUNDS = 2
ENOUGH_SECONDS = 3.0
WORTH_LISTING = 1.25


def seconds_of(program: str, model: Path, options: list[str]) -> float:
    (result,) = perigee(model, "--relax", *options, program=program)
    answered = result["status"] in ("optimal", "infeasible")
    return float(result["seconds"]["solve"]) if answered else LIMIT


def least_times(programs: list[str], model: Path, options: list[str]) -> list[float]:
    """The programs take turns, since the machine's speed drifts."""
    rounds: list[list[float]] = []
    while len(rounds) < MOST_ROUNDS:
        rounds.append([seconds_of(program, model, options) for program in programs])
        spent = sum(map(sum, rounds))
        if spent >= LIMIT or (len(rounds) >= LEAST_ROUNDS and spent >= ENOUGH_SECONDS):
            break
    return [min(times) for times in zip(*rounds, strict=True)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--shift", type=float, default=SHIFT)
    parser.add_argument("--only", choices=["lp", "qp"])
    parser.add_argument("options", nargs="*")
    given = parser.parse_intermixed_args()
    times = {
        name: least_times([PERIGEE, given.other], model, given.options)
        for name, model in models_in(given.folder).items()
        if given.only in (None, perigee(model, "--relax", "--time-limit", 0)[0]["problem"])
    }
    listed = [
        (name, ours, theirs)
        for name, (ours, theirs) in times.items()
        if max(ours, theirs) + SHIFT > WORTH_LISTING * (min(ours, theirs) + SHIFT)
    ]
    ours, theirs = (shifted_mean(each, given.shift) for each in zip(*times.values(), strict=True))
    print_table(
        ["Model", "This build, s", "The other, s", "Ratio"],
        (
            [name, f"{one:.4f}", f"{other:.4f}", f"{one / other:.3f}"]
            for name, one, other in [*listed, (f"shifted mean of {len(times)}", ours, theirs)]
        ),
    )


if __name__ == "__main__":
    main()
