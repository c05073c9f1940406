"""Step 2, forced motion: the variations of all six elements, to first order in the masses.

With s the strength of the pair on a planet and h its multiple in a harmonic, Hamilton's equations are

    dL/dt = i h s R        d lambda/dt = n (1 - 3 L) - s dR/dL
    dX/dt = 2 i s dR/d conj(X)        dY/dt = (i/2) s dR/d conj(Y).
"""

import numpy as np

from analyticlc.compiled import Complexes, Floats, Records, inline, kernel, norm, scale, turn
from analyticlc.dynamics.chebyshev import Span, to_series
from analyticlc.dynamics.kepler import LONGITUDE, L
from analyticlc.dynamics.pairs import frequency, monomial_values, multiple
from analyticlc.dynamics.series import BY_L, BY_X, BY_Y, GRADIENT_SLOTS, VALUE, Series
from analyticlc.dynamics.terms import (
    NEGLIGIBLE_DAYS,
    RATE_X,
    RATE_Y,
    Terms,
    add_term,
    empty_terms,
    slow_frequency,
)


@inline
def planar_rates(
    strength: float, multiple: int, value: complex, by_l: complex, by_x: complex, by_conjugate: complex
) -> tuple[complex, complex, complex, complex]:
    """The rates of L, lambda, X and conj(X) that one harmonic drives, given R_h and its derivatives."""
    return (
        turn(value, strength * multiple),
        scale(by_l, -strength),
        turn(by_conjugate, 2 * strength),
        turn(by_x, -2 * strength),
    )


@inline
def own_slow_frequency(orbits: Records, order: int) -> float:
    """The frequency below which a harmonic lingers.

    A first-order resonance never does: its forced eccentricity is what defines the free one.
    """
    return 0.0 if order == 1 else slow_frequency(orbits)


@inline
def _responses(orbits: Records, pair: Records, orders: int) -> Floats:
    """The variation, over the negligible one, per unit of R_h and of its gradient: [which, K, j]."""
    reach = pair.reach
    responses = np.zeros((2, orders, 2 * reach + 1))
    least = slow_frequency(orbits) / 30
    for side in range(2):
        n = orbits[pair.planets[side]].n
        size = pair.strength[side] / (NEGLIGIBLE_DAYS * n)
        for order in range(orders):
            for column in range(2 * reach + 1):
                j = column - reach
                inverse = 1 / max(abs(frequency(orbits, pair, order, j)), least if order != 1 else 1e-100)
                by_value = (
                    2 * size * inverse * (3 * n * abs(multiple(order, j, side)) * inverse + 2 * abs(j) + 4)
                )
                responses[0, order, column] = max(responses[0, order, column], by_value)
                responses[1, order, column] = max(responses[1, order, column], 2 * size * inverse)
    for column in range(reach + 1):  # j = 0 is secular, and j < 0 is the conjugate of j > 0
        responses[0, 0, column] = responses[1, 0, column] = 0.0
    return responses


@inline
def _gains(series: Series, pair: Records, rows: Floats, responses: Floats) -> Floats:
    """The largest squared response to each monomial's value and to its gradient: [which, monomial]."""
    gains, start = np.empty((2, len(series.monomials))), np.uint64(pair.centre - pair.reach)
    for index in range(len(series.monomials)):
        row, order = series.monomials[index].row, series.monomials[index].K
        by_value = by_gradient = 0.0
        for column in range(2 * pair.reach + 1):
            coefficient = rows[row, start + np.uint64(column)]
            by_value += (coefficient * responses[0, order, column]) ** 2
            by_gradient += (coefficient * responses[1, order, column]) ** 2
        gains[0, index], gains[1, index] = by_value, by_gradient
    return gains


@inline
def _gradients(series: Series, pair: Records, rows: Floats, values: Complexes, gains: Floats) -> Floats:
    """R_h and its gradient as Chebyshev series: [degree, K, slot, real or imaginary, j]."""
    width, start = 2 * pair.reach + 1, np.uint64(pair.centre - pair.reach)
    table = np.zeros((len(values), series.order + 1, GRADIENT_SLOTS, 2, width))
    for step in series.gradient:
        gain, order, slot, row = gains[int(step.slot >= BY_X), step.monomial], step.K, step.slot, step.row
        for degree in range(len(values)):
            value = scale(values[degree, step.value], step.factor)
            if not norm(value) * gain < 1:
                for column in range(width):
                    coefficient = rows[row, start + np.uint64(column)]
                    table[degree, order, slot, 0, column] += value.real * coefficient
                    table[degree, order, slot, 1, column] += value.imag * coefficient
    return table


@inline
def _live_degrees(table: Floats, responses: Floats, order: int, live: Floats) -> None:
    """live[0, j]: how many Chebyshev degrees of a harmonic matter."""
    width = table.shape[4]
    for column in range(width):
        live[0, column] = 0
    for degree in range(len(table)):
        for column in range(width):
            live[1, column] = 0.0
        for slot in range(GRADIENT_SLOTS):
            which = int(slot != VALUE)
            for column in range(width):
                size = table[degree, order, slot, 0, column] ** 2 + table[degree, order, slot, 1, column] ** 2
                live[1, column] += size * responses[which, order, column] ** 2
        for column in range(width):
            live[0, column] = live[0, column] if live[1, column] < 1 else degree + 1


@inline
def _entry(table: Floats, degree: int, order: int, slot: int, column: int) -> complex:
    return complex(table[degree, order, slot, 0, column], table[degree, order, slot, 1, column])


@inline
def _set_rates(
    table: Floats, degree: int, order: int, j: int, pair: Records, side: int, rates: Complexes
) -> None:
    strength, column, x, y = pair.strength[side], j + pair.reach, BY_X + 2 * side, BY_Y + 2 * side
    rates[degree, L], rates[degree, LONGITUDE], rates[degree, RATE_X], rates[degree, RATE_X + 1] = (
        planar_rates(
            strength,
            multiple(order, j, side),
            _entry(table, degree, order, VALUE, column),
            _entry(table, degree, order, BY_L + side, column),
            _entry(table, degree, order, x, column),
            _entry(table, degree, order, x + 1, column),
        )
    )
    rates[degree, RATE_Y] = turn(_entry(table, degree, order, y + 1, column), strength / 2)
    rates[degree, RATE_Y + 1] = turn(_entry(table, degree, order, y, column), -strength / 2)


@kernel
def first_order_terms(
    series: Series, orbits: Records, pairs: Records, rows: Floats, free: Complexes, span: Span, spare: int
) -> tuple[Terms, int]:
    """The terms of every pair, with room for `spare` more, and their number.

    `free` holds the free elements at the span's nodes.
    """
    orders, capacity = series.order + 1, spare
    for pair in pairs:
        capacity += 2 * orders * (2 * pair.reach + 9)  # up to 4 harmonics of an order linger
    terms, count = empty_terms(capacity, span), 0
    values, rates = (
        np.empty((span.degrees, len(series.lineage)), np.complex128),
        np.empty((span.degrees, 6), np.complex128),
    )
    for pair in pairs:
        for node in range(span.degrees):
            monomial_values(series.lineage, free[node], pair, values[node])
        responses = _responses(orbits, pair, orders)
        table = _gradients(series, pair, rows, to_series(values), _gains(series, pair, rows, responses))
        live = np.empty((2, 2 * pair.reach + 1))
        for order in range(orders):
            _live_degrees(table, responses, order, live)
            for j in range(-pair.reach, pair.reach + 1):
                degrees = int(live[0, j + pair.reach])
                for side in range(2 if degrees else 0):
                    label = terms.labels[count]
                    label.planet, label.degrees = pair.planets[side], degrees
                    label.frequency = frequency(orbits, pair, order, j)
                    label.planets[0], label.planets[1], label.planets[2] = pair.planets[0], pair.planets[1], 0
                    label.multiples[0], label.multiples[1], label.multiples[2] = order - j, j, 0
                    for degree in range(degrees):
                        _set_rates(table, degree, order, j, pair, side, rates)
                    slow = own_slow_frequency(orbits, order)
                    count = add_term(terms, count, rates, orbits[label.planet], span, slow)
    return terms, count
