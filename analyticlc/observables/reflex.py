"""What follows from the planets' states alone: those states, and the star's motion about the barycentre.

Each function checks a user's times and answers in their shape, for the model and for N-body alike.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from analyticlc.compiled import Floats
from analyticlc.constants import AU_PER_DAY, EARTH_MASS
from analyticlc.system import System
from analyticlc.times import as_times

StatesAt = Callable[[Floats], Floats]  # times to astrocentric states of shape (planets, 6, times)


def _star_offset(system: System, astrocentric: Floats, shape: tuple[int, ...]) -> Floats:
    """The star's barycentric coordinate, from one coordinate of each planet: shape (planets, times)."""
    masses = np.array([planet.mass * EARTH_MASS for planet in system.planets])
    offset = -(masses[:, None] * astrocentric).sum(axis=0) / (system.star.mass + masses.sum())
    return offset.reshape(shape)[()]


def radial_velocity(system: System, times: ArrayLike, states_at: StatesAt) -> Floats:
    """In m/s, positive receding."""
    flat, shape = as_times(times)
    return -AU_PER_DAY * _star_offset(system, states_at(flat)[:, 5], shape)


def astrometry(system: System, times: ArrayLike, states_at: StatesAt) -> tuple[Floats, Floats]:
    """North and east, in microarcseconds."""
    flat, shape = as_times(times)
    states, unit = states_at(flat), 1e6 / system.star.distance
    return unit * _star_offset(system, states[:, 0], shape), unit * _star_offset(system, states[:, 1], shape)


def state(system: System, times: ArrayLike, states_at: StatesAt) -> tuple[Floats, Floats]:
    """Positions and velocities, each of shape (*times.shape, planets, 3)."""
    flat, shape = as_times(times)
    states = states_at(flat).transpose(2, 0, 1).reshape(*shape, len(system.planets), 6)
    return states[..., :3].copy(), states[..., 3:].copy()
