"""Near a first-order resonance, the part of the higher orders in the masses that sums in closed form.

The harmonic G conj(x) exp(i theta) forces an eccentricity G/nu. About that periodic orbit, the free
eccentricity circles at omega, where omega^2 = nu^2 - 2 S G^2/nu and S = 3 sum(h^2 n/Lambda). Second order in
the masses is the first term of that square root. In full, the swing of theta gains the factor
2 nu/(nu + omega), which corrects the precession and the overtone with it. docs/method.md has the derivation.
"""

import math

import numpy as np

from analyticlc.compiled import Complexes, Floats, Records, inline, kernel
from analyticlc.dynamics.pairs import frequency, multiple
from analyticlc.dynamics.series import Series

DETUNING, SWING_GAIN, DRIVE_GAIN = range(3)


@inline
def stiffness(orbits: Records, pair: Records, order: int, j: int) -> float:
    """3 sum(h^2 n s): how a unit of R_h accelerates the harmonic's own angle."""
    total = 0.0
    for side in range(2):
        total += 3 * multiple(order, j, side) ** 2 * orbits[pair.planets[side]].n * pair.strength[side]
    return total


@kernel
def resonant_corrections(
    series: Series, orbits: Records, pairs: Records, rows: Floats, matrix: Complexes
) -> Floats:
    """For each first-order harmonic, by column of the rows: nu/(nu + g), and two gains.

    g is the first-order secular frequency of the eccentricity that the harmonic forces. One gain is for the
    swing of the angle, and one for the rate of Lambda whose drifting amplitude gives that swing.
    """
    corrections = np.ones((3, rows.shape[1]))
    for pair in pairs:
        inner, outer = pair.planets[0], pair.planets[1]
        for j in range(pair.begin[1, 1], pair.end[1, 1]):
            column, nu = pair.centre + j, frequency(orbits, pair, np.int64(1), j)
            f = rows[series.linear_rows[0], column] * math.sqrt(pair.strength[0])
            g = rows[series.linear_rows[1], column] * math.sqrt(pair.strength[1])
            square = f * f + g * g
            secular = (
                f * f * matrix[inner, inner] + 2 * f * g * matrix[inner, outer] + g * g * matrix[outer, outer]
            ).real
            shift = secular / (square * nu + 1e-300)
            detuning = 1 / (1 + shift / (1 + shift * shift))  # stays finite where the theory fails
            ratio = (
                1 - 4 * stiffness(orbits, pair, np.int64(1), j) * square * (detuning / nu) ** 3
            )  # (omega/nu)^2
            ratio = ratio if ratio > 0.25 else 0.0625 / (0.5 - ratio)
            gain = 2 / (1 + math.sqrt(ratio))
            corrections[DETUNING, column], corrections[SWING_GAIN, column] = detuning, gain
            corrections[DRIVE_GAIN, column] = gain * ratio
    return corrections
