"""A system's motion: the steps of the theory, run in order over the times that are asked for."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from analyticlc.compiled import Complexes, Floats, Integers, Records
from analyticlc.constants import EARTH_MASS, SOLAR_RADIUS
from analyticlc.dynamics.chebyshev import Span, to_series
from analyticlc.dynamics.coefficients import coefficient_rows
from analyticlc.dynamics.elements import planet_elements
from analyticlc.dynamics.expansion import (
    LONGEST_PHASE,
    MOST_DEGREES,
    SERIES_DAYS,
    Expansion,
    finish,
    free_at_nodes,
    usual_degrees,
)
from analyticlc.dynamics.forced import first_order_rates
from analyticlc.dynamics.hazards import LARGEST_SWING, pair_hazards
from analyticlc.dynamics.kepler import kepler_states
from analyticlc.dynamics.orbits import FRAME, ORBIT, mean_orbits, to_sky
from analyticlc.dynamics.pairs import make_pairs
from analyticlc.dynamics.plan import plan_products
from analyticlc.dynamics.precession import add_secular_products
from analyticlc.dynamics.resonant import DRIVE_GAIN, resonant_corrections
from analyticlc.dynamics.second_order import second_order_rates
from analyticlc.dynamics.secular import free_elements, secular_equations, secular_modes
from analyticlc.dynamics.series import series
from analyticlc.dynamics.terms import Terms, add_planar_rates, empty_terms
from analyticlc.dynamics.three_planet import paper_rates
from analyticlc.errors import NoOrbitError
from analyticlc.system import System

COUPLINGS = ("none", "secular", "pairwise", "paper", "full")
CLOSEST_PERIODS = 1.01  # nearer than this ratio, two planets share an orbit
_NO_GAINS, _NO_TABLE = np.zeros(0), np.zeros((0, 0, 0))
_DEGREE = math.pi / 180


class OrbitLost(Exception):
    """The theory gives no ellipse for the planet with some index, or with None for any of them."""

    def __init__(self, orbits: Records, planet: int | None) -> None:
        self.orbits, self.planet = orbits, planet


class Motion:
    """The theory for one system. Times here count from the system's reference time.

    With `watch`, `severity` is the worst hazard met so far, and `swing` the largest swing with its term.
    """

    def __init__(self, system: System, order: int, coupling: str, watch: bool = False) -> None:
        self.system, self.coupling, self.series = system, coupling, series(order)
        self.forced = coupling not in ("none", "secular")
        star, planets, second = system.star, system.planets, coupling == "full"
        if coupling != "none":
            _refuse_shared_orbits(system)
        self.orbits, self.frame = orbits, frame = np.zeros(len(planets), ORBIT), np.zeros(1, FRAME)
        bulge = 0.0 if coupling == "none" else star.j2 * (star.radius * SOLAR_RADIUS) ** 2
        mean_orbits(_table(system), star.mass, bulge, self.forced, orbits, frame)
        self.watch, self.severity, self.swing = watch, 0.0, (0.0, None)
        if watch:
            self.severity = pair_hazards(orbits, _NO_TABLE)
        coupled = orbits[:1] if coupling == "none" else orbits
        self.pairs = pairs = make_pairs(coupled, order, self.forced, second)
        self.rows = rows = coefficient_rows(self.series, orbits, pairs, second)
        equations = secular_equations(self.series, orbits, frame, pairs, rows)
        self.plan, self.gains = None, _NO_GAINS
        if second and len(pairs):
            corrections = resonant_corrections(self.series, orbits, pairs, rows, equations.matrix)
            self.plan = plan_products(self.series, orbits, pairs, rows, corrections)
            self.gains = corrections[DRIVE_GAIN]
            add_secular_products(self.series, orbits, pairs, rows, self.plan, equations)
        self.modes = secular_modes(equations, orbits, frame)
        if self.modes.fastest == math.inf:
            raise OrbitLost(orbits, None)

    def expand(self, first: float, last: float) -> Expansion:
        """The expansion that holds from one time to another."""
        fastest, half = self.modes.fastest, max((last - first) / 2, 1e-6)
        if self.plan is not None:  # long enough to show how an amplitude drifts within a radian of its wave
            half = max(half, 1 / max(self.plan.slowest / 3, fastest / LONGEST_PHASE))
        degrees = usual_degrees(fastest * half)
        while True:
            span = Span((first + last) / 2, half, degrees, self.plan is not None)
            free = free_at_nodes(self.modes, span)
            terms, count = self._rates(span, free)
            free, count, error, swing, index = finish(
                terms, count, self.orbits, span, free, fastest * half, max(-first, last)
            )
            if not error > SERIES_DAYS or degrees >= MOST_DEGREES:
                break
            degrees += 1 + degrees // 3
        if self.watch and swing > self.swing[0]:
            self.swing = swing, terms.labels[index]
            self.severity = max(self.severity, swing / LARGEST_SWING)
        return Expansion(span, free, Terms(terms.labels[:count], terms.amplitudes[:count]))

    def _rates(self, span: Span, free: Complexes) -> tuple[Terms, int]:
        """The rates of the forced terms over a span, with room to integrate them, and their number."""
        labels, rates = self._extra_rates(free)
        # Each harmonic gives a term for both planets. At most 4 of an order linger, which triples them.
        capacity = (self.series.order + 1) * (2 * self.rows.shape[1] + 16 * len(self.pairs)) + 3 * len(labels)
        terms, count = empty_terms(capacity, span), 0
        if self.forced:
            count = first_order_rates(
                self.series, self.orbits, self.pairs, self.rows, self.gains, free, terms
            )
            if len(labels):
                count = add_planar_rates(terms, count, labels, to_series(rates))
        return terms, count

    def _extra_rates(self, free: Complexes) -> tuple[Records, Complexes]:
        """The terms beyond first order in the masses, and their rates at the nodes."""
        if self.plan is not None:
            return self.plan.targets, second_order_rates(
                self.series, self.orbits, self.pairs, self.rows, self.plan, free
            )
        if self.coupling == "paper":
            labels, steady = paper_rates(self.system.planets, self.orbits)
            return labels, np.tile(steady, (len(free), 1))
        return (), free

    def fits_one_span(self, first: float, last: float) -> bool:
        """Whether one expansion can hold from one time to another."""
        return (last - first) * self.modes.fastest <= 2 * LONGEST_PHASE

    def pieces(
        self, groups: Sequence[Floats], first: float, last: float
    ) -> Iterator[tuple[Expansion, Sequence[Integers | slice]]]:
        """Expansions that cover several arrays of times, each with the part of each array that it covers.

        All the times lie from `first` to `last`. Stretches with no times in them cost nothing.
        """
        pace = self.modes.fastest / (2 * LONGEST_PHASE)
        if self.fits_one_span(first, last):
            yield self.expand(first, last), [slice(None)] * len(groups)
            return
        if len(times := np.concatenate(groups)) == 0:
            return
        order, starts = np.argsort(times), np.cumsum([0, *map(len, groups)])
        for piece in np.split(order, np.flatnonzero(np.diff(np.floor((times[order] - first) * pace))) + 1):
            parts = [piece[(piece >= a) & (piece < b)] - a for a, b in zip(starts, starts[1:], strict=False)]
            yield self.expand(float(times[piece[0]]), float(times[piece[-1]])), parts

    def states(self, times: Floats) -> Floats:
        """Astrocentric positions and velocities on the sky's axes, shape (planets, 6, times)."""
        states = np.empty((len(self.orbits), 6, len(times)))
        if len(times) == 0:
            return states
        for expansion, (part,) in self.pieces([times], float(times.min()), float(times.max())):
            for planet, own in enumerate(states):
                elements = planet_elements(expansion, self.orbits, planet, times[part], False)
                own[:, part] = kepler_states(elements, self.orbits["axis"][planet], self.orbits["mu"][planet])
        if not np.isfinite(states).all():
            raise OrbitLost(self.orbits, int(np.argmin(np.isfinite(states).all(axis=(1, 2)))))
        if self.forced:  # canonical momenta are barycentric, so each planet also sees the star's recoil
            recoil = self.orbits["beta"][:, None, None] * states[:, 3:]
            states[:, 3:] += recoil.sum(axis=0) - recoil
        for own in states:
            to_sky(own, self.frame, times)
        return states

    def free_states(self, times: Floats) -> Floats:
        """The same for the free elements alone, with Keplerian velocities."""
        free, count = free_elements(self.modes, times), len(self.orbits)
        states = np.empty((count, 6, len(times)))
        for planet, orbit in enumerate(self.orbits):
            x, y, drift = free[:, planet::count].T
            longitude = orbit["longitude"] + orbit["n"] * times + drift.real
            elements = np.array([np.zeros(len(times)), longitude, x.real, x.imag, y.real, y.imag])
            states[planet] = kepler_states(elements, orbit["axis"], orbit["mu"])
            to_sky(states[planet], self.frame, times)
        return states


def _refuse_shared_orbits(system: System) -> None:
    for index, outer in enumerate(system.planets):
        for inner in system.planets[:index]:
            if outer.period < CLOSEST_PERIODS * inner.period and (inner.mass or outer.mass):
                raise NoOrbitError(
                    f"{inner.name} and {outer.name} have periods within 1% of each other, so they share an "
                    "orbit (the 1:1 resonance), which the series cannot describe"
                )


def _table(system: System) -> Floats:
    """The planets as `mean_orbits` takes them."""
    rows = []
    for p in system.planets:
        angles = p.omega % 360 * _DEGREE, p.inclination * _DEGREE, p.node % 360 * _DEGREE
        rows.append((p.mass * EARTH_MASS, p.period, p.t0 - system.reference_time, p.eccentricity, *angles))
    return np.array(rows)
