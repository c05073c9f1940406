"""The orbits of all the planets at one moment: elements, and states of shape (planets, 6)."""

import numpy as np

from analyticlc.compiled import Floats
from analyticlc.constants import EARTH_MASS, G
from analyticlc.dynamics.kepler import kepler_states
from analyticlc.observables.orbit import Orbit, orbit_of
from analyticlc.system import System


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
    e, node = orbits.eccentricity, np.radians(orbits.node)
    periastron, eta = node + np.radians(orbits.omega), np.sqrt(1 - e * e)
    x = e * np.exp(1j * periastron) * np.sqrt(2 / (1 + eta))
    y = np.sqrt(eta) * np.sin(np.radians(orbits.inclination) / 2) * np.exp(1j * node)
    longitude = periastron + np.radians(orbits.mean_anomaly)
    elements = np.column_stack([np.zeros_like(e), longitude, x.real, x.imag, y.real, y.imag])
    axes = np.cbrt(mu * (orbits.period / (2 * np.pi)) ** 2)
    columns = elements.reshape(-1, 6, 1)
    return np.array([kepler_states(*each)[:, 0] for each in zip(columns, axes, mu, strict=True)])
