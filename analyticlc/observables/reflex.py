"""The star's own motion about the barycentre: radial velocity and astrometry."""

import numpy as np

from analyticlc.compiled import Floats
from analyticlc.constants import AU_PER_DAY, EARTH_MASS
from analyticlc.system import System


def _star_offset(system: System, astrocentric: Floats) -> Floats:
    """The star's barycentric coordinate, from one coordinate of each planet: shape (planets, times)."""
    masses = np.array([planet.mass * EARTH_MASS for planet in system.planets])
    return -(masses[:, None] * astrocentric).sum(axis=0) / (system.star.mass + masses.sum())


def radial_velocity(system: System, states: Floats) -> Floats:
    """In m/s, positive receding, from astrocentric states of shape (planets, 6, times)."""
    return -AU_PER_DAY * _star_offset(system, states[:, 5])


def astrometry(system: System, states: Floats) -> tuple[Floats, Floats]:
    """North and east in microarcseconds, from the same."""
    unit = 1e6 / system.star.distance
    return unit * _star_offset(system, states[:, 0]), unit * _star_offset(system, states[:, 1])
