"""A made-up system whose measurements the tests write out in many layouts."""

from types import SimpleNamespace

import numpy as np
import pytest

import analyticlc as alc


@pytest.fixture(scope="session")
def system():
    planets = [
        alc.Planet(name="b", mass=9, radius=2.4, period=7.31642, t0=135.407),
        alc.Planet(name="c", mass=14, radius=3.1, period=15.0731, t0=141.52),
        alc.Planet(name="d", mass=20, radius=4.0, period=41.2093, t0=163.9),
    ]
    return alc.System(alc.Star(), planets, time_origin=2454833, name="Kepler-9999")


@pytest.fixture(scope="session")
def transits(system):
    """Each planet's transits: number, calculated time, O-C, time, error and duration, in days."""
    random = np.random.default_rng(1)
    found = {}
    for planet, count in zip(system.planets, (60, 30, 12), strict=True):
        found[planet.name] = rows = []
        for n in sorted(random.choice(np.arange(-1, count + count // 4), count, replace=False)):
            linear, error = planet.t0 + n * planet.period, random.uniform(0.001, 0.003)
            offset = 0.015 * np.sin(linear / 40) + random.normal(0, error)
            duration = 0.06 * planet.period ** (1 / 3) + random.normal(0, 0.002)
            rows.append(
                SimpleNamespace(
                    p=planet.name, n=n, c=linear, oc=offset, t=linear + offset, e=error, dur=duration
                )
            )
    return found


@pytest.fixture
def write(tmp_path):
    """Writes text or bytes to a new file, and gives its path."""

    def write(content, name="data.txt"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write
