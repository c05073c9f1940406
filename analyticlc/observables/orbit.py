"""Orbital elements as observers state them, from positions and velocities."""

from dataclasses import dataclass

import numpy as np

from analyticlc.compiled import Floats
from analyticlc.dynamics.motion import Motion, OrbitLost


@dataclass(frozen=True, eq=False)
class Orbit:
    """Keplerian elements, each in the shape of the times asked for.

    `semi_major_axis` is in au, `period` in days, and the angles in degrees on the sky's axes.
    A circular orbit has `omega` 90, and a face-on one has `node` 0.
    """

    semi_major_axis: Floats
    period: Floats
    eccentricity: Floats
    omega: Floats
    inclination: Floats
    node: Floats
    mean_anomaly: Floats


@dataclass(frozen=True, eq=False)
class Elements:
    """A planet's `free` elements, which only precess, and its `osculating` astrocentric ones."""

    free: Orbit
    osculating: Orbit


def orbit_of(states: Floats, mu: float, shape: tuple[int, ...]) -> Orbit:
    """The elements of bound states, shape (6, times), about a centre of G (M + m) = `mu`."""
    r, v = states[:3], states[3:]
    h, distance = np.cross(r, v, axis=0), np.linalg.norm(r, axis=0)
    momentum, sky = np.linalg.norm(h, axis=0), np.hypot(h[0], h[1])
    axis = 1 / (2 / distance - (v * v).sum(axis=0) / mu)
    node = np.where(sky > 1e-14 * momentum, np.arctan2(h[0], -h[1]), 0.0)
    to_node = np.array([np.cos(node), np.sin(node), np.zeros_like(node)])
    beyond = np.cross(h / momentum, to_node, axis=0)

    def angle(vector: Floats) -> Floats:
        return np.arctan2((vector * beyond).sum(axis=0), (vector * to_node).sum(axis=0))

    vector = np.cross(v, h, axis=0) / mu - r / distance
    e = np.linalg.norm(vector, axis=0)
    omega = np.where(e > 1e-14, angle(vector), np.pi / 2)
    true = angle(r) - omega
    eccentric = np.arctan2(np.sqrt(1 - e * e) * np.sin(true), e + np.cos(true))
    values = (
        axis,
        2 * np.pi * np.sqrt(axis**3 / mu),
        e,
        np.degrees(omega) % 360,
        np.degrees(np.arctan2(sky, h[2])),
        np.degrees(node),
        np.degrees(eccentric - e * np.sin(eccentric)) % 360,
    )
    return Orbit(*(value.reshape(shape)[()] for value in values))


def elements_at(motion: Motion, times: Floats, shape: tuple[int, ...]) -> dict[str, Elements]:
    """Each planet's elements, at times counted from the reference time."""
    osculating, free, found = motion.states(times), motion.free_states(times), {}
    for index, planet in enumerate(motion.system.planets):
        with np.errstate(invalid="ignore"):
            orbits = [
                orbit_of(states[index], motion.orbits["mu"][index], shape) for states in (free, osculating)
            ]
        if not all(np.isfinite(orbit.mean_anomaly).all() for orbit in orbits):
            raise OrbitLost(motion.orbits, index)
        found[planet.name] = Elements(*orbits)
    return found
