"""Warm solves of small dense QPs beside DAQP's, from Python and from C."""

import ctypes
import subprocess
import sys
import tarfile
import time
from collections.abc import Callable
from ctypes import c_int, c_void_p
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
from common import ROOT, print_table
from library import (
    Control,
    Step,
    closed_loop,
    condensed,
    daqp_again,
    masses_on_springs,
    perigee_again,
    with_states,
)
from peers import Vector

from perigee._library import lib

HORIZONS, REPEATS, AGREEMENT = (4, 10, 20, 30), 5, 1e-5
# Those of DAQP's setup.py, without its timers.
DAQP_FLAGS = ["-O3", "-fassociative-math", "-fno-signed-zeros", "-fno-trapping-math"]
OPAQUE_BYTES = 4096  # more than any of DAQP's structures

Sides = tuple[Vector, Vector]  # each with a row for each step
Timing = tuple[Vector, Vector]  # the seconds and the objective of each step


def build_loops(scratch: Path) -> ctypes.CDLL:
    """control.c, with the C source of the DAQP that is installed."""
    fetch = ["download", "-q", "--no-deps", "--no-binary", "daqp", f"daqp=={version('daqp')}"]
    subprocess.run([sys.executable, "-m", "pip", *fetch, "-d", scratch], check=True)
    with tarfile.open(next(scratch.glob("daqp*.tar.gz"))) as archive:
        archive.extractall(scratch, filter="data")
    source, made = next(scratch.glob("daqp*/csrc")), scratch / "loops.so"
    files = [ROOT / "bench" / "control.c", *source.glob("src/*.c"), Path(lib._name).resolve()]
    includes = [f"-I{ROOT / 'src'}", f"-I{source / 'include'}"]
    command = ["cc", "-shared", "-fPIC", "-Wl,-Bsymbolic", "-fno-semantic-interposition"]
    subprocess.run([*command, *DAQP_FLAGS, *includes, *map(str, files), "-o", made], check=True)
    return ctypes.CDLL(str(made))


def structure(*members: Any) -> ctypes.Structure:
    """A C structure of these ints and pointers, with zeros after them."""
    types = [c_int if isinstance(member, int) else c_void_p for member in members]
    fields: list[Any] = [(f"m{k}", kind) for k, kind in enumerate(types)]
    fields.append(("rest", ctypes.c_char * OPAQUE_BYTES))
    kind = type("Structure", (ctypes.Structure,), {"_fields_": fields})
    made: ctypes.Structure = kind(*map(pointer_or_int, members))
    made.members = members  # which keeps them alive
    return made


def pointer_or_int(member: Any) -> int | None:
    if isinstance(member, np.ndarray):
        return int(member.ctypes.data)
    if isinstance(member, ctypes.Structure):
        return ctypes.addressof(member)
    return member if isinstance(member, int) else ctypes.cast(member, c_void_p).value


def from_c(run: Callable[[Any], object], qp: Control, sides: Sides) -> Timing:
    steps, m = sides[0].shape
    x, seconds = np.zeros((steps, qp.most.size)), np.zeros(steps)
    run(ctypes.byref(structure(steps, m, qp.most.size, *sides, x, seconds)))
    return seconds, np.sum(x @ qp.h * x, axis=1) / 2


def perigee_from_c(loops: ctypes.CDLL, qp: Control, sides: Sides) -> Timing:
    solver = qp.solver(-qp.width, qp.width)
    pointer = c_void_p(solver._handle.pointer)
    loops.perigee_set_stop(pointer, None, None)  # Python's, which listens for Ctrl-C
    return from_c(lambda loop: loops.loop_of_perigee(loop, pointer), qp, sides)


def daqp_from_c(loops: ctypes.CDLL, qp: Control, sides: Sides) -> Timing:
    (m, n), lower, upper = qp.a.shape, -qp.width, qp.width.copy()
    h, a, x = np.ascontiguousarray(qp.h), np.ascontiguousarray(qp.a), np.zeros(n)
    problem = structure(n, m, 0, h, np.zeros(n), a, upper, lower, np.zeros(m, np.intc))
    workspace, result = structure(), structure(x, np.zeros(m))
    assert loops.setup_daqp(ctypes.byref(problem), ctypes.byref(workspace), None) >= 0
    functions = loops.daqp_update_ldp, loops.daqp_solve
    daqp = structure(*functions, workspace, problem, result, lower, upper, x)
    return from_c(lambda loop: loops.loop_of_daqp(loop, ctypes.byref(daqp)), qp, sides)


def from_python(prepare: Callable[[Control], Step], qp: Control, sides: Sides) -> Timing:
    step, seconds, objectives = prepare(qp), [], []
    for lower, upper in zip(*sides, strict=True):
        start = time.perf_counter()
        objectives.append(step(lower, upper))
        seconds.append(time.perf_counter() - start)
    return np.array(seconds), np.array(objectives)


def time_horizon(loops: ctypes.CDLL, horizon: int) -> tuple[Control, Vector]:
    """The mean step of perigee and of DAQP from C, and then from Python. The first is left out."""
    drift, push = masses_on_springs()
    whole = with_states(drift, push, horizon)
    qp = condensed(whole)
    pairs = np.array([qp.sides(state) for state in closed_loop(whole, drift, push)])
    sides = pairs[:, 0].copy(), pairs[:, 1].copy()
    means = []
    for _ in range(REPEATS):
        timings = [
            perigee_from_c(loops, qp, sides),
            daqp_from_c(loops, qp, sides),
            from_python(perigee_again, qp, sides),
            from_python(daqp_again, qp, sides),
        ]
        exact = timings[2][1]
        assert all(np.nanmax(abs(found - exact) / (1 + exact)) < AGREEMENT for _, found in timings)
        means.append([seconds[1:].mean() for seconds, _ in timings])
    return qp, np.min(means, axis=0)


def compare_warm_loops(scratch: Path) -> None:
    loops, rows, ratios = build_loops(scratch), [], []
    for horizon in HORIZONS:
        qp, seconds = time_horizon(loops, horizon)
        ratios.append(seconds[::2] / seconds[1::2])
        rows.append([*qp.a.shape[::-1], *(f"{1e6 * each:.1f}" for each in seconds)])
    print("## warm loops, in µs a step\n")
    print_table(["Columns", "Rows", "From C", "DAQP", "From Python", "DAQP"], rows)
    in_c, in_python = np.exp(np.log(ratios).mean(axis=0))
    print(f"Over DAQP, the geometric mean is {in_c:.2f} from C and {in_python:.2f} from Python.\n")
