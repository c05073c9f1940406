"""Forced variations as a list of terms, and how a rate is integrated into one.

A term adds Re(amplitude(t) wave(t)) to each of the six elements of one planet. The amplitude is a Chebyshev
series. The wave is exp(i h.lambda), or for a *lingering* term that exponential integrated once or twice from
the reference time.

Dividing by a frequency that can be zero gives a huge constant and a huge linear part, which belong to the
ephemeris. Integrating from the reference time leaves them out and stays finite. So as a frequency falls
below `slow_frequency`, its term passes smoothly from the first form to the second.
"""

from typing import NamedTuple

import numpy as np

from analyticlc.compiled import (
    Complexes,
    Records,
    inline,
    kernel,
    scale,
    smoothstep,
    turn,
)
from analyticlc.dynamics.chebyshev import Span
from analyticlc.dynamics.kepler import LONGITUDE, X_RE, L

# Rates come in the order L, lambda, X, conj(X), Y, conj(Y).
RATE_X, RATE_Y = 2, 4
LEAST_SHARE = 1e-30  # a smaller periodic share counts as none
NEGLIGIBLE_DAYS = 3e-9  # a contribution that moves a planet by less than its motion in this time is skipped
TERM = np.dtype(
    [
        ("planet", "i4"),
        ("degrees", "i4"),  # of the amplitude's series that matter
        ("may_linger", "i4"),  # a first-order resonance may not: its forced eccentricity defines the free one
        ("integrals", "i4"),  # 0, or how often a lingering term's wave is integrated
        ("planets", "i4", 3),  # the harmonic: the sum of multiples[i] times the longitude of planets[i]
        ("multiples", "i4", 3),
        ("frequency", "f8"),
    ]
)


class Terms(NamedTuple):
    """Terms, and by (term, degree, element) their amplitudes, or before `integrate` their rates."""

    labels: Records
    amplitudes: Complexes


def empty_terms(capacity: int, span: Span) -> Terms:
    """Room for some terms."""
    return Terms(np.empty(capacity, TERM), np.empty((capacity, span.degrees, 6), np.complex128))


@inline
def slow_frequency(orbits: Records) -> float:
    """Below this, in radians per day, a wave passes for a change of ephemeris over some years of data."""
    return min(1e-3, orbits[len(orbits) - 1].n / 100)


@inline
def periodic_share(frequency: float, may_linger: bool, orbits: Records) -> float:
    """How much of a term is periodic and not lingering; it falls to 0 as frequency^4."""
    return smoothstep((frequency / slow_frequency(orbits)) ** 2) if may_linger else 1.0


@inline
def _integrate_series(
    values: Complexes, index: int, column: int, degrees: int, inverse: float, drift: float
) -> None:
    """Turn F into A, where (A exp(i nu t))' = F exp(i nu t): A = F/(i nu) - F'/(i nu)^2 + F''/(i nu)^3.

    `inverse` is 1/nu, and `drift` is the derivative by time of the series' own variable, or 0.
    """
    slope = next_slope = curve = next_curve = 0j  # Chebyshev coefficients of F' and F''
    for step in range(degrees):
        degree = np.uint64(degrees - 1 - step)
        value, half = values[index, degree, column], 1.0 if degree else 0.5
        corrected = value + turn(slope, half * inverse) - scale(curve, half * inverse * inverse)
        values[index, degree, column] = turn(corrected, -inverse)
        curve, next_curve = next_curve + scale(slope, 2 * degree * drift), curve
        slope, next_slope = next_slope + scale(value, 2 * degree * drift), slope


@inline
def _make_real(amplitudes: Complexes, source: int, target: int, degrees: int, weight: float) -> None:
    """Go from the variables and their conjugates to real elements, and add the conjugate harmonic."""
    for degree in range(degrees):
        for element in range(X_RE):
            amplitudes[target, degree, element] = scale(amplitudes[source, degree, element], 2 * weight)
        for real in range(X_RE, 6, 2):
            plain, conjugate = amplitudes[source, degree, real], amplitudes[source, degree, real + 1]
            amplitudes[target, degree, real] = scale(plain + conjugate, weight)
            amplitudes[target, degree, real + 1] = turn(plain - conjugate, -weight)


@kernel
def integrate(terms: Terms, count: int, orbits: Records, span: Span) -> int:
    """Turn the rates of the first `count` terms into amplitudes, in place, and return the new count.

    Each lingering part adds two terms. The mean longitude gains -3 n times the integral of L, by Kepler's
    third law.
    """
    (labels, amplitudes), total = terms, count
    for index in range(count):
        label = labels[index]
        orbit, nu, degrees = orbits[label.planet], label.frequency, np.int64(label.degrees)
        share, label.integrals = periodic_share(nu, label.may_linger != 0, orbits), 0
        if share < 1:
            for integrals in range(1, 3):
                labels[total] = label
                labels[total].integrals = integrals
                _make_real(amplitudes, index, total, degrees, (1 - share) * (2 - integrals))
                total += 1
            for degree in range(degrees):
                amplitudes[total - 1, degree, LONGITUDE] = scale(
                    amplitudes[total - 2, degree, L], -3 * orbit.n
                )
        inverse = 1 / nu if share > LEAST_SHARE else 0.0
        # The series in (rate of drift)/nu is faded out where it would not converge.
        drift = 1 / (span.half * (1 + (2 * orbit.pace * inverse) ** 4)) if span.drifts else 0.0
        for column in range(6):
            if column == LONGITUDE:
                for degree in range(degrees):
                    amplitudes[index, degree, LONGITUDE] -= scale(amplitudes[index, degree, L], 3 * orbit.n)
            _integrate_series(amplitudes, index, column, degrees, inverse, drift)
        _make_real(amplitudes, index, index, degrees, share)
    return total


@kernel
def add_planar_rates(terms: Terms, count: int, labels: Records, series: Complexes) -> int:
    """Append rates that leave Y alone, given by (degree, 4 * term + variable). Returns the new count."""
    for index in range(len(labels)):
        terms.labels[count + index] = labels[index]
        terms.labels[count + index].degrees, terms.labels[count + index].may_linger = len(series), 1
        for degree in range(len(series)):
            for variable in range(6):
                rate = series[degree, 4 * index + variable] if variable < RATE_Y else 0j
                terms.amplitudes[count + index, degree, variable] = rate
    return count + len(labels)
