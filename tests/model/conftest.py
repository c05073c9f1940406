import numpy as np
import pytest

import analyticlc as alc


@pytest.fixture
def pair():
    """Two planets 2% wide of 3:2, slightly eccentric and inclined."""
    return alc.System(
        alc.Star(),
        [
            alc.Planet(
                name="b", mass=7, radius=2, period=9.4, t0=3, eccentricity=0.012, omega=100, inclination=89
            ),
            alc.Planet(name="c", mass=8, radius=3, period=14.39, t0=8, eccentricity=0.01, omega=10, node=2),
        ],
        reference_time=0.0,
    )


@pytest.fixture
def chain():
    """Three circular planets near 3:2 and 3:2, with super-periods of 418 days and as given."""

    def make(outer_super_period=300.0):
        middle = 3 / (2 / 11.551 - 1 / 418)
        rows = [
            ("b", 3, 11.551, 3),
            ("c", 4, middle, 8),
            ("d", 4, 3 / (2 / middle - 1 / outer_super_period), 5),
        ]
        planets = [
            alc.Planet(name=name, mass=m, radius=2, period=period, t0=t0) for name, m, period, t0 in rows
        ]
        return alc.System(alc.Star(), planets, reference_time=0.0)

    return make


@pytest.fixture
def seconds_apart():
    """The largest difference, in seconds, between two models' transit times."""

    def measure(first, second, start=0, stop=1500):
        ours = first.transits(start, stop)
        theirs = second.transit_times({name: transits.number for name, transits in ours.items()})
        return 86400 * max(np.abs(ours[name].time - theirs[name].time).max() for name in ours)

    return measure
