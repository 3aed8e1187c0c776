"""What the library assumes of the process, the system and the programs around it."""

import os
import re
import subprocess
import sys
import textwrap
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
RELEASED = SOURCE / "tests" / "stored" / "interface-1.1"
LIBRARY = Path(os.environ["PERIGEE_LIBRARY"])


def output_of(*command, **keywords):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **keywords).stdout


def test_a_program_of_an_earlier_release_runs(tmp_path):
    program = tmp_path / "example"
    output_of("cc", "-I", RELEASED, RELEASED / "example.c", LIBRARY, "-o", program)
    assert "profit of 18" in output_of(program, env={"LD_LIBRARY_PATH": LIBRARY.parent})


def test_the_declarations_of_an_earlier_release_stand(tmp_path):
    """The compiler refuses a function that is declared twice in different ways."""
    old = re.sub(r"/\*.*?\*/", "", (RELEASED / "perigee.h").read_text(), flags=re.DOTALL)
    functions = re.findall(r"^\w[\w *]*perigee_\w+\(.*?\);", old, re.DOTALL | re.MULTILINE)
    values = re.findall(r"(PERIGEE_\w+) =\s+(\d+)", old)
    assert len(functions) > 15 and len(values) > 15
    lines = ["#include <perigee.h>", *functions]
    lines += [f'_Static_assert({name} == {value}, "");' for name, value in values]
    (tmp_path / "old.c").write_text("\n".join(lines))
    output_of("cc", "-fsyntax-only", "-I", SOURCE / "src" / "api", tmp_path / "old.c")


def test_the_python_examples_of_an_earlier_release_run(monkeypatch, capsys):
    monkeypatch.chdir(SOURCE)
    examples = (RELEASED / "examples.txt").read_text()
    exec(examples, {})
    printed = re.findall(r"^ *print\(.*\)  # (.*)$", examples, re.MULTILINE)
    assert capsys.readouterr().out.splitlines() == printed


def test_the_library_needs_no_expat():
    """A wheel leaves that to the system, and slim images lack it."""
    needed = output_of("readelf", "--dynamic", LIBRARY)
    assert "libcholmod" in needed and "expat" not in needed


def test_a_child_can_solve_after_a_solve_was_stopped_inside_metis():
    script = """
        import ctypes, os, signal
        import numpy as np, scipy.sparse as sp, perigee

        side = 30
        step, same = sp.diags([-1.0, 1], [0, 1], shape=(side - 1, side)), sp.eye(side)
        axes = (step, same, same), (same, step, same), (same, same, step)
        grid = sp.vstack([sp.kron(sp.kron(p, q), r) for p, q, r in axes]).T
        flow = np.zeros(side**3)
        flow[[0, -1]] = -1, 1

        def solve():
            costs = np.linspace(1, 2, grid.shape[1])  # unequal, or the grid would be folded
            perigee.Solver(costs, grid, flow, flow, iteration_limit=1, threads=1).solve()

        # A dissection sets our random state aside, and glibc then notes its place in word 0.
        libc, state = ctypes.CDLL(None), (ctypes.c_int32 * 32)()
        libc.initstate(1, state, 128)
        libc.random()
        before = state[0]

        def stop_in_metis(*_):
            if state[0] != before:
                signal.setitimer(signal.ITIMER_REAL, 0)
                raise KeyboardInterrupt

        signal.signal(signal.SIGALRM, stop_in_metis)
        signal.setitimer(signal.ITIMER_REAL, 0.005, 0.005)
        try:
            solve()
        except KeyboardInterrupt:
            if os.fork() == 0:
                signal.signal(signal.SIGALRM, signal.SIG_DFL)
                signal.alarm(100)
                solve()
                os._exit(0)
            print("the child ended with", os.wait()[1])
    """
    assert output_of(sys.executable, "-c", textwrap.dedent(script)) == "the child ended with 0\n"


def test_a_blas_that_shows_only_some_of_its_controls_is_found_when_the_program_runs(tmp_path):
    """FlexiBLAS is one. It may stand before an OpenBLAS on OpenMP, which must not expect a team."""
    (tmp_path / "blas.c").write_text("""
        static int threads = 8;
        void openblas_set_num_threads(int count) { threads = count; }
        int openblas_get_num_threads(void) { return threads; }
        void dpotrf_(void) {}
    """)
    (tmp_path / "main.c").write_text("""
        #include "linalg/blas_setup.h"
        #include <stdio.h>
        int openblas_get_num_threads(void), omp_get_max_threads(void);
        static void show(void) {
            printf("%d %d,", openblas_get_num_threads(), omp_get_max_threads());
        }
        int main(void) {
            BlasHost host = blas_enter();
            blas_start(1, &(Error){0});
            show();
            blas_leave(host);
            show();
        }
    """)
    flags = "-D_GNU_SOURCE", "-DHAVE_OMP_SET_MAX_ACTIVE_LEVELS", "-I", SOURCE / "src"
    sources = "main.c", SOURCE / "src" / "linalg" / "blas_setup.c", LIBRARY.parent / "internal.a"
    output_of("cc", "-shared", "-fPIC", "blas.c", "-o", "blas.so", cwd=tmp_path)
    output_of("cc", *flags, *sources, "./blas.so", "-lgomp", "-lm", cwd=tmp_path)
    assert output_of("./a.out", cwd=tmp_path, env={"OMP_NUM_THREADS": "5"}) == "1 1,8 5,"
