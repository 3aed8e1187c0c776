"""Fits of whole images, with gaps and bad pixels, and tables as pandas saves them."""

import json
import subprocess

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import perigee

RANDOM = np.random.default_rng(1)
A = RANDOM.random((12, 4))
TRUTH = RANDOM.random((50, 60, 4))
IMAGE = TRUTH @ A.T


def run(*arguments):
    command = ["perigee", "nnls", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_bounds_and_an_intercept_are_those_of_scipy():
    b = RANDOM.normal(size=(12, 20))
    lower, upper = [-np.inf, 0.1, -1, -np.inf], [0.2, np.inf, 1, np.inf]
    x, _ = perigee.nnls(A, b, lower=lower, upper=upper, intercept=True)
    for k in range(20):
        bounds = [*lower, -np.inf], [*upper, np.inf]
        theirs = optimize.lsq_linear(np.c_[A, np.ones(12)], b[:, k], bounds, "bvls", 1e-14)
        assert x[:, k] == pytest.approx(theirs.x, abs=1e-9)


def test_an_image_gets_coefficients_in_its_shape():
    x, norms = perigee.nnls(A, IMAGE.astype(np.float32))
    assert x == pytest.approx(TRUTH, abs=1e-4)
    assert norms.shape == (50, 60)


def test_a_mask_is_missing_and_nan_is_only_on_request():
    masked = np.ma.masked_array(IMAGE.copy(), RANDOM.random(IMAGE.shape) < 0.02)
    masked.data[masked.mask] = 1e6
    assert perigee.nnls(A, masked)[0] == pytest.approx(TRUTH, abs=1e-8)
    gapped = masked.filled(np.nan)
    assert perigee.nnls(A, gapped, missing="skip")[0] == pytest.approx(TRUTH, abs=1e-8)
    with pytest.raises(ValueError, match="missing is skip"):
        perigee.nnls(A, gapped)


def test_a_bad_pixel_costs_only_itself():
    b, weights = IMAGE[0].T.copy(), np.ones((12, 60))
    b[3, 5], b[:, 9], weights[:, 7] = np.inf, -3.4e38, 0
    x, norms, status = perigee.nnls(A, b, weights=weights, return_status=True)
    good = np.setdiff1d(range(60), [5, 7, 9])
    assert x[:, good] == pytest.approx(TRUTH[0].T[:, good])
    assert set(status[good]) == {"optimal"}
    assert list(status[[5, 7]]) == ["inaccurate"] * 2
    assert np.isnan(x[:, [5, 7]]).all()
    assert np.isnan(norms[[5, 7]]).all()
    b[:, 5] = np.nan
    with pytest.raises(RuntimeError, match="column 5 of b"):
        perigee.nnls(A, b[:, :9], missing="skip")


@pytest.mark.parametrize("order", ["C", "F"])
def test_an_image_goes_from_file_to_file(tmp_path, order):
    a, b, x = (tmp_path / name for name in ("a.npy", "b.npy", "x.npy"))
    image = np.array(IMAGE, np.float32, order=order)
    image[49, 2, 1] = np.nan
    np.save(a, A)
    np.save(b, image)
    assert "element [49, 2, 1] is missing" in run(a, b, "-o", x).stderr
    assert not x.exists()
    assert "[49, 59]" in run(a, b, "-o", x, "--missing", "skip").stdout
    assert np.load(x) == pytest.approx(TRUTH, abs=1e-4)
    run(a, b, "-o", x, "--range", "61:62")
    assert np.load(x) == pytest.approx(TRUTH[1, :2], abs=1e-4)
    np.save(b, IMAGE[0].T)
    run(a, b, "-o", x)
    assert np.load(x) == pytest.approx(TRUTH[0].T)


@pytest.mark.parametrize("engine", ["openpyxl", "xlsxwriter"])
def test_dates_in_a_workbook_match_those_in_a_csv(tmp_path, engine):
    days = pd.date_range("2025-03-03", periods=12, freq="18h", name="day")
    pd.DataFrame(A, days, list("pqrs")).to_excel(tmp_path / "a.xlsx", engine=engine)
    pd.DataFrame({"mix": IMAGE[0, 0]}, days)[::-1].to_csv(tmp_path / "b.csv")
    result = json.loads(run(tmp_path / "a.xlsx", tmp_path / "b.csv", "--format", "json").stdout)
    assert result["columns"]["value"] == pytest.approx(TRUTH[0, 0])
    assert not result["warnings"]
