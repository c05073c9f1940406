"""The noise model: Student's t with four degrees of freedom, whose tails forgive outliers."""

import numpy as np

from analyticlc.data.arrays import Floats

FREEDOM = 4.0
MEDIAN_OF_NORMAL = 0.6745  # of |x|, in standard deviations


def softened(deviation: Floats, dimensions: int = 1) -> Floats:
    """Deviations shrunk so that -1/2 their square is the log-density of t, up to a constant.

    `deviation` is in units of the error; with two `dimensions` it is the length of a vector.
    """
    return np.copysign(np.sqrt((FREEDOM + dimensions) * np.log1p(deviation**2 / FREEDOM)), deviation)


def weight(deviation: Floats) -> Floats:
    """The weight that a point keeps in a least-squares step, from 1 down to 0."""
    return FREEDOM / (FREEDOM + deviation**2)


def scatter(deviation: Floats) -> float:
    """The standard deviation about zero, from the median, so that outliers don't count."""
    return float(np.median(np.abs(deviation))) / MEDIAN_OF_NORMAL
