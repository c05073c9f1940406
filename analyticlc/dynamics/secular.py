"""Step 1, secular motion: the slow precession of the free eccentricities and inclinations.

The vector z holds every x = X sqrt(Lambda/2), then every y = Y sqrt(2 Lambda). It obeys

    dz/dt = -i A z + f_0 + f_1 exp(i w t).

A is the Laplace-Lagrange matrix. Terms of degree 4 and 6 enter it with their other factors held at the
reference time, which keeps A Hermitian and gives the right rates at that time. f_0 is what second order in
the masses adds beyond its share of A, and f_1 is the pull of the stellar bulge on a tilted system.
"""

import math
from typing import NamedTuple

import numpy as np

from analyticlc.compiled import Complexes, Floats, Records, cis, inline, integral_of_wave, kernel, norm, scale
from analyticlc.dynamics.pairs import monomial_values
from analyticlc.dynamics.series import Series

FASTEST_PRECESSION = 0.03  # of the mean motion; past this, nothing is slow and the theory has no answer


class Modes(NamedTuple):
    """The solution of the secular equations."""

    frequencies: Floats
    shapes: Complexes  # [element, mode], scaled to give X and Y
    amplitudes: Complexes  # z, f_0 and f_1, by mode
    forcing_frequency: float
    fastest: float  # the largest frequency; infinite past FASTEST_PRECESSION


@inline
def canonical_scale(orbits: Records, index: int) -> float:
    """x/X or y/Y for one entry of z."""
    count = len(orbits)
    return math.sqrt(orbits[index].momentum / 2 if index < count else 2 * orbits[index - count].momentum)


@inline
def reference_elements(orbits: Records) -> Complexes:
    """Every X and then every Y, at the reference time."""
    free = np.empty(2 * len(orbits), np.complex128)
    for i in range(len(orbits)):
        free[i], free[len(orbits) + i] = orbits[i].X, orbits[i].Y
    return free


@kernel
def secular_equations(
    series: Series, orbits: Records, frame: Records, pairs: Records, rows: Floats
) -> tuple[Complexes, Complexes]:
    """The matrix A, and the three vectors z, f_0 and f_1, to first order in the masses and in J2."""
    count, free, plane = len(orbits), reference_elements(orbits), frame[0]
    matrix, vectors = np.zeros((2 * count, 2 * count), np.complex128), np.zeros((3, 2 * count), np.complex128)
    values = np.empty(len(series.lineage), np.complex128)
    for pair in pairs:
        monomial_values(series.lineage, free, pair, values)
        energy = -pair.strength[0] * orbits[pair.planets[0]].momentum
        for step in series.secular:
            left = pair.planets[step.left & 1] + count * (step.left >> 1)
            right = pair.planets[step.right & 1] + count * (step.right >> 1)
            matrix[left, right] += scale(
                values[step.value], energy * step.factor * rows[step.row, pair.centre]
            )
    for left in range(2 * count):
        vectors[0, left] = scale(free[left], canonical_scale(orbits, left))
        for right in range(2 * count):
            size = canonical_scale(orbits, left) * canonical_scale(orbits, right)
            matrix[left, right] = scale(matrix[left, right], 1 / size)
    for i in range(count):
        rate = orbits[i].oblateness
        cos_obliquity = plane.spin_z + 2 * (orbits[i].Y * plane.spin.conjugate()).imag
        matrix[i, i] -= rate * (3 * plane.spin_z**2 - 1) / 2
        matrix[count + i, count + i] += rate * plane.spin_z**2
        lag = -rate * cos_obliquity - plane.regression
        vectors[2, count + i] = scale(plane.spin, lag / 2 * canonical_scale(orbits, count + i))
    return matrix, vectors


@kernel
def secular_modes(matrix: Complexes, vectors: Complexes, orbits: Records, frame: Records) -> Modes:
    """Diagonalise the equations, and note each orbit's pace."""
    size = len(matrix)
    for i in range(size):
        for j in range(size):
            if not norm(matrix[i, j]) < 1e60:  # an exact resonance, which the caller sees in `fastest`
                matrix[i, j] = 1e30
    frequencies, shapes = np.linalg.eigh(matrix)
    scaled, amplitudes = np.empty((size, size), np.complex128), np.zeros((3, size), np.complex128)
    forcing_frequency = frame[0].regression * frame[0].spin_z
    fastest = abs(forcing_frequency)
    for i in range(size):
        fastest = max(fastest, abs(frequencies[i]))
        for mode in range(size):
            scaled[i, mode] = scale(shapes[i, mode], 1 / canonical_scale(orbits, i))
            for k in range(3):
                amplitudes[k, mode] += shapes[i, mode].conjugate() * vectors[k, i]
    for i in range(len(orbits)):
        orbits[i].pace = math.sqrt(max(norm(matrix[i, i]), norm(matrix[len(orbits) + i, len(orbits) + i])))
        if orbits[i].pace > FASTEST_PRECESSION * orbits[i].n + 2 * abs(orbits[i].oblateness):
            fastest = math.inf
    return Modes(frequencies, scaled, amplitudes, forcing_frequency, fastest)


@kernel
def free_elements(modes: Modes, times: Floats) -> Complexes:
    """Every X and then every Y, shape (times, 2 planets), at times counted from the reference time."""
    size = len(modes.frequencies)
    free = np.zeros((len(times), size), np.complex128)
    for t in range(len(times)):
        for mode in range(size):
            g, amplitude = modes.frequencies[mode], modes.amplitudes[0, mode]
            for k in range(2):
                beat = g + k * modes.forcing_frequency
                amplitude += modes.amplitudes[1 + k, mode] * integral_of_wave(beat, times[t], 1)
            amplitude *= cis(-g * times[t])
            for i in range(size):
                free[t, i] += modes.shapes[i, mode] * amplitude
    return free
