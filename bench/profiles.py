"""Summaries of a comparison: its means, the problems that perigee loses, and its profile."""

import json
from pathlib import Path

import matplotlib as mpl
from common import LIMIT, Times, milliseconds, print_table, shifted_mean
from matplotlib.figure import Figure

COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7"]


def draw_profile(times: Times, title: str, path: Path) -> None:
    """Dolan and More's performance profile."""
    problems = list(times["perigee"])
    best = {problem: min(each[problem] for each in times.values()) for problem in problems}
    figure = Figure(figsize=(6.4, 3.4), layout="constrained")
    axes = figure.subplots()
    for colour, (solver, each) in zip(COLOURS, times.items(), strict=False):
        ratios = sorted(each[p] / best[p] for p in problems if each[p] < LIMIT)
        shares = [k / len(problems) for k in range(len(ratios) + 1)]
        axes.step(
            [1, *ratios, 1e9], [*shares, shares[-1]], where="post", color=colour, label=solver
        )
    axes.set_xscale("log", base=2)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.set(xlim=(1, 64), ylim=(0, 1.02), title=title)
    axes.set(xlabel="time over that of the fastest solver", ylabel="share of the problems")
    axes.grid(color="#e4e4e4")
    axes.legend(loc="lower right")
    with mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": title}):
        figure.savefig(path, metadata={"Date": None, "Creator": None})


def summarise(times: Times, name: str, folder: Path) -> None:
    ours = times["perigee"]
    (folder / f"{name}.json").write_text(json.dumps(times, indent=1))
    draw_profile(times, f"{name}, {len(ours)} problems", folder / f"{name}.svg")
    rows = []
    for solver, each in times.items():
        mean, plain = shifted_mean(each.values()), shifted_mean(each.values(), 0)
        ratios = shifted_mean(ours.values()) / mean, shifted_mean(ours.values(), 0) / plain
        solved = sum(seconds < LIMIT for seconds in each.values())
        rows.append([solver, solved, milliseconds(mean), *(f"{ratio:.2f}" for ratio in ratios)])
    print(f"## {name}\n")
    print_table(["Solver", "Solved", "Mean, ms", "perigee's ratio", "Without the shift"], rows)
    peers = {solver: each for solver, each in times.items() if not solver.startswith("perigee")}
    winner = {p: min((each[p], solver) for solver, each in peers.items()) for p in ours}
    losses = sorted(
        ((ours[p] / t, p, s) for p, (t, s) in winner.items() if ours[p] > t), reverse=True
    )
    listed = ", ".join(f"{problem} ({ratio:.1f}, {solver})" for ratio, problem, solver in losses)
    print(f"perigee loses {len(losses)} of {len(ours)}: {listed or 'none'}.\n", flush=True)
