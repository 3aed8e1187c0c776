"""Large LPs and QPs, each against whichever of five peers is fastest on it.

A race between the peers takes an hour, so its times are kept in a file, under this machine's name
and their own versions; delete the file to race them again. Since a machine's speed drifts, each
winner is timed again beside perigee.
"""

import hashlib
import json
import platform
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version
from pathlib import Path

import peers
from common import (
    LIMIT,
    PERIGEE,
    best_of,
    models_in,
    peak_megabytes,
    perigee,
    print_table,
    shifted_mean,
)

SHIFT = 1.0
LEAST_MEGABYTES = 100  # below which the programs themselves are much of the peak
MEMORY_SECONDS = 20
QP_PEERS = ["PIQP", "Clarabel", "HiGHS HiPO"]
LP_PEERS = ["HiGHS simplex", "PIQP", "HiGHS IPX", "HiGHS HiPO", "Clarabel"]
INTERIOR_PEERS = ["HiGHS IPX", "HiGHS HiPO"]

Timings = dict[str, float]


def race(model: Path, entrants: list[str]) -> Timings:
    """Only the fastest counts, so a peer is stopped once it is clearly behind an earlier one."""
    timings: Timings = {}
    for peer in entrants:
        best = min(timings.values(), default=LIMIT)
        timings[peer] = peers.time_peer(peer, model, min(1.2 * best + 0.1, LIMIT))
    return timings


def remembered_race(model: Path, entrants: list[str], memory: Path) -> Timings:
    versions = [version(package) for package in ("highspy", "piqp", "clarabel")]
    key = " ".join([platform.node(), *versions, hashlib.sha256(model.read_bytes()).hexdigest()])
    known = json.loads(memory.read_text()) if memory.exists() else {}
    if key not in known:
        known[key] = race(model, entrants)
        memory.write_text(json.dumps(known, indent=1))
    return dict(known[key])


def our_seconds(model: Path, threads: int = 1) -> float:
    (result,) = perigee(model, "--relax", "--crossover", "off", "--threads", threads)
    answered = result["status"] in ("optimal", "infeasible")
    return float(result["seconds"]["solve"]) if answered else LIMIT


def problem_class(model: Path) -> str:
    return str(perigee(model, "--relax", "--time-limit", 0)[0]["problem"])


@dataclass
class Match:
    name: str
    kind: str
    ours: float
    peer: str
    theirs: float  # timed beside ours
    remembered: float


def play(name: str, model: Path, memory: Path, threads: int) -> Match:
    kind = problem_class(model)
    timings = remembered_race(model, LP_PEERS if kind == "lp" else QP_PEERS, memory)
    remembered, peer = min((seconds, peer) for peer, seconds in timings.items())
    theirs = peers.time_peer(peer, model) if remembered < LIMIT else LIMIT
    ours = best_of(partial(our_seconds, model, threads))
    return Match(name, kind, ours, peer if theirs < LIMIT else "none", theirs, remembered)


def summary_row(matches: list[Match]) -> list[object]:
    ours = shifted_mean((match.ours for match in matches), SHIFT)
    theirs = shifted_mean((match.theirs for match in matches), SHIFT)
    remembered = shifted_mean((match.remembered for match in matches), SHIFT)
    worst = max((match.ours / match.theirs for match in matches if match.ours > 1), default=0)
    return [
        matches[0].kind,
        f"{sum(match.ours < LIMIT for match in matches)} of {len(matches)}",
        sum(match.theirs < LIMIT for match in matches),
        *(f"{figure:.2f}" for figure in (ours, ours / theirs, ours / remembered, worst)),
    ]


def compare_modern(folder: Path, output: Path, threads: int) -> None:
    """The peers have one thread, whatever perigee has."""
    matches = [play(*item, output / "peers.json", threads) for item in models_in(folder).items()]
    print("## modern\n")
    print_table(
        ["Model", "Class", "Fastest peer", "perigee, s", "Peer, s", "Ratio"],
        (
            [m.name, m.kind, m.peer, *(f"{t:.2f}" for t in (m.ours, m.theirs, m.ours / m.theirs))]
            for m in matches
        ),
    )
    classes = ([match for match in matches if match.kind == kind] for kind in ("lp", "qp"))
    print_table(
        ["Class", "Solved", "By a peer", "Mean, s", "Ratio", "To the remembered", "Worst over 1 s"],
        (summary_row(each) for each in classes if each),
    )


def compare_interior_memory(folder: Path) -> None:
    """Each solver is stopped after MEMORY_SECONDS, when it has long made its first factor."""
    options = ["--relax", "--crossover", "off", "--threads", "1", "--summary"]
    rows = []
    for name, model in models_in(folder).items():
        if problem_class(model) != "lp":
            continue
        ours = peak_megabytes([PERIGEE, str(model), *options, f"--time-limit={MEMORY_SECONDS}"])
        if ours >= LEAST_MEGABYTES:
            theirs = [peers.peer_megabytes(p, model, MEMORY_SECONDS) for p in INTERIOR_PEERS]
            rows.append([name, f"{ours:.0f}", *(f"{ours / size:.2f}" for size in theirs)])
    print("## peak memory\n")
    print_table(["Model", "perigee, MB", *(f"Over {peer}" for peer in INTERIOR_PEERS)], rows)


def measure_thread_gain(models: list[Path]) -> None:
    rows: list[list[str]] = []
    gains = []
    for model in models:
        one, two = (best_of(partial(our_seconds, model, threads)) for threads in (1, 2))
        gains.append(one / two)
        rows.append([model.name.split(".")[0], f"{one:.2f}", f"{two:.2f}", f"{one / two:.2f}"])
    rows.append(["geometric mean", "", "", f"{shifted_mean(gains, 0):.2f}"])
    print("## threads\n")
    print_table(["Model", "One thread, s", "Two threads, s", "Gain"], rows)
