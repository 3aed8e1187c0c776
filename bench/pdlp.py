"""Prints the seconds that OR-Tools' PDLP needs for a point that passes perigee's checker.

    pdlp.py MODEL.mps TOLERANCE THREADS LIMIT

Its own test is in 2-norms and is the laxer, so it is run for a number of iterations instead. That
number is doubled until the point passes, and then narrowed by bisection. This is a program of its
own, since OR-Tools and highspy each bring a HiGHS and cannot share a process.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import PERIGEE
from ortools.pdlp import solvers_pb2
from ortools.pdlp.python import pdlp

FIRST_ITERATIONS = 4096
BISECTIONS = 2


class Peer:
    def __init__(self, model: Path, tolerance: str, threads: int) -> None:
        self.model, self.tolerance, self.threads = model, tolerance, threads
        self.lp = pdlp.read_quadratic_program_or_die(str(model), include_names=True)

    def passes(self, x: list[float], y: list[float], z: list[float]) -> bool:
        solution = {
            "status": "optimal",
            "columns": {"name": self.lp.variable_names, "value": x, "dual": z},
            "rows": {"name": self.lp.constraint_names, "dual": y},
        }
        with tempfile.NamedTemporaryFile("w", suffix=".json") as file:
            json.dump(solution, file)
            file.flush()
            command = [PERIGEE, "check", str(self.model), file.name, "--tol", self.tolerance]
            check = subprocess.run(
                [*command, "--format", "json", "--summary"], capture_output=True, check=False
            )
        return bool(json.loads(check.stdout)["status"] == "optimal")

    def run(self, iterations: int) -> tuple[float, bool]:
        """The seconds for so many iterations, and whether the point then passes."""
        settings = solvers_pb2.PrimalDualHybridGradientParams(num_threads=self.threads)
        settings.termination_criteria.iteration_limit = iterations
        settings.termination_criteria.simple_optimality_criteria.eps_optimal_absolute = 0
        settings.termination_criteria.simple_optimality_criteria.eps_optimal_relative = 0
        start = time.perf_counter()
        result = pdlp.primal_dual_hybrid_gradient(self.lp, settings)
        seconds = time.perf_counter() - start
        sense = self.lp.objective_scaling_factor
        y, z = sense * result.dual_solution, sense * result.reduced_costs
        return seconds, self.passes(result.primal_solution.tolist(), y.tolist(), z.tolist())


def seconds_to_pass(peer: Peer, limit: float) -> float:
    """Or those of the first run that is past the limit and still fails."""
    enough = FIRST_ITERATIONS
    seconds, passed = peer.run(enough)
    while not passed and seconds < limit:
        enough *= 2
        seconds, passed = peer.run(enough)
    too_few = enough // 2
    for _ in range(BISECTIONS if passed else 0):
        middle = (too_few + enough) // 2
        sooner, passed = peer.run(middle)
        if passed:
            enough, seconds = middle, sooner
        else:
            too_few = middle
    return seconds


if __name__ == "__main__":
    model, tolerance, threads, limit = sys.argv[1:]
    print(seconds_to_pass(Peer(Path(model), tolerance, int(threads)), float(limit)))
