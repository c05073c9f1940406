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
from analyticlc.dynamics.chebyshev import Span, to_series
from analyticlc.dynamics.kepler import LONGITUDE, X_RE, Y_RE, L

# Rates come in the order L, lambda, X, conj(X), Y, conj(Y).
RATE_X, RATE_Y = 2, 4
NEGLIGIBLE_DAYS = 3e-9  # a contribution that moves a planet by less than its motion in this time is skipped
TERM = np.dtype(
    [
        ("planet", "i4"),
        ("degrees", "i4"),  # of the amplitude's series that matter
        ("integrals", "i8"),  # 0, or how often a lingering term's wave is integrated
        ("planets", "i4", 3),  # the harmonic: the sum of multiples[i] times the longitude of planets[i]
        ("multiples", "i4", 3),
        ("frequency", "f8"),
    ]
)


class Terms(NamedTuple):
    """Terms, and their amplitudes by (term, degree, element)."""

    labels: Records
    amplitudes: Complexes


@inline
def empty_terms(capacity: int, span: Span) -> Terms:
    return Terms(np.empty(capacity, TERM), np.empty((capacity, span.degrees, 6), np.complex128))


@inline
def slow_frequency(orbits: Records) -> float:
    """Below this, in radians per day, a wave passes for a change of ephemeris over some years of data."""
    return min(1e-3, orbits[len(orbits) - 1].n / 100)


@inline
def periodic_share(frequency: float, slow: float) -> float:
    """How much of a term is periodic and not lingering; it falls to 0 as frequency^4."""
    return smoothstep(frequency * frequency / (slow * slow)) if slow else 1.0


@inline
def _integrate_series(values: Complexes, column: int, degrees: int, inverse: float, drift: float) -> None:
    """Turn F into A, where (A exp(i nu t))' = F exp(i nu t): A = F/(i nu) - F'/(i nu)^2 + F''/(i nu)^3.

    `inverse` is 1/nu, and `drift` is the derivative by time of the series' own variable, or 0.
    """
    slope = next_slope = curve = next_curve = 0j  # Chebyshev coefficients of F' and F''
    for degree in range(degrees - 1, -1, -1):
        value, half = values[degree, column], 1.0 if degree else 0.5
        corrected = value + turn(slope, half * inverse) - scale(curve, half * inverse * inverse)
        values[degree, column] = turn(corrected, -inverse)
        curve, next_curve = next_curve + scale(slope, 2 * degree * drift), curve
        slope, next_slope = next_slope + scale(value, 2 * degree * drift), slope


@inline
def _store(amplitudes: Complexes, index: int, values: Complexes, degrees: int, weight: float) -> None:
    """Go from the variables and their conjugates to real elements, and add the conjugate harmonic."""
    for degree in range(degrees):
        for element in (L, LONGITUDE):
            amplitudes[index, degree, element] = scale(values[degree, element], 2 * weight)
        for real in (X_RE, Y_RE):
            plain, conjugate = values[degree, real], values[degree, real + 1]
            amplitudes[index, degree, real] = scale(plain + conjugate, weight)
            amplitudes[index, degree, real + 1] = turn(plain - conjugate, -weight)


@inline
def add_term(terms: Terms, count: int, rates: Complexes, orbit: Records, span: Span, slow: float) -> int:
    """Integrate the rates, by (degree, variable), of the term whose label stands at `count`.

    Returns the new number of terms, which is up to 3 more. `rates` is overwritten. The mean longitude
    gains -3 n times the integral of L, by Kepler's third law.
    """
    labels, amplitudes = terms
    label, first = labels[count], count
    nu, degrees = label.frequency, label.degrees
    share = periodic_share(nu, slow)
    if share < 1:
        for integrals in (1, 2):
            labels[count] = labels[first]
            labels[count].integrals = integrals
            _store(amplitudes, count, rates, degrees, (1 - share) * (2 - integrals))
            count += 1
        for degree in range(degrees):
            amplitudes[count - 1, degree, LONGITUDE] = scale(rates[degree, L], -6 * orbit.n * (1 - share))
        if share < 1e-30:
            return count
        labels[count] = labels[first]
    # The series in (rate of drift)/nu is faded out where it would not converge.
    drift = 1 / (span.half * (1 + (2 * orbit.pace / nu) ** 4)) if span.drifts else 0.0
    for column in range(6):
        if column == LONGITUDE:
            for degree in range(degrees):
                rates[degree, LONGITUDE] -= scale(rates[degree, L], 3 * orbit.n)
        _integrate_series(rates, column, degrees, 1 / nu, drift)
    labels[count].integrals = 0
    _store(amplitudes, count, rates, degrees, share)
    return count + 1


@kernel
def add_planar_terms(
    terms: Terms, count: int, labels: Records, at_nodes: Complexes, orbits: Records, span: Span
) -> int:
    """Add terms that leave Y alone, from their rates by (node, 4 * term + variable). Returns the new count."""
    series, rates = to_series(at_nodes), np.empty((span.degrees, 6), np.complex128)
    for index in range(len(labels)):
        terms.labels[count] = labels[index]
        terms.labels[count].degrees = span.degrees
        for degree in range(span.degrees):
            for variable in range(6):
                rates[degree, variable] = series[degree, 4 * index + variable] if variable < RATE_Y else 0j
        count = add_term(terms, count, rates, orbits[labels[index].planet], span, slow_frequency(orbits))
    return count
