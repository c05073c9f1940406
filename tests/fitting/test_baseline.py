import numpy as np
import pytest

from analyticlc.fitting.baseline import Baseline


def test_each_run_gets_its_own_polynomial():
    x = 2455000 + np.r_[np.linspace(0, 0.3, 20), np.linspace(9, 9.1, 7)]
    values = np.r_[1 + (x[:20] - x[0]) ** 2, 5 - 3 * (x[20:] - x[20])]
    assert Baseline(x, np.ones(27), 2, np.array([0, 20]))(values) == pytest.approx(values, abs=1e-8)


def test_small_deviations_give_weighted_least_squares():
    random = np.random.default_rng(0)
    x, error, values = random.uniform(0, 9, 30), random.uniform(1, 3, 30), random.normal(0, 1e-3, 30)
    line = np.polyval(np.polyfit(x, values, 1, w=1 / error), x)
    assert Baseline(x, error, 1)(values) == pytest.approx(line, abs=1e-8)


def test_a_wild_point_is_ignored():
    values = np.r_[np.random.default_rng(0).normal(7, 1, 30), 1e5]
    assert Baseline(np.arange(31.0), np.ones(31), 0)(values) == pytest.approx(7, abs=0.5)


def test_a_line_through_one_point_is_finite():
    assert Baseline(np.array([4.0]), np.ones(1), 1)(np.array([2.5])) == pytest.approx([2.5])
