"""The conversions that docs/conventions.md gives for batman and RadVel."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import newton

import analyticlc as alc

E, OMEGA, INCLINATION = 0.3, np.radians(40), np.radians(88.5)
PLANET = alc.Planet(name="b", mass=30, radius=5, period=10, t0=3, eccentricity=E, omega=40, inclination=88.5)
MODEL = alc.Model(alc.System(alc.Star(mass=0.9, radius=0.8), [PLANET]))
SLOWNESS = (1 - E**2) ** 1.5 / (1 + E * np.sin(OMEGA)) ** 3
CONJUNCTION = 3 + 10 / (2 * np.pi) * E * np.cos(OMEGA) * np.cos(INCLINATION) ** 2 * SLOWNESS


def test_batman_gives_the_same_light_curve():
    batman = pytest.importorskip("batman")
    given, times = batman.TransitParams(), np.linspace(2.9, 3.1, 200)
    given.t0, given.per, given.ecc, given.w, given.inc = CONJUNCTION, 10, E, 40, 88.5
    given.rp, given.a = 5 / (109.076 * 0.8), MODEL.system.semi_major_axis("b") * 215.032 / 0.8
    given.u, given.limb_dark = [0.4, 0.26], "quadratic"
    assert_allclose(
        MODEL.flux(times), batman.TransitModel(given, times).light_curve(given), rtol=0, atol=3e-7
    )


def test_radial_velocity_follows_the_observers_formula():
    times, stretch = np.linspace(0, 20, 50), np.sqrt((1 + E) / (1 - E))
    at_conjunction = 2 * np.arctan(np.tan(np.pi / 4 - OMEGA / 2) / stretch)
    mean = at_conjunction - E * np.sin(at_conjunction) + 2 * np.pi * (times - CONJUNCTION) / 10
    true = 2 * np.arctan(stretch * np.tan(newton(lambda x: x - E * np.sin(x) - mean, mean) / 2))
    k = (
        0.6395
        * 30
        * np.sin(INCLINATION)
        / (10 ** (1 / 3) * (0.9 + 30 / 332946) ** (2 / 3) * np.sqrt(1 - E**2))
    )
    expected = k * (np.cos(true + OMEGA) + E * np.cos(OMEGA))
    assert_allclose(MODEL.radial_velocity(times), expected, rtol=0, atol=1e-4 * k)
