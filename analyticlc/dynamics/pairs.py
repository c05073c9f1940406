"""The series' coefficients for each pair of planets, at that pair's ratio of semi-major axes."""

import math

import numpy as np

from analyticlc.compiled import Complexes, Floats, Integers, Records, inline, kernel
from analyticlc.dynamics.laplace import laplace_table
from analyticlc.dynamics.orbits import LEAST_MASS, axis_ratio, strength
from analyticlc.dynamics.series import MAX_J, Series

PAIR = np.dtype(
    [
        ("planets", "i8", 2),  # inner, outer
        ("strength", "f8", 2),  # on each of them
        ("alpha", "f8"),
        ("reach", "i8"),  # j runs from -reach to reach
        ("centre", "i8"),  # the column of the rows that holds j = 0
    ]
)
SMALLEST_HARMONIC = 3e-4  # terms fall as alpha^|j|, and are kept down to this


@inline
def multiple(order: int, j: int, side: int) -> int:
    """The multiple of a planet's mean longitude in the harmonic (order - j, j)."""
    return j if side else order - j


@inline
def frequency(orbits: Records, pair: Records, order: int, j: int) -> float:
    """The frequency of a pair's harmonic, from the mean periods."""
    return (order - j) * orbits[pair.planets[0]].n + j * orbits[pair.planets[1]].n


@inline
def monomial_values(lineage: Integers, free: Complexes, pair: Records, values: Complexes) -> None:
    """Fill in the monomials of a pair's free elements; `free` holds every X, and then every Y."""
    values[0] = 1
    for i in range(1, len(lineage)):
        variable = lineage[i, 1]
        factor = free[pair.planets[variable >> 1 & 1] + (variable >> 2) * (len(free) >> 1)]
        values[i] = values[lineage[i, 0]] * (factor.conjugate() if variable & 1 else factor)


@inline
def _write_rows(monomial: Records, sums: Floats, rows: Floats, start: np.uint64) -> None:
    """A monomial's rows, from its coefficient c and from D c and D^2 c.

    At fixed canonical x and y, Lambda d/d Lambda is 2 D + p for the inner planet and -2 D + q for the outer.
    """
    p, q, row = -monomial.inner_degree / 2, -2 - monomial.outer_degree / 2, monomial.row
    for j in range(sums.shape[1]):
        column = start + np.uint64(j)
        rows[row, column] = sums[0, j]
        rows[row + 1, column] = 2 * sums[1, j] + p * sums[0, j]
        rows[row + 2, column] = q * sums[0, j] - 2 * sums[1, j]


@inline
def _write_second_rows(monomial: Records, sums: Floats, rows: Floats, start: np.uint64) -> None:
    p, q, row = -monomial.inner_degree / 2, -2 - monomial.outer_degree / 2, monomial.row
    for j in range(sums.shape[1]):
        column = start + np.uint64(j)
        rows[row + 3, column] = 4 * sums[2, j] + (4 * p - 2) * sums[1, j] + p * (p - 1) * sums[0, j]
        rows[row + 4, column] = -4 * sums[2, j] + 2 * (q - p) * sums[1, j] + p * q * sums[0, j]
        rows[row + 5, column] = 4 * sums[2, j] - (4 * q - 2) * sums[1, j] + q * (q - 1) * sums[0, j]


@inline
def _contract(series: Series, pair: Records, kappa: float, second: bool, rows: Floats) -> None:
    """Combine the series with the Laplace coefficients at one pair's alpha."""
    order, reach = max(series.order, 2), pair.reach
    laplace = laplace_table(pair.alpha, order + (2 if second else 1), reach + order + 2)
    weights, first_weight = series.weights, np.uint64(MAX_J - reach)
    sums, next_indirect = np.empty((3, 2 * reach + 1)), 0
    for index in range(len(series.monomials)):
        monomial = series.monomials[index]
        levels = 3 if second and monomial.rows == 6 else 2
        for level in range(levels):
            for j in range(2 * reach + 1):
                sums[level, j] = 0.0
            for e in range(monomial.first, monomial.last):
                entry = series.entries[e]
                n, k, first = entry.derivative + level, entry.k, np.uint64(order + 2 + entry.shift)
                for j in range(2 * reach + 1):
                    sums[level, j] += (
                        weights[e, first_weight + np.uint64(j)] * laplace[n, k, first + np.uint64(j)]
                    )
        while next_indirect < len(series.indirect) and series.indirect[next_indirect].monomial == index:
            term = series.indirect[next_indirect]
            next_indirect += 1
            if abs(term.j) <= reach:
                value = term.factor * kappa / math.sqrt(pair.alpha)
                for level in range(levels):
                    sums[level, reach + term.j] += value
                    value *= -0.5
        _write_rows(monomial, sums, rows, np.uint64(pair.centre - reach))
        if levels == 3:
            _write_second_rows(monomial, sums, rows, np.uint64(pair.centre - reach))


@kernel
def couple_pairs(series: Series, orbits: Records, forced: bool, second: bool) -> tuple[Records, Floats]:
    """Every pair that has any mass, and the rows of all of them side by side.

    Without `forced` only j = 0 is filled in, and without `second` no second derivative.
    """
    pairs = np.empty(len(orbits) * (len(orbits) - 1) // 2, PAIR)
    count = columns = 0
    for outer in range(len(orbits)):
        for inner in range(outer):
            near, far = orbits[inner], orbits[outer]
            if max(near.beta, far.beta) < 2 * LEAST_MASS:
                continue
            pair = pairs[count]
            pair.planets[0], pair.planets[1], pair.alpha = inner, outer, axis_ratio(near, far)
            pair.strength[0], pair.strength[1] = strength(near, far, far.axis), strength(far, near, far.axis)
            reach = max(int(math.log(SMALLEST_HARMONIC) / math.log(pair.alpha)) + 1, series.order + 2)
            pair.reach = min(reach, MAX_J) if forced else 0
            pair.centre = columns + pair.reach
            count, columns = count + 1, columns + 2 * pair.reach + 1
    rows = np.empty((series.monomials[-1].row + series.monomials[-1].rows, columns))
    for index in range(count):
        pair = pairs[index]
        kappa = math.sqrt((1 - orbits[pair.planets[0]].beta) * (1 - orbits[pair.planets[1]].beta))
        _contract(series, pair, kappa, second, rows)
    return pairs[:count], rows
