"""The recipes of docs/dask.md, on two worker processes."""

import os
import re
import signal
from pathlib import Path

import dask.array
import numpy as np
import pytest
from dask.distributed import Client, LocalCluster

import perigee

SOURCE = Path(__file__).resolve().parents[2]


@pytest.fixture
def recipes():
    names = {"__name__": "__main__"}  # so that its functions are sent by value
    page = (SOURCE / "docs" / "dask.md").read_text()
    exec("".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), names)
    return names


@pytest.fixture(scope="module")
def client():
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as cluster,
        Client(cluster) as client,
    ):
        yield client


def dying_once(function, mark):
    """The process of the fourth call kills itself, when it holds results and has more to do."""

    def wrapper(*arguments, **keywords):
        for call in range(4):
            try:
                mark.with_suffix(f".{call}").touch(exist_ok=False)
            except FileExistsError:
                continue
            if call == 3:
                os.kill(os.getpid(), signal.SIGKILL)
            break
        return function(*arguments, **keywords)

    return wrapper


def test_a_sweep_loses_nothing_when_a_worker_dies(client, recipes, tmp_path):
    base = perigee.Solver.read(SOURCE / "data" / "diet.mps")
    row = base.row_names[0]
    scenarios = [{"row_lower": {row: base.row_lower[0] * k / 100}} for k in range(60, 140)]
    recipes["solve_scenarios"] = dying_once(recipes["solve_scenarios"], tmp_path / "call")
    results = recipes["sweep"](client, base, scenarios, batch=5)
    assert (tmp_path / "call.3").exists()
    assert len(results) == len(scenarios)
    for changes, result in zip(scenarios, results, strict=True):
        base.update(**changes)
        fresh = base.solve(warm=False)
        assert result.status == fresh.status
        assert result.objective == pytest.approx(fresh.objective, 1e-8, nan_ok=True)
    assert results[40].iterations == 0  # the base case: its basis came along


def test_an_image_loses_nothing_when_a_worker_dies(client, recipes, tmp_path):
    random = np.random.default_rng(1)
    library, shares = random.random((20, 4)), random.random((24, 30, 4))
    image = dask.array.from_array(shares @ library.T, chunks=(6, 10, -1))
    recipes["unmix_block"] = dying_once(recipes["unmix_block"], tmp_path / "call")
    assert recipes["unmix"](client, image, library) == pytest.approx(shares, abs=1e-8)
    assert (tmp_path / "call.3").exists()
