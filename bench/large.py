"""Models that are large enough to hurt: how time grows, and the peers that are built for them."""

import subprocess
import sys
from functools import partial
from pathlib import Path

import peers
from common import PERIGEE, best_of, peak_megabytes, perigee, print_table

LONG_LIMIT = 300.0
PEER_LIMIT = 120.0
LEAST_ROUNDS = 2
ENOUGH_SECONDS = 5.0
FIRST_ORDER_TOLERANCE = "1e-4"


def answer_seconds(*arguments: object) -> float:
    (result,) = perigee(*arguments, "--time-limit", LONG_LIMIT)
    answered = result["status"] in ("optimal", "infeasible") and not result["warnings"]
    return float(result["seconds"]["solve"]) if answered else LONG_LIMIT


def measure_tenfold(pairs: list[str]) -> None:
    """Each pair is a model, one of ten times its size, and any options, as one text."""
    rows = []
    for pair in pairs:
        small, large, *options = pair.split()
        rounds: list[list[float]] = []
        while len(rounds) < LEAST_ROUNDS or sum(map(sum, rounds)) < ENOUGH_SECONDS:
            rounds.append([answer_seconds(model, *options) for model in (small, large)])
        before, after = map(min, zip(*rounds, strict=True))
        peaks = [
            peak_megabytes([PERIGEE, model, "--threads", "1", "--summary", *options])
            for model in (small, large)
        ]
        times = [f"{before:.3g}", f"{after:.3g}", f"{after / before:.1f}"]
        memory = [f"{peaks[0]:.0f}", f"{peaks[1]:.0f}", f"{peaks[1] / peaks[0]:.1f}"]
        rows.append([" ".join([Path(large).stem, *options]), *times, *memory])
    print("## ten times the size\n")
    print_table(["Model", "Small, s", "Large, s", "Grew", "Small, MB", "Large, MB", "Grew"], rows)


def pdlp_seconds(model: Path, threads: int) -> float:
    script = Path(__file__).with_name("pdlp.py")
    arguments = [script, model, FIRST_ORDER_TOLERANCE, threads, LONG_LIMIT]
    run = subprocess.run(
        [sys.executable, "-B", *map(str, arguments)], capture_output=True, text=True, check=True
    )
    return float(run.stdout.split()[-1])


def compare_first_order(models: list[Path], threads: int) -> None:
    """The models are plain MPS files."""
    options = ["--tol", FIRST_ORDER_TOLERANCE, "--crossover", "off", "--threads", threads]
    rows = []
    for model in models:
        ours, theirs = answer_seconds(model, *options), pdlp_seconds(model, threads)
        rows.append([model.stem, f"{ours:.1f}", f"{theirs:.1f}", f"{ours / theirs:.2f}"])
    print("## without a factor\n")
    print_table(["Model", "perigee, s", "PDLP, s", "Ratio"], rows)


def compare_energy(models: list[Path]) -> None:
    """perigee goes on to the vertex, and the peers do not."""
    entrants = ["HiGHS HiPO", "HiGHS IPX"]
    rows = []
    for model in models:
        ours = best_of(partial(answer_seconds, model))
        theirs = [peers.time_peer(peer, model, PEER_LIMIT) for peer in entrants]
        cells = [f"{seconds:.1f} ({ours / seconds:.3f})" for seconds in theirs]
        rows.append([model.stem, f"{ours:.2f}", *cells])
    print("## energy models\n")
    print_table(["Model", "perigee, s", *(f"{peer}, s (ratio)" for peer in entrants)], rows)
