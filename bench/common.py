"""Timing, statistics and tables that the benchmarks share."""

import gzip
import json
import math
import os
import re
import shutil
import subprocess
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

LIMIT = float(os.environ.get("BENCH_LIMIT", "60"))  # seconds; a failure counts as this
SHIFT = 0.01
ROOT = Path(__file__).resolve().parent.parent
PERIGEE = str(Path(os.environ.get("PERIGEE", ROOT / "build" / "perigee")).resolve())

Times = dict[str, dict[str, float]]  # solver -> problem -> seconds
Result = dict[str, Any]


def shifted_mean(seconds: Iterable[float], shift: float = SHIFT) -> float:
    logs = [math.log(value + shift) for value in seconds]
    return math.exp(sum(logs) / len(logs)) - shift


def seconds_of(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def best_of(measure: Callable[[], float], most: int = 5) -> float:
    """The least of several timings; a slow run is repeated less."""
    seconds = [measure()]
    while len(seconds) < most and sum(seconds) < 2:
        seconds.append(measure())
    return min(*seconds, LIMIT)


def time_process(command: Sequence[str], success: str, limit: float = LIMIT) -> float:
    """The wall time of a whole process, or the limit unless it prints the pattern `success`."""
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
        # communicate(timeout=...) would poll for the exit, and add a millisecond to a short run.
        watchdog = threading.Timer(limit, process.kill)
        watchdog.start()
        output = process.communicate()[0]
        seconds = time.perf_counter() - start
        watchdog.cancel()
    return seconds if re.search(success.encode(), output, re.DOTALL) else limit


def peak_megabytes(command: Sequence[str]) -> float:
    """By GNU time: a child of this process would count our own pages as its."""
    run = subprocess.run(
        ["time", "-f", "%M", *command], capture_output=True, text=True, check=False
    )
    return int(run.stderr.split()[-1]) / 1024


def perigee(*arguments: object, program: str = PERIGEE) -> list[Result]:
    """Runs perigee on one thread, unless the arguments say otherwise."""
    options = ["--threads", "1", "--format", "json", "--summary", "--time-limit", str(LIMIT)]
    command = [program, *options, *map(str, arguments)]
    output = subprocess.run(command, capture_output=True, check=False).stdout
    return [json.loads(line) for line in output.splitlines()]


def solve_seconds(*arguments: object) -> float:
    """All from presolve to the check, or the limit unless every answer is verified."""
    results = perigee(*arguments)
    if not results or any(result["status"] != "optimal" for result in results):
        return LIMIT
    return float(sum(result["seconds"]["solve"] for result in results))


def generate(*arguments: object) -> None:
    subprocess.run([PERIGEE, "generate", *map(str, arguments)], check=True)


def models_in(folder: Path) -> dict[str, Path]:
    """The MPS, QPS and LP files of a folder, by their names without extension."""
    found = {}
    for path in sorted(folder.iterdir()):
        name = Path(path.name.removesuffix(".gz"))
        if name.suffix.lower() in (".mps", ".qps", ".sif", ".lp"):
            found[name.stem.lower()] = path
    if not found:
        raise SystemExit(f"{folder} has no .mps, .qps or .lp files")
    return found


def uncompressed(path: Path, target: Path) -> Path:
    opener = gzip.open if path.suffix == ".gz" else open
    with opener(path, "rb") as source, target.open("wb") as copy:
        shutil.copyfileobj(source, copy)
    return target


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """As Markdown."""
    cells = [list(header), *([str(cell) for cell in row] for row in rows)]
    widths = [max(len(row[k]) for row in cells) for k in range(len(header))]
    cells.insert(1, ["-" * width for width in widths])
    for row in cells:
        print("| " + " | ".join(c.ljust(w) for c, w in zip(row, widths, strict=True)) + " |")
    print(flush=True)


def milliseconds(seconds: float) -> str:
    return f"{1e3 * seconds:.3g}" if seconds < 1 else f"{1e3 * seconds:.0f}"
