"""Second order in the masses: the first-order variations, put back into the rates.

A variation (delta L, delta lambda, delta X) of one planet changes every derivative F of a harmonic R_h by

    delta F = dF/dL delta L + i h delta lambda F + dF/dX delta X + dF/d conj(X) delta conj(X),

and Kepler's third law, n (1 + L)^-3, adds 6 n L^2 to the rate of the mean longitude. The inclinations are
left out at this order.
"""

import math

import numpy as np

from analyticlc.compiled import Complexes, Floats, Records, inline, kernel, scale, turn
from analyticlc.dynamics.forced import planar_rates
from analyticlc.dynamics.kepler import LONGITUDE, L
from analyticlc.dynamics.pairs import monomial_values, multiple
from analyticlc.dynamics.products import Plan
from analyticlc.dynamics.resonant import stiffness
from analyticlc.dynamics.secular import canonical_scale, reference_elements
from analyticlc.dynamics.series import BY_BOTH, BY_L, BY_X, HESSIAN_SLOTS, MAX_ORDER, VALUE, Series
from analyticlc.dynamics.terms import LEAST_SHARE, RATE_X

Four = tuple[complex, complex, complex, complex]


@kernel
def _derivatives(
    series: Series, pairs: Records, rows: Floats, harmonics: Records, free: Complexes
) -> Complexes:
    """Each harmonic with its first and second derivatives, at one time: [harmonic, slot]."""
    table, values = (
        np.zeros((len(harmonics), HESSIAN_SLOTS), np.complex128),
        np.empty(len(series.lineage), np.complex128),
    )
    for index in range(len(harmonics)):
        harmonic = harmonics[index]
        pair = pairs[harmonic.pair]
        if index == 0 or harmonic.pair != harmonics[index - 1].pair:
            monomial_values(series.lineage, free, pair, values)
        column, order, degree = np.uint64(pair.centre + harmonic.j), harmonic.K, np.int64(harmonic.K)
        while (
            degree + 2 <= MAX_ORDER
            and pair.begin[order, degree + 2] <= harmonic.j < pair.end[order, degree + 2]
        ):
            degree += 2
        for at in range(series.hessian_ends[order, 0], series.hessian_ends[order, degree + 1]):
            step = series.hessian[np.uint64(at)]
            coefficient = step.factor * rows[np.uint64(step.row), column]
            table[index, np.uint64(step.slot)] += scale(values[np.uint64(step.value)], coefficient)
    return table


@inline
def _variations(table: Complexes, harmonics: Records, orbits: Records, pairs: Records) -> Complexes:
    """First-order amplitudes of L, lambda, X and conj(X): [harmonic, side, sign of the harmonic, variable]."""
    amplitudes = np.zeros((len(harmonics), 2, 2, 4), np.complex128)
    for index in range(len(harmonics)):
        harmonic = harmonics[index]
        for side in range(2 if harmonic.share > LEAST_SHARE else 0):
            pair, inverse, x = pairs[harmonic.pair], harmonic.detuning / harmonic.frequency, BY_X + 2 * side
            size, longitude, plain, conjugate = planar_rates(
                pair.strength[side] * harmonic.share * inverse,
                harmonic.gain * multiple(harmonic.K, harmonic.j, side),
                table[index, VALUE],
                table[index, BY_L + side],
                table[index, x],
                table[index, x + 1],
            )
            longitude += turn(size, 3 * orbits[pair.planets[side]].n * inverse)
            for variable, rate in enumerate((size, longitude, plain, conjugate)):
                amplitudes[index, side, 0, variable] = turn(rate, -1.0)
                amplitudes[index, side, 1, _mirror(variable)] = turn(rate, -1.0).conjugate()
    return amplitudes


@inline
def _mirror(variable: int) -> int:
    """Under conjugation, X and conj(X) change places."""
    return variable ^ (variable >> 1)


@inline
def _change(table: Complexes, source: int, slot: int, side: int, delta: Four) -> complex:
    """delta F, for the derivative F in a slot. `delta` holds the changes in L, i h lambda, X and conj(X)."""
    x = 2 + 2 * side
    if slot == VALUE:
        by_l, by_x, by_conjugate = BY_L + side, 1 + x, 2 + x
    else:
        by_l, by_x, by_conjugate = BY_BOTH[slot - 1, side], BY_BOTH[slot - 1, x], BY_BOTH[slot - 1, x + 1]
    total = table[source, np.uint64(by_l)] * delta[0] + table[source, slot] * delta[1]
    return (
        total + table[source, np.uint64(by_x)] * delta[2] + table[source, np.uint64(by_conjugate)] * delta[3]
    )


@kernel
def _add_rates(
    plan: Plan, table: Complexes, orbits: Records, pairs: Records, secular: bool, rates: Complexes
) -> None:
    """Add the secular products, or all the others, to the rates at one time: [4 * target + variable]."""
    harmonics = plan.harmonics
    amplitudes = _variations(table, harmonics, orbits, pairs)
    for product in plan.products:
        if (product.direction == 0) != secular:
            continue
        source, side = np.uint64(product.source), product.side
        harmonic, at = (
            harmonics[source],
            (np.uint64(product.variation), np.uint64(product.varied_side), np.uint64(product.sign < 0)),
        )
        pair = pairs[harmonic.pair]
        phase = turn(amplitudes[(*at, LONGITUDE)], multiple(harmonic.K, harmonic.j, side))
        delta = (amplitudes[(*at, L)], phase, amplitudes[(*at, RATE_X)], amplitudes[(*at, RATE_X + 1)])
        value = _change(table, source, VALUE, side, delta)
        for driven in range(2):
            size, longitude, plain, conjugate = planar_rates(
                pair.strength[driven] * product.weight,
                float(multiple(harmonic.K, harmonic.j, driven)),
                value,
                _change(table, source, BY_L + driven, side, delta),
                _change(table, source, BY_X + 2 * driven, side, delta),
                _change(table, source, BY_X + 2 * driven + 1, side, delta),
            )
            if driven == side:
                longitude += scale(
                    amplitudes[source, side, 0, L] * delta[0],
                    6 * orbits[pair.planets[side]].n * product.weight,
                )
            if product.direction < 0:
                size, longitude = size.conjugate(), longitude.conjugate()
                plain, conjugate = conjugate.conjugate(), plain.conjugate()
            for variable, rate in enumerate((size, longitude, plain, conjugate)):
                rates[np.uint64(4 * product.targets[driven] + variable)] += rate


@kernel
def second_order_rates(
    series: Series, orbits: Records, pairs: Records, rows: Floats, plan: Plan, free: Complexes
) -> Complexes:
    """The rates of the plan's targets, [node, 4 * target + variable], given the free elements at the nodes."""
    rates = np.zeros((len(free), 4 * len(plan.targets)), np.complex128)
    for node in range(len(free)):
        table = _derivatives(series, pairs, rows, plan.harmonics, free[node])
        _add_rates(plan, table, orbits, pairs, np.bool_(False), rates[node])
    return rates


@inline
def _add_resonant_precession(
    harmonic: Records,
    pair: Records,
    derivatives: Complexes,
    orbits: Records,
    matrix: Complexes,
    vectors: Complexes,
) -> None:
    """Move the main secular product of one harmonic, -3 sum(h^2 n/Lambda) |H_h|^2/nu^2, from f_0 into A."""
    energy, inverse = (
        pair.strength[0] * orbits[pair.planets[0]].momentum,
        harmonic.detuning / harmonic.frequency,
    )
    size = -stiffness(orbits, pair, np.int64(harmonic.K), np.int64(harmonic.j)) * energy * inverse**2
    size *= harmonic.share * harmonic.gain / harmonic.K
    for first in range(2):
        for second in range(2):
            left, right = pair.planets[first], pair.planets[second]
            entry = derivatives[BY_X + 2 * first + 1] * derivatives[BY_X + 2 * second + 1].conjugate()
            entry = scale(entry, size / (canonical_scale(orbits, left) * canonical_scale(orbits, right)))
            matrix[left, right] += entry
            vectors[1, left] += turn(entry * vectors[0, right], 1.0)


@kernel
def add_secular_products(
    series: Series,
    orbits: Records,
    pairs: Records,
    rows: Floats,
    plan: Plan,
    matrix: Complexes,
    vectors: Complexes,
) -> None:
    """Add the products with h + h' = 0 to the secular equations, and to each orbit's mean Lambda."""
    table = _derivatives(series, pairs, rows, plan.harmonics, reference_elements(orbits))
    rates = np.zeros(4 * len(orbits), np.complex128)
    _add_rates(plan, table, orbits, pairs, np.bool_(True), rates)
    for index in range(len(plan.harmonics)):
        harmonic = plan.harmonics[index]
        pair = pairs[harmonic.pair]
        if harmonic.K == 0 and harmonic.j == 0:
            for side in range(2):
                rates[4 * pair.planets[side] + LONGITUDE] -= scale(
                    table[index, BY_L + side], pair.strength[side] / 2
                )
        elif harmonic.K > 0 and harmonic.share > LEAST_SHARE:
            _add_resonant_precession(harmonic, pair, table[index], orbits, matrix, vectors)
    for i in range(len(orbits)):
        orbit = orbits[i]
        vectors[1, i] += scale(
            rates[4 * i + RATE_X] + rates[4 * i + RATE_X + 1].conjugate(), canonical_scale(orbits, i)
        )
        surplus = math.sqrt(orbit.mu / orbit.axis**3) + 2 * rates[4 * i + LONGITUDE].real - orbit.n
        orbit.offset = surplus / (3 * orbit.n)
