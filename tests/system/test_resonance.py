"""Super-periods and the detection window."""

import math

import numpy as np
import pytest

import analyticlc as alc


def pair(inner, outer):
    planets = [alc.Planet(name=n, mass=1, radius=1, period=p, t0=0) for n, p in (("b", inner), ("c", outer))]
    return alc.System(alc.Star(), planets)


def test_the_papers_pair():
    resonance = pair(11.551, 17.683).resonance("c", "b")
    assert (resonance.inner, resonance.outer, resonance.j) == ("b", "c", 3)
    assert resonance.delta == pytest.approx(0.0206, abs=1e-4)
    assert resonance.frequency == pytest.approx(math.tau * (3 / 17.683 - 2 / 11.551))


def test_the_nearest_resonance_has_the_longest_super_period():
    for outer in np.random.default_rng(1).uniform(10.5, 60, 200):
        slowest = min(abs(j / outer - (j - 1) / 10) for j in range(2, 40))
        assert pair(10, outer).resonance("b", "c").super_period == pytest.approx(1 / slowest)


def test_exact_resonance_has_an_infinite_super_period():
    assert pair(10, 15).resonance("b", "c").super_period == math.inf


def test_a_resonance_needs_two_planets():
    with pytest.raises(ValueError, match="two planets"):
        pair(10, 15).resonance("b", "b")


def test_at_the_windows_edges_the_beat_takes_four_spans():
    low, high = alc.detection_window(418, 1500)
    assert low < 418 < high
    assert [1 / abs(1 / edge - 1 / 418) for edge in (low, high)] == pytest.approx([6000, 6000])


def test_a_long_super_period_leaves_no_upper_edge():
    assert alc.detection_window(6000, 1500) == pytest.approx((3000, math.inf))
    assert alc.detection_window(math.inf, 1500) == pytest.approx((6000, math.inf))


@pytest.mark.parametrize(
    ("arguments", "field"),
    [
        ((0, 1), "super_period"),
        ((math.nan, 1), "super_period"),
        ((1, -1), "duration"),
        ((1, "2"), "duration"),
    ],
)
def test_detection_window_refuses_bad_values(arguments, field):
    with pytest.raises(ValueError, match=f"{field} is"):
        alc.detection_window(*arguments)
