"""The model that a user holds."""

import math
from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from analyticlc.checks import refuse
from analyticlc.compiled import Floats, Integers
from analyticlc.dynamics.motion import COUPLINGS, Motion
from analyticlc.dynamics.series import MAX_ORDER
from analyticlc.errors import NoOrbitError
from analyticlc.observables import reflex
from analyticlc.observables.conjunctions import OrbitLost, find_conjunctions
from analyticlc.observables.flux import numbers_near
from analyticlc.observables.light_curve import light_curve
from analyticlc.observables.orbit import Elements, orbit_of
from analyticlc.observables.transits import Transits
from analyticlc.system import System
from analyticlc.times import as_floats, as_times, as_window, check_range

MAX_TRANSITS = 2_000_000  # of one planet in one call


class Model:
    """The analytic model of a system. It never changes, and may be shared between threads or pickled.

    Args:
        system: the star and its planets.
        order: the highest power of eccentricity and inclination, from 0 to 6.
        coupling: "none" for fixed orbits; "secular" adds precession; "pairwise" adds forced variations, to
            first order in the masses; "paper" adds the paper's three-planet formula to that; and "full"
            adds second order in the masses instead.
        warn: whether using the model where it is invalid raises a `ValidityWarning`, once.
    """

    __slots__ = ("_coupling", "_motion", "_order", "_system", "_warn")

    def __init__(self, system: System, order: int = 4, coupling: str = "full", *, warn: bool = True) -> None:
        if not isinstance(system, System):
            refuse("model", "system", system, "it must be a System")
        whole = type(order) is int or (isinstance(order, Integral) and not isinstance(order, bool))
        if not whole or not 0 <= order <= MAX_ORDER:
            refuse("model", "order", order, f"it must be a whole number from 0 to {MAX_ORDER}")
        if coupling not in COUPLINGS:
            refuse("model", "coupling", coupling, f"it must be one of {COUPLINGS}")
        self._system, self._order, self._coupling, self._warn = system, int(order), coupling, bool(warn)
        self._motion: Motion | None = None

    @property
    def system(self) -> System:
        return self._system

    @property
    def order(self) -> int:
        return self._order

    @property
    def coupling(self) -> str:
        return self._coupling

    def __repr__(self) -> str:
        names = [planet.name for planet in self.system.planets]
        return f"<Model of {self.system.name or 'a system'} {names}: order {self.order}, {self.coupling}>"

    def __getstate__(self) -> tuple[Any, ...]:
        return self._system, self._order, self._coupling, self._warn

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._system, self._order, self._coupling, self._warn = state
        self._motion = None

    def transits(self, start: float, stop: float) -> dict[str, Transits]:
        """Every conjunction with its mid-time from `start` to `stop`, by planet name."""
        start, stop = as_window(start, stop)
        numbers = []
        for planet in self._system.planets:
            first = math.ceil((start - planet.t0) / planet.period - 0.5)
            last = math.floor((stop - planet.t0) / planet.period + 0.5)
            _limit_transits(planet.name, last - first)
            numbers.append(np.arange(first, last + 1))
        return self._transits(numbers, (start, stop))

    def transit_times(self, numbers: Mapping[str, ArrayLike]) -> dict[str, Transits]:
        """Only the conjunctions with the given numbers, in the order given, for the planets that are named."""
        wanted = {name: _as_numbers(self._system, name, values) for name, values in numbers.items()}
        found = self._transits([wanted.get(p.name, np.zeros(0, np.int64)) for p in self._system.planets])
        return {name: found[name] for name in wanted}

    def flux(self, times: ArrayLike, exposure: ArrayLike = 0.0) -> Floats:
        """Relative flux, averaged over exposures that are centred on `times`: one length in days, or one for each."""
        return light_curve(times, exposure, self._transits_near)

    def radial_velocity(self, times: ArrayLike) -> Floats:
        """The star's radial velocity in m/s, positive receding."""
        flat, shape = as_times(times)
        return reflex.radial_velocity(self._system, self._states(flat)).reshape(shape)[()]

    def astrometry(self, times: ArrayLike) -> tuple[Floats, Floats]:
        """The star's (north, east) offset from the barycentre, in microarcseconds."""
        flat, shape = as_times(times)
        north, east = reflex.astrometry(self._system, self._states(flat))
        return north.reshape(shape)[()], east.reshape(shape)[()]

    def state(self, times: ArrayLike) -> tuple[Floats, Floats]:
        """Astrocentric (position, velocity) in au and au/day, each of shape (*times.shape, planets, 3)."""
        flat, shape = as_times(times)
        states = self._states(flat).transpose(2, 0, 1).reshape(*shape, len(self._system.planets), 6)
        return states[..., :3].copy(), states[..., 3:].copy()

    def elements(self, times: ArrayLike) -> dict[str, Elements]:
        """Each planet's free and osculating elements, by name."""
        flat, shape = as_times(times)
        osculating, motion = self._states(flat), self._theory()
        free = motion.free_states(flat - self._system.reference_time)
        found = {}
        for index, planet in enumerate(self._system.planets):
            with np.errstate(invalid="ignore"):
                orbits = [orbit_of(s[index], motion.orbits["mu"][index], shape) for s in (free, osculating)]
            if not all(np.isfinite(orbit.mean_anomaly).all() for orbit in orbits):
                raise self._no_orbit(index)
            found[planet.name] = Elements(*orbits)
        return found

    def _theory(self) -> Motion:
        if self._motion is None:
            self._motion = Motion(self._system, self._order, self._coupling)
        return self._motion

    def _no_orbit(self, index: int) -> NoOrbitError:
        return NoOrbitError(f"{self._system.planets[index].name} has no orbit")

    def _states(self, times: Floats) -> Floats:
        states = self._theory().states(times - self._system.reference_time)
        if not np.isfinite(states).all():
            raise self._no_orbit(int(np.argmin(np.isfinite(states[:, :3]).all(axis=(1, 2)))))
        return states

    def _transits(
        self, numbers: Sequence[Integers], window: tuple[float, float] | None = None
    ) -> dict[str, Transits]:
        """The conjunctions with given numbers. With a window, the numbers are in order and those outside it go."""
        star, planets, origin = self._system.star, self._system.planets, self._system.reference_time
        guesses = [(p.t0 - origin) + p.period * n for p, n in zip(planets, numbers, strict=True)]
        if window:
            first, last = (
                window[0] - origin - planets[-1].period / 2,
                window[1] - origin + planets[-1].period / 2,
            )
        else:
            every = np.concatenate(guesses)
            first, last = (float(every.min()), float(every.max())) if len(every) else (0.0, 0.0)
        try:
            found = find_conjunctions(self._theory(), guesses, first, last)
        except OrbitLost as lost:
            raise self._no_orbit(*lost.args) from None
        transits = {}
        for planet, number, (time, states) in zip(planets, numbers, found, strict=True):
            time += origin
            keep = _within(time, *window) if window else slice(None)
            transits[planet.name] = Transits(star, planet, number[keep], time[keep], states[:, keep])
        return transits

    def _transits_near(self, times: Floats, exposure: float) -> list[Transits]:
        numbers = []
        for planet in self._system.planets:
            near = numbers_near(
                times, planet.t0, planet.period, 0.75 * planet.period + exposure / 2, MAX_TRANSITS + 1
            )
            _limit_transits(planet.name, len(near))
            numbers.append(near)
        return list(self._transits(numbers).values())


def _within(times: Floats, start: float, stop: float) -> slice:
    """The run of ordered times that is in a window. One that rounding puts just outside still counts."""
    slack = 1e-10 + 1e-15 * max(abs(start), abs(stop))
    first, last = 0, len(times)
    while first < last and times[first] < start - slack:
        first += 1
    while first < last and times[last - 1] > stop + slack:
        last -= 1
    return slice(first, last)


def _limit_transits(name: str, count: int) -> None:
    if count > MAX_TRANSITS:
        raise ValueError(
            f"planet {name!r}: that takes more than {MAX_TRANSITS:,} transits, the limit for one call"
        )


def _as_numbers(system: System, name: str, values: ArrayLike) -> Integers:
    planet, (flat, _) = system[name], as_floats("transit numbers", values)
    _limit_transits(name, len(flat))
    if len(flat):
        check_range("transits", *(planet.t0 + planet.period * end for end in (flat.min(), flat.max())))
    numbers = flat.astype(np.int64)
    if (numbers != flat).any():
        raise ValueError(
            f"planet {name!r}: transit numbers must be whole, but one is {flat[numbers != flat][0]}"
        )
    return numbers
