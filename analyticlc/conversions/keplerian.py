"""The orbits of all the planets at one moment: elements, and states of shape (planets, 6)."""

import math

import numpy as np

from analyticlc.compiled import Floats
from analyticlc.constants import EARTH_MASS, G
from analyticlc.dynamics.kepler import LONGITUDE, X_RE, kepler_states
from analyticlc.observables.orbit import Orbit, orbit_of
from analyticlc.system import System

SHAPE = ("eccentricity", "omega", "inclination", "node")  # fields of both `Planet` and `Orbit`


def masses_of(system: System) -> Floats:
    """The planets' masses, in solar masses."""
    return np.array([planet.mass * EARTH_MASS for planet in system.planets])


def mu_of(system: System) -> Floats:
    """G (M + m) for each planet: the constant of its astrocentric orbit."""
    return G * (system.star.mass + masses_of(system))


def are_bound(states: Floats, mu: Floats | float) -> bool:
    """Whether every state, along the last axis, is on an ellipse."""
    speed, distance = np.linalg.norm(states[..., 3:], axis=-1), np.linalg.norm(states[..., :3], axis=-1)
    return bool(np.all(speed**2 * distance < 2 * mu))


def to_orbits(states: Floats, mu: Floats) -> Orbit:
    """The elements of bound states, each an array with an entry for each planet."""
    return orbit_of(states.T, mu, mu.shape)  # type: ignore[arg-type]  # mu broadcasts


def to_states(orbits: Orbit, mu: Floats) -> Floats:
    """The inverse of `to_orbits`. It takes the size of an orbit from its period."""
    e, axes = orbits.eccentricity, np.cbrt(mu * (orbits.period / (2 * np.pi)) ** 2)
    elements = np.zeros((len(mu), 6, 1))  # in each orbit's own plane, with periastron along x
    elements[:, LONGITUDE, 0] = np.radians(orbits.mean_anomaly)
    elements[:, X_RE, 0] = e * np.sqrt(2 / (1 + np.sqrt(1 - e * e)))
    flat = np.array([kepler_states(*each) for each in zip(elements, axes, mu, strict=True)])
    attitude = _turn(orbits.node, 0, 1) @ _turn(orbits.inclination, 1, 2) @ _turn(orbits.omega, 0, 1)
    return (attitude[:, None] @ flat.reshape(-1, 2, 3, 1)).reshape(-1, 6)


def _turn(degrees: Floats, first: int, second: int) -> Floats:
    """Matrices that rotate one axis towards another."""
    matrices, angles = np.tile(np.eye(3), (len(degrees), 1, 1)), np.radians(degrees)
    matrices[:, first, first] = matrices[:, second, second] = np.cos(angles)
    matrices[:, second, first], matrices[:, first, second] = np.sin(angles), -np.sin(angles)
    return matrices


def mean_anomaly(e: float, true_anomaly: float) -> float:
    """In degrees, as is `true_anomaly`."""
    true = math.radians(true_anomaly)
    eccentric = math.atan2(math.sqrt(1 - e * e) * math.sin(true), e + math.cos(true))
    return math.degrees(eccentric - e * math.sin(eccentric))
