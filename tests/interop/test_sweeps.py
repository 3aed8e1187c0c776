"""Solver.sweep and the option prices."""

import math

import pytest

import perigee


def plants(**options):
    return perigee.Solver([10, 60], [[1, 1]], 100, 100, 0, [100, 50], **options)


def test_a_sweep_yields_each_breakpoint_and_leaves_the_model():
    solver = plants()
    solver.update(row_lower=50, row_upper=50)
    results = list(solver.sweep(row_lower=250, row_upper={0: 250}))
    assert [(it.parameter, it.status, it.slope) for it in results] == [
        (0, "optimal", 2000),
        (0.25, "optimal", 12000),
        (0.5, "optimal", None),
        (0.5, "infeasible", None),
    ]
    assert solver.solve().objective == 500
    assert [it.parameter for it in solver.sweep(c=[70, 60], points=3)] == [0, 0.5, 1]


def test_a_sweep_that_is_empty_or_replaced_says_so():
    solver = plants()
    with pytest.raises(ValueError, match="empty"):
        solver.sweep(c=[10, 60])
    first = solver.sweep(c=[70, 60])
    solver.sweep(c=[80, 60])
    with pytest.raises(RuntimeError, match="later sweep"):
        next(first)


def test_prices_have_both_slopes():
    solver = plants(prices="*")
    assert list(solver.solve().prices.values()) == [(10, 60)]
    solver.update(row_lower=150, row_upper=150)
    [(below, above)] = solver.solve().prices.values()
    assert below == 60 and math.isnan(above)
